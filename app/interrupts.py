"""Ctrl-C as a flag that long work reads when it is ready to stop, and that only a pool's parent handles.

A `KeyboardInterrupt` can be raised between any two steps. Inside `concurrent.futures` it may leave a lock held, and
the pool then never ends.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def ctrl_c_as_flag(*, own_process: bool) -> Iterator[Callable[[], bool]]:
    """Gives a function that says whether Ctrl-C has been pressed inside the block.

    In a process of our own, a second Ctrl-C ends it at once. In another program's process, a handler that the program
    has set stays in charge.
    """
    pressed = False

    def on_interrupt(*_: object) -> None:
        nonlocal pressed
        pressed = True
        if own_process:
            signal.signal(signal.SIGINT, signal.SIG_DFL)

    is_ours = own_process or signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if not is_ours or threading.current_thread() is not threading.main_thread():
        yield lambda: False
        return
    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield lambda: pressed
    finally:
        signal.signal(signal.SIGINT, previous)


def follow_parent() -> None:
    """For a process of a pool: it ends with its parent, however that dies, and leaves Ctrl-C to it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
