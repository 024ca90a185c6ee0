"""A workbook's zip archive, unpacked within the limits."""

import io
import zipfile
import zlib

from app.formats.refusal import refusal
from app.model.faults import InvalidRequest
from app.model.limits import Limits

SAVE_AS = "The sheet saved as an Excel workbook (.xlsx) without a password, or as CSV."

_MAX_PARTS = 1_000
_UNPACKED_PER_BODY_BYTE = 2
_SETTINGS = ("styles.xml", "workbook.xml", "[Content_Types].xml", ".rels")
_MAX_SETTINGS_BYTES = 4_000_000  # styles and the like cost far more time and memory per byte than cells do


def unpack(raw: bytes, limits: Limits) -> dict[str, bytes]:
    """The workbook's XML parts by name."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _check_kind(archive)
            members = [member for member in archive.infolist() if member.filename.endswith((".xml", ".rels"))]
            _check_size(members, limits)
            return {member.filename: _read(archive, member) for member in members}
    except InvalidRequest:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise damaged() from None


def repack(parts: dict[str, bytes]) -> io.BytesIO:
    """An archive whose sizes are true, which a library can be trusted with."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed


def damaged() -> InvalidRequest:
    return refusal("The workbook is damaged or incomplete.", SAVE_AS)


def _check_kind(archive: zipfile.ZipFile) -> None:
    names = set(archive.namelist())
    if any(member.flag_bits & 1 for member in archive.infolist()):
        raise refusal("The file is protected by a password.", SAVE_AS)
    if "content.xml" in names:
        raise refusal("The file is an OpenDocument file (.ods).", SAVE_AS)
    if "xl/workbook.bin" in names:
        raise refusal("The file is a binary workbook (.xlsb).", SAVE_AS)
    if not any(name.startswith("xl/") for name in names):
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
