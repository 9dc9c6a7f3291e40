"""The outlines of countries, US states and large lakes, and which points they leave on water."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cofire_desktop.bundled import bundled

Points = NDArray[np.float64]  # a row of x and y for each

_POINTS_AT_A_TIME = 256


class Outlines(NamedTuple):
    rings: list[Points]  # closed; each lies over those before it
    lows: Points  # the corners of the box around each ring
    highs: Points
    is_lake: NDArray[np.bool_]

    @classmethod
    def of(cls, rings: list[Points], is_lake: NDArray[np.bool_]) -> "Outlines":
        points, starts = np.concatenate(rings), np.cumsum([0, *map(len, rings[:-1])])
        lows, highs = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
        return cls(rings, lows, highs, is_lake)


@cache
def outlines() -> Outlines:
    """In longitude and latitude. A ring that crosses the date line runs on past 180 degrees."""
    with np.load(bundled("resources") / "maps" / "outlines.npz") as stored:
        points = np.cumsum(stored["steps"], axis=0) / 1000
        edges = [0, *np.cumsum(stored["lengths"]).tolist()]
        return Outlines.of([points[start:end] for start, end in pairwise(edges)], stored["is_lake"])


def on_water(points: Points) -> NDArray[np.bool_]:
    """For each longitude and latitude, whether it is at sea or on a large lake."""
    rings, lows, highs, is_lake = outlines()
    water = np.ones(len(points), dtype=bool)
    for turn in (-360, 0, 360) if len(points) else ():
        turned = points + np.array([turn, 0])
        near = (lows <= turned.max(axis=0)).all(axis=1) & (highs >= turned.min(axis=0)).all(axis=1)
        x, y = np.ascontiguousarray(turned.T)
        for index in np.flatnonzero(near):
            (west, south), (east, north) = lows[index], highs[index]
            boxed = (x >= west) & (x <= east) & (y >= south) & (y <= north)
            rows = np.flatnonzero(boxed & (water != is_lake[index]))
            water[rows[_enclosed(turned[rows], rings[index])]] = is_lake[index]
    return water


def _enclosed(points: Points, ring: Points) -> NDArray[np.bool_]:
    """A point is inside if a line due east of it crosses the ring an odd number of times."""
    inside = np.zeros(len(points), dtype=bool)
    south, north = np.minimum(ring[:-1, 1], ring[1:, 1]), np.maximum(ring[:-1, 1], ring[1:, 1])
    by_latitude = np.argsort(points[:, 1])  # so that each batch meets few edges
    for first in range(0, len(points), _POINTS_AT_A_TIME):
        rows = by_latitude[first : first + _POINTS_AT_A_TIME]
        x, y = points[rows].T[:, :, None]
        edges = np.flatnonzero((north > y[0]) & (south <= y[-1]) & (north > south))
        (x0, y0), (x1, y1) = ring[edges].T, ring[edges + 1].T
        crossed = (south[edges] <= y) & (y < north[edges]) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
        inside[rows] = crossed.sum(axis=1) % 2
    return inside
