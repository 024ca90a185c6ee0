"""Planning without a server. No schedule leaves this module unchecked."""

import time
from collections.abc import Mapping
from functools import partial
from typing import Any

from app.check import UnsafePlan, check
from app.collector import without_collections
from app.model.history import History
from app.model.limits import Limits
from app.model.order import CraneOrder
from app.model.progress import Progress
from app.model.request import Request
from app.model.schedule import Schedule
from app.output.schedule import past_lateness_s, write_schedule
from app.problem.build import build_problem
from app.problem.parse import parse_problem
from app.solver import algorithms
from app.solver.encode import Encoded, encode
from app.solver.legs.given_order import time_given_order
from app.solver.list_order import NoPlan
from app.solver.search import ProgressCallback, Result, Search, StopCallback
from app.solver.warm_up import warm_up

__all__ = ["NoPlan", "solve", "time_order", "warm_up"]

_DEFAULT_LIMITS = Limits()


def solve(
    request: Request | Mapping[str, Any],
    *,
    history: History | None = None,
    previous: Schedule | None = None,
    on_progress: ProgressCallback | None = None,
    should_stop: StopCallback | None = None,
    threads: int | None = None,
    limits: Limits | None = _DEFAULT_LIMITS,
    quick_bounds: bool = False,
) -> Schedule:
    """Plan a request, given as a `Request` or as decoded JSON.

    `previous` is an older plan, which is changed only for a gain. `history` comes from `app.model.replan.replan`.
    `on_progress(progress, best)` is called about ten times a second; `best()` draws up the best schedule so far.
    When `should_stop()` turns true the best plan so far is returned. With `limits=None` a `Request` may have any size.
    `should_stop` may block in order to pause the search: the time spent in it does not count towards the time limit.
    With `quick_bounds` the lower bounds are weaker, and take next to no time.
    The first call in a process loads the compiled kernels, or compiles them; that is outside the time limit.

    Raises `InvalidRequest` with every fault found, `NoPlan` if the search finds no room, or `UnsafePlan` if the
    checker refuses the plan.
    """
    began = time.perf_counter()
    with without_collections():
        data = parse_problem(request, limits, history, previous)
    loading = time.perf_counter()
    warm_up()
    began += time.perf_counter() - loading

    past_s = past_lateness_s(data, history)

    def report(encoded: Encoded, progress: Progress, best: Result) -> None:
        if past_s:
            progress.weighted_lateness_s = round(progress.weighted_lateness_s + past_s, 3)
            progress.lateness_lower_bound_s = round((progress.lateness_lower_bound_s or 0) + past_s, 3)
        if on_progress:
            on_progress(progress, partial(_checked, encoded, best, history))

    without_room: dict[str, str] = {}
    while True:
        encoded = encode(data)
        search = Search(
            encoded,
            began=began,
            threads=threads,
            on_progress=partial(report, encoded),
            should_stop=should_stop,
            quick_bounds=quick_bounds,
        )
        try:
            return _checked(encoded, algorithms.run(search), history)
        except NoPlan as failure:
            if not (data.may_leave_tasks_out and failure.obstacles.keys() - without_room.keys()) or search.stopped():
                raise
            without_room |= failure.obstacles
        began = time.perf_counter() - search.elapsed_s  # the search may have been paused
        data = build_problem(data.request, history, previous, without_room=without_room)


def time_order(request: Request, order: CraneOrder) -> Schedule:
    """The schedule of each crane doing its tasks in the order given. Raises `InvalidRequest` if they cannot."""
    encoded = encode(build_problem(request))
    return _checked(encoded, time_given_order(encoded, order), None)


def _checked(encoded: Encoded, result: Result, history: History | None) -> Schedule:
    with without_collections():
        schedule = write_schedule(encoded, result, history)
        if violations := check(encoded.data.request, schedule, history):
            raise UnsafePlan(violations)
    return schedule
