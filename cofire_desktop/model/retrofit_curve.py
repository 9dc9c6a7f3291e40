"""What a plant pays for its peaks, by a retrofit curve and by the kW, and straight lines that stand in for it."""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from cofire_desktop.data.inputs import Floats, Inputs
from cofire_desktop.model.investments import capacity_costs
from cofire_desktop.network.bounds import Interval

_GRID = 2001


class RetrofitCurve:
    """The peak mass share picks the regime; the peak energy share sets the size. Within a regime, cost never falls."""

    def __init__(self, inputs: Inputs, plant: int) -> None:
        plants, table = inputs["Plants"], inputs["Retrofits"]
        rows = table.names == plants["retrofit"][plant]
        self._above, self._up_to = table["above_share"][rows] / 100, table["up_to_share"][rows] / 100
        self._cost, self._exponent = table["cost"][rows], table["exponent"][rows]
        self._power = plants["capacity"][plant] * plants["capacity_factor"][plant] / 100
        self._per_share = capacity_costs(inputs)[plant]
        self.edges: list[float] = [*self._above.tolist(), *self._up_to.tolist()]

    def cost(self, share: float, energy_share: ArrayLike) -> Floats:
        """In the regime that holds this peak mass share."""
        rows = (self._above < share) & (share <= self._up_to)
        part = np.asarray(energy_share, dtype=float)
        sizes, paid = self._power * part / (1 - part) if rows.any() else part, self._per_share * part
        for cost, exponent in zip(self._cost[rows].tolist(), self._exponent[rows].tolist(), strict=True):
            paid = paid + cost * sizes**exponent
        return paid

    def line(self, share: float, interval: Interval, method: str) -> tuple[float, float]:
        """The value at the interval's start, and the slope. Only drafts over and fitted may pass above the curve."""
        if interval.high <= interval.low:
            return float(self.cost(share, interval.low)), 0.0
        steps = np.linspace(0, interval.high - interval.low, _GRID)
        costs = self.cost(share, interval.low + steps)
        if method == "draft fitted":
            slope, start = np.polyfit(steps, costs, 1)
            return max(float(start), 0.0), max(float(slope), 0.0)
        slope = (costs[-1] - costs[0]) / steps[-1]
        # Both rise, so comparing across each step of the grid covers all that lies between its points.
        if method == "draft over":
            return float((costs[1:] - slope * steps[:-1]).max()), float(slope)
        return float((costs[:-1] - slope * steps[1:]).min()), float(slope)


def regimes(curves: list[RetrofitCurve], highest: float) -> list[Interval]:
    """The ranges of peak mass share, up to the highest, within which no row starts or ends."""
    edges = {edge for curve in curves for edge in curve.edges if 0 < edge < highest}
    return [Interval(*pair) for pair in pairwise([0.0, *sorted(edges), highest])]
