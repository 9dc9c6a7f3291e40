"""A first plan for a large network, from its nearest lanes and one linear program."""

from math import inf

import numpy as np

from cofire_desktop.data.inputs import Floats
from cofire_desktop.model.build import Model, ScenarioModel
from cofire_desktop.model.decisions import DUST
from cofire_desktop.model.matrix import arc_numbers
from cofire_desktop.solve.branch_and_price.master import Master
from cofire_desktop.solve.branch_and_price.reduced_costs import best_of_each
from cofire_desktop.solve.branch_and_price.tree import BranchBound

_AMPLE = 2.5  # times what a destination can take, since neighbours want the same suppliers
_SITES_A_PLANT = 3


def add_nearest_lanes(model: Model, master: Master) -> None:
    """Each destination gets its cheapest purchases, and each plant the shipments of its cheapest sites."""
    matrix, numbers = master.matrix, []
    for destination, arcs in enumerate(matrix.arcs):
        order = np.argsort(matrix.arc_objective(arcs, matrix.goal), kind="stable")
        enough = np.searchsorted(np.cumsum(arcs.upper[order]), _AMPLE * arcs.capacity)
        numbers.append(arc_numbers(destination, order[: enough + 1]))
    master.add_arcs(np.concatenate(numbers or [np.zeros(0, dtype=np.int64)]))
    for scenario in model.scenarios:
        _add_nearest_shipments(scenario, master)


def _add_nearest_shipments(scenario: ScenarioModel, master: Master) -> None:
    shipments = scenario.transport.shipments
    left = np.flatnonzero(master.has_row[shipments.origin_row])
    score = -master.matrix.objective[shipments.columns]
    chosen = [left[best_of_each(shipments.origin_row[left], score[left])]]
    for _ in range(_SITES_A_PLANT):
        best, nearest = (
            left[best_of_each(shipments.firing[left], score[left])],
            np.full(len(shipments.firing_upper), -1),
        )
        nearest[shipments.firing[best]] = shipments.site[best]
        is_near = shipments.site[left] == nearest[shipments.firing[left]]
        chosen.append(left[is_near])
        left = left[~is_near]
    master.add_columns(shipments.columns[np.concatenate(chosen)])


def rounded_up(model: Model, master: Master, values: Floats) -> tuple[BranchBound, ...]:
    """Builds, at each site in use, the cheapest option that holds its intake, and shuts the other sites."""
    facilities, matrix = model.scenarios[0].facilities, master.matrix
    values = np.where(values > DUST, values, 0) * matrix.unit
    best: dict[int, tuple[float, float, int]] = {}
    for site, line in zip(model.scenarios[0].network.line_site.tolist(), facilities.lines, strict=True):
        intake = sum(each.at(values) for each in line.intakes)
        for option, built in line.built.items() if intake > 0 else ():
            if master.upper[built.column] > 0:
                rank = (-min(line.capacity[option], intake * (1 - 1e-9)), matrix.priority[built.column], built.column)
                best[site] = min(best.get(site, rank), rank)
    return tuple(
        (best[site][-1], 1, inf) if site in best else (column, -inf, master.lower[column])
        for site, column in enumerate(facilities.open.tolist())
        if master.has_column[column] and (site in best or values[column] <= 0)
    )
