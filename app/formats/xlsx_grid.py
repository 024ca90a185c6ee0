"""A workbook's visible sheets as grids."""

import re
import warnings
from collections.abc import Iterator
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.cell_range import CellRange

from app.formats.cell_text import tidy
from app.formats.grid import MAX_CELLS, Cell, Grid, Row, Unreadable, max_rows
from app.formats.refusal import quoted, refusal
from app.formats.xlsx_archive import damaged, repack, unpack
from app.formats.xlsx_outline import Outline, outline
from app.model.faults import InvalidRequest
from app.model.limits import Limits

_MAX_SHEETS = 100
_ZERO_PADDED = re.compile("0{2,30}")
_UNCALCULATED = Unreadable(
    "The cell holds a formula whose result is not stored in the file.",
    "The workbook opened and saved again in a spreadsheet program, or a value in place of the formula.",
)

# openpyxl warns of every drawing or validation rule that it drops, which matters only to those who save the file.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def xlsx_grids(raw: bytes, limits: Limits) -> list[Grid]:
    parts = unpack(raw, limits)
    try:
        return [grid for grid in _grids(parts, limits) if grid.rows]
    except InvalidRequest:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a malformed part
        raise damaged() from error


def _grids(parts: dict[str, bytes], limits: Limits) -> Iterator[Grid]:
    # Each element costs time to parse, even an empty cell, and counting them costs next to none.
    if sum(part.count(b"<") - part.count(b"</") for part in parts.values()) > MAX_CELLS:
        raise refusal(
            f"The workbook holds more than {MAX_CELLS:,} cells, values and formats.",
            "The table copied to a new workbook, or saved as CSV.",
        )
    book_xml = parts.get("xl/workbook.xml", b"")
    if len(re.findall(rb"[<:]sheet\s", book_xml)) > _MAX_SHEETS:
        raise refusal("The workbook has too many sheets.", f"At most {_MAX_SHEETS}.")
    # Programs that cannot calculate store 0 as each formula's result and ask for a calculation on opening.
    zero_is_placeholder = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book_xml))
    book = load_workbook(repack(parts), read_only=True, data_only=True, keep_links=False)
    sheets: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    cells = 0
    for sheet in sheets:
        # Popped, so that many sheets cannot share one large part.
        shape = outline(parts.pop(sheet._worksheet_path), zero_is_placeholder=zero_is_placeholder)
        cells += shape.last_row * shape.last_column
        if cells > MAX_CELLS or shape.last_row > 2 * max_rows(limits):
            raise refusal(
                f"The workbook is too large: sheet {quoted(sheet.title)} runs to row {shape.last_row:,}.",
                f"At most {limits.max_tasks:,} tasks, {limits.max_inventory:,} boxes and {MAX_CELLS:,} cells in all.",
            )
        if shape.last_row:
            yield Grid(_rows(sheet, shape), name=sheet.title)


def _rows(sheet: Any, shape: Outline) -> list[Row]:
    stored = sheet.iter_rows(max_row=shape.last_row, max_col=shape.last_column)
    table = [[_value(cell) for cell in row] for row in stored]
    for row, column in shape.uncalculated:
        table[row - 1][column - 1] = _UNCALCULATED
    rows = {
        number: Row(number, cells, hidden=number in shape.hidden_rows)
        for number, cells in enumerate(table, 1)
        if any(cell != "" for cell in cells)
    }
    _mark_merges(rows, shape)
    return list(rows.values())


def _value(cell: Any) -> Cell:
    value: Cell | None = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"The cell shows the spreadsheet error {quoted(value)}.", "A value in place of the error.")
    if isinstance(value, str):
        return tidy(unescape(value).encode("utf-16", "surrogatepass").decode("utf-16", "replace"))
    if type(value) is int and _ZERO_PADDED.fullmatch(cell.number_format):
        return str(value).zfill(len(cell.number_format))  # the id that its author sees is 007, not 7
    return value


def _mark_merges(rows: dict[int, Row], shape: Outline) -> None:
    """A merged value may be meant for each row it spans, or for the first alone."""
    unclaimed = shape.last_row * shape.last_column
    for reference in shape.merges:
        merge = CellRange(reference)
        numbers = range(merge.min_row, min(merge.max_row, shape.last_row) + 1)
        columns = range(merge.min_col - 1, min(merge.max_col, shape.last_column))
        unclaimed -= len(numbers) * len(columns)
        if unclaimed < 0:
            raise damaged()  # merges cannot overlap
        if not columns or merge.min_row not in rows or rows[merge.min_row][columns[0]] == "":
            continue
        merged = Unreadable(f"The cell is merged with others ({merge.coord}).", "Unmerged cells, each with its value.")
        for number in filter(rows.__contains__, numbers):
            for column in columns[1:] if number == merge.min_row else columns:
                rows[number].cells[column] = merged
