"""Python's collector of cycles, kept out of the way of bulk work."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

USUAL = gc.get_threshold()
NEW_OBJECTS = 200_000


@contextmanager
def seldom_collected() -> Iterator[None]:
    """It usually looks after every 700 new objects, which takes a third of the time of a large load or run.

    The setting is the whole process's. Work that overlaps in threads only loses some of the gain.
    """
    before = gc.get_threshold()
    gc.set_threshold(NEW_OBJECTS, *USUAL[1:])
    try:
        yield
    finally:
        if before == USUAL:
            gc.set_threshold(*USUAL)
