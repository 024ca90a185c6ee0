"""Running a library's solver while the search goes on watching the clock, the stop flag and its progress."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

Result = TypeVar("Result")

POLL_S = 0.005
GRACE_S = 0.03


def run_watched(solve: Callable[[], Result], halt: Callable[[], object], give_up: Callable[[], bool]) -> Result | None:
    """None if, told to `halt`, the solver does not answer at once. It then winds down alone, still using its model."""

    def insist() -> None:
        while not running.done():  # a solver that has not quite begun misses the call
            halt()
            wait([running], POLL_S)

    pool = ThreadPoolExecutor(2, thread_name_prefix="twincrane-solver")
    running = pool.submit(solve)
    try:
        while not wait([running], POLL_S).done and not give_up():
            pass
    finally:
        if not running.done():
            pool.submit(insist)
        pool.shutdown(wait=False)
    return running.result() if wait([running], GRACE_S).done else None
