"""How the readers say no."""

from collections.abc import Sequence

from app.model.faults import Fault, InvalidRequest

SAVE_AS = "The sheet saved as an Excel workbook (.xlsx) without a password, or as CSV."

_QUOTED_CHARACTERS = 60
_LISTED = 10


class BadCell(ValueError):
    """A cell has no single meaning. Whoever knows its row and column turns this into a fault."""

    def __init__(self, detail: str, accepted: str) -> None:
        super().__init__(detail)
        self.detail, self.accepted = detail, accepted


class MissingSetting(BadCell):
    """The cell needs a setting. So will the cells below it, so a column tells this only once."""


class UnknownWord(BadCell):
    """The cell holds a word that the `words` setting could map under this `topic`."""

    def __init__(self, topic: str, detail: str, accepted: str, *, is_foreign: bool = False) -> None:
        """A foreign word is one of another system, and not a slip of the hand."""
        super().__init__(detail, f"{accepted} Or its meaning in `words`, under {topic}.")
        self.topic, self.is_foreign = topic, is_foreign


def refusal(
    detail: str, accepted: str, *, pointer: str = "", row: int | None = None, column: str | None = None
) -> InvalidRequest:
    """One fault, after which reading cannot go on."""
    return InvalidRequest([Fault(pointer=pointer, detail=detail, accepted=accepted, row=row, column=column)])


def damaged() -> InvalidRequest:
    """The refusal of a workbook that cannot be opened."""
    return refusal("The workbook is damaged or incomplete.", SAVE_AS)


def quoted(value: object) -> str:
    """A user's value, short and printable enough for a message."""
    text = str(value)
    return repr(text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "...")


def some(items: Sequence[object]) -> str:
    """The first few, and how many more there are."""
    listed = ", ".join(map(str, items[:_LISTED]))
    return listed if len(items) <= _LISTED else f"{listed} and {len(items) - _LISTED} more"
