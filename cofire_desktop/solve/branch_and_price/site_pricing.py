"""The most that opening a site could gain at given prices, worked out without putting the site in the solver."""

import numpy as np

from cofire_desktop.data.inputs import Floats, Ints
from cofire_desktop.model.build import ScenarioModel
from cofire_desktop.model.matrix import Matrix
from cofire_desktop.model.program import ArcColumns
from cofire_desktop.solve.branch_and_price.node_values import NodeValues

_WORTH_SIFTING = 1000  # arcs


class SitePricer:
    """Leaves out storage limits, period capacities and their fixed costs, so a gain is never understated."""

    def __init__(self, scenario: ScenarioModel, matrix: Matrix) -> None:
        self._scenario, self._matrix = scenario, matrix
        network, facilities = scenario.network, scenario.facilities
        self.open = facilities.open
        self._first_site_node = int(facilities.site_node_rows[0]) if len(facilities.site_node_rows) else 0
        rank = np.arange(len(network.line_site)) - np.searchsorted(network.line_site, network.line_site)
        self._intake_rank = rank[network.inventory.line[network.inventory.intake_target]]
        self._most_lines = rank.max(initial=0) + 1
        self._options: list[list[tuple[Ints, Floats]]] = [[] for _ in network.sites.names]
        for site, line in zip(network.line_site, facilities.lines, strict=True):
            columns = np.array([binary.column for binary in line.built.values()])
            self._options[site].append((columns, np.array(list(line.capacity.values())) / matrix.scale))

    def update(self, values: NodeValues) -> None:
        """`values` must take no dual price from inside the sites that are to be priced."""
        network, self._costs = self._scenario.network, values.costs
        self._site_node_values = np.full((self._most_lines, len(network.site_nodes)), -np.inf)
        self._site_node_values[self._intake_rank, network.inventory.intake_origin] = values.intakes

    def gain(self, arcs: ArcColumns, prices: Floats, upper: Floats) -> tuple[float, Ints]:
        """The best option's gain, and the arcs that would fill it. `prices` include what supply is worth elsewhere."""
        best, filling = 0.0, np.zeros(0, dtype=np.int64)
        site_nodes, per_tonne_in = arcs.sink_row - np.int64(self._first_site_node), prices / arcs.kept
        for dual_value, (columns, capacity) in zip(self._site_node_values, self._options[arcs.group], strict=False):
            margin = dual_value[site_nodes] - per_tonne_in
            fixed = np.where(upper[columns] > 0, self._costs[columns], np.inf)
            if (margin.max(initial=0) * capacity - fixed).max() <= best:
                continue
            paying = np.flatnonzero(margin > 0)
            tonnes, rates = arcs.upper[paying] * arcs.kept[paying] / self._matrix.scale, margin[paying]
            if (tonnes * rates).sum() - fixed.min() <= best:
                continue
            order = _best_first(rates, tonnes, capacity.max())
            filled, earned = (np.concatenate([[0], steps[order].cumsum()]) for steps in (tonnes, tonnes * rates))
            gains = np.interp(capacity, filled, earned) - fixed
            if gains.max() > best:
                best, filling = float(gains.max()), paying[order[: np.searchsorted(filled, capacity[gains.argmax()])]]
                filling = filling if len(filling) else np.argsort(-margin)[:1]  # a branch may ask for the site as such
        return best, filling


def _best_first(rates: Floats, tonnes: Floats, capacity: float) -> Ints:
    """Places by falling rate: at least as many as fill the capacity."""
    if len(rates) > _WORTH_SIFTING and 8 * capacity < (on_offer := tonnes.sum()):
        count = int(4 * capacity / on_offer * len(rates)) + 1
        top = np.argpartition(-rates, count)[:count]
        if tonnes[top].sum() >= capacity:
            return top[np.argsort(-rates[top])]
    return np.argsort(-rates)
