"""Which row holds a table's headings, and which column holds which field."""

import difflib
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta, timezone
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, Self

from app.formats.refusal import quoted, refusal
from app.formats.tables.grid import HEADING_SEARCH_ROWS, TIME_UNITS, Cell, Row, Unreadable, column_letter
from app.model.faults import Fault, InvalidRequest, capped, pointer_step
from app.model.limits import Limits

_LONGEST_HEADING = 60
_MOST_COLUMNS = 1_000
_MOST_GROUP_PARTS = 10
_NEAR_MISS = 0.8
_OFFSET = re.compile(r"[(\[]? ?(?<![a-z])(?:utc|gmt) ?(?:([+-])([01]?\d)(?::?([0-5]\d))?)? ?[)\]]?\Z")
_TIME_WORDS = "at|time|date|datetime|dateandtime|时间|時間|时刻|日期"
_CLOCK_WORDS = ("local", "localtime", "lt", "hhmm", "hhmmss", "本地", "当地", "本地时间", "当地时间")
_SUFFIXES = {1: "s", 60: "min", 3_600: "h", 86_400: "d"}
_PARTS = ("tasks", "inventory", "moves", "traffic")  # of `columns`: one block's settings serve every command
_NO_HEADING = "(no heading)"
_VALUE = re.compile(r"[\d\W]*\d[\d\W]*|[a-z]{4} ?\d{6}.*|[ytv]-.*\d.*|\S*\d[^\d\s]+\d\S*", re.IGNORECASE)
_CHINESE = "[\u3400-\u9fff]"

# Of several columns for one field, the lowest rank counts.
MAPPED, OWN_NAME, SYNONYM, VAGUE, GUESSED = range(5)


class Column(NamedTuple):
    """One thing that a table may tell about each row."""

    description: str
    synonyms: Sequence[str] = ()
    vague: Sequence[str] = ()
    """Headings that count only where no other column gives the field."""
    is_time: bool = False
    """The column `due` makes two fields: `due_s` for numbers in a unit of time, and `due_at` for clock times."""
    guessed: Sequence[str] = ()
    """Headings that exports also use for other things, the best first. Such a column is ignored if no cell fits."""
    is_duration: bool = False
    """A time that cannot be a clock time."""


class Match(NamedTuple):
    """What a heading says."""

    field: str
    rank: int
    unit_s: int | None = None
    zone: timezone | None = None

    @property
    def target(self) -> str:
        """The value in the `columns` setting that would read the column in the same way."""
        return f"{self.field[:-2]}_{_SUFFIXES[self.unit_s]}" if self.unit_s else self.field


@dataclass(frozen=True)
class Headings:
    """A table's headings, which may be written on two rows."""

    row: Row  # the lower one; without headings, an empty one above the values
    texts: list[str]
    matches: dict[int, Match]  # by column

    @property
    def fields(self) -> set[str]:
        """Those that have a column."""
        return {match.field for match in self.matches.values()}

    @property
    def are_found(self) -> bool:
        """One known word alone may be chance."""
        return len(self.fields) > 1

    def key(self, column: int) -> str:
        """What names this column in the `columns` setting, and no other column of another file."""
        text, by_letter = "".join(self.texts[column : column + 1]), f"column {column_letter(column)}"
        if not text:
            return f"{by_letter} {_NO_HEADING}"
        return by_letter if self.texts.count(text) > 1 else text

    def column_called(self, name: str) -> int | None:
        """The first column with this heading or letter."""
        key = _mapping_key(name)
        return next((c for c, text in enumerate(self.texts[:_MOST_COLUMNS]) if key in _mapping_keys(text, c)), None)


@dataclass(frozen=True)
class Layout:
    """The columns that one kind of table may have."""

    key: str  # the request's field
    title: str  # for messages
    example: str
    columns: Mapping[str, Column]
    numbers: Sequence[str] = ()  # the fields, beside times, whose cells show which decimal mark the file uses
    mapping: Mapping[str, str | None] = field(default_factory=dict)  # the user's: a field, or None, by heading
    group_by: Sequence[Sequence[str]] = ()  # the user's: headings whose cells together name a box's group

    def with_mapping(self, setting: object, *others: "Layout") -> Self:
        """This layout under the `columns` setting, which may also serve the `others`. Raises `InvalidRequest`."""
        if setting is None:
            return self
        layouts: dict[str, Layout] = {self.key: self} | {other.key: other for other in others}
        if faults := capped(_mapping_faults(setting, "/columns", layouts), Limits.max_faults):
            raise InvalidRequest(faults)
        assert isinstance(setting, dict)
        own = setting[self.key] if isinstance(setting.get(self.key), dict) else {}
        usable = {
            heading: target
            for heading, target in (setting | own).items()
            if target is None or (isinstance(target, str) and self.known(target))
        }
        return replace(self, mapping=usable)

    def with_groups(self, setting: object) -> Self:
        """This layout under the `group_by` setting. Raises `InvalidRequest`."""
        if setting is None or setting == []:
            return self
        lists: list[Any] = setting if isinstance(setting, list) and isinstance(setting[0], list) else [setting]
        if len(lists) > _MOST_GROUP_PARTS or not all(map(_is_list_of_headings, lists)):
            accepted = f'Up to {_MOST_GROUP_PARTS} headings, such as ["Vessel", "POD"], or as many such lists.'
            raise refusal("The `group_by` setting is not a list of headings.", accepted, pointer="/group_by")
        return replace(self, group_by=lists)

    def targets(self) -> dict[str, str]:
        """What the `columns` setting can map a heading to, each with its description."""
        targets = {}
        for name, column in self.columns.items():
            if column.is_time:
                if not column.is_duration:
                    targets[f"{name}_at"] = f"{column.description} A date and time, or a time of day."
                for suffix, unit in ("s", "Seconds"), ("min", "Minutes"), ("h", "Hours"), ("d", "Days"):
                    targets[f"{name}_{suffix}"] = (
                        f"{column.description} {unit}{' from the start' * (not column.is_duration)}."
                    )
            else:
                targets[name] = column.description
        return targets

    def headings(self, rows: Sequence[Row]) -> Headings:
        """The row, or the two rows, that name most fields; a title may stand above.

        Else the first full row, unless that holds values: then the table has no headings.
        """
        rows = rows[:HEADING_SEARCH_ROWS] or [Row(0, [])]
        found = self._without_letters._heading_rows(rows)  # a letter fits every row alike
        below = [row for row in rows if row.number > found.row.number]
        width = max(len(row.cells) for row in rows)
        if sum(self.known(text) is not None for text in found.texts[:_MOST_COLUMNS]) < 2 and _holds_values(
            found.row, below
        ):
            return self._matched(Row(found.row.number - 1, []), [""] * width)
        return replace(self._matched(found.row, found.texts + [""] * (width - len(found.texts))), texts=found.texts)

    @cached_property
    def _without_letters(self) -> "Layout":
        by_letter = re.compile(rf"column [a-z]{{1,3}}(?: {re.escape(_NO_HEADING)})?")
        mapping = {key: target for key, target in self._mapped.items() if not by_letter.fullmatch(key)}
        return self if len(mapping) == len(self._mapped) else replace(self, mapping=mapping)

    def _heading_rows(self, rows: Sequence[Row]) -> Headings:
        singles = [self._matched(row, [_text(cell) for cell in row.cells]) for row in rows]
        best = max(singles, key=lambda headings: len(headings.fields))
        for upper, lower in pairwise(singles):
            if lower.row.number == upper.row.number + 1 and (upper.matches or lower.matches):
                both = self._matched(lower.row, list(self._joined(upper.texts, lower.texts)))
                gives_units = upper is best and both.matches != best.matches and all(map(is_unit, lower.texts))
                if len(both.fields) + gives_units > len(best.fields):
                    best = both
        if best.are_found:
            return best
        first = max(singles, key=lambda headings: sum(map(bool, headings.texts)))
        # Values that fill more cells than their headings do must not be taken for them.
        above = [headings for headings in singles if headings.row.number < first.row.number]
        return next((headings for headings in above if sum(map(bool, headings.texts)) > 1), first)

    def known(self, heading: str) -> Match | None:
        """The field of a heading that needs no mapping. One in Chinese and English may be known by either part."""
        if match := self._known_whole(heading):
            return match
        if heading.isascii() or len(heading) > _LONGEST_HEADING:
            return None
        text = _OFFSET.sub("", _folded(heading))
        chinese, latin = (self._known_whole(re.sub(rest, "", text)) for rest in (r"[\x00-\x7f]", _CHINESE))
        if chinese and not (latin and latin.unit_s):
            return chinese._replace(zone=_zone(heading))
        return latin and latin._replace(rank=SYNONYM if chinese else VAGUE, zone=_zone(heading))

    def is_mapped(self, heading: str, column: int) -> bool:
        """Whether the `columns` setting speaks of this column."""
        return not self._mapped.keys().isdisjoint(_mapping_keys(heading, column))

    def is_mapped_by_letter(self, column: int) -> bool:
        """Whether the `columns` setting names this column by its letter, whatever its heading."""
        return _mapping_keys("", column)[1] in self._mapped

    def unused_mapping(self, headings: Headings) -> list[str]:
        """The headings in the `columns` setting that the table does not have."""
        present = {key for column, text in enumerate(headings.texts) for key in _mapping_keys(text, column)}
        return [heading for heading in self.mapping if _mapping_key(heading) not in present]

    def time_in_unknown_unit(self, heading: str) -> str | None:
        """`due` for a heading such as `Due (CET)` or `due [ms]`, which is not known."""
        bracketed = re.fullmatch(r"(.+?)\s*[(\[].+[)\]]", _folded(heading[: _LONGEST_HEADING + 1]), re.DOTALL)
        match = self.known(bracketed[1]) if bracketed and not self.known(heading) else None
        name = match.field.rpartition("_")[0] if match and match.rank < GUESSED else ""
        return name if name in self.columns and self.columns[name].is_time else None

    def suggestion(self, heading: str) -> str | None:
        """The field that an unknown heading may be meant for."""
        key = _key(heading)
        spellings = {_key(target): target for target in self.targets()}
        spellings |= {
            name: match.field + "_at" * self.columns[match.field].is_time for name, match in self._names.items()
        }
        closest = difflib.get_close_matches(key, spellings, n=1, cutoff=_NEAR_MISS) if key else []
        return spellings[closest[0]] if closest else None

    @cached_property
    def _names(self) -> dict[str, Match]:
        return {
            _key(heading): Match(name, rank)
            for name, column in self.columns.items()
            for rank, headings in (
                *((VAGUE, column.vague), (SYNONYM, column.synonyms), (OWN_NAME, [name])),
                *((rank, [heading]) for rank, heading in enumerate(column.guessed, GUESSED)),
            )
            for heading in headings
        }

    @cached_property
    def _time_heading(self) -> re.Pattern[str]:
        names = [name for name, match in self._names.items() if self.columns[match.field].is_time] or ["(?!)"]
        units, clocks = "|".join(TIME_UNITS), "|".join(_CLOCK_WORDS)
        return re.compile(f"({'|'.join(names)})({_TIME_WORDS})?(?:(?:in)?({units})|{clocks})?")

    @cached_property
    def _mapped(self) -> dict[str, str | None]:
        return {_mapping_key(heading): target for heading, target in self.mapping.items()}

    def _known_whole(self, heading: str) -> Match | None:
        key = _key(heading)
        if (match := self._names.get(key)) and not self.columns[match.field].is_time:
            return match
        if not (parts := self._time_heading.fullmatch(key)):
            return None
        match, unit_s = self._names[parts[1]], TIME_UNITS.get(parts[3])
        rank = OWN_NAME if key in (f"{match.field}s", f"{match.field}at") else max(match.rank, SYNONYM)
        return Match(f"{match.field}_{'s' if unit_s else 'at'}", rank, unit_s, _zone(heading))

    def _match(self, heading: str, column: int) -> Match | None:
        key = next(filter(self._mapped.__contains__, _mapping_keys(heading, column)), None) if self.mapping else None
        if key is None:
            return self.known(heading) if heading else None
        if (match := self.known(self._mapped[key] or "")) is None:
            return None
        stated = re.search(r"[(\[]\s*(\w+)\.?\s*[)\]]", _folded(heading))
        if match.unit_s == 1 and stated:  # "Latest (min)" mapped to the field due_s is still in minutes
            match = match._replace(unit_s=TIME_UNITS.get(stated[1], 1))
        return match._replace(rank=MAPPED, zone=match.zone or _zone(heading))

    def _matched(self, row: Row, texts: list[str]) -> Headings:
        matches = ((column, self._match(text, column)) for column, text in enumerate(texts[:_MOST_COLUMNS]))
        return Headings(row, texts, {column: match for column, match in matches if match})

    def _joined(self, upper: list[str], lower: list[str]) -> Iterator[str]:
        """`From` above `Bay`, `Row` and `Tier` belongs to all three."""
        group = ""
        for column in range(min(max(len(upper), len(lower)), _MOST_COLUMNS)):
            above, below = ("".join(texts[column : column + 1]) for texts in (upper, lower))
            group = above or (group if below else "")
            both = below if group == below else f"{group} {below}".strip()
            if self._match(both, column) or not below:
                yield both
            else:
                yield below if self._match(below, column) or not above else both


def is_unit(text: str) -> bool:
    """Whether the text could stand in a row of units under the headings; an empty one could."""
    return _key(text) in ("", "ft", "kg", "t", *TIME_UNITS, *_CLOCK_WORDS) and len(text) <= _LONGEST_HEADING


def _mapping_faults(setting: object, pointer: str, layouts: Mapping[str, Layout]) -> Iterator[Fault]:
    example = 'An object from heading to field, such as {"Box": "container", "Remark": null}.'
    if not isinstance(setting, dict):
        yield Fault(pointer=pointer, detail="The `columns` setting is not an object.", accepted=example)
        return
    for heading, target in setting.items():
        place = f"{pointer}/{pointer_step(heading)}"
        if isinstance(target, dict) and heading in _PARTS and pointer == "/columns":
            if heading in layouts:
                yield from _mapping_faults(target, place, {heading: layouts[heading]})
        elif target is not None and not any(layout.known(str(target)) for layout in layouts.values()):
            is_reversed = isinstance(target, str) and any(layout.known(heading) for layout in layouts.values())
            hint = f" The heading comes first: {quoted(target)}: {quoted(heading)}." if is_reversed else ""
            fields = ", ".join(dict.fromkeys(name for layout in layouts.values() for name in layout.targets()))
            accepted = f"null to ignore the column, or one of {fields}."
            yield Fault(pointer=place, detail=f"{quoted(target)} is not a field.{hint}", accepted=accepted)


def _text(cell: Cell) -> str:
    return "" if isinstance(cell, Unreadable) else str(cell)


def _folded(heading: str) -> str:
    return unicodedata.normalize("NFKC", heading).casefold()


def _key(heading: str) -> str:
    """`Release (s)`, `release_s` and `RELEASE S` are one heading."""
    if len(heading) > _LONGEST_HEADING:
        return "?"
    return re.sub(r"[\W_]", "", _OFFSET.sub("", _folded(heading)))


def _mapping_key(heading: str) -> str:
    return " ".join(_folded(heading).split())


def _mapping_keys(heading: str, column: int) -> tuple[str, str]:
    by_letter = f"column {column_letter(column).lower()}"
    return (by_letter, _mapping_key(heading)) if heading else (f"{by_letter} {_NO_HEADING}", by_letter)


def _is_list_of_headings(value: object) -> bool:
    is_list = isinstance(value, list) and all(isinstance(heading, str) and heading.strip() for heading in value)
    return is_list and isinstance(value, list) and 0 < len(value) <= _MOST_GROUP_PARTS


def _holds_values(row: Row, below: Sequence[Row]) -> bool:
    """Whether a cell is a slot, a number or the like, and is shaped like one beneath it."""

    def shape(cell: Cell) -> str:
        return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", _text(cell)[:_LONGEST_HEADING]))

    return any(
        _VALUE.fullmatch(_text(cell)[:_LONGEST_HEADING])
        and (not below or any(shape(other[column]) == shape(cell) for other in below))
        for column, cell in enumerate(row.cells[:_MOST_COLUMNS])
    )


def _zone(heading: str) -> timezone | None:
    """The offset in a heading such as `due_at (UTC+8)`."""
    if not (match := _OFFSET.search(_folded(heading))):
        return None
    offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
    return timezone(-offset if match[1] == "-" else offset)
