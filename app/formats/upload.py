"""A file as it was sent, opened by its content: names and media types are too often wrong."""

import re
from dataclasses import dataclass, field
from email.message import Message
from typing import Literal

from app.formats.json_text import parse_json
from app.formats.refusal import SAVE_AS, damaged, quoted, refusal, some
from app.formats.tables.archive import unpack
from app.formats.tables.cells import plain_text
from app.formats.tables.csv_grid import agreed_grid, csv_grid
from app.formats.tables.grid import Grid, Row
from app.formats.tables.headings import Layout
from app.formats.tables.layouts import only_sheet
from app.formats.tables.table import Table
from app.formats.text.code_pages import detected_warning, possible_readings, settle_utf8
from app.formats.text.decoding import NAME_THE_ENCODING, decode, marked_encoding, named_encoding
from app.model.faults import InvalidRequest
from app.model.limits import Limits

FileFormat = Literal["json", "csv", "xlsx", "xls", "ods"]

_KNOWN_FORMATS = "JSON, CSV or a workbook (.xlsx, .xls or .ods)."
_CONTROL_BYTE = re.compile(rb"[\x01-\x08\x0e-\x1a]")
_STRAY_CONTROL_BYTES = 10
_OLE = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}
# A title such as "[Block 7] moves" opens with a bracket too.
_JSON_OPENING = re.compile(r"\s*(?:\{|\[\s*(?:[\[\]{]|\Z)|//|/\*|```json)")
_EDI_OPENINGS = {
    "EDIFACT": re.compile(r"\s*(?:UNA[^\w\s]{3}|UN[BH]\+\w)"),
    "ANSI X12": re.compile(r"\s*ISA\*\d\d\*"),
}
_MARKUP_OPENING = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta)", re.IGNORECASE)


@dataclass(frozen=True)
class Upload:
    """A file's bytes, with what its sender said about them."""

    content: bytes
    filename: str | None = None
    media_type: str | None = None

    @property
    def is_blank(self) -> bool:
        """A browser sends a file field that was left blank as an empty part. An empty file has a name."""
        return not self.content and not self.filename


@dataclass(frozen=True)
class Opened:
    """A file's content."""

    format: FileFormat
    document: object = None  # JSON, if there are no grids
    grids: list[Grid] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def open_upload(upload: Upload, layout: Layout, encoding: str | None, limits: Limits) -> Opened:
    """Raises `InvalidRequest` if the file cannot be read. The layout's headings show a text file's separator."""
    raw = upload.content
    _check_container(raw, limits)
    if is_workbook(raw):
        return _open_workbook(raw, limits)
    label = encoding or _charset(upload.media_type)
    known = marked_encoding(raw) or (named_encoding(label) if label else None)
    if known is None and not _is_utf8(raw):
        return _open_code_page(raw, layout, limits)
    text = decode(raw, known or "utf-8")
    warnings = []
    if known and not known.startswith("utf") and not raw.isascii() and _is_utf8(raw):
        warnings.append(f"The file was read as {known}, as declared, but it is valid UTF-8 too.")
    if _is_json(text):
        return Opened("json", parse_json(text, limits), warnings=warnings)
    if known is None:
        text, warnings = settle_utf8(text)
    return Opened("csv", grids=[csv_grid(text, layout, limits)], warnings=warnings)


def open_table(upload: Upload, layout: Layout, encoding: str | None, limits: Limits) -> Table:
    """The file's only table with this layout, or the sheet that is named after it. Raises `InvalidRequest`."""
    opened = open_upload(upload, layout, encoding, limits)
    if not (grids := opened.grids):
        raise refusal(f"The {layout.title} is JSON, not a table.", "CSV or a workbook (.xlsx, .xls or .ods).")
    named = [grid for grid in grids if (grid.name or "").strip().lower() == layout.key]
    sheet = only_sheet(named or [grid for grid in grids if layout.headings(grid.rows).are_found], layout) or grids[0]
    table = Table(sheet, layout)
    table.warnings[:0] = [*opened.warnings, *ignored_sheets(grids, sheet)]
    return table


def plain_records(upload: Upload, limits: Limits) -> list[tuple[int, dict[str, str]]]:
    """Each row's number and its texts by heading, for a table that a program wrote with its headings in the first row.

    Raises `InvalidRequest` if the file cannot be read.
    """
    grids = open_upload(upload, Layout("table", "table", "", {}), None, limits).grids
    headings, *rows = (grids[0].rows if grids else []) or [Row(0, [])]
    names = [plain_text(cell) for cell in headings.cells]
    return [(row.number, {name: plain_text(row[column]) for column, name in enumerate(names)}) for row in rows]


def ignored_sheets(grids: list[Grid], *used: Grid | None) -> list[str]:
    """A warning, if a workbook has other sheets."""
    names = [quoted(grid.name) for grid in grids if not any(grid is sheet for sheet in used)]
    return [f"Ignored sheets: {some(names)}."] if names else []


def is_workbook(content: bytes) -> bool:
    """Whether it begins like one. Reading a workbook is far more work than its size suggests."""
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06", _OLE))


def _open_workbook(raw: bytes, limits: Limits) -> Opened:
    parts = {} if raw.startswith(_OLE) else unpack(raw, limits)
    kind: FileFormat = "xls" if raw.startswith(_OLE) else "ods" if "content.xml" in parts else "xlsx"
    # The libraries are slow to import, and most requests are JSON.
    if kind == "xls":
        from app.formats.tables.xls_grid import xls_grids

        grids = xls_grids(raw, limits)
    elif kind == "ods":
        from app.formats.tables.ods_grid import ods_grids

        grids = ods_grids(parts, limits)
    else:
        from app.formats.tables.xlsx_grid import xlsx_grids

        grids = xlsx_grids(parts, limits)
    try:
        return Opened(kind, grids=[grid for grid in grids if grid.rows] or [Grid([])])
    except InvalidRequest:
        raise
    except Exception as error:  # none of the libraries has one error type for a malformed file
        raise damaged() from error


def _open_code_page(raw: bytes, layout: Layout, limits: Limits) -> Opened:
    if len(_CONTROL_BYTE.findall(raw[:1_000])) > _STRAY_CONTROL_BYTES:
        raise refusal("The file is not text.", _KNOWN_FORMATS)
    readings = possible_readings(raw)
    page, text = next(iter(readings.items()))
    if not _is_json(text):
        return Opened("csv", grids=[agreed_grid(readings, layout, limits)])
    if page == "utf-8":
        text = decode(raw, page)  # refuses, naming the byte
    examples = {name: re.findall(r"[^\x00-\x7f]+\w*", reading)[0] for name, reading in readings.items()}
    if len(set(readings.values())) > 1:
        choices = " or ".join(f"{name} ({quoted(example)})" for name, example in examples.items())
        raise refusal(f"The file is not UTF-8, and its encoding is unclear: it could be {choices}.", NAME_THE_ENCODING)
    return Opened("json", parse_json(text, limits), warnings=[detected_warning(page, examples[page])])


def _check_container(raw: bytes, limits: Limits) -> None:
    if len(raw) > limits.max_body_bytes:
        raise refusal(f"The file has {len(raw):,} bytes.", f"At most {limits.max_body_bytes:,}.")
    for opening, what in _OTHER_FORMATS.items():
        if raw.startswith(opening):
            raise refusal(f"The file is {what}.", _KNOWN_FORMATS)


def _is_json(text: str) -> bool:
    if _MARKUP_OPENING.match(text):
        raise refusal("The file is HTML or XML, which some systems export under the name .xls.", SAVE_AS)
    for standard, opening in _EDI_OPENINGS.items():
        if opening.match(text):
            accepted = f"The moves or the boxes, exported from the terminal system as {_KNOWN_FORMATS}"
            raise refusal(f"The file is an {standard} message, not a table.", accepted)
    return bool(_JSON_OPENING.match(text))


def _charset(media_type: str | None) -> str | None:
    header = Message()
    header["Content-Type"] = media_type or ""
    return header.get_content_charset()


def _is_utf8(raw: bytes) -> bool:
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True
