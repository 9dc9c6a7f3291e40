"""How the nonlinear parts are made linear: by pieces that give a bound, or around a plan to make it exact."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from cofire_desktop.data.inputs import Floats
from cofire_desktop.network.bounds import Interval

Curve = tuple[str | int, ...]
_CLOSEST = 1e-6  # between two breakpoints


@dataclass
class Breakpoints:
    """Where each curve is cut. More breakpoints give a tighter bound and a larger model."""

    count: int | None = None  # pieces in each range, if the user fixed that
    method: str = "exact"
    added: dict[Curve, list[float]] = field(default_factory=dict)

    def pieces(self, curve: Curve, interval: Interval, widest: float) -> list[Interval]:
        count = self.count or int(np.ceil((interval.high - interval.low) / widest))
        cuts = [interval.low]
        for cut in sorted([*np.linspace(*interval, max(count, 1) + 1).tolist(), *self.added.get(curve, ())]):
            if cuts[-1] + _CLOSEST < cut < interval.high - _CLOSEST:
                cuts.append(cut)
        return [Interval(*pair) for pair in pairwise([*cuts, interval.high])]

    def refine(self, curve: Curve, piece: Interval, at: float) -> bool:
        """Cuts the piece at and around the answer. False if it is too narrow to cut."""
        step = (piece.high - piece.low) / 6
        inside = Interval(piece.low + _CLOSEST, piece.high - _CLOSEST)
        # An error at an end comes from the piece's width. Cuts at that end alone would only shave it, round by round.
        wanted = (at - step, at, at + step) if inside.low < at < inside.high else (piece.low + step, piece.high - step)
        cuts = [cut for cut in wanted if inside.low < cut < inside.high]
        self.added.setdefault(curve, []).extend(cuts)
        return bool(cuts)


@dataclass(frozen=True)
class LinearisationPoint:
    """Tangents at a plan, trusted for changes up to `radius` times each plant's fuel."""

    values: Floats
    radius: float
    free_binaries: bool = False  # plants may start, stop and cross limits, at the price of a rougher fit
