"""What is wrong with an input, told so that its sender can mend it."""

from collections.abc import Iterable
from itertools import islice

from app.model.base import Document
from app.model.task import Task


class Fault(Document):
    """One thing wrong with the input."""

    pointer: str
    """JSON pointer (RFC 6901) to the offending value."""
    detail: str
    """What is wrong."""
    accepted: str
    """What would be accepted."""
    task_id: str | None = None
    """The task concerned, if any."""
    row: int | None = None
    """For spreadsheet input: the row, counted from 1 as the spreadsheet shows it."""
    column: str | None = None
    """For spreadsheet input: the column's heading."""


def pointer_step(name: object) -> str:
    """A field's name or a list's index, escaped as one step of a JSON pointer."""
    return str(name).replace("~", "~0").replace("/", "~1")


def task_fault(index: int, task: Task, field: str, detail: str, accepted: str) -> Fault:
    """A fault in one field of a task or, if `field` is empty, in the task as a whole."""
    return Fault(pointer=f"/tasks/{index}/{field}".rstrip("/"), detail=detail, accepted=accepted, task_id=task.id)


def capped(faults: Iterable[Fault], most: int) -> list[Fault]:
    """At most `most` faults; the last one says so if some are left out."""
    listed = list(islice(faults, most + 1))
    if len(listed) <= most:
        return listed
    last = listed[most - 1]
    detail = f"{last.detail} (There are more faults: only the first {most} are listed.)"
    return [*listed[: most - 1], last.model_copy(update={"detail": detail})]


class InvalidRequest(ValueError):
    """The input cannot be scheduled; `faults` lists every reason found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(f"{fault.pointer or '/'}: {fault.detail} Accepted: {fault.accepted}" for fault in self.faults)
