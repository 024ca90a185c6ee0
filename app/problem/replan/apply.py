"""From an old plan and what has changed, to a new request and what it inherits.

The clock stays, and the new request holds the finished tasks too, so the new schedule can be judged like any other.
"""

from collections.abc import Iterable

from pydantic import ValidationError

from app.model.base import CRANE_NAMES
from app.model.changes import Changes
from app.model.faults import Fault, InvalidRequest, capped
from app.model.history import History
from app.model.limits import Limits
from app.model.named_places import changes_with_numbers, refusal_at_names
from app.model.request import Request
from app.model.schedule import Schedule
from app.model.solver_settings import SolverSettings
from app.problem.parse import request_faults
from app.problem.replan.cut import Cut
from app.problem.replan.dependencies import Counts
from app.problem.replan.edits import Edits, lock_faults, taken_lane_faults, tasks_by_present_origins
from app.problem.replan.news import crane_news, cranes_at_start, present_s, time_faults
from app.problem.state import Kept
from app.validation.screening import screen_document
from app.validation.shape import faults_of

_DEFAULT_LIMITS = Limits()


def replan(
    request: Request, schedule: Schedule, history: History | None, changes: object, limits: Limits = _DEFAULT_LIMITS
) -> tuple[Request, History]:
    """`history` is the old job's own, `changes` decoded JSON. Raises `InvalidRequest`, pointing into `changes`."""
    try:
        numbered = changes_with_numbers(changes, request.block, request.tasks, request.inventory, schedule)
        return _replan(request, schedule, history, numbered, limits)
    except InvalidRequest as invalid:
        raise refusal_at_names(invalid.faults, changes, request.block) from None


def _replan(
    request: Request, schedule: Schedule, history: History | None, changes: object, limits: Limits
) -> tuple[Request, History]:
    asked = _read(changes, request.solver, limits)
    edits = Edits(request, asked)
    if wrong_times := list(time_faults(request, history, asked)):
        _refuse([*wrong_times, *edits.faults()], limits)
    now_s = present_s(request, asked)
    news = {name: crane_news(request, history, asked, name) for name in CRANE_NAMES}
    in_lane = edits.come_into_lanes(history.in_lane if history else ())
    cut = Cut(request, schedule, edits, news, now_s, in_lane)
    begun = cut.history(cut.begun)
    tasks, origin_faults = tasks_by_present_origins(request, edits, begun)
    # The request tells of second 0, when these vehicles were not in their lanes yet.
    tasks = [task.model_copy(update={"vehicle": "waiting"}) if task.id in in_lane else task for task in tasks]
    given_up = {*edits.removed, *(entry.task_id for entry in schedule.unscheduled)}
    new_request = request.model_copy(
        update={
            "name": asked.name if "name" in asked.model_fields_set else request.name,
            "priority": asked.priority,
            "cranes": cranes_at_start(request, news, now_s, Kept(begun), given_up),
            "tasks": tasks,
            "previous_job_id": None,
            "solver": asked.solver or request.solver,
        }
    )
    too_late = [*lock_faults(request.block, edits, Kept(begun)), *cut.faults(), *map(edits.relocated, origin_faults)]
    if too_late:  # what is kept would not fit the new request, so that cannot be judged
        _refuse([*edits.faults(), *too_late], limits)
    counts = cut.settle({name: len(history[name].kept) if history else 0 for name in CRANE_NAMES})
    new_history, faults = _first_that_works(new_request, cut, counts, limits)
    faults = list(taken_lane_faults(new_request, edits, new_history)) or faults
    _refuse([*edits.faults(), *map(edits.relocated, faults)], limits)
    return new_request, new_history


def _first_that_works(request: Request, cut: Cut, counts: Counts, limits: Limits) -> tuple[History, list[Fault]]:
    """Keeps less, or more, than `counts` if the changes can be planned only so."""
    history = cut.history(counts)
    faults = list(request_faults(request, limits, history))
    if not faults:
        return history, []
    # A leg kept only to spare the old plan may have to follow a new task. Waiting boxes may be so interlocked that
    # only both cranes at once, as in the old plan, can deliver them.
    for other_counts in cut.unavoidable, cut.with_waiting_boxes_delivered(counts):
        if other_counts != counts:
            other_history = cut.history(other_counts)
            if next(request_faults(request, limits, other_history), None) is None:
                return other_history, []
    return history, faults


def _read(data: object, old_solver: SolverSettings, limits: Limits) -> Changes:
    if isinstance(data, dict) and isinstance(given := data.get("solver"), dict):
        data = {**data, "solver": {**_chosen_settings(old_solver, given.get("algorithm")), **given}}
    screen_document(Changes, data, limits)
    try:
        return Changes.model_validate(data)
    except ValidationError as error:
        raise InvalidRequest(faults_of(error, data, limits.max_faults)) from None


def _chosen_settings(old: SolverSettings, algorithm: object) -> dict[str, object]:
    """The old settings, less the defaults that came with an algorithm now replaced."""
    settings = old.model_dump(mode="json")
    if algorithm in (None, old.algorithm):
        return settings
    defaults = SolverSettings(algorithm=old.algorithm).model_dump(mode="json")
    return {field: value for field, value in settings.items() if value != defaults[field] and field != old.algorithm}


def _refuse(faults: Iterable[Fault], limits: Limits) -> None:
    """Raises if there is a fault."""
    if listed := capped(faults, limits.max_faults):
        raise InvalidRequest(listed)
