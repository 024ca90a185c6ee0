"""Times that cannot be put on the plan's clock, and periods that make no sense."""

from collections.abc import Iterator
from datetime import datetime

from app.model.base import CRANE_NAMES, HORIZON_S
from app.model.faults import Fault, task_fault
from app.model.periods import Period
from app.model.request import Request
from app.model.wording import seconds_text
from app.validation.unread import Unread

# Leaves room for the longest plan, in any offset, within the years that a timestamp can hold.
_FIRST_YEAR, _LAST_YEAR = 2, 9900


def clock_faults(request: Request, unread: Unread) -> Iterator[Fault]:
    """Times given as dates that cannot be put on the plan's clock, and periods that end before they begin."""
    start = request.start_time
    if start and not _FIRST_YEAR <= start.year <= _LAST_YEAR:
        yield Fault(
            pointer="/start_time",
            detail=f"Timestamps counted from the year {start.year} could overflow.",
            accepted=f"A time in the years {_FIRST_YEAR} to {_LAST_YEAR}.",
        )
    if unread.start_time:
        return
    for index, task in enumerate(request.tasks):
        for name, problem in _problems(task, ("release", "due", "latest", "leaves"), start):
            yield task_fault(index, task, f"{name}_at", *problem)
    for index, box in enumerate(request.inventory or ()):
        if box.leaves_at:
            yield from _faults(f"/inventory/{index}", box, ("leaves",), start)
    for index, closure in enumerate(request.block.closures):
        yield from _period_faults(request, f"/block/closures/{index}", "closure", closure)
    for name in CRANE_NAMES:
        for index, lane in enumerate(request.block.lanes_at(name)):
            yield from _faults(f"/block/lanes/{name}/{index}", lane, ("taken_until",), start)
        for index, pause in enumerate(request.cranes[name].breaks):
            yield from _period_faults(request, f"/cranes/{name}/breaks/{index}", "break", pause)


def moment_problem(
    name: str, seconds: float | None, moment: datetime, start: datetime | None
) -> tuple[str, str] | None:
    """What is wrong with the field `<name>_at`, and what would be accepted."""
    if seconds is not None:
        return f"Both {name}_s and {name}_at are given.", "One of the two."
    if start is None:
        return f"{name}_at needs the request's start_time.", f"A start_time in the request, or {name}_s."
    if abs((moment - start).total_seconds()) > HORIZON_S:
        days = abs(moment - start).days
        return f"{name}_at is {days:,} days from start_time.", f"A time within {HORIZON_S // 86_400} days of it."
    return None


def _problems(part: object, names: tuple[str, ...], start: datetime | None) -> Iterator[tuple[str, tuple[str, str]]]:
    for name in names:
        moment = getattr(part, f"{name}_at")
        if moment and (problem := moment_problem(name, getattr(part, f"{name}_s"), moment, start)):
            yield name, problem


def _faults(pointer: str, part: object, names: tuple[str, ...], start: datetime | None) -> Iterator[Fault]:
    for name, (detail, accepted) in _problems(part, names, start):
        yield Fault(pointer=f"{pointer}/{name}_at", detail=detail, accepted=accepted)


def _period_faults(request: Request, pointer: str, noun: str, period: Period) -> Iterator[Fault]:
    yield from (faults := list(_faults(pointer, period, ("from", "until"), request.start_time)))
    from_s, until_s = request.times_of(period)
    has_begin = period.from_s is not None or period.from_at  # without one, an end that is past says that it is over
    if not faults and has_begin and until_s < from_s:
        yield Fault(
            pointer=f"{pointer}/{'until_at' if period.until_at else 'until_s'}",
            detail=f"The {noun} ends at {seconds_text(until_s)}, before it begins at {seconds_text(from_s)}.",
            accepted="An end that is no earlier than the beginning.",
        )
