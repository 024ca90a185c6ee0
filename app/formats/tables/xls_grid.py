"""The visible sheets of an old Excel workbook (.xls) as grids.

They are read with xlrd, because calamine gives an error cell as an empty one and tells nothing of formats.
"""

import io
from collections.abc import Iterator
from datetime import timedelta

import xlrd
from olefile import OleFileIO
from xlrd.biffh import XLRDError
from xlrd.book import Book
from xlrd.sheet import Sheet

from app.formats.refusal import SAVE_AS, refusal
from app.formats.tables.grid import Cell, Grid, Merge, Outline, WorkbookSize, as_dated, as_formatted, error_cell, tidy
from app.model.limits import Limits


def xls_grids(raw: bytes, limits: Limits) -> Iterator[Grid]:
    """`raw` is the whole file."""
    book = _open(raw)
    size = WorkbookSize(book.nsheets, limits)
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        if not sheet.visibility:
            size.add(sheet.name, outline := _outline(book, sheet))
            rows, columns = range(outline.height), range(outline.width)
            yield outline.grid(sheet.name, [[_value(book, sheet, row, column) for column in columns] for row in rows])
        book.unload_sheet(index)


def _open(raw: bytes) -> Book:
    protected = refusal("The file is a workbook protected by a password.", SAVE_AS)
    if "EncryptedPackage".encode("utf-16-le") in raw:
        raise protected
    # xlrd's own reader of the container never returns from a damaged file whose sectors form a circle.
    with OleFileIO(io.BytesIO(raw)) as container:
        if (name := next(filter(container.exists, ("Workbook", "Book")), None)) is None:
            raise refusal("The file is damaged, or is another kind of document than a workbook.", SAVE_AS)
        stream = container.openstream(name).read()
    try:
        return xlrd.open_workbook(
            file_contents=stream, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
    except XLRDError as error:
        raise protected if "encrypted" in str(error) else error from None


def _outline(book: Book, sheet: Sheet) -> Outline:
    outline = Outline(
        merges=[Merge(range(top, bottom), range(left, right)) for top, bottom, left, right in sheet.merged_cells],
        hidden_rows={row for row, info in sheet.rowinfo_map.items() if info.hidden},
    )
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                outline.extend_to(row, column)
                if book.font_list[book.xf_list[sheet.cell_xf_index(row, column)].font_index].struck_out:
                    outline.struck.setdefault(row, set()).add(column)
    return outline


def _value(book: Book, sheet: Sheet, row: int, column: int) -> Cell:
    if column >= sheet.row_len(row):
        return ""
    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    if isinstance(value, str):
        return tidy(value)
    if kind == xlrd.XL_CELL_ERROR:
        return error_cell(xlrd.error_text_from_code.get(int(value), "#N/A"))
    if kind == xlrd.XL_CELL_BOOLEAN:
        return bool(value)
    style = book.format_map.get(book.xf_list[sheet.cell_xf_index(row, column)].format_key)
    number_format = style.format_str or "" if style else ""
    if kind != xlrd.XL_CELL_DATE:
        return as_formatted(value, number_format)
    try:
        if number_format.lower().startswith(("[h", "[m]", "[mm]", "[s")):
            return timedelta(days=value)
        moment = xlrd.xldate_as_datetime(value, book.datemode)
    except (OverflowError, ValueError):
        return error_cell("####")
    return moment.time() if 0 <= value < 1 else as_dated(moment, number_format)
