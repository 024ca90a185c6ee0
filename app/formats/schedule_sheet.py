"""A schedule as a spreadsheet, with a row per leg."""

import csv
import io
import re
from collections.abc import Iterator
from typing import Any

from app.formats.grid import column_letter
from app.formats.schedule_rows import Value, leg_rows, summary_rows
from app.model.schedule import Schedule

# Also after a separator or a line break: where Excel expects semicolons it ignores our quotes and starts a cell there.
_FORMULA_START = re.compile(r"(?:\A|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_WIDEST_COLUMN = 60


def schedule_csv(schedule: Schedule) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_csv_value(value) for value in row] for row in leg_rows(schedule))
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes the local code page


def schedule_xlsx(schedule: Schedule) -> bytes:
    from openpyxl import Workbook  # slow to import, and seldom needed

    book = Workbook(write_only=True)
    legs = leg_rows(schedule)
    sheet = book.create_sheet("Schedule")
    sheet.auto_filter.ref = f"A1:{column_letter(len(legs[0]) - 1)}{len(legs)}"
    _fill(sheet, legs)
    _fill(book.create_sheet("Summary"), summary_rows(schedule))
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _csv_value(value: Value) -> Value:
    if isinstance(value, float):
        return f"{value:.3f}".rstrip("0").removesuffix(".")
    return _FORMULA_START.sub("'", value.replace("\0", "")) if isinstance(value, str) else value


def _fill(sheet: Any, rows: list[list[Value]]) -> None:
    sheet.freeze_panes = "A2"
    for column, values in enumerate(zip(*rows, strict=True)):
        widest = max(len(str(value)) for value in values)
        sheet.column_dimensions[column_letter(column)].width = min(widest + 4, _WIDEST_COLUMN)
    for number, row in enumerate(rows):
        sheet.append(list(_xlsx_cells(sheet, row, is_heading=number == 0)))


def _xlsx_cells(sheet: Any, row: list[Value], *, is_heading: bool) -> Iterator[object]:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    for value in row:
        if not isinstance(value, str):
            yield value
            continue
        # Excel's own escape, which it turns back into the character.
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
        # openpyxl takes "=..." for a formula; the Text format keeps it text when someone edits the cell, too.
        cell.data_type, cell.number_format = "s", "@"
        if is_heading:
            cell.font = Font(name="Calibri", size=11, bold=True)
        yield cell
