"""A grid read as a table: headings, then a record for each row."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from app.formats.refusal import BadCell, MissingSetting, UnknownWord, quoted, some
from app.formats.tables.cells import decimal_mark, is_dash, plain_text
from app.formats.tables.grid import Cell, Grid, Row, column_letter, is_blank
from app.formats.tables.headings import GUESSED, Layout, Match, is_unit
from app.model.faults import Fault, InvalidRequest

# Takes the place of a cell that could not be read. No field accepts it, so the request's own validation knows that
# the value is unknown, rather than absent, and draws no conclusions from it.
UNREAD = False

_SUGGESTED_COLUMNS = 100
_TOLD_FAULTS = 20
_SECONDS = {"", "-", "s", "sec", "seconds", "(s)", "[s]", "ft", "(ft)", "kg", "t"}
_REFUSED = "The rows cannot be read."
_SUM = re.compile(r"[\d., ]*")
_TOTAL = re.compile(r"(?:(?:grand )?totals?|sum|合计|总计|合計|總計)(?:[\s:\uff1a]+\d+ ?\w*|[:\uff1a])?")

_Value = TypeVar("_Value")


@dataclass
class WordUse:
    """A word in the cells that is not known, or that the `words` setting maps."""

    topic: str
    word: str
    column: str
    rows: set[int]
    outcome: str
    is_mapped: bool = False
    meaning: str | None = None
    is_passed_over: bool = False  # its rows are read without it


class Table:
    """Gathers the faults and warnings of its rows. Faults of the headings are raised by `require`."""

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self.grid, self.layout = grid, layout
        self.headings = layout.headings(grid.rows)
        self.warnings = list(grid.warnings)
        self.faults: list[Fault] = []
        self.unread: set[str] = set()
        """Pointers to the values that are `UNREAD`."""
        self.left_out: list[Row] = []
        self.words: dict[tuple[str, str], WordUse] = {}
        self._rewritten: dict[tuple[int, str], Cell] = {}
        self._heading_faults: list[Fault] = []
        self._missing_settings: set[tuple[str, str]] = set()
        self._below = [row for row in grid.rows if row.number > self.headings.row.number]
        self.columns = self._columns()
        self.grouping = self._grouping()
        """For each list of `group_by` that the table has: its columns, each with the value that it must have."""
        self.rows = self._data_rows() if self.headings.are_found else self._below
        self._warn_of_ignored_columns()
        self._warn_of_letters()
        times = [field for field in self.columns if self.match(field).unit_s]
        numbers = (self.cell(row, field) for field in (*layout.numbers, *times) for row in self.rows)
        self.decimal_mark, doubts = decimal_mark(numbers, grid.separator)
        self.warnings += doubts

    def cell(self, row: Row, field: str) -> Cell:
        """Empty if the table has no such column."""
        return self._rewritten.get((row.number, field), row[self.columns[field]]) if field in self.columns else ""

    def rewrite(self, row: Row, field: str, cell: Cell) -> None:
        """From now on, read this in place of what the file has."""
        self._rewritten[row.number, field] = cell

    def heading_of(self, field: str) -> str | None:
        """As the file writes it."""
        return self.column_name(self.columns[field]) if field in self.columns else None

    def column_name(self, column: int) -> str:
        """Its heading, or else its letter."""
        return "".join(self.headings.texts[column : column + 1]) or f"column {column_letter(column)}"

    def match(self, field: str) -> Match:
        """What the heading of this field's column says."""
        return self.headings.matches[self.columns[field]]

    def has(self, *fields: str) -> bool:
        """Whether there is a column for each of them."""
        return all(field in self.columns for field in fields)

    def shown_columns(self) -> list[int]:
        """Those that have a heading or a value."""
        filled = {column for row in self._below for column, cell in enumerate(row.cells) if not is_blank(cell)}
        return sorted(filled.union(column for column, text in enumerate(self.headings.texts) if text))

    def ignored_columns(self) -> list[int]:
        """Those that are shown but not read."""
        used = {*self.columns.values(), *(column for parts in self.grouping for column, _ in parts)}
        return [column for column in self.shown_columns() if column not in used]

    def suggestion(self, column: int) -> str | None:
        """The field, still without a column, that an unknown heading may be meant for."""
        name = self.column_name(column)
        if column >= _SUGGESTED_COLUMNS or column in self.headings.matches or self.layout.is_mapped(name, column):
            return None
        target = self.layout.suggestion(name) if name in self.headings.texts else None
        match = self.layout.known(target or "")
        return target if match and match.field not in self.columns else None

    def ignore(self, fields: Iterable[str], reason: str) -> None:
        """Stop reading these fields, with a warning."""
        for field in filter(self.has, fields):
            self.warnings.append(f"Column {quoted(self.heading_of(field))} is ignored: {reason}.")
            del self.columns[field]

    def doubt(self, field: str, convert: Callable[[Cell], object]) -> None:
        """Ignore a column whose heading was only guessed, if none of its cells can be read so."""
        if not self.has(field) or self.match(field).rank < GUESSED:
            return
        cells = [cell for row in self.rows if (cell := self.cell(row, field)) != "" and not is_dash(cell)]
        for cell in cells:
            with suppress(BadCell):
                convert(cell)
                return
        if cells:
            self.ignore([field], f"its cells cannot be read as {field.removesuffix('_at')}")

    def require(self, needs: dict[str, bool]) -> None:
        """Raises `InvalidRequest` for faulty headings, and once for each need that no column meets."""
        missing = [need for need, is_met in needs.items() if not is_met]
        if not self.headings.are_found:
            raise InvalidRequest([self._no_headings()])
        faults = list(self._heading_faults)
        if missing:
            ignored = self.ignored_columns()
            hints = [
                f" Is {quoted(self.column_name(c))} meant to be {to}?" for c in ignored if (to := self.suggestion(c))
            ]
            if ignored:
                hints.append(f" Ignored columns: {some([quoted(self.column_name(column)) for column in ignored])}.")
            accepted = f"Headings such as {self.layout.example}, or the `columns` setting to map yours to them."
            details = (f"The heading row has no column for {need}.{''.join(hints)}" for need in missing)
            faults += [self._heading_fault(detail, accepted) for detail in details]
        if faults:
            raise InvalidRequest(faults)

    def records(self) -> Iterator["Record"]:
        """One for each row. Rows of a text file that have too many cells are noted as faults."""
        if self.grid.separator:
            self._check_row_lengths()
        struck = [row for row in self.rows if not row.struck.isdisjoint(self.columns.values())]
        self.warn_of_rows([row for row in self.rows if row.hidden], "Hidden in the sheet, but included")
        self.warn_of_rows(struck, "Struck through in the sheet, but included")
        return (Record(self, index) for index in range(len(self.rows)))

    def leave_out(self, is_unwanted: Callable[[Row], bool], why: str) -> list[Row]:
        """Drop rows, with a warning, before any record is read. Gives the dropped ones."""
        return self.leave_out_rows([row for row in self.rows if is_unwanted(row)], why)

    def leave_out_rows(self, rows: Iterable[Row], why: str) -> list[Row]:
        """The same for these rows."""
        numbers = {row.number for row in rows}
        dropped = [row for row in self.rows if row.number in numbers]
        self.rows = [row for row in self.rows if row.number not in numbers]
        self.left_out += dropped
        self.warn_of_rows(dropped, why)
        return dropped

    def faulty_indices(self) -> set[int]:
        """Of the records that could not be read whole."""
        return {int(pointer.split("/")[2]) for pointer in self.unread}

    def drop_faulty_rows(self) -> list[Row]:
        """Once the records are read: leave out those with faults, which become warnings. Gives their rows.

        The faults stay if a setting is missing or no row would be left, since then the file is misread as a whole.
        """
        indices = self.faulty_indices()
        if self._missing_settings or len(indices) == len(self.rows):
            return []
        dropped = self.leave_out_rows([self.rows[index] for index in indices], "Left out as they cannot be read")
        for fault in self.faults[:_TOLD_FAULTS]:
            self.warnings.append(
                f"Row {fault.row}{f', {quoted(fault.column)}' if fault.column else ''}: {fault.detail}"
            )
        for use in self.words.values():
            use.outcome = "The rows are left out." if use.outcome == _REFUSED else use.outcome
        self.faults, self.unread = [], set()
        return dropped

    def note_word(self, topic: str, word: str, field: str, row: Row, outcome: str) -> WordUse:
        """Keep a word that the user may want to map. `outcome` is a sentence on what becomes of its rows."""
        new = WordUse(topic, word, self.heading_of(field) or field, set(), outcome)
        use = self.words.setdefault((topic, word.casefold()), new)
        use.rows.add(row.number)
        return use

    def warn_of_words(self, topic: str, what: str) -> None:
        """One warning for the words of this topic that were passed over."""
        if words := [quoted(use.word) for use in self.words.values() if use.topic == topic and use.is_passed_over]:
            self.warn_once(f"{what}: {some(words)}. You can map them in `words`.")

    def warn_of_rows(self, rows: list[Row], what: str) -> None:
        """One warning that names them all, if there are any."""
        if rows:
            self.warnings.append(f"{what}: {'row' if len(rows) == 1 else 'rows'} {some([r.number for r in rows])}.")

    def warn_once(self, warning: str) -> None:
        """For what many cells have in common."""
        if warning not in self.warnings:
            self.warnings.append(warning)

    def is_news(self, field: str, bad: BadCell) -> bool:
        """False if an earlier cell of the column lacked the same setting."""
        told = (field, bad.accepted) in self._missing_settings
        if isinstance(bad, MissingSetting):
            self._missing_settings.add((field, bad.accepted))
        return not told

    def _heading_fault(self, detail: str, accepted: str, column: int | None = None) -> Fault:
        name = None if column is None else self.column_name(column)
        row = self.headings.row.number or next((row.number for row in self.grid.rows), None)
        return Fault(pointer=f"/{self.layout.key}", detail=detail, accepted=accepted, row=row, column=name)

    def _no_headings(self) -> Fault:
        accepted = f"A row of headings such as {self.layout.example}, or the `columns` setting to map yours to them."
        if not self.grid.rows:
            return self._heading_fault(f"The {self.layout.title} is empty.", f"Headings such as {self.layout.example}.")
        if not any(self.headings.texts):
            detail = f"No row holds the headings of the {self.layout.title}: it begins with values."
            return self._heading_fault(detail, f"{accepted} A column is then named by its letter, as `column A`.")
        texts = some([quoted(text) for text in self.headings.texts if text])
        detail = f"No row holds the headings of the {self.layout.title}. Row {self.headings.row.number} reads {texts}."
        return self._heading_fault(detail, accepted)

    def _columns(self) -> dict[str, int]:
        claims: dict[str, list[int]] = {}
        matches = self.headings.matches
        for column, match in sorted(matches.items(), key=lambda claim: claim[1].rank):
            claims.setdefault(match.field, []).append(column)
        for field, (first, *others) in claims.items():
            if rivals := [column for column in others if self._is_rival(column, first)]:
                detail = f"Columns {some([column_letter(column) for column in (first, *rivals)])} each give {field}."
                accepted = "One column for each field: rename the others, or map them to null in `columns`."
                self._heading_faults.append(self._heading_fault(detail, accepted, rivals[0]))
        for column, text in enumerate(self.headings.texts[:_SUGGESTED_COLUMNS]):
            name = None if self.layout.is_mapped(text, column) else self.layout.time_in_unknown_unit(text)
            if name and any(row[column] != "" for row in self._below):
                detail = f"The heading {quoted(text)} names a time, but its unit or time zone is not known."
                accepted = f"A heading such as '{name} (min)' or '{name} (UTC+8)', or the column mapped in `columns`."
                self._heading_faults.append(self._heading_fault(detail, accepted, column))
        return {field: columns[0] for field, columns in claims.items()}

    def _is_rival(self, column: int, chosen: int) -> bool:
        match, best = self.headings.matches[column], self.headings.matches[chosen]
        differs = match != best or any(row[column] != row[chosen] for row in self._below)
        return match.rank == best.rank < GUESSED and differs

    def _grouping(self) -> list[list[tuple[int, str | None]]]:
        def part(entry: str) -> tuple[int, str | None] | None:
            heading, _, value = entry.partition("=")
            for name, wanted in (entry, None), (heading, value.strip().casefold()):
                if (column := self.headings.column_called(name)) is not None:
                    return column, wanted
            return None

        lists = ([part(entry) for entry in entries] for entries in self.layout.group_by)
        return [[found for found in parts if found] for parts in lists if all(parts)]

    def _data_rows(self) -> list[Row]:
        rows: list[Row] = []
        skipped: list[Row] = []
        for row in self._below:
            is_decoration = self._is_decoration(row, is_first=row is self._below[0], is_last=row is self._below[-1])
            (skipped if is_decoration else rows).append(row)
        self.warn_of_rows(skipped, "Skipped as notes, units, totals or repeated headings")
        if not rows:
            self.warnings.append("There are no rows below the headings.")
        return rows

    def _is_decoration(self, row: Row, *, is_first: bool, is_last: bool) -> bool:
        sure = (field for field in self.columns if self.match(field).rank < GUESSED)
        filled = {field: cell for field in sure if not is_blank(cell := row[self.columns[field]])}
        if not filled or row.cells == self.headings.row.cells or row.cells == ["```"]:
            return True
        if is_first and all(self._repeats_heading(field, str(cell)) for field, cell in filled.items()):
            return True
        # A task that is called Total would have a place too.
        texts = [str(cell).lower() for cell in row.cells if is_last and not is_blank(cell)]
        words = [text for text in texts if not _SUM.fullmatch(text)]
        return len(words) == 1 and bool(_TOTAL.fullmatch(words[0]))

    def _repeats_heading(self, field: str, text: str) -> bool:
        """As its unit, or in another language."""
        heading = self.match(field)
        if text.lower() in _SECONDS:
            return heading.unit_s in (None, 1) or is_dash(text)
        match = self.layout.known(f"{field.rpartition('_')[0]} {text}" if is_unit(text) else text)
        return match is not None and (match.field, match.unit_s) == (field, heading.unit_s)

    def _warn_of_letters(self) -> None:
        """A choice by letter may have been made for another file."""
        for column in filter(self.layout.is_mapped_by_letter, self.columns.values()):
            name, target = self.column_name(column), self.headings.matches[column].target
            own = self.layout.known(name)
            if self.headings.texts.count(name) == 1 and (own is None or own.target != target):
                letter = column_letter(column)
                self.warnings.append(
                    f"Column {quoted(name)} is read as {target}, because `columns` maps column {letter}."
                )

    def _warn_of_ignored_columns(self) -> None:
        ignored = []
        for column in self.ignored_columns():
            name = self.column_name(column)
            if column not in self.headings.matches and self.layout.is_mapped(name, column):
                continue
            if target := self.suggestion(column):
                self.warnings.append(f"Column {quoted(name)} is ignored. Did you mean {target}?")
            else:
                ignored.append(quoted(name) if name in self.headings.texts else f"{name} (no heading)")
        if ignored:
            self.warnings.append(f"Ignored columns: {some(ignored)}.")

    def _check_row_lengths(self) -> None:
        """In a line with more or fewer cells than headings, values may have slipped into the wrong column."""
        texts, last_used = self.headings.texts, max(self.columns.values())
        some_fit = any(len(row.cells) == len(texts) for row in self.rows)
        named = max([last_used, *(column for column, text in enumerate(texts) if text)]) + 1
        for index, row in enumerate(self.rows):
            # An empty cell too many is harmless if every line has it; in one line alone, it may have been pushed there.
            if len(row.cells) > len(texts) and (some_fit or any(cell != "" for cell in row.cells[named:])):
                Record(self, index).refuse(
                    "",
                    f"The row has {len(row.cells)} cells under {len(texts)} headings, so its values may have shifted.",
                    f"One cell for each heading, with quotes around any value that holds {self.grid.separator!r}.",
                    into="",
                )
        if not some_fit:
            long = [row for row in self.rows if len(row.cells) > len(texts)]
            self.warn_of_rows(long, "More cells than headings, but the extra ones are empty")
        short = [row for row in self.rows if len(row.cells) <= last_used]
        self.warn_of_rows(short, "Fewer cells than headings, so the last were taken as empty")


class Record:
    """One row of a table, on its way to becoming a task or a box."""

    def __init__(self, table: Table, index: int) -> None:
        self.table, self.row = table, table.rows[index]
        self.pointer = f"/{table.layout.key}/{index}"

    def has(self, field: str) -> bool:
        """Whether the cell holds something. A dash is a way of writing nothing."""
        cell = self.table.cell(self.row, field)
        return cell != "" and not is_dash(cell)

    def text(self, field: str) -> str:
        """The cell as text; empty if it holds no value."""
        return plain_text(self.table.cell(self.row, field)) if self.has(field) else ""

    def read(self, field: str, convert: Callable[[Cell], _Value], into: str | None = None) -> _Value | bool | None:
        """The cell's value; None if it is empty; `UNREAD` if it is a fault. `into` is its path in the request."""
        try:
            return convert(self.table.cell(self.row, field)) if self.has(field) else None
        except BadCell as bad:
            if isinstance(bad, UnknownWord):
                self.table.note_word(bad.topic, self.text(field), field, self.row, _REFUSED)
            if self.table.is_news(field, bad):
                return self.refuse(field, bad.detail, bad.accepted, into)
            self.table.unread.add(self._pointer_to(field, into))
            return UNREAD

    def refuse(self, field: str, detail: str, accepted: str, into: str | None = None) -> bool:
        """Note a fault in this field's cell, and give `UNREAD`. With `into=""` the whole record is at fault."""
        pointer, column = self._pointer_to(field, into), self.table.heading_of(field)
        self.table.unread.add(pointer)
        self.table.faults.append(
            Fault(pointer=pointer, detail=detail, accepted=accepted, row=self.row.number, column=column)
        )
        return UNREAD

    def _pointer_to(self, field: str, into: str | None) -> str:
        return self.pointer if into == "" else f"{self.pointer}/{into or field}"
