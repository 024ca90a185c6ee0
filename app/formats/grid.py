"""A sheet's cells as they were saved, whatever the file format."""

from dataclasses import dataclass, field
from datetime import date, time, timedelta

from app.model.limits import Limits

HEADING_SEARCH_ROWS = 50
MAX_CELLS = 2_000_000


@dataclass(frozen=True)
class Unreadable:
    """A cell without a value of its own, which is a fault only if its column is used."""

    detail: str
    accepted: str


Cell = str | int | float | bool | date | time | timedelta | Unreadable  # "" is an empty cell


@dataclass(frozen=True)
class Row:
    number: int  # from 1, as a spreadsheet shows it
    cells: list[Cell]
    hidden: bool = False

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    rows: list[Row]  # without the empty ones
    name: str | None = None  # a workbook's sheet
    separator: str | None = None  # a text file's
    warnings: list[str] = field(default_factory=list)


def max_rows(limits: Limits) -> int:
    """Enough for the longest legal table with its title and heading; the exact limits are checked on the table."""
    return max(limits.max_tasks, limits.max_inventory) + 2 * HEADING_SEARCH_ROWS


def column_letter(column: int) -> str:
    """0 is A, 26 is AA."""
    before, letter = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + letter)
