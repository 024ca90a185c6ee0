"""How the readers say no."""

from app.model.faults import Fault, InvalidRequest

_QUOTED_CHARACTERS = 60


class BadCell(ValueError):
    """A cell has no single meaning. Whoever knows its row and column turns this into a fault."""

    def __init__(self, detail: str, accepted: str) -> None:
        super().__init__(detail)
        self.detail, self.accepted = detail, accepted


def refusal(
    detail: str, accepted: str, *, pointer: str = "", row: int | None = None, column: str | None = None
) -> InvalidRequest:
    """One fault, after which reading cannot go on."""
    return InvalidRequest([Fault(pointer=pointer, detail=detail, accepted=accepted, row=row, column=column)])


def quoted(value: object) -> str:
    """A user's value, short and printable enough for a message."""
    text = str(value)
    return repr(text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "...")
