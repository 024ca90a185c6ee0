"""A workbook's zip archive, unpacked within the limits."""

import io
import zipfile
import zlib
from typing import Protocol
from xml.parsers import expat

from app.formats.refusal import SAVE_AS, damaged, refusal
from app.formats.tables.grid import MAX_CELLS
from app.model.faults import InvalidRequest
from app.model.limits import Limits

_READ = (".xml", ".rels", "mimetype")
_MAX_PARTS = 1_000
_UNPACKED_PER_BODY_BYTE = 2
_SETTINGS = ("styles.xml", "workbook.xml", "[Content_Types].xml", ".rels")
_MAX_SETTINGS_BYTES = 4_000_000  # styles and the like cost far more time and memory per byte than cells do


def unpack(raw: bytes, limits: Limits) -> dict[str, bytes]:
    """The workbook's XML parts by name."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _check_kind(archive)
            members = [member for member in archive.infolist() if member.filename.endswith(_READ)]
            _check_size(members, limits)
            parts = {member.filename: _read(archive, member) for member in members}
    except InvalidRequest:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise damaged() from None
    # Each element costs time to parse, even an empty cell, and counting them costs next to none.
    if sum(part.count(b"<") - part.count(b"</") for part in parts.values()) > MAX_CELLS:
        raise refusal(
            f"The workbook holds more than {MAX_CELLS:,} cells, values and formats.",
            "The table copied to a new workbook, or saved as CSV.",
        )
    return parts


def repack(parts: dict[str, bytes]) -> io.BytesIO:
    """An archive whose sizes are true, which a library can be trusted with."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    packed.seek(0)
    return packed


class Scanner(Protocol):
    """Is told of each element and text in turn. Tags come without their namespace."""

    def start(self, tag: str, attributes: dict[str, str], /) -> None:
        """An element begins."""

    def text(self, text: str, /) -> None:
        """Some of its text."""

    def end(self, tag: str, /) -> None:
        """It ends."""


def scan_xml(part: bytes, scanner: Scanner) -> None:
    """Pass once through a part without building its tree. No workbook has a DTD, so one is refused."""

    def refuse_doctype(*_: object) -> None:
        raise damaged()

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler = lambda name, attributes: scanner.start(name.rpartition(" ")[2], attributes)
    parser.EndElementHandler = lambda name: scanner.end(name.rpartition(" ")[2])
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = scanner.text, refuse_doctype
    parser.Parse(part, True)


def _check_kind(archive: zipfile.ZipFile) -> None:
    names = set(archive.namelist())
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise refusal("The file is protected by a password.", SAVE_AS)
    if "xl/workbook.bin" in names:
        raise refusal("The file is a binary workbook (.xlsb).", SAVE_AS)
    if "content.xml" not in names and not any(name.startswith("xl/") for name in names):
        raise refusal("The file is a zip archive or another kind of document, not a workbook.", SAVE_AS)


def _check_size(members: list[zipfile.ZipInfo], limits: Limits) -> None:
    allowed = _UNPACKED_PER_BODY_BYTE * limits.max_body_bytes
    size = sum(member.file_size for member in members)
    if size > allowed or len(members) > _MAX_PARTS:
        raise refusal(
            f"The workbook unpacks to {size:,} bytes in {len(members):,} parts.",
            f"At most {allowed:,} bytes in {_MAX_PARTS:,} parts. Copy the table to a new workbook, or save it as CSV.",
        )
    if sum(member.file_size for member in members if member.filename.endswith(_SETTINGS)) > _MAX_SETTINGS_BYTES:
        raise refusal(
            f"The workbook's styles and settings unpack to more than {_MAX_SETTINGS_BYTES:,} bytes.",
            "The table copied to a new workbook, or saved as CSV.",
        )


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Only with these methods, and a stated size, does a member that lies about its size stop inflating in time.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise damaged()
    with archive.open(member) as part:
        return part.read(member.file_size + 1)
