"""Tunes Python's garbage collector for a process that only reads and solves."""

import gc

# A solve makes many small objects that live to its end. Its large arrays are in no cycle, so they go without a search.
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def collect_seldom() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
