"""A sheet's cells as they were saved, whatever the file format."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from app.formats.refusal import damaged, quoted, refusal
from app.model.limits import Limits

HEADING_SEARCH_ROWS = 50
MAX_CELLS = 2_000_000
MAX_SHEETS = 100

TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "秒"), 1),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "分", "分钟", "分鐘"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "小时", "小時"), 3_600),
    **dict.fromkeys(("d", "day", "days", "天"), 86_400),
}
"""Seconds in each unit."""

_PADDING = " \t\r\n\0\u200b\u200e\u200f\ufeff\u3000"
_ZERO_PADDED = re.compile("0{2,30}")
_LITERAL_IN_FORMAT = re.compile(r'"([^"]*)"|\\(.)|([^\x00-\x7f])')


@dataclass(frozen=True)
class Unreadable:
    """A cell without a value of its own, which is a fault only if its column is used."""

    detail: str
    accepted: str


UNCALCULATED = Unreadable(
    "The cell holds a formula whose result is not stored in the file.",
    "The workbook opened and saved again in a spreadsheet program, or a value in place of the formula.",
)


class Covered(Unreadable):
    """A cell under a merged one that begins to its left."""


class Duration(float):
    """A number whose format shows a unit of time after it."""

    unit: str


Cell = str | int | float | bool | date | time | timedelta | Unreadable  # "" is an empty cell


@dataclass(frozen=True)
class Row:
    """The cells of one row."""

    number: int  # from 1, as a spreadsheet shows it
    cells: list[Cell]
    hidden: bool = False
    struck: frozenset[int] = frozenset()  # the columns whose cells are struck through

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """A text file, or one sheet of a workbook."""

    rows: list[Row]  # without the empty ones
    name: str | None = None  # a workbook's sheet
    separator: str | None = None  # a text file's
    warnings: list[str] = field(default_factory=list)


class Merge(NamedTuple):
    """Cells that are shown as one. Rows and columns count from 0."""

    rows: range
    columns: range


@dataclass
class Outline:
    """What a sheet shows beside its values. Rows and columns count from 0; empty cells are no part of its size."""

    height: int = 0
    width: int = 0
    merges: list[Merge] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    struck: dict[int, set[int]] = field(default_factory=dict)  # columns by row
    unreadable: dict[tuple[int, int], Unreadable] = field(default_factory=dict)

    def extend_to(self, row: int, column: int) -> None:
        """Note a filled cell, or refuse one that makes the sheet too large."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        if self.height * self.width > MAX_CELLS:
            raise refusal(
                f"A sheet spans at least {self.height:,} rows and {self.width:,} columns.",
                f"At most {MAX_CELLS:,} cells. Delete what lies far outside the table.",
            )

    def grid(self, name: str, values: list[list[Cell]]) -> Grid:
        """The sheet with these values. Each row of a merged cell gets its value."""
        for (row, column), unreadable in self.unreadable.items():
            values[row][column] = unreadable
        rows = {
            index: Row(index + 1, cells, index in self.hidden_rows, frozenset(self.struck.get(index, ())))
            for index, cells in enumerate(values)
            if any(cell != "" for cell in cells)
        }
        unclaimed = self.height * self.width
        for merge in self.merges:
            spanned = range(merge.rows.start, min(merge.rows.stop, self.height))
            columns = range(merge.columns.start, min(merge.columns.stop, self.width))
            unclaimed -= len(spanned) * len(columns)
            if unclaimed < 0:
                raise damaged()  # merges cannot overlap
            if columns and spanned.start in rows and (value := rows[spanned.start][columns[0]]) != "":
                detail = f"The cell is merged with {column_letter(columns[0])}{spanned.start + 1}, to its left."
                covered = Covered(detail, "A cell of its own in each column.")
                for index in filter(rows.__contains__, spanned):
                    rows[index].cells[columns.start : columns.stop] = [value, *[covered] * (len(columns) - 1)]
        return Grid(list(rows.values()), name=name)


class WorkbookSize:
    """Counts a workbook's sheets and cells against the limits, before their values are read."""

    def __init__(self, sheets: int, limits: Limits) -> None:
        if sheets > MAX_SHEETS:
            raise refusal("The workbook has too many sheets.", f"At most {MAX_SHEETS}.")
        self._cells, self._limits = 0, limits

    def add(self, name: str, outline: Outline) -> None:
        """Raises `InvalidRequest` if this sheet takes the workbook over a limit."""
        self._cells += outline.height * outline.width
        limits = self._limits
        if self._cells > MAX_CELLS or outline.height > 2 * max_rows(limits):
            raise refusal(
                f"The workbook is too large: sheet {quoted(name)} runs to row {outline.height:,}.",
                f"At most {limits.max_tasks:,} tasks, {limits.max_inventory:,} boxes and {MAX_CELLS:,} cells in all.",
            )


def max_rows(limits: Limits) -> int:
    """Enough for the longest legal table with its title and heading; the exact limits are checked on the table."""
    return max(limits.max_tasks, limits.max_inventory) + 2 * HEADING_SEARCH_ROWS


def column_letter(column: int) -> str:
    """0 is A, 26 is AA."""
    before, letter = divmod(column, 26)
    return (column_letter(before - 1) if before else "") + chr(ord("A") + letter)


def is_blank(cell: Cell) -> bool:
    """Whether the cell shows nothing of its own."""
    return cell == "" or isinstance(cell, Covered)


def tidy(text: str) -> str:
    """Without padding, and with one spelling for text that looks the same."""
    if not text.isascii():
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        text = unicodedata.normalize("NFC", text).replace("\u00a0", " ")
    text = text.strip(_PADDING)
    # Exports write ="007" to keep Excel from dropping the zeros.
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


def error_cell(shown: object) -> Unreadable:
    """A cell in which the spreadsheet shows an error such as #N/A."""
    return Unreadable(f"The cell shows the spreadsheet error {quoted(shown)}.", "A value in place of the error.")


def as_formatted(value: float, number_format: str) -> Cell:
    """A number as its author sees it: 007 and not 7, or 30 min and not 30."""
    if value % 1 == 0 and _ZERO_PADDED.fullmatch(number_format):
        return str(int(value)).zfill(len(number_format))
    literals = _LITERAL_IN_FORMAT.findall(number_format.partition(";")[0])
    return with_unit(value, "".join(map("".join, literals))) if literals else value


def as_dated(moment: datetime, number_format: str) -> date:
    """Only the date, if the cell neither holds nor shows a time of day."""
    return moment.date() if moment.time() == time() and "h" not in number_format.lower() else moment


def with_unit(value: float, shown_after: str) -> float:
    """The number as a `Duration`, if the text that is shown after it is a unit of time."""
    if (unit := shown_after.strip(" .\u00a0").casefold()) not in TIME_UNITS:
        return value
    duration = Duration(value)
    duration.unit = unit
    return duration
