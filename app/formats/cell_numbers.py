"""Cells as numbers, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from app.formats.cell_text import folded, shown
from app.formats.grid import Cell
from app.formats.refusal import BadCell, quoted

_MAX_CHARACTERS = 40
_SECONDS = re.compile(r" ?(?:s|secs?|seconds?)\Z")
_CLOCK = re.compile(r"\d:\d\d")
_NOTATIONS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} '\u2019]\d{{3}})+)(?:[{mark}]\d+)?|[{mark}]\d+)(?:e[+-]?\d+)?"
    )
    for mark, grouping in (".,", ",.")
}


def decimal_mark(cells: Iterable[Cell], separator: str | None) -> str | None:
    """The decimal mark that a table's numbers agree on, which settles 1.234 and 1,234."""
    texts = [_SECONDS.sub("", cell) for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell)]
    proven = {mark for values in map(_values, texts) if len(values) == 1 for mark in values}
    if not proven and separator == "," and not any("," in text for text in texts):
        return "."  # plain CSV: commas between the cells, points within the numbers
    return proven.pop() if len(proven) == 1 else None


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
