"""Delimited text as a grid."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from app.formats.cell_text import tidy
from app.formats.grid import HEADING_SEARCH_ROWS, MAX_CELLS, Grid, Row, max_rows
from app.formats.headings import Layout
from app.formats.refusal import refusal
from app.model.faults import Fault, InvalidRequest
from app.model.limits import Limits

_SEPARATORS = ",;\t|"
_SEPARATOR_LINE = re.compile(r'"?sep=([^\w\r\n" ])"?[,;\t ]*(?:\r\n?|\n)', re.IGNORECASE)
_OPENING_CHARACTERS = 100_000
_MAX_LINE_CHARACTERS = 100_000
_SPREADSHEET_ROWS = 1_048_576


class _StrayQuote(InvalidRequest):
    """The quoting breaks the rules of CSV, perhaps harmlessly."""


def csv_grid(text: str, layout: Layout, limits: Limits) -> Grid:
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
    return Grid(rows, separator=separator)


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


def _headings_found(text: str, separator: str, layout: Layout) -> int:
    try:
        rows = list(islice(_rows(text[:_OPENING_CHARACTERS], separator, strict=False), HEADING_SEARCH_ROWS))
    except InvalidRequest:
        return 0
    return max((len(layout.fields_in(row)) for row in rows), default=0)


def _rows(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    number = 0
    records = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True, strict=strict)
    try:
        for number, record in enumerate(records, 1):
            if any(record) and any(cells := [tidy(cell) for cell in record]):
                yield Row(number, [*cells])
    except csv.Error:
        detail = f"A quotation mark in row {number + 1} is not closed where its cell ends."
        accepted = 'Quotes around a whole cell, and "" for a quote within it.'
        raise _StrayQuote([Fault(pointer="", detail=detail, accepted=accepted, row=number + 1)]) from None


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(io.StringIO(text, newline=""), 1):
        if len(line) > _MAX_LINE_CHARACTERS or number > _SPREADSHEET_ROWS:
            raise refusal(
                f"The file is too large for a table at line {number}.",
                f"At most {_SPREADSHEET_ROWS:,} lines of {_MAX_LINE_CHARACTERS:,} characters.",
            )
        yield line
