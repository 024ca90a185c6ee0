"""A grid read as a table: one heading row, then a record per row."""

import re
from collections.abc import Iterable

from app.formats.cell_numbers import decimal_mark
from app.formats.grid import Cell, Grid, Row, Unreadable, column_letter
from app.formats.headings import Layout, is_own_name
from app.formats.refusal import quoted, refusal
from app.model.faults import Fault, InvalidRequest

_LISTED = 10
_UNITS = {"", "-", "s", "sec", "seconds", "(s)", "[s]"}
_SUM = re.compile(r"[\d., ]*")
_TOTALS = {"total", "totals", "sum", "grand total", "合计", "总计"}


class Table:
    def __init__(self, grid: Grid, layout: Layout) -> None:
        heading = layout.heading_row(grid.rows)
        if heading is None:
            raise _no_heading(grid, layout)
        self.grid, self.layout, self.heading = grid, layout, heading
        self.warnings = list(grid.warnings)
        self.faults: list[Fault] = []
        below = [row for row in grid.rows if row.number > heading.number]
        self.columns = self._columns()
        self.rows = self._data_rows(below)
        self._warn_of_ignored_columns(below)
        numbers = (self.cell(row, field) for field in layout.numbers for row in self.rows)
        self.decimal_mark, doubts = decimal_mark(numbers, grid.separator)
        self.warnings += doubts

    def cell(self, row: Row, field: str) -> Cell:
        return row[self.columns[field]] if field in self.columns else ""

    def heading_of(self, field: str) -> str | None:
        return str(self.heading[self.columns[field]]) if field in self.columns else None

    def has(self, *fields: str) -> bool:
        return all(field in self.columns for field in fields)

    def ignore(self, fields: Iterable[str], reason: str) -> None:
        for field in filter(self.has, fields):
            self.warnings.append(f"Column {quoted(self.heading_of(field))} is ignored: {reason}.")
            del self.columns[field]

    def require(self, needs: dict[str, bool]) -> None:
        """Refuse once for each column that is missing, rather than once for each row."""
        guesses = "".join(
            f" Is {quoted(name)} meant to be {field}?"
            for name in self.heading.cells[: 10 * _LISTED]
            if (field := self._near_miss(name))
        )
        faults = [
            Fault(
                pointer=f"/{self.layout.key}",
                detail=f"The heading row has no column for {need}.{guesses}",
                accepted=f"Headings such as {self.layout.example}.",
                row=self.heading.number,
            )
            for need, is_met in needs.items()
            if not is_met
        ]
        if faults:
            raise InvalidRequest(faults)

    def warn_of_rows(self, rows: list[Row], what: str) -> None:
        if rows:
            self.warnings.append(f"{what}: {'row' if len(rows) == 1 else 'rows'} {_some([r.number for r in rows])}.")

    def _columns(self) -> dict[str, int]:
        claims: dict[str, list[int]] = {}
        for column, name in enumerate(self.heading.cells):
            if field := self.layout.field_of(name):
                claims.setdefault(field, []).append(column)
        columns, faults = {}, []
        for field, claimants in claims.items():
            first, *rivals = [column for column in claimants if is_own_name(self.heading[column], field)] or claimants
            columns[field] = first
            if rivals:
                faults.append(
                    Fault(
                        pointer=f"/{self.layout.key}",
                        detail=f"Columns {_some([column_letter(c) for c in (first, *rivals)])} each give {field}.",
                        accepted="One column for each field: rename or delete the others.",
                        row=self.heading.number,
                        column=str(self.heading[rivals[0]]),
                    )
                )
        if faults:
            raise InvalidRequest(faults)
        return columns

    def _data_rows(self, below: list[Row]) -> list[Row]:
        rows: list[Row] = []
        skipped: list[Row] = []
        for row in below:
            is_data = not self._is_decoration(row, is_first=row is below[0], is_last=row is below[-1])
            (rows if is_data else skipped).append(row)
        self.warn_of_rows(skipped, "Skipped as notes, units, totals or repeated headings")
        self.warn_of_rows([row for row in rows if row.hidden], "Hidden in the sheet, but included")
        if not rows:
            self.warnings.append("There are no rows below the headings.")
        return rows

    def _is_decoration(self, row: Row, *, is_first: bool, is_last: bool) -> bool:
        filled = {field: cell for field, column in self.columns.items() if (cell := row[column]) != ""}
        if not filled or row.cells == self.heading.cells or row.cells == ["```"]:
            return True
        if is_first and all(str(cell).lower() in _UNITS for cell in filled.values()):
            return True
        # A task that is called Total would have a place too.
        words = [str(cell).lower() for cell in row.cells if is_last and not _SUM.fullmatch(str(cell))]
        return len(words) == 1 and words[0].rstrip(":") in _TOTALS

    def _warn_of_ignored_columns(self, below: list[Row]) -> None:
        used, ignored = set(self.columns.values()), []
        filled = {column for row in below for column, cell in enumerate(row.cells) if cell != ""}
        for column in sorted(filled.union(range(len(self.heading.cells))) - used):
            name = self.heading[column]
            if name == "" or isinstance(name, Unreadable):
                ignored += [f"column {column_letter(column)} (no heading)"] if column in filled else []
            elif column < 10 * _LISTED and (field := self._near_miss(name)):
                self.warnings.append(f"Column {quoted(name)} is ignored. Did you mean {field}?")
            else:
                ignored.append(quoted(name))
        if ignored:
            self.warnings.append(f"Ignored columns: {_some(ignored)}.")

    def _near_miss(self, name: Cell) -> str | None:
        field = None if self.layout.field_of(name) else self.layout.suggestion(name)
        return None if field in self.columns else field


def _some(items: list[str] | list[int]) -> str:
    listed = ", ".join(map(str, items[:_LISTED]))
    return listed if len(items) <= _LISTED else f"{listed} and {len(items) - _LISTED} more"


def _no_heading(grid: Grid, layout: Layout) -> InvalidRequest:
    accepted = f"A row of headings such as {layout.example}, separated by commas, semicolons or tabs."
    if not grid.rows:
        return refusal(f"The {layout.title} is empty.", accepted, pointer=f"/{layout.key}")
    first = grid.rows[0]
    opening = ", ".join(cell for cell in first.cells[:_LISTED] if isinstance(cell, str) and cell)
    detail = f"No row holds the headings of the {layout.title}. The first reads {quoted(opening)}."
    return refusal(detail, accepted, pointer=f"/{layout.key}", row=first.number)
