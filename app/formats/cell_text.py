"""Cells as names and keywords."""

import re
import unicodedata
from datetime import date, time, timedelta

from app.formats.decoding import NAME_THE_ENCODING
from app.formats.grid import Cell, Unreadable
from app.formats.refusal import BadCell, quoted

AS_TEXT = "The value typed again, in a column formatted as Text."

_PADDING = " \t\r\n\0\u200b\u200e\u200f\ufeff\u3000"
_ERROR_VALUE = re.compile(r"#(?:N/A|NAME\?|[A-Z/0]{3,12}!|#{3,})")
_SHORTENED_NUMBER = re.compile(r"\d[.,]\d+E\+\d\d")
_EXACT_DIGITS = 15  # all that a spreadsheet keeps of a number


def tidy(text: str) -> str:
    """Without padding, and with one spelling for text that looks the same."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\u00a0", " ")
    text = text.strip(_PADDING)
    # Exports write ="007" to keep Excel from dropping the zeros.
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


def shown(cell: Cell) -> str:
    """The cell as text, unless it holds no value."""
    if isinstance(cell, Unreadable):
        raise BadCell(cell.detail, cell.accepted)
    if isinstance(cell, bool):
        return str(cell).upper()
    text = str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
    if _ERROR_VALUE.fullmatch(text):
        raise BadCell(f"The cell shows the spreadsheet error {text}.", "A value in place of the error.")
    if "\ufffd" in text:
        raise BadCell(f"{quoted(text)} has bytes that fit no encoding we can recognise.", NAME_THE_ENCODING)
    return text


def folded(cell: Cell) -> str:
    """In lower case, with full-width letters and digits as plain ones."""
    return unicodedata.normalize("NFKC", shown(cell)).casefold()


def keyword(cell: Cell) -> str:
    return folded(cell).removesuffix(".")


def label(cell: Cell) -> str:
    """An id or a container number, exactly as written."""
    if isinstance(cell, date | time | timedelta):
        raise BadCell(f"The spreadsheet has turned this into a date or time ({cell}).", AS_TEXT)
    text = shown(cell)
    if _SHORTENED_NUMBER.fullmatch(text) or (isinstance(cell, int | float) and abs(cell) >= 10**_EXACT_DIGITS):
        raise BadCell(f"The spreadsheet has rounded this long number to {quoted(text)}.", AS_TEXT)
    return text


def labels(cell: Cell, known: set[str]) -> list[str]:
    """A list of ids. An id may itself hold a comma or a space, so the `known` ones decide where to split."""
    text = label(cell)
    if text not in known and text.startswith("[") and text.endswith("]"):
        text = re.sub("[\"']", "", text[1:-1])
    parts = [tidy(part) for part in re.split("[,;|\n\uff0c\uff1b\u3001]", text)]
    names = [name for part in parts for name in _split_at_spaces(part, known)]
    if text not in known:
        return names
    if len(names) > 1 and known.issuperset(names):
        raise BadCell(f"{quoted(text)} is one task's id, and also a list of others.", "Ids without list separators.")
    return [text]


def _split_at_spaces(text: str, known: set[str]) -> list[str]:
    return text.split() if text not in known and known.issuperset(text.split()) else [text]
