"""Bytes as text, where the file or its sender says how."""

import codecs
import re

from app.formats.refusal import quoted, refusal

NAME_THE_ENCODING = "A file saved as UTF-8, or the `encoding` option with its code page, such as gb18030 or cp1252."

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
# Without a mark, the zero bytes of the opening ASCII characters give a wide encoding away.
_WIDE_OPENINGS = (
    (rb"[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\0[^\0]", "utf-32-be"),
    (rb"[^\0]\0[^\0]\0|[^\0]\0\Z", "utf-16-le"),
    (rb"\0[^\0]\0[^\0]|\0[^\0]\Z", "utf-16-be"),
)
# Programs write these labels on files that use the Windows superset.
_SUPERSETS = {
    "iso8859-1": "cp1252",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
    "big5": "cp950",
}
# Python also has codecs, such as punycode and rot13, in which nobody saves a file.
_CHARACTER_SETS = re.compile(r"utf-(8|16|32)|cp\d|iso8859|iso2022|gb|big5|shift_jis|euc_|koi8|mac-|tis-|ascii")


def marked_encoding(raw: bytes) -> str | None:
    """The encoding that the first bytes prove, if any."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    return next((encoding for opening, encoding in _WIDE_OPENINGS if re.match(opening, raw)), None)


def named_encoding(label: str) -> str:
    """The codec for an encoding's name, or `InvalidRequest`."""
    try:
        name = codecs.lookup(label.strip().lower().replace("windows-", "cp")).name
    except (LookupError, ValueError):
        name = ""
    if not _CHARACTER_SETS.match(name):
        raise refusal(f"The encoding {quoted(label)} is not known.", "A name such as utf-8, gb18030 or cp1252.")
    return _SUPERSETS.get(name, name)


def decode(raw: bytes, encoding: str, accepted: str = NAME_THE_ENCODING) -> str:
    """The text without its byte-order mark, or `InvalidRequest` with the line of the first bad byte."""
    try:
        return raw.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(encoding, "replace").count("\n") + 1
        detail = f"The text is not {encoding}: byte 0x{raw[error.start]:02X} on line {line} cannot be decoded."
        raise refusal(detail, accepted) from None
    except UnicodeError as error:
        raise refusal(f"The text is not {encoding}: {error}.", accepted) from None
