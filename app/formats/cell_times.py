"""Cells as clock times, which mean nothing without an offset from UTC."""

import re
import unicodedata
from datetime import datetime, timedelta, timezone

from app.formats.cell_text import folded, shown
from app.formats.grid import Cell
from app.formats.refusal import BadCell, quoted

HEADING_OFFSET = re.compile(r"\(? ?\b(?:utc|gmt) ?(?:([+-])([01]?\d)(?::?([0-5]\d))?)? ?\)?\Z")

_ACCEPTED = (
    "ISO 8601 with an offset, such as 2026-03-01T08:30:00+08:00, or without one under a heading "
    "that gives it, such as 'due_at (UTC+8)'."
)
_YEAR_FIRST = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)[t ]+(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?) ?(z|utc|[+-][\d:]+)?"
)
_DAY_OR_MONTH_FIRST = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d\d")
_SERIAL = re.compile(r"\d+(?:[.,]\d+)?")


def heading_zone(heading: str) -> timezone | None:
    """The offset in a heading such as `due_at (UTC+8)`."""
    if not (match := HEADING_OFFSET.search(unicodedata.normalize("NFKC", heading).casefold())):
        return None
    offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
    return timezone(-offset if match[1] == "-" else offset)


def timestamp(cell: Cell, zone: timezone | None) -> str:
    moment = cell if isinstance(cell, datetime) else _parsed(cell)
    if moment.tzinfo is None and zone is None:
        raise BadCell(f"{quoted(cell)} has no offset, so its time zone is unknown.", _ACCEPTED)
    return moment.replace(tzinfo=moment.tzinfo or zone).isoformat()


def _parsed(cell: Cell) -> datetime:
    text = folded(cell)
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day, hour, rest, offset = match.groups("")
        try:
            return datetime.fromisoformat(
                f"{year}-{month:0>2}-{day:0>2}T{hour:0>2}{rest}{'Z' if offset.isalpha() else offset}"
            )
        except ValueError:
            cause = "is not a time that exists"
    elif _DAY_OR_MONTH_FIRST.match(text):
        cause = "does not start with the year, so day and month could be either way round"
    elif _SERIAL.fullmatch(text):
        cause = "is a bare number, perhaps a spreadsheet's date serial, with no time zone"
    else:
        cause = "is not written as year-month-day and a time of day"
    raise BadCell(f"{quoted(shown(cell))} {cause}.", _ACCEPTED)
