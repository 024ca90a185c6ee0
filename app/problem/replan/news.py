"""The present time and the cranes' state, from the changes and from what was known before."""

from collections.abc import Container, Iterator
from datetime import datetime
from typing import NamedTuple

from app.model.base import CRANE_NAMES, CraneName
from app.model.changes import Changes
from app.model.cranes import Cranes
from app.model.faults import Fault
from app.model.history import History
from app.model.motion import to_ms
from app.model.request import Request
from app.model.wording import seconds_text
from app.problem.state import Kept
from app.validation.clocks import moment_problem


class CraneNews(NamedTuple):
    """What is known of a crane at the time of a re-plan."""

    out_of_service: bool
    available_s: float
    stopped: bool  # newly reported down or delayed: it begins no further leg of the old plan
    bound_until_s: float  # an earlier report holds it to its old path until then


def time_faults(request: Request, history: History | None, changes: Changes) -> Iterator[Fault]:
    """Times in the changes that are missing, ambiguous or past."""
    for name in CRANE_NAMES:
        seconds, moment = changes.cranes[name].available_s, changes.cranes[name].available_at
        if moment and (problem := moment_problem("available", seconds, moment, request.start_time)):
            yield Fault(pointer=f"/cranes/{name}/available_at", detail=problem[0], accepted=problem[1])
    earliest_s = history.now_s if history else 0
    if changes.now_at and (problem := moment_problem("now", changes.now_s, changes.now_at, request.start_time)):
        yield Fault(pointer="/now_at", detail=problem[0], accepted=problem[1])
    elif changes.now_at is None and changes.now_s is None:
        yield Fault(pointer="/now_s", detail="The present time is missing.", accepted="Either now_s or now_at.")
    elif (now_s := present_s(request, changes)) < earliest_s:
        yield Fault(
            pointer="/now_at" if changes.now_at else "/now_s",
            detail=f"Time cannot go backwards: {seconds_text(now_s)} is before the "
            + ("last re-plan." if history else "start of the plan."),
            accepted=f"A time from {seconds_text(earliest_s)} on the plan's clock.",
        )


def present_s(request: Request, changes: Changes) -> float:
    """The re-plan's present time, on the plan's clock."""
    return _on_plan_clock(request, changes.now_s, changes.now_at) or 0


def crane_news(request: Request, history: History | None, changes: Changes, name: CraneName) -> CraneNews:
    """The crane's state, from the changes and from earlier reports."""
    crane, change, past = request.cranes[name], changes.cranes[name], history[name] if history else None
    was_down = crane.out_of_service or bool(past and past.out_of_service)
    was_available_s = max(to_ms(crane.available_s) / 1000, past.available_s if past else 0)
    down = was_down if change.out_of_service is None else change.out_of_service
    reported_s = _on_plan_clock(request, change.available_s, change.available_at)
    available_s = was_available_s if reported_s is None else max(0, reported_s)
    stopped = (down and not was_down) or available_s > max(was_available_s, present_s(request, changes))
    bound_until_s = min(available_s, was_available_s)
    if past and was_down and down:
        bound_until_s = max(bound_until_s, past.path[-1].time_s)  # the other crane's plan counts on where it parks
    return CraneNews(down, available_s, stopped, bound_until_s)


def cranes_at_start(
    request: Request, news: dict[CraneName, CraneNews], now_s: float, kept: Kept, given_up: Container[str]
) -> Cranes:
    """The request tells of the plan's start, so it changes only for a crane that begins work sooner than it said.

    Orders that were given no longer bind if their task is in `given_up`, or their crane goes down before it begins.
    """
    revised: dict[str, object] = {}
    for name in CRANE_NAMES:
        crane, free_s = request.cranes[name], max(now_s, news[name].available_s)
        comes_back = crane.out_of_service and not news[name].out_of_service
        if comes_back or free_s < crane.available_s:
            still_out = crane.out_of_service and not comes_back
            crane = crane.model_copy(update={"out_of_service": still_out, "available_s": free_s})
        is_released = comes_back or (news[name].out_of_service and not crane.out_of_service)
        orders = [
            id_ for id_ in crane.first_tasks if (name, id_) in kept.worked_on or not (is_released or id_ in given_up)
        ]
        revised[name] = crane.model_copy(update={"first_tasks": orders})
    return request.cranes.model_copy(update=revised)


def _on_plan_clock(request: Request, seconds: float | None, moment: datetime | None) -> float | None:
    if moment and request.start_time:
        seconds = (moment - request.start_time).total_seconds()
    return None if seconds is None else to_ms(seconds) / 1000
