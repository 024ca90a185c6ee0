"""What openpyxl's streaming reader does not tell about a sheet: its true extent, merges and missing results."""

from dataclasses import dataclass, field
from xml.parsers import expat

from openpyxl.utils.cell import coordinate_to_tuple

from app.formats.grid import MAX_CELLS
from app.formats.refusal import refusal
from app.formats.xlsx_archive import damaged


@dataclass
class Outline:
    """Rows and columns count from 1. Cells that are only formatted do not count toward the extent."""

    last_row: int = 0
    last_column: int = 0
    merges: list[str] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    uncalculated: set[tuple[int, int]] = field(default_factory=set)


def outline(sheet_xml: bytes, *, zero_is_placeholder: bool) -> Outline:
    scanner = _Scanner(zero_is_placeholder)
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = scanner.start, scanner.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = scanner.text, _refuse_doctype
    parser.Parse(sheet_xml, True)
    return scanner.outline


def _refuse_doctype(*_: object) -> None:
    raise damaged()


class _Scanner:
    def __init__(self, zero_is_placeholder: bool) -> None:
        self.outline = Outline()
        self._no_result = ("", "0") if zero_is_placeholder else ("",)
        self._row = self._column = 0
        self._value = self._cell_type = ""
        self._in_value = self._has_formula = False

    def start(self, name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(" ")[2]
        self._in_value = tag in ("v", "t")
        if tag == "c":
            self._column = coordinate_to_tuple(attributes["r"])[1] if "r" in attributes else self._column + 1
            self._value, self._cell_type, self._has_formula = "", attributes.get("t", ""), False
        elif tag == "f":
            self._has_formula = True
        elif tag == "row":
            self._start_row(attributes)
        elif tag == "mergeCell":
            self.outline.merges.append(attributes["ref"])

    def text(self, text: str) -> None:
        if self._in_value:
            self._value = text

    def end(self, name: str) -> None:
        self._in_value = False
        if name.rpartition(" ")[2] != "c" or not (self._value or self._has_formula):
            return
        # A formula whose result is empty text is marked "str"; one that was never calculated is not.
        if self._has_formula and self._cell_type != "str" and self._value in self._no_result:
            self.outline.uncalculated.add((self._row, self._column))
        self.outline.last_row = self._row
        self.outline.last_column = max(self.outline.last_column, self._column)
        if self._row * self.outline.last_column > MAX_CELLS:
            raise refusal(
                f"A sheet spans at least {self._row:,} rows and {self.outline.last_column:,} columns.",
                f"At most {MAX_CELLS:,} cells. Delete what lies far outside the table.",
            )

    def _start_row(self, attributes: dict[str, str]) -> None:
        number = int(attributes.get("r", self._row + 1))
        if number <= self._row:
            raise damaged()  # openpyxl would skip such a row without a word
        self._row, self._column = number, 0
        if attributes.get("hidden") in ("1", "true"):
            self.outline.hidden_rows.add(number)
