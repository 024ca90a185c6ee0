"""Times given as dates."""

from collections.abc import Iterator
from datetime import datetime

from app.model.base import HORIZON_S
from app.model.faults import Fault, task_fault
from app.model.request import Request
from app.model.rules.unread import Unread

# Leaves room for the longest plan, in any offset, within the years that a timestamp can hold.
_FIRST_YEAR, _LAST_YEAR = 2, 9900


def clock_faults(request: Request, unread: Unread) -> Iterator[Fault]:
    start = request.start_time
    if start and not _FIRST_YEAR <= start.year <= _LAST_YEAR:
        yield Fault(
            pointer="/start_time",
            detail=f"Timestamps counted from the year {start.year} could overflow.",
            accepted=f"A time in the years {_FIRST_YEAR} to {_LAST_YEAR}.",
        )
    for index, task in enumerate(request.tasks):
        for name, seconds, moment in ("release", task.release_s, task.release_at), ("due", task.due_s, task.due_at):
            if moment and not unread.start_time and (problem := moment_problem(name, seconds, moment, start)):
                yield task_fault(index, task, f"{name}_at", *problem)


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
