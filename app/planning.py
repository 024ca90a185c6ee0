"""Planning without a server. No schedule leaves this module unchecked."""

import gc
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from app.check import UnsafePlan, check
from app.model.faults import InvalidRequest
from app.model.history import History
from app.model.order import CraneOrder
from app.model.progress import Progress
from app.model.request import Request
from app.model.schedule import Schedule
from app.problem.build import build_problem
from app.problem.parse import parse_request
from app.solver import algorithms
from app.solver.encode import encode
from app.solver.given_order import schedule_in_order
from app.solver.search import ProgressCallback, Search, StopCallback
from app.solver.warm_up import warm_up
from app.validation.algorithms import unsupported

__all__ = ["solve", "time_order", "warm_up"]


def solve(
    request: Request | Mapping[str, Any],
    *,
    history: History | None = None,
    previous: Schedule | None = None,
    on_progress: ProgressCallback | None = None,
    should_stop: StopCallback | None = None,
    threads: int | None = None,
) -> Schedule:
    """Plan a request, given as a `Request` or as decoded JSON.

    `on_progress(progress, best)` is called about ten times a second; `best()` draws up the best schedule so far.
    When `should_stop()` turns true the best plan so far is returned. `history` comes from `app.model.replan.replan`.
    The first call in a process loads the compiled kernels, or compiles them; that is outside the time limit.

    Raises `InvalidRequest` with every fault found, or `UnsafePlan` if the checker refuses the plan.
    """
    began = time.perf_counter()
    with _without_collections():
        parsed = request if isinstance(request, Request) else parse_request(request, history=history)
        if refused := unsupported(parsed, history):
            raise InvalidRequest(refused)
        work = build_problem(parsed, history)
    loading = time.perf_counter()
    warm_up()
    began += time.perf_counter() - loading

    def report(progress: Progress, best: Callable[[], Schedule]) -> None:
        if on_progress:
            on_progress(progress, partial(_checked, parsed, history, best))

    search = Search(encode(work), began=began, threads=threads, on_progress=report, should_stop=should_stop)
    algorithms.run(search)
    return _checked(parsed, history, search.snapshot())


def time_order(request: Request, order: CraneOrder) -> Schedule:
    """The schedule of each crane doing its tasks in the order given. Raises `InvalidRequest` if they cannot."""
    return _checked(request, None, partial(schedule_in_order, build_problem(request), order))


def _checked(request: Request, history: History | None, draw_up: Callable[[], Schedule]) -> Schedule:
    with _without_collections():
        schedule = draw_up()
        if violations := check(request, schedule, history):
            raise UnsafePlan(violations)
    return schedule


@contextmanager
def _without_collections() -> Iterator[None]:
    """Making many small objects that stay alive sets off full garbage collections, which would overrun the limit."""
    if not gc.isenabled():  # the host program, or another thread in here, will turn it on again
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
