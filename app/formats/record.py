"""One row of a table, on its way to becoming a task or a box."""

from collections.abc import Callable
from typing import TypeVar

from app.formats.grid import Cell
from app.formats.refusal import BadCell
from app.formats.table import Table
from app.model.faults import Fault

# Takes the place of a cell that could not be read. No field accepts it, so the request's own validation knows that
# the value is unknown, rather than absent, and draws no conclusions from it.
UNREAD = False

_Value = TypeVar("_Value")


class Record:
    def __init__(self, table: Table, index: int) -> None:
        self.table, self.row = table, table.rows[index]
        self.pointer = f"/{table.layout.key}/{index}"

    def has(self, field: str) -> bool:
        return self.table.cell(self.row, field) != ""

    def read(self, field: str, convert: Callable[[Cell], _Value], into: str | None = None) -> _Value | bool | None:
        """The cell's value; None if it is empty; `UNREAD` if it is a fault. `into` is its path in the request."""
        try:
            return convert(self.table.cell(self.row, field)) if self.has(field) else None
        except BadCell as bad:
            return self.refuse(field, bad.detail, bad.accepted, into)

    def refuse(self, field: str, detail: str, accepted: str, into: str | None = None) -> bool:
        pointer = self.pointer if into == "" else f"{self.pointer}/{into or field}"
        column = self.table.heading_of(field)
        self.table.faults.append(
            Fault(pointer=pointer, detail=detail, accepted=accepted, row=self.row.number, column=column)
        )
        return UNREAD
