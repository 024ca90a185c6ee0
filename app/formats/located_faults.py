"""Faults told by row and column, where a table was the source."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from app.formats.cell_places import SLOT_PARTS
from app.formats.cell_text import label
from app.formats.record import Record
from app.formats.refusal import BadCell
from app.formats.table import Table
from app.formats.task_ends import ENDS, field_for
from app.model.faults import Fault


def located(faults: Iterable[Fault], table: Table) -> list[Fault]:
    return [_located(fault, table) for fault in faults]


def without_echoes(faults: Iterable[Fault], reported: Iterable[Fault]) -> list[Fault]:
    """Drop what validation says about a cell or a row that has been reported as unreadable."""
    pointers = {pointer for fault in reported for pointer in _covered(fault.pointer)}
    return [fault for fault in faults if pointers.isdisjoint(_with_parents(fault.pointer))]


def _covered(pointer: str) -> Iterator[str]:
    yield pointer
    parent = pointer.rpartition("/")[0]
    if parent.endswith(ENDS):
        yield parent  # one unreadable part leaves the whole place unknown


def _with_parents(pointer: str) -> Iterator[str]:
    while pointer:
        yield pointer
        pointer = pointer.rpartition("/")[0]


def _located(fault: Fault, table: Table) -> Fault:
    key, index, field, part = [*fault.pointer.split("/")[1:], "", "", "", ""][:4]
    if key != table.layout.key or not index.isdigit() or int(index) >= len(table.rows):
        return fault
    record = Record(table, int(index))
    task_id = fault.task_id
    with suppress(BadCell):
        task_id = task_id or label(table.cell(record.row, "id"))[:200] or None
    column = fault.column or table.heading_of(_source_field(record, field, part))
    return fault.model_copy(update={"row": record.row.number, "column": column, "task_id": task_id})


def _source_field(record: Record, field: str, part: str) -> str:
    if field in ENDS:
        return field_for(record, field, part or None)
    if record.table.layout.key == "inventory" and field in ("", *SLOT_PARTS):
        return "slot" if record.has("slot") or not record.table.has("bay") else field
    return field
