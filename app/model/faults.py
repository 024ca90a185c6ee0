"""What is wrong with an input, told so that its sender can mend it."""

from collections.abc import Iterable

from app.model.base import Document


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


class InvalidRequest(ValueError):
    """The input cannot be scheduled; `faults` lists every reason found."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(f"{fault.pointer or '/'}: {fault.detail} Accepted: {fault.accepted}" for fault in self.faults)
