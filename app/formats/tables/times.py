"""Cells as times: a number in some unit from the start of the plan, a date and time, or a time of day."""

import re
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from pydantic import TypeAdapter, ValidationError

from app.formats.refusal import BadCell, MissingSetting, quoted, refusal
from app.formats.settings import zone_called
from app.formats.tables.cells import NO_VALUE, UNIT_AFTER_NUMBER, folded, number_in, shown
from app.formats.tables.grid import TIME_UNITS, Cell, Duration
from app.formats.tables.table import Record, Table
from app.model.base import HORIZON_S, Moment
from app.model.faults import InvalidRequest
from app.model.parse import faults_of

DateOrder = Literal["ymd", "dmy", "mdy"]
UNIT_NAMES = {1: "seconds", 60: "minutes", 3_600: "hours", 86_400: "days"}

_A_TIME = "A time such as 2026-03-01 08:30, 08:30 or 2026-03-01T08:30+08:00, or a number with its unit, such as 30 min."
_A_START = 'A `start_time` in the settings, such as "2026-03-01T06:00+08:00".'
_AN_ORDER = "Dates such as 2026-03-01, or a `date_order` in the settings: dmy for day first, or mdy for month first."
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(
    r"(?:\A|(?<=[\dt日,]) +|(?<=\d)t|(?<=日))(?P<before>上午|下午)? ?"
    r"(?:(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?<= )(?P<hhmm>\d{4}))"
    r" ?(?P<after>[ap])?(?(after)\.?m\.?) ?(?P<offset>z|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|utc|gmt)?\Z"
)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年] ?(\d\d?)[-/.月] ?(\d\d?)日?")
_DATE_PARTS = re.compile(r"(\d\d?|\d{4}(?=\W+[a-z]))\.?([-/. ])(\d\d?(?=\2)|[a-z]{3,9})\.?[-/. ](\d{1,4})")
_ORDERS = get_args(DateOrder)
# As EDIFACT has it: 202506110815, perhaps with seconds.
_COMPACT = re.compile(r"(20\d\d)(\d\d)(\d\d)(?:[ :]?(\d\d):?(\d\d)(?::?(\d\d))?)")
_MONTH_FIRST = re.compile(r"([a-z]{3,9})\.? (\d\d?),? (\d{4})")
_BARE_NUMBER = re.compile(r"[-+]?[\d.,]+")
_LONGEST = 60
_HALF_A_DAY, _FAR_BEFORE, _FAR_AFTER = (timedelta(hours=hours) for hours in (12, 6, 18))
_MOMENT: TypeAdapter[datetime] = TypeAdapter(Moment)


class Clock(NamedTuple):
    """What gives a local time its offset, and a time of day its date."""

    start: datetime | None
    zone: tzinfo | None = None
    """For local times where there is no start."""
    date_order: str | None = None
    """Of day, month and year, in a date that has only numbers."""

    @classmethod
    def of(cls, start_time: object, time_zone: object = None, date_order: object = None) -> "Clock":
        """The clock of these settings in JSON. Raises `InvalidRequest` if one is faulty."""
        if date_order not in (None, *_ORDERS):
            raise refusal(f"{quoted(date_order)} is not an order of dates.", "dmy, mdy or ymd.", pointer="/date_order")
        try:
            start = None if start_time is None else _MOMENT.validate_python(start_time)
        except ValidationError as error:
            faults = faults_of(error, start_time, 1)
            raise InvalidRequest(fault.model_copy(update={"pointer": "/start_time"}) for fault in faults) from None
        zone = zone_called(time_zone)
        if start and zone and zone.utcoffset(start.replace(tzinfo=None)) == start.utcoffset():
            start = start.replace(tzinfo=zone)  # which knows when summer time begins
        return cls(start, zone, str(date_order) if date_order else None)


class TimeColumns:
    """Reads one time of each record, such as `due`, from its column of numbers and its column of clock times."""

    def __init__(self, table: Table, name: str, clock: Clock) -> None:
        self._table, self._start, self._order = table, clock.start, clock.date_order
        self._seconds, self._moment = f"{name}_s", f"{name}_at"
        own_zone = table.match(self._moment).zone if table.has(self._moment) else None
        self._zone = own_zone or (clock.start.tzinfo if clock.start else clock.zone)
        self._is_duration = table.layout.columns[name].is_duration
        table.doubt(self._moment, self._clock_time)

    def read(self, record: Record) -> dict[str, object]:
        """`due_s` as seconds or `due_at` as a datetime with its offset, as far as the row has them."""
        values: dict[str, object] = {}
        if (seconds := record.read(self._seconds, self._in_column_unit)) is not None:
            values[self._seconds] = seconds
        is_empty = record.text(self._moment).casefold() in NO_VALUE
        if is_empty or (moment := record.read(self._moment, self._clock_time)) is None:
            return values
        if isinstance(moment, float) and not values:
            return {self._seconds: moment}
        return values | {self._moment: moment}

    def _in_column_unit(self, cell: Cell) -> float:
        unit_s = self._table.match(self._seconds).unit_s or 1
        unit = UNIT_NAMES[unit_s]
        since = "" if self._is_duration else " from the start of the plan"
        accepted = f"{unit.capitalize()}{since}, such as 90 or 12.5, or an empty cell."
        if re.search(r"\d:\d\d", folded(cell)):
            detail = f"{quoted(cell)} is a date or a time of day, not a number of {unit}."
            raise BadCell(detail, f"{accepted} Clock times go under a heading such as {self._moment}.")
        if (own := _unit_of(cell)) not in (None, unit_s):
            detail = f"The cell shows {UNIT_NAMES[own or 1]} under a heading in {unit}."
            raise BadCell(
                detail, f"{accepted} Or the cells' unit in the heading, such as '{self._seconds[:-2]} (min)'."
            )
        return self._duration(cell, unit_s, accepted)

    def _duration(self, cell: Cell, unit_s: int, accepted: str) -> float:
        amount = number_in(cell, UNIT_AFTER_NUMBER.sub("", folded(cell)), self._table.decimal_mark, accepted)
        return float(amount) if unit_s == 1 else round(float(amount) * unit_s, 6)

    def _clock_time(self, cell: Cell) -> datetime | float:
        if unit_s := _unit_of(cell):
            return self._duration(cell, unit_s, _A_TIME)
        if self._is_duration:
            raise BadCell(f"{quoted(cell)} is not a number with a unit.", "A length of time, such as 90 s or 5 min.")
        try:
            day, of_day = self._day_and_time(cell)
            if (zone := of_day.tzinfo or self._zone) is None:
                raise MissingSetting(f"{quoted(cell)} is a local time, and there is no `start_time`.", _A_START)
            moment = self._on_start_date(cell, of_day, zone) if day is None else datetime.combine(day, of_day, zone)
            return moment.replace(tzinfo=timezone(moment.utcoffset() or timedelta()))
        except BadCell:
            raise
        except (ValueError, OverflowError):
            raise BadCell(f"{quoted(cell)} is not a time that exists.", _A_TIME) from None

    def _on_start_date(self, cell: Cell, of_day: time, zone: tzinfo) -> datetime:
        if self._start is None:
            raise MissingSetting(f"{quoted(cell)} is a time of day, and there is no `start_time`.", _A_START)
        moment = datetime.combine(self._start.astimezone(zone).date(), of_day, zone)
        if moment < self._start - _HALF_A_DAY:  # a night shift
            self._warn("times of day over 12 hours before `start_time` were taken to be on the next day")
            return moment + timedelta(days=1)
        if not self._start - _FAR_BEFORE <= moment <= self._start + _FAR_AFTER:
            self._warn("some times of day are far from `start_time`, but were taken to be on its date")
        return moment

    def _day_and_time(self, cell: Cell) -> tuple[date | None, time]:
        if isinstance(cell, datetime):
            return cell.date(), cell.timetz()
        if isinstance(cell, time):
            return None, cell
        if isinstance(cell, timedelta):
            raise BadCell(f"{quoted(cell)} is formatted as a duration, so it may not be a time of day.", _A_TIME)
        text = folded(cell)
        if compact := _COMPACT.fullmatch(text):
            year, month, day_of_month, hour, minute, second = map(int, compact.groups("0"))
            return date(year, month, day_of_month), time(hour, minute, second)
        if _BARE_NUMBER.fullmatch(text) and not (_YEAR_FIRST.fullmatch(text) or _DATE_PARTS.fullmatch(text)):
            detail = f"{quoted(shown(cell))} is a bare number, without a unit; it may be a spreadsheet's date serial."
            raise BadCell(detail, f"{_A_TIME} Or a unit in the heading, such as '{self._moment[:-3]} (min)'.")
        if len(text) > _LONGEST:
            raise BadCell(f"{quoted(cell)} is not a time.", _A_TIME)
        if "t" in text:
            with suppress(ValueError):  # the rarer forms of ISO 8601
                return self._day_and_time(_MOMENT.validate_python(text.upper()))
        clock = _TIME.search(text)
        if clock is None or (clock["hhmm"] and not re.search(r"[-/.年]", text[: clock.start()])):
            day = self._day(cell, text)
            self._warn("dates without a time of day were read as 00:00")
            return day, time()
        before = text[: clock.start()].rstrip(" ,")
        return self._day(cell, before) if before else None, _time_of_day(clock)

    def _day(self, cell: Cell, text: str) -> date:
        if match := _YEAR_FIRST.fullmatch(text):
            return date(*map(int, match.groups()))
        if (match := _MONTH_FIRST.fullmatch(text)) and (month := _month(match[1])):
            return date(int(match[3]), month, int(match[2]))
        if not (parts := _DATE_PARTS.fullmatch(text)) or not (parts[3].isdecimal() or _month(parts[3])):
            raise BadCell(f"{quoted(shown(cell))} is not a time.", _A_TIME)
        if not (readings := _readings(parts)):
            raise ValueError
        if self._order and parts[3].isdecimal():
            if self._order not in readings:
                raise BadCell(f"{quoted(cell)} is no date in the order {self._order} of `date_order`.", _AN_ORDER)
            return readings[self._order]
        possible, near = ({readings[order] for order in orders & readings.keys()} for orders in self._orders)
        if len(days := near or possible or set(readings.values())) > 1:
            choices = " or ".join(map(str, sorted(days)))
            if parts[3].isdecimal():
                detail = f"{quoted(cell)} could be {choices}: day and month could be either way round."
                raise MissingSetting(detail, _AN_ORDER)
            raise (BadCell if self._start else MissingSetting)(
                f"{quoted(cell)} could be {choices}.", "A year of four digits, or a `start_time` near it."
            )
        if len(possible) > 1 and parts[3].isdecimal():
            self._warn("dates were read in the order that puts them near `start_time`")
        return days.pop()

    @cached_property
    def _orders(self) -> tuple[set[str], set[str]]:
        """The orders of year, month and day that the whole column allows, and those that put most of it in reach."""
        cells = (self._table.cell(row, self._moment) for row in self._table.rows)
        dates = {m[0]: m for cell in cells if isinstance(cell, str) and (m := _DATE_PARTS.match(cell.lower()))}
        readings = [found for parts in dates.values() if (found := _readings(parts))]
        possible = {order for order in _ORDERS if all(order in found for found in readings)}
        if self._start is None:
            if any(parts[3].isdecimal() for parts in dates.values()):
                return possible, possible
            # If the day were taken for the year, a log of some days would last as many years.
            years = {order: len({found[order].year for found in readings}) for order in possible}
            return possible, {order for order in possible if years[order] == min(years.values())}
        start, reach = self._start.date(), timedelta(seconds=HORIZON_S)
        near = {order: sum(abs(found[order] - start) <= reach for found in readings) for order in possible}
        return possible, {order for order in possible if near[order] == max(near.values())}

    def _warn(self, what: str) -> None:
        self._table.warn_once(f"In column {quoted(self._table.heading_of(self._moment))}, {what}.")


def _unit_of(cell: Cell) -> int | None:
    if isinstance(cell, Duration):
        return TIME_UNITS[cell.unit]
    match = UNIT_AFTER_NUMBER.search(text := folded(cell))
    return TIME_UNITS[match[1]] if match and ":" not in text else None


def _readings(parts: re.Match[str]) -> dict[str, date]:
    """The date in each order that gives one. Navis N4 writes 26-May-27 with the year first, and Excel with the day."""
    first, mark, middle, last = parts.groups()
    month = middle if middle.isdecimal() else str(_month(middle) or 0)
    readings = {"ymd": (first, month, last), "dmy": (last, month, first)}
    if middle.isdecimal() and mark != ".":
        readings["mdy"] = last, first, middle
    dates = {}
    for order, (year, month, day) in readings.items():
        if len(year) in (2, 4):
            with suppress(ValueError):
                dates[order] = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    return dates


def _month(name: str) -> int | None:
    return next((number for number, month in enumerate(_MONTHS, 1) if month.startswith(name)), None)


def _time_of_day(clock: re.Match[str]) -> time:
    hour, minute = divmod(int(clock["hhmm"]), 100) if clock["hhmm"] else (int(clock["hour"]), int(clock["minute"]))
    if half := clock["before"] or clock["after"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + 12 * (half in ("p", "下午"))
    zone = None
    if clock["offset"]:
        shift = re.search(r"([+-])(\d\d?):?(\d\d)?\Z", clock["offset"])
        offset = timedelta(hours=int(shift[2]), minutes=int(shift[3] or 0)) if shift else timedelta()
        zone = timezone(-offset if shift and shift[1] == "-" else offset)
    second, _, fraction = (clock["second"] or "0").replace(",", ".").partition(".")
    return time(hour, minute, int(second), int(fraction[:6].ljust(6, "0")), zone)
