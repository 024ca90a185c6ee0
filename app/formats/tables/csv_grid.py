"""Delimited text as a grid."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from app.formats.refusal import quoted, refusal
from app.formats.tables.grid import HEADING_SEARCH_ROWS, MAX_CELLS, Grid, Row, max_rows, tidy
from app.formats.tables.headings import Layout
from app.formats.text.code_pages import detected_warning
from app.formats.text.decoding import NAME_THE_ENCODING
from app.model.faults import Fault, InvalidRequest
from app.model.limits import Limits

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\r\n" ])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)
_OPENING_CHARACTERS = 100_000
_MAX_LINE_CHARACTERS = 100_000
_SPREADSHEET_ROWS = 1_048_576
_WELL_QUOTED = 'Quotes around a whole cell, and "" for a quote within it. A ditto mark or an inch sign is a quote too.'


class _StrayQuote(InvalidRequest):
    """The quoting breaks the rules of CSV, perhaps harmlessly."""


def csv_grid(text: str, layout: Layout, limits: Limits) -> Grid:
    """The cells, split at the separator that shows most of the layout's headings."""
    if stated := _SEPARATOR_LINE.match(text):
        # Spreadsheets hide this line, so it takes no row number.
        text, separator = text[stated.end() :], stated[1]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _headings_found(text, candidate, layout))
    try:
        rows = _within_limits(_rows(text, separator, strict=True), limits)
    except _StrayQuote:
        # A space after a closing quote is harmless; a stray quote that swallows the rows below it is not.
        rows = _within_limits(_rows(text, separator, strict=False), limits)
        if len(rows) < sum(1 for line in text.splitlines() if line.strip(f' \t"{separator}')):
            raise
        if _ends_within_quotes(text, separator):
            raise _unclosed(rows[-1].number if rows else 1) from None
    return Grid(rows, separator=separator)


def agreed_grid(readings: dict[str, str], layout: Layout, limits: Limits) -> Grid:
    """The grid of a text whose encoding is in doubt. That does no harm if the readings agree on the columns in use."""
    grids = {page: csv_grid(text, layout, limits) for page, text in _distinct(readings).items()}
    found = {page: len(layout.headings(grid.rows).fields) for page, grid in grids.items()}
    # Headings that we know, such as Chinese ones, prove the reading.
    (first, grid), *others = [(page, grid) for page, grid in grids.items() if found[page] == max(found.values())]
    used, rivals = _used_text(grid, layout), {page: _used_text(other, layout) for page, other in others}
    for position, cell in used.items():
        if differing := {cells[position]: page for page, cells in rivals.items() if cells.get(position, cell) != cell}:
            choices = " or ".join(f"{quoted(value)} in {page}" for value, page in {cell: first, **differing}.items())
            detail = f"The file is not UTF-8, and its encoding is unclear: this cell could be {choices}."
            raise refusal(detail, NAME_THE_ENCODING, row=position[0], column=position[1])
    if used and first != "utf-8":
        return replace(grid, warnings=[detected_warning(first, next(iter(used.values())))])
    return grid


def _distinct(readings: dict[str, str]) -> dict[str, str]:
    pages: dict[str, str] = {}
    for page, text in readings.items():
        pages.setdefault(text, page)
    return {page: text for text, page in pages.items()}


def _used_text(grid: Grid, layout: Layout) -> dict[tuple[int, str], str]:
    """The cells that the encoding could affect, by row and heading."""
    headings = layout.headings(grid.rows)
    return {
        (row.number, headings.texts[column]): text
        for row in grid.rows
        if row.number > headings.row.number
        for column in headings.matches
        if not (text := str(row[column])).isascii()
    }


def _within_limits(found: Iterator[Row], limits: Limits) -> list[Row]:
    rows, cells = [], 0
    for row in found:
        rows.append(row)
        cells += len(row.cells)
        if len(rows) > max_rows(limits) or cells > MAX_CELLS:
            raise refusal(
                f"The table is too large: it has {cells:,} cells by row {row.number:,}.",
                f"At most {limits.max_tasks:,} tasks, {limits.max_inventory:,} boxes and {MAX_CELLS:,} cells.",
            )
    return rows


def _headings_found(text: str, separator: str, layout: Layout) -> tuple[int, int]:
    """How many headings are known, and how many there are."""
    try:
        rows = list(islice(_rows(text[:_OPENING_CHARACTERS], separator, strict=False), HEADING_SEARCH_ROWS))
    except InvalidRequest:
        return 0, 0
    headings = layout.headings(rows)
    return len(headings.fields) if headings.are_found else 0, len(headings.texts)


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    number = width = 0
    records = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=strict)
    try:
        for number, record in enumerate(records, 1):
            if any(record) and any(cells := [tidy(cell) for cell in record]):
                if strict and records.line_num > number and _holds_a_row(record, separator, width):
                    detail = f"A quotation mark in row {number} has swallowed the row below it into one cell."
                    raise refusal(detail, _WELL_QUOTED, row=number)
                width = max(width, len(record))
                yield Row(number, [*cells])
    except csv.Error:
        raise _unclosed(number + 1) from None


def _unclosed(row: int) -> _StrayQuote:
    detail = f"A quotation mark in row {row} is not closed where its cell ends."
    return _StrayQuote([Fault(pointer="", detail=detail, accepted=_WELL_QUOTED, row=row)])


def _holds_a_row(record: list[str], separator: str, width: int) -> bool:
    """Two stray quotes are well-formed CSV: they make one cell of all that lies between them."""
    for column, cell in enumerate(record):
        first, *lines = re.split(r"\r\n?|\n", cell)
        if lines and cell.count(separator):
            opens_with_lone_quote = not first.partition(separator)[0].strip()
            cells_in_lines = [column + first.count(separator) + 1, *(line.count(separator) + 1 for line in lines)]
            cells_in_lines[-1] += len(record) - 1 - column
            if opens_with_lone_quote or (width in cells_in_lines[1:] and cell.count(separator) >= width - 1):
                return True
    return False


def _ends_within_quotes(text: str, separator: str) -> bool:
    records = csv.reader(chain(_lines(text), ["end"]), delimiter=separator, skipinitialspace=True)
    return deque(records, maxlen=1)[0] != ["end"]


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text, newline=""), 1):
        if len(line) > _MAX_LINE_CHARACTERS or number > _SPREADSHEET_ROWS:
            raise refusal(
                f"The file is too large for a table at line {number}.",
                f"At most {_SPREADSHEET_ROWS:,} lines of {_MAX_LINE_CHARACTERS:,} characters.",
            )
        yield line
