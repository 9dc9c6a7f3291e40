"""The value of a tonne at each node that is not in the master, worked back from the plants.

A node's value is the best that any way out of it offers, and never less than 0. Taken as the dual price of its
balance, it leaves no column out of that node with a negative reduced cost.
"""

from dataclasses import dataclass

import numpy as np

from cofire_desktop.data.inputs import Flags, Floats, Ints
from cofire_desktop.model.build import ScenarioModel
from cofire_desktop.model.matrix import Matrix
from cofire_desktop.network.sites import NOWHERE


@dataclass(frozen=True, kw_only=True)
class NodeValues:
    duals: Floats  # by row: the given price where there is one, and otherwise the node's value
    costs: Floats  # by column: reduced by the given prices alone
    shipments: Floats  # what a tonne on each gains, less the price of its inventory node if that is given
    intakes: Floats  # the same


def node_values(
    scenario: ScenarioModel, matrix: Matrix, duals: Floats, is_given: Flags, objective_weight: float, upper: Floats
) -> NodeValues:
    """`upper` holds the columns' present upper bounds, by which a branch can shut a site or a plant."""
    facilities, shipments, inventory = scenario.facilities, scenario.transport.shipments, scenario.network.inventory
    duals = np.where(is_given, duals, 0)
    costs, value = matrix.reduced_costs(duals, objective_weight), np.zeros(len(duals))

    def offer(rows: Ints, gains: Floats) -> None:
        np.maximum.at(value, rows, gains)
        value[is_given] = 0

    value[scenario.plant_node_rows] = np.where(is_given[scenario.plant_node_rows], 0, -costs[scenario.burned])
    shipped = value[shipments.sink_row]
    shipped *= shipments.kept
    # The shipments' columns are in one run, and a slice is faster than picking each.
    shipped -= costs[shipments.columns[0] : shipments.columns[-1] + 1] if len(shipped) else 0
    is_shut = np.append(upper == 0, False)  # NO_BINARY picks the last
    shipped[is_shut[shipments.line_binary] | is_shut[shipments.plant_binary]] = -np.inf
    offer(shipments.origin_row, shipped)

    rows, later = facilities.inventory_rows, inventory.next[facilities.held]
    held, later_rows, kept = rows[facilities.held], rows[later], np.where(later == NOWHERE, 0, facilities.stock_kept)
    for _ in range(len(scenario.network.inputs.periods) if len(held) else 0):
        offer(held, kept * value[later_rows] - costs[facilities.stocks])

    taken_in = inventory.intake_yield * value[rows[inventory.intake_target]] - costs[facilities.intakes]
    offer(facilities.site_node_rows[inventory.intake_origin], taken_in)
    return NodeValues(duals=duals + value, costs=costs, shipments=shipped, intakes=taken_in)
