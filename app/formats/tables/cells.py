"""Cells as names, keywords, lists and numbers."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, time, timedelta

from app.formats.refusal import BadCell, quoted
from app.formats.tables.grid import TIME_UNITS, Cell, Unreadable, tidy
from app.formats.text.decoding import NAME_THE_ENCODING

AS_TEXT = "The value typed again, in a column formatted as Text."

NO_VALUE = ("null", "none", "n/a", "nan", "nat")
"""What databases and programs write into an empty cell."""

UNIT_AFTER_NUMBER = re.compile(rf"(?<=\d) ?({'|'.join(TIME_UNITS)})\.?\Z", re.IGNORECASE)

_DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2015\u2212\uff0d"
_DITTO_MARKS = ('"', "''", "\u3003", "\u201d", "同上")
_ERROR_VALUE = re.compile(r"#(?:N/A|NAME\?|[A-Z/0]{3,12}!|#{3,})")
_SHORTENED_NUMBER = re.compile(r"\d[.,]\d+E\+\d\d")
_EXACT_DIGITS = 15  # all that a spreadsheet keeps of a number
_MAX_CHARACTERS = 40
_BARE_THOUSANDS = re.compile(r"[1-9]\d{3,}")
_NOTATIONS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} '\u2019]\d{{3}})+)(?:[{mark}]\d+)?|[{mark}]\d+)(?:e[+-]?\d+)?"
    )
    for mark, grouping in (".,", ",.")
}


def is_dash(cell: Cell) -> bool:
    """Whether the cell holds only dashes, as lists mark what is empty."""
    return isinstance(cell, str) and cell != "" and not cell.strip(_DASHES)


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


def plain_text(cell: Cell) -> str:
    """The cell as text; empty if it holds no value."""
    try:
        return shown(cell)
    except BadCell:
        return ""


def folded(cell: Cell) -> str:
    """In lower case, with full-width letters and digits as plain ones."""
    return unicodedata.normalize("NFKC", shown(cell)).casefold()


def keyword(cell: Cell) -> str:
    """A word from a fixed set, without regard to its letter case or a full stop."""
    return folded(cell).removesuffix(".")


def label(cell: Cell) -> str:
    """An id or a container number, exactly as written."""
    if isinstance(cell, date | time | timedelta):
        raise BadCell(f"The spreadsheet has turned this into a date or time ({cell}).", AS_TEXT)
    text = shown(cell)
    if text in _DITTO_MARKS:
        raise BadCell(f"{quoted(text)} is a ditto mark.", "The value itself, in each row.")
    if _SHORTENED_NUMBER.fullmatch(text) or (isinstance(cell, int | float) and abs(cell) >= 10**_EXACT_DIGITS):
        raise BadCell(f"The spreadsheet has rounded this long number to {quoted(text)}.", AS_TEXT)
    return text


def list_entries(text: str) -> list[str]:
    """The entries of a list in one cell, without the empty ones."""
    return [entry for part in re.split("[,;|\n\uff0c\uff1b\u3001]", text) if (entry := tidy(part))]


def labels(cell: Cell, known: set[str]) -> list[str]:
    """A list of ids. An id may itself hold a comma or a space, so the `known` ones decide where to split."""
    text = label(cell)
    if text not in known and text.startswith("[") and text.endswith("]"):
        text = re.sub("[\"']", "", text[1:-1])
    names = [name for part in list_entries(text) for name in _split_at_spaces(part, known)]
    if text not in known:
        return names
    if len(names) > 1 and known.issuperset(names):
        raise BadCell(f"{quoted(text)} is one task's id, and also a list of others.", "Ids without list separators.")
    return [text]


def _split_at_spaces(text: str, known: set[str]) -> list[str]:
    return text.split() if text not in known and known.issuperset(text.split()) else [text]


def decimal_mark(cells: Iterable[Cell], separator: str | None) -> tuple[str | None, list[str]]:
    """The decimal mark by which to read 1.234 and 1,234, and a warning if the table only implies it."""
    texts = [UNIT_AFTER_NUMBER.sub("", cell) for cell in cells if isinstance(cell, str) and cell]
    readings = {text: _values(text) for text in texts if "." in text or "," in text}
    if proven := {mark for values in readings.values() if len(values) == 1 for mark in values}:
        return (proven.pop() if len(proven) == 1 else None), []
    doubtful = [text for text, values in readings.items() if len(set(values.values())) > 1]
    marks = {"," if "," in text else "." for text in doubtful}
    is_plain_csv = separator == "," and marks == {"."}
    thousands_are_bare = any(_BARE_THOUSANDS.fullmatch(text) for text in texts)
    if len(marks) != 1 or not (is_plain_csv or thousands_are_bare):
        return None, []
    return marks.pop(), [f"Numbers such as {quoted(doubtful[0])} were read as decimals, not as thousands."]


def number(cell: Cell, mark: str | None = None) -> int | float:
    """`mark` is the table's decimal mark, if that is known."""
    return number_in(cell, folded(cell), mark, "A number, such as 12 or 1.5.")


def number_in(cell: Cell, text: str, mark: str | None, accepted: str) -> int | float:
    """The cell's number. If the cell is text, only its part `text` is read."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell
    values = _values(text)
    if not values:
        raise BadCell(f"{quoted(shown(cell))} is not a number.", accepted)
    if len(set(values.values())) == 1:
        return values.popitem()[1]
    if mark is None:
        small, large = sorted(values.values())
        raise BadCell(
            f"{quoted(cell)} could be {small:g} or {large:g}: the file does not show which mark is the decimal one.",
            f"{large:g} without a separator, or {small:.4f} with a fourth decimal.",
        )
    return values[mark]


def number_readings(text: str) -> set[float]:
    """What the text may mean, whichever the decimal mark is."""
    return set(_values(text).values())


def _values(text: str) -> dict[str, float]:
    """What the text means under each decimal mark by which it is well formed."""
    if len(text) > _MAX_CHARACTERS:
        return {}
    text = text.lower().replace("\u2212", "-")
    return {
        mark: float(re.sub(rf"[^\de+{mark}-]", "", text).replace(",", "."))
        for mark, notation in _NOTATIONS.items()
        if notation.fullmatch(text)
    }
