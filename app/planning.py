"""Planning without a server. No schedule leaves this module unchecked."""

import logging
import time
from collections import Counter
from collections.abc import Mapping
from functools import partial
from itertools import chain
from typing import Any

from app.check import UnsafePlan, Violation, check
from app.collector import without_collections
from app.model.base import CRANE_NAMES, CraneName
from app.model.faults import InvalidRequest
from app.model.history import History
from app.model.limits import Limits
from app.model.order import CraneOrder
from app.model.progress import Progress
from app.model.request import Request
from app.model.schedule import FALLBACK_WARNING, Schedule
from app.model.wording import shown
from app.output.schedule import past_lateness_s, write_schedule
from app.problem.build import build_problem
from app.problem.data import ProblemData
from app.problem.parse import parse_problem
from app.solver import algorithms
from app.solver.arrays import NEVER
from app.solver.encode import Encoded, encode
from app.solver.legs.given_order import time_given_order
from app.solver.list_order import NoPlan
from app.solver.search import ProgressCallback, Result, Search, StopCallback
from app.solver.warm_up import warm_up

__all__ = ["NoPlan", "solve", "time_order", "warm_up"]

MOST_RETRIES = 2  # of a task that was left out
_DEFAULT_LIMITS = Limits()
log = logging.getLogger(__name__)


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
    checker refuses every plan that was found.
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

    omissions = _Omissions(data, history, previous)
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
            result = algorithms.run(search)
        except NoPlan as failure:
            goes_on = data.may_leave_tasks_out and data.moves and not search.stopped()
            if not (goes_on and (smaller := omissions.leave_out(data, failure))):
                if omissions.best is None:
                    raise
                return omissions.best
            data = smaller
        else:
            schedule, possible = _best_accepted(search, result, history)
            if not (fuller := omissions.take_back(schedule, possible)) or search.stopped():
                return omissions.best or schedule
            data = fuller
        began = time.perf_counter() - search.elapsed_s  # the search may have been paused


class _Omissions:
    """The tasks that are left out because the search found no way, and the fullest schedule so far."""

    def __init__(self, data: ProblemData, history: History | None, previous: Schedule | None) -> None:
        self.best: Schedule | None = None
        self._request, self._history, self._previous = data.request, history, previous
        self._without_room: dict[str, str] = {}
        self._given_up: dict[str, str] = {}
        self._keeping: set[CraneName] = set()
        self._boxes: dict[str, str] = {}
        self._retries = Counter[str]()

    def leave_out(self, data: ProblemData, failure: NoPlan) -> ProblemData | None:
        """The problem with less to do. With `skip` nothing is left in the end, so there is always a plan."""
        stuck = [move for move in data.moves if move.task.id in failure.obstacles] or data.moves[-1:]
        if tasks := [move.task.id for move in stuck if not move.sets_aside]:
            self._without_room |= {id_: failure.obstacles.get(id_, "no order of work was found") for id_ in tasks}
        else:
            self._keeping.add(stuck[0].held_by or "sea")
        return self._problem()

    def take_back(self, schedule: Schedule, possible: dict[str, str | None]) -> ProblemData | None:
        """The problem with one task more, if the checker has shown some to be `possible` after this schedule."""
        if possible:
            schedule.warnings.append(f"{FALLBACK_WARNING}: task {shown(min(possible))} is left out but can be done.")
        if self.best is None or len(schedule.unscheduled) <= len(self.best.unscheduled):
            self.best = schedule
        if (task_id := self._next_to_retry(possible)) is None:
            return None
        # If the search has not left it out, it may have had to give way to tasks that were left out too.
        others = () if task_id in self._without_room else schedule.unscheduled
        self._given_up = {other.task_id: other.reason for other in others if other.task_id not in possible}
        self._retries[task_id] += 1
        self._without_room.pop(task_id, None)
        taken = {leg.task_id: leg.container for name in CRANE_NAMES for leg in schedule.cranes[name].sequence}
        self._boxes = {id_: box for id_, box in (taken | {task_id: possible.get(task_id)}).items() if id_ and box}
        self._keeping -= {task.held_by for task in self._request.tasks if task.id == task_id}
        self._previous = schedule
        return self._problem()

    def _next_to_retry(self, possible: Mapping[str, str | None]) -> str | None:
        """One that the search or the choice of a box has left out; else one that these may wait for, or any."""
        choosing = {task.id for task in self._request.tasks if task.any_of}
        suspects = [id_ for id_ in possible if id_ in self._without_room or id_ in choosing]
        if possible and not suspects:
            suspects = [*self._without_room, *possible]
        return next((id_ for id_ in suspects if self._retries[id_] < MOST_RETRIES), None)

    def _problem(self) -> ProblemData | None:
        try:
            return build_problem(
                self._request,
                self._history,
                self._previous,
                without_room=self._without_room,
                given_up=self._given_up,
                keeping=self._keeping,
                boxes=self._boxes,
            )
        except InvalidRequest:  # without `skip`, a crane that holds the box of an omitted task must put it down
            return None


def time_order(request: Request, order: CraneOrder) -> Schedule:
    """The schedule of each crane doing its tasks in the order given. Raises `InvalidRequest` if they cannot."""
    encoded = encode(build_problem(request, given_order=order))
    return _checked(encoded, time_given_order(encoded, order), None)


def _best_accepted(search: Search, result: Result, history: History | None) -> tuple[Schedule, dict[str, str | None]]:
    """The best schedule that the checker accepts, and a box for each task that it leaves out without need."""
    spares = (result._replace(solution=one, optimal=False, housekeeping_from=NEVER) for one in search.found())
    refusal: list[Violation] = []
    for candidate in chain([result], spares):
        schedule, violations = _judged(search.encoded, candidate, history)
        if unsafe := _unsafe(violations):
            refusal = refusal or unsafe
            continue
        if violations and candidate.housekeeping_from != NEVER:
            continue  # housekeeping may have opened a way that the search did not have
        if refusal:
            log.error("The checker refused the best plan: %s", UnsafePlan(refusal))
            schedule.warnings.append(f"{FALLBACK_WARNING} (rule `{refusal[0].rule}`), so this is an earlier one.")
        return schedule, {violation.task_id: violation.container for violation in violations if violation.task_id}
    raise UnsafePlan(refusal)


def _checked(encoded: Encoded, result: Result, history: History | None) -> Schedule:
    schedule, violations = _judged(encoded, result, history)
    if unsafe := _unsafe(violations):
        raise UnsafePlan(unsafe)
    return schedule


def _judged(encoded: Encoded, result: Result, history: History | None) -> tuple[Schedule, list[Violation]]:
    with without_collections():
        schedule = write_schedule(encoded, result, history)
        return schedule, check(encoded.data.request, schedule, history, judge_need=False)


def _unsafe(violations: list[Violation]) -> list[Violation]:
    """A plan that leaves out a possible task is poor, but the cranes can run it."""
    return [violation for violation in violations if violation.rule != "unscheduled"]
