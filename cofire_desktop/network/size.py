"""Refuses, before any work is done, a network that the machine cannot hold."""

import numpy as np

from cofire_desktop.data.inputs import Inputs
from cofire_desktop.data.problems import Cell, InputError, Problem
from cofire_desktop.network.lanes import find_lanes
from cofire_desktop.network.sources import Sources
from cofire_desktop.schema.transport import SUPPLIER_FACILITY, SUPPLIER_PLANT

BYTES_PER_ARC = 200  # at the peak of a solve, as measured on the benchmark's largest instance
_PART_OF_MEMORY = 0.5
_ALWAYS_FITS = 2_500_000  # arcs


def max_arcs() -> int:
    import psutil  # slow to load, and a small study does without it

    return int(psutil.virtual_memory().total * _PART_OF_MEMORY / BYTES_PER_ARC)


def estimate_arcs(inputs: Inputs, sources: Sources, sites: list[str], plants: list[str]) -> int:
    """From a sample of the destinations, since a Max distance can rule out most pairs."""
    per_origin = np.bincount(sources.origin, minlength=len(sources.origins))
    total = 0.0
    for leg, destinations in ((SUPPLIER_FACILITY, sites), (SUPPLIER_PLANT, plants)):
        sample = destinations[:: max(1, len(destinations) // 4)]
        lanes = find_lanes(inputs, leg, sources.origins, sample)
        total += sum(per_origin[each.origin].sum() for each in lanes) * len(destinations) / max(len(sample), 1)
    return int(total)


def check_size(inputs: Inputs, sources: Sources, sites: list[str], plants: list[str]) -> None:
    modes = len(inputs["Transport"]) + 2  # and delivery, of biomass or coal
    if len(sources) * (len(sites) + len(plants)) * modes <= _ALWAYS_FITS:
        return
    if (arcs := estimate_arcs(inputs, sources, sites, plants)) > max_arcs():
        message = (
            f"The model has about {arcs:,} ways to move fuel, and this computer's memory holds {max_arcs():,}. "
            "Set a Max distance for each mode, merge nearby suppliers, use fewer periods or sites, "
            "or set Routes to listed only."
        )
        raise InputError([Problem(Cell("Transport", column="Max distance"), message)])
