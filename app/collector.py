"""When Python's garbage collector runs. Making many small objects that stay alive sets off collections in vain."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # compiling makes too much garbage to do without any


@contextmanager
def without_collections() -> Iterator[None]:
    """For reading or writing a large document, whose time collections would double."""
    if not gc.isenabled():  # the host program, or another thread in here, will turn it on again
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


@contextmanager
def starting_up() -> Iterator[None]:
    """For loading libraries into a process of our own. No later collection, not even at exit, looks at them again."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(*thresholds)
