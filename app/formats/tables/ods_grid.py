"""The visible sheets of an OpenDocument spreadsheet (.ods) as grids."""

import re
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetVisibleEnum

from app.formats.refusal import SAVE_AS, damaged, refusal
from app.formats.tables.archive import repack, scan_xml
from app.formats.tables.grid import UNCALCULATED, Cell, Grid, Merge, Outline, WorkbookSize, error_cell, tidy, with_unit
from app.model.limits import Limits

_MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_CELLS = ("table-cell", "covered-table-cell")
_SHOWN_NUMBER = re.compile(r"([-+\d.,'\s]*)(.*)", re.DOTALL)
_LAST_ROW, _LAST_COLUMN = 2**24, 2**14  # of the largest sheets that LibreOffice makes

_Shown = dict[tuple[int, int], str]  # by row and column: the text of a cell that has no plain value


def ods_grids(parts: dict[str, bytes], limits: Limits) -> Iterator[Grid]:
    """`parts` is the unpacked archive."""
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise refusal("The file is protected by a password.", SAVE_AS)
    if not parts.get("mimetype", b"").startswith(_MEDIA_TYPE):
        raise refusal("The file is an OpenDocument file, but not a spreadsheet.", SAVE_AS)
    scanner = _Scanner(limits)
    scan_xml(parts["content.xml"], scanner)
    size = WorkbookSize(len(scanner.sheets), limits)
    for name, outline, _ in scanner.sheets:
        size.add(name, outline)
    book = CalamineWorkbook.from_filelike(repack(parts | {"mimetype": _MEDIA_TYPE}))
    for metadata, (name, outline, shown) in zip(book.sheets_metadata, scanner.sheets, strict=True):
        if metadata.visible == SheetVisibleEnum.Visible and outline.height:
            values: list[list[Cell]] = [[""] * outline.width for _ in range(outline.height)]
            for (row, column), text in shown.items():  # calamine drops a cell that has only its text
                values[row][column] = tidy(text)
            for row, stored in enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False)):
                for column, value in enumerate(stored):
                    if value != "":
                        values[row][column] = _value(value, shown.get((row, column), ""))
            yield outline.grid(name, values)


def _value(value: Cell, shown: str) -> Cell:
    if isinstance(value, str):
        return tidy(value)
    if not shown or not isinstance(value, int | float) or not (parts := _SHOWN_NUMBER.match(shown)):
        return value
    return shown if shown.isdecimal() and float(shown) == value else with_unit(value, parts[2])


class _Scanner:
    """Finds what calamine does not tell, and the size of each sheet before calamine sets aside room for it."""

    def __init__(self, limits: Limits) -> None:
        self.sheets: list[tuple[str, Outline, _Shown]] = []
        self._characters_left = 2 * limits.max_body_bytes
        self._struck_styles: set[str] = set()
        self._style = ""
        self._column_styles: list[str] = []
        self._rows = self._columns = range(0)
        self._row_is_hidden = False
        self._depth = 0  # of the elements within a cell
        self._in_paragraph = False  # of the cell itself, and not of a comment or a drawing on it
        self._cell: dict[str, str] = {}
        self._text: list[str] = []

    def start(self, tag: str, prefixed: dict[str, str]) -> None:
        attributes = {name.rpartition(" ")[2]: value for name, value in prefixed.items()}
        self._depth += 1
        if self._depth == 1:
            self._in_paragraph = tag in ("p", "h")
            self.text("\n")
        if tag in _CELLS:
            self._depth, self._in_paragraph = 0, False
            self._columns = _next(self._columns, attributes.get("number-columns-repeated"), _LAST_COLUMN)
            self._cell, self._text = attributes, []
        elif tag == "table-row":
            self._rows, self._columns = _next(self._rows, attributes.get("number-rows-repeated"), _LAST_ROW), range(0)
            self._row_is_hidden = attributes.get("visibility", "visible") != "visible"
        elif tag == "table-column":
            columns = _next(range(len(self._column_styles)), attributes.get("number-columns-repeated"), _LAST_COLUMN)
            self._column_styles += [attributes.get("default-cell-style-name", "")] * len(columns)
        elif tag == "table":
            self.sheets.append((attributes.get("name", ""), Outline(), {}))
            self._rows, self._column_styles = range(0), []
        elif tag == "s":
            self._spend(int(attributes.get("c", 1)) * len(self._rows) * len(self._columns))
            self.text(" " * int(attributes.get("c", 1)))
        elif tag in ("tab", "line-break"):
            self.text(" ")
        elif tag == "style":
            self._style = attributes.get("name", "")
        elif tag == "text-properties" and attributes.get("text-line-through-style", "none") != "none":
            self._struck_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_paragraph:
            self._text.append(text)

    def end(self, tag: str) -> None:
        self._depth -= 1
        if self._depth <= 0:
            self._in_paragraph = False
        if tag in _CELLS:
            text = "".join(self._text).strip()
            if text or any("value" in name or name == "formula" for name in self._cell):
                self._add_filled_cells(text)

    def _add_filled_cells(self, text: str) -> None:
        (_, outline, shown), cell = self.sheets[-1], self._cell
        outline.extend_to(self._rows[-1], self._columns[-1])
        self._spend((1 + len(text) + len(cell.get("string-value", ""))) * len(self._rows) * len(self._columns))
        down, across = (int(cell.get(f"number-{lines}-spanned", 1)) for lines in ("rows", "columns"))
        has_value = cell.get("value-type") == "string" or any(name.endswith("value") for name in cell)
        for row in self._rows:
            if self._row_is_hidden:
                outline.hidden_rows.add(row)
            for column in self._columns:
                if down > 1 or across > 1:
                    outline.merges.append(Merge(range(row, row + down), range(column, column + across)))
                if cell.get("style-name", "".join(self._column_styles[column : column + 1])) in self._struck_styles:
                    outline.struck.setdefault(row, set()).add(column)
                if cell.get("value-type") == "error":
                    outline.unreadable[row, column] = error_cell(text)
                elif "formula" in cell and not (has_value or text):
                    outline.unreadable[row, column] = UNCALCULATED
                elif not has_value or ("value" in cell and text != cell["value"]):
                    shown[row, column] = text

    def _spend(self, characters: int) -> None:
        """A few bytes can repeat a long text in many cells."""
        self._characters_left -= abs(characters)
        if self._characters_left < 0:
            raise refusal("The workbook holds too much text.", "The table copied to a new workbook, or saved as CSV.")


def _next(before: range, repeated: str | None, last: int) -> range:
    after = range(before.stop, before.stop + int(repeated or 1))
    if not after or after.stop > last:
        raise damaged()
    return after
