"""Carry out runs on several cores, with progress, until they are done or stopped."""

import multiprocessing
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol, TypeVar

import numpy as np

from app.cpus import default_threads
from app.interrupts import ctrl_c_as_flag, follow_parent

# Forked workers inherit the compiled kernels. Windows cannot fork, and on macOS it is not safe.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"
_KILLED = "A worker process was killed, perhaps for lack of memory."

CarryOn = Callable[[float], bool]
"""Is told the share of a run that is done, and says whether to go on."""
_Result_co = TypeVar("_Result_co", covariant=True)


class Runs(Protocol[_Result_co]):
    """Runs that are known by their index."""

    def efforts(self) -> Sequence[float]:
        """For each, about how long it takes beside the others."""

    def run(self, index: int, carry_on: CarryOn) -> _Result_co:
        """Carry one out."""

    def failed(self, index: int, note: str) -> _Result_co:
        """The result of one that could not be carried out."""


@dataclass(frozen=True)
class _Shared:
    runs: Runs[Any]
    progress: Any  # the share of each run that is done
    stop: Any


_shared: _Shared  # set in each worker process


def carry_out(
    runs: Runs[_Result_co],
    *,
    processes: int | None,
    in_process: bool,
    on_progress: Callable[[float], object] | None,
    should_stop: Callable[[], bool] | None,
) -> list[_Result_co | None]:
    """None for a run that had not begun when `should_stop()` turned true, or Ctrl-C was pressed."""
    efforts = runs.efforts()
    with ctrl_c_as_flag(own_process=False) as interrupted:

        def goes_on(progress: Sequence[float]) -> bool:
            if interrupted() or (should_stop and should_stop()):
                return False
            if on_progress:
                on_progress(float(np.average(progress, weights=efforts)))
            return True

        return _one_by_one(runs, goes_on) if in_process else _in_pool(runs, processes or default_threads(), goes_on)


def _one_by_one(runs: Runs[_Result_co], goes_on: Callable[[Sequence[float]], bool]) -> list[_Result_co | None]:
    progress, stopped = [0.0] * len(runs.efforts()), False

    def carry_on(index: int, share: float) -> bool:
        nonlocal stopped
        progress[index] = share
        stopped = stopped or not goes_on(progress)
        return not stopped

    results: list[_Result_co | None] = []
    for index in range(len(progress)):
        results.append(runs.run(index, partial(carry_on, index)) if carry_on(index, 0) else None)
        progress[index] = 1
    return results


def _in_pool(
    runs: Runs[_Result_co], processes: int, goes_on: Callable[[Sequence[float]], bool]
) -> list[_Result_co | None]:
    count = len(runs.efforts())
    context: Any = multiprocessing.get_context(START_METHOD)  # the stubs know only a literal name
    shared = _Shared(runs, context.RawArray("d", count), context.RawValue("b", False))
    futures: list[Future[_Result_co | None]] = []
    with ProcessPoolExecutor(min(processes, count), context, _start_worker, (shared,)) as pool:
        try:
            with suppress(BrokenProcessPool):
                futures.extend(pool.submit(_run, index) for index in range(count))
            while wait(futures, timeout=0.2).not_done and goes_on(shared.progress):
                pass
        finally:
            shared.stop.value = True
    ended = {index: f for index, f in enumerate(futures) if not isinstance(f.exception(), BrokenProcessPool)}
    return [ended[index].result() if index in ended else runs.failed(index, _KILLED) for index in range(count)]


def _start_worker(shared: _Shared) -> None:
    global _shared
    _shared = shared
    follow_parent()


def _run(index: int) -> Any:
    def carry_on(share: float) -> bool:
        _shared.progress[index] = share
        return not _shared.stop.value

    try:
        return _shared.runs.run(index, carry_on) if carry_on(0) else None
    finally:
        _shared.progress[index] = 1
