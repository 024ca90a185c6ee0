"""The visible sheets of an Excel workbook (.xlsx) as grids."""

import re
import warnings
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from defusedxml.ElementTree import fromstring
from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.escape import unescape
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.xml.constants import REL_NS, SHEET_MAIN_NS

from app.formats.refusal import damaged
from app.formats.tables.archive import repack, scan_xml
from app.formats.tables.grid import (
    UNCALCULATED,
    Cell,
    Grid,
    Merge,
    Outline,
    WorkbookSize,
    as_dated,
    as_formatted,
    error_cell,
    tidy,
)
from app.model.limits import Limits

_STYLES = "xl/styles.xml"
_STRICT_NAMESPACES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
_TRUE = ("1", "true")

# openpyxl warns of every drawing or validation rule that it drops, which matters only to those who save the file.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


def xlsx_grids(parts: dict[str, bytes], limits: Limits) -> Iterator[Grid]:
    """`parts` is the unpacked archive, and is used up."""
    for name in parts:
        for strict, usual in _STRICT_NAMESPACES.items():  # openpyxl knows only the usual ones
            parts[name] = parts[name].replace(strict, usual)
    book_xml = parts.get("xl/workbook.xml", b"")
    size = WorkbookSize(len(re.findall(rb"[<:]sheet\s", book_xml)), limits)
    # Programs that cannot calculate store 0 as each formula's result and ask for a calculation on opening.
    zero_is_placeholder = bool(re.search(rb'fullCalcOnLoad="(1|true)"', book_xml))
    struck_styles: set[str] = set()
    if _STYLES in parts:
        styles = fromstring(parts[_STYLES], forbid_dtd=True)
        struck_styles, parts[_STYLES] = _struck_styles(styles), _number_formats_only(styles)
    book = load_workbook(repack(parts), read_only=True, data_only=True, keep_links=False)
    sheets: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        scanner = _Scanner(struck_styles, zero_is_placeholder)
        scan_xml(parts.pop(sheet._worksheet_path), scanner)  # popped, so that many sheets cannot share one large part
        size.add(sheet.title, outline := scanner.outline)
        if outline.height:
            stored = sheet.iter_rows(max_row=outline.height, max_col=outline.width)
            yield outline.grid(sheet.title, [[_value(cell) for cell in row] for row in stored])


def _struck_styles(styles: Element) -> set[str]:
    strikes = (font.find("{*}strike") for font in styles.findall("{*}fonts/{*}font"))
    fonts = {str(n) for n, strike in enumerate(strikes) if strike is not None and strike.get("val", "1") in _TRUE}
    return {str(n) for n, style in enumerate(styles.findall("{*}cellXfs/{*}xf")) if style.get("fontId") in fonts}


def _number_formats_only(styles: Element) -> bytes:
    """Excel opens workbooks whose fonts and fills openpyxl refuses, such as `<fill/>`, and values need neither."""
    plain = Element("styleSheet", xmlns=SHEET_MAIN_NS)
    SubElement(SubElement(plain, "fonts"), "font")
    SubElement(SubElement(plain, "fills"), "fill").append(Element("patternFill"))
    SubElement(SubElement(plain, "borders"), "border")
    formats, cell_styles = SubElement(plain, "numFmts"), SubElement(plain, "cellXfs")
    for given in styles.findall("{*}numFmts/{*}numFmt[@numFmtId][@formatCode]"):
        SubElement(formats, "numFmt", {name: given.attrib[name] for name in ("numFmtId", "formatCode")})
    for given in styles.findall("{*}cellXfs/{*}xf"):
        SubElement(cell_styles, "xf", numFmtId=given.get("numFmtId", "0"))
    SubElement(SubElement(plain, "cellStyleXfs"), "xf")
    SubElement(SubElement(plain, "cellStyles"), "cellStyle", name="Normal", xfId="0")
    return tostring(plain)


def _value(cell: Any) -> Cell:
    value: Cell | None = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return error_cell(value)
    if isinstance(value, str):
        return tidy(unescape(value))
    if isinstance(value, int | float) and not isinstance(value, bool) and cell.has_style:
        return as_formatted(value, cell.number_format)
    return as_dated(value, cell.number_format) if isinstance(value, datetime) else value


class _Scanner:
    """Finds what openpyxl's streaming reader does not tell: a sheet's true size, merges and missing results."""

    def __init__(self, struck_styles: set[str], zero_is_placeholder: bool) -> None:
        self.outline = Outline()
        self._struck_styles = struck_styles
        self._no_result = ("", "0") if zero_is_placeholder else ("",)
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._value = ""
        self._in_value = self._has_formula = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._in_value = tag in ("v", "t")
        if tag == "c":
            self._column = coordinate_to_tuple(attributes["r"])[1] - 1 if "r" in attributes else self._column + 1
            self._value, self._cell, self._has_formula = "", attributes, False
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._start_row(attributes)
        elif tag == "mergeCell":
            cells = CellRange(attributes["ref"])
            merge = Merge(range(cells.min_row - 1, cells.max_row), range(cells.min_col - 1, cells.max_col))
            self.outline.merges.append(merge)

    def text(self, text: str) -> None:
        if self._in_value:
            self._value = text

    def end(self, tag: str) -> None:
        self._in_value = False
        if tag != "c" or not (self._value or self._has_formula):
            return
        self.outline.extend_to(self._row, self._column)
        # A formula whose result is empty text is marked "str"; one that was never calculated is not.
        if self._has_formula and self._cell.get("t") != "str" and self._value in self._no_result:
            self.outline.unreadable[self._row, self._column] = UNCALCULATED
        if self._cell.get("s") in self._struck_styles:
            self.outline.struck.setdefault(self._row, set()).add(self._column)

    def _start_row(self, attributes: dict[str, str]) -> None:
        row = int(attributes["r"]) - 1 if "r" in attributes else self._row + 1
        if row <= self._row:
            raise damaged()  # openpyxl would skip such a row without a word
        self._row, self._column = row, -1
        if attributes.get("hidden") in _TRUE:
            self.outline.hidden_rows.add(row)
