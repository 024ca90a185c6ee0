"""Cells as slots."""

import re
from datetime import date, time, timedelta

from app.formats.cell_text import keyword, shown
from app.formats.grid import Cell
from app.formats.refusal import BadCell, quoted

SLOT_PARTS = ("bay", "row", "tier")

_RETYPE = "bay-row-tier, such as 12-3-1, typed again in a column formatted as Text; or three columns."
_DASH = r" ?[-\u2010-\u2015\u2212] ?"
_SLOT = re.compile(rf"0*(\d{{1,3}}){_DASH}0*(\d{{1,3}})(?:{_DASH}0*(\d{{1,3}}))?")
# Slashes and dots count as dates even where they would make a slot: Excel may have changed the order too.
_DATE = re.compile(
    r"\d+[-/.] ?\d+[-/.] ?\d+\.?(?:[ t]\d+:.*)?|\d+[-/. ]+[^\W\d]{3,9}\.?(?:[-/. ]+\d+)?|[^\W\d]{3}[- ]\d+|\d+[年月].*"
)
_SERIAL = re.compile(r"\d{5}(?:[.,]0+)?")


def slot(cell: Cell, accepted: str) -> dict[str, int]:
    """`12-3-1`, or `0-3` for a lane."""
    text = keyword(cell)
    if match := _SLOT.fullmatch(text):
        return {part: int(digits) for part, digits in zip(SLOT_PARTS, match.groups(), strict=True) if digits}
    if isinstance(cell, date | time | timedelta) or _DATE.fullmatch(text):
        raise BadCell(f"{quoted(cell)} looks like a slot that the spreadsheet has turned into a date.", _RETYPE)
    if _SERIAL.fullmatch(text):
        raise BadCell(f"{quoted(text)} looks like a slot turned into a date, and then into its serial number.", _RETYPE)
    raise BadCell(f"{quoted(shown(cell))} is not a place.", accepted)
