"""A file as it was sent, opened by its content: names and media types are too often wrong."""

import re
from dataclasses import dataclass, field
from email.message import Message

from app.formats.csv_encoding import agreed_grid, detected_warning
from app.formats.csv_grid import csv_grid
from app.formats.decoding import NAME_THE_ENCODING, decode, marked_encoding, named_encoding
from app.formats.grid import Grid
from app.formats.headings import Layout
from app.formats.json_text import parse_json
from app.formats.refusal import quoted, refusal
from app.formats.utf8_lookalike import settle_utf8
from app.formats.xlsx_archive import SAVE_AS
from app.model.limits import Limits

_KNOWN_FORMATS = "JSON, CSV or an Excel workbook (.xlsx)."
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
_MARKUP_OPENING = re.compile(r"\s*<(?:\?xml|!doctype|html|table|meta)", re.IGNORECASE)


@dataclass(frozen=True)
class Upload:
    content: bytes
    filename: str | None = None
    media_type: str | None = None


@dataclass(frozen=True)
class Opened:
    document: object = None  # JSON, if there are no grids
    grids: list[Grid] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def open_upload(upload: Upload, layout: Layout, encoding: str | None, limits: Limits) -> Opened:
    raw = upload.content
    _check_container(raw, limits)
    if raw.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        from app.formats.xlsx_grid import xlsx_grids  # openpyxl is slow to import, and most requests are JSON

        return Opened(grids=xlsx_grids(raw, limits) or [Grid([])])
    label = encoding or _charset(upload.media_type)
    known = marked_encoding(raw) or (named_encoding(label) if label else None)
    if known is None and not _is_utf8(raw):
        return _open_code_page(raw, layout, limits)
    text = decode(raw, known or "utf-8")
    warnings = []
    if known and not known.startswith("utf") and not raw.isascii() and _is_utf8(raw):
        warnings.append(f"The file was read as {known}, as declared, but it is valid UTF-8 too.")
    if _is_json(text):
        return Opened(parse_json(text, limits), warnings=warnings)
    if known is None:
        text, warnings = settle_utf8(text)
    return Opened(grids=[csv_grid(text, layout, limits)], warnings=warnings)


def _open_code_page(raw: bytes, layout: Layout, limits: Limits) -> Opened:
    from app.formats.code_pages import possible_readings  # loads the statistical models

    if len(_CONTROL_BYTE.findall(raw[:1_000])) > _STRAY_CONTROL_BYTES:
        raise refusal("The file is not text.", _KNOWN_FORMATS)
    readings = possible_readings(raw)
    page, text = next(iter(readings.items()))
    if not _is_json(text):
        return Opened(grids=[agreed_grid(readings, layout, limits)])
    if page == "utf-8":
        text = decode(raw, page)  # refuses, naming the byte
    examples = {name: re.findall(r"[^\x00-\x7f]+\w*", reading)[0] for name, reading in readings.items()}
    if len(set(readings.values())) > 1:
        choices = " or ".join(f"{name} ({quoted(example)})" for name, example in examples.items())
        raise refusal(f"The file is not UTF-8, and its encoding is unclear: it could be {choices}.", NAME_THE_ENCODING)
    return Opened(parse_json(text, limits), warnings=[detected_warning(page, examples[page])])


def _check_container(raw: bytes, limits: Limits) -> None:
    if len(raw) > limits.max_body_bytes:
        raise refusal(f"The file has {len(raw):,} bytes.", f"At most {limits.max_body_bytes:,}.")
    if raw.startswith(_OLE):
        is_encrypted = "EncryptedPackage".encode("utf-16-le") in raw
        what = "a workbook protected by a password" if is_encrypted else "in the old Excel format (.xls)"
        raise refusal(f"The file is {what}.", SAVE_AS)
    for opening, what in _OTHER_FORMATS.items():
        if raw.startswith(opening):
            raise refusal(f"The file is {what}.", _KNOWN_FORMATS)


def _is_json(text: str) -> bool:
    if _MARKUP_OPENING.match(text):
        raise refusal("The file is HTML or XML, which some systems export under the name .xls.", SAVE_AS)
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
