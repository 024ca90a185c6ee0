"""Running a library's solver while the search goes on watching the clock, the stop flag and its progress."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Result = TypeVar("Result")

POLL_S = 0.005
GRACE_S = 0.03


def run_watched(solve: Callable[[], Result], halt: Callable[[], object], give_up: Callable[[], bool]) -> Result | None:
    """None if, told to `halt`, the solver does not answer at once; it then winds down on its own thread."""
    pool = ThreadPoolExecutor(1, thread_name_prefix="twincrane-solver")
    running = pool.submit(solve)
    pool.shutdown(wait=False)
    try:
        while not wait([running], POLL_S).done and not give_up():
            pass
    finally:
        for _ in range(round(GRACE_S / POLL_S)):  # a solver that has not quite begun misses the first call
            if not running.done():
                halt()
                wait([running], POLL_S)
    return running.result() if running.done() else None
