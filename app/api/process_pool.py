"""Keeps heavy work out of the API process, where it would hold the GIL against every other call."""

import asyncio
import multiprocessing
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import TypeVar

from starlette.concurrency import run_in_threadpool

from app.collector import without_collections
from app.interrupts import follow_parent

T = TypeVar("T")
LIGHT_BYTES = 50_000  # a few milliseconds' work: not worth the trip to another process


class ProcessPool:
    """Helper processes, which start on first use."""

    def __init__(self, processes: int) -> None:
        self._processes = processes
        self._pool: ProcessPoolExecutor | None = None

    async def run(self, work: Callable[[], T], *, size: float) -> T:
        """`size` is the input's bytes; infinite for work that must never run in this process."""
        if size <= LIGHT_BYTES:
            return await run_in_threadpool(work)
        if self._pool is None:
            self._pool = ProcessPoolExecutor(self._processes, multiprocessing.get_context("spawn"), follow_parent)
        pool = self._pool
        try:
            return await asyncio.wrap_future(pool.submit(_without_collections, work))
        except BrokenExecutor:
            if self._pool is pool:
                self._pool = None
            raise

    def close(self) -> None:
        """Ends the helpers at once."""
        if self._pool is not None:
            self._pool.shutdown(wait=False, cancel_futures=True)
        for helper in multiprocessing.active_children():
            helper.terminate()


def _without_collections(work: Callable[[], T]) -> T:
    with without_collections():
        return work()
