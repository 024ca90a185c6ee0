"""Cells as numbers, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from app.formats.cell_text import folded, shown
from app.formats.grid import Cell
from app.formats.refusal import BadCell, quoted

_MAX_CHARACTERS = 40
_SECONDS = re.compile(r" ?(?:s|secs?|seconds?)\Z")
_BARE_THOUSANDS = re.compile(r"[1-9]\d{3,}")
_CLOCK = re.compile(r"\d:\d\d")
_NOTATIONS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} '\u2019]\d{{3}})+)(?:[{mark}]\d+)?|[{mark}]\d+)(?:e[+-]?\d+)?"
    )
    for mark, grouping in (".,", ",.")
}


def decimal_mark(cells: Iterable[Cell], separator: str | None) -> tuple[str | None, list[str]]:
    """The decimal mark by which to read 1.234 and 1,234, and a warning if the table only implies it."""
    texts = [_SECONDS.sub("", cell) for cell in cells if isinstance(cell, str) and cell]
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


def number(cell: Cell, mark: str | None) -> int | float:
    return _number(cell, folded(cell), mark, "A number, such as 12 or 1.5.")


def seconds(cell: Cell, mark: str | None) -> int | float:
    text = folded(cell)
    if _CLOCK.search(text):
        raise BadCell(
            f"{quoted(cell)} is a date or a time of day, not a number of seconds.",
            "Seconds from the start of the plan, in a cell formatted as a number. "
            "Clock times go in release_at and due_at.",
        )
    return _number(cell, _SECONDS.sub("", text), mark, "Seconds, such as 90 or 12.5, or an empty cell.")


def _number(cell: Cell, text: str, mark: str | None, accepted: str) -> int | float:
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
