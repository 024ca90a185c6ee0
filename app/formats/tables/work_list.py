"""A task list and an inventory as the request's `tasks` and `inventory`, and the way back from a fault to its cell."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from app.formats.refusal import BadCell, quoted
from app.formats.tables.boxes import SIDES, BoxColumns
from app.formats.tables.cells import is_dash, keyword, label, labels, number
from app.formats.tables.grid import Cell, Row
from app.formats.tables.places import ENDS, PLACE_FIELDS, SLOT_PARTS, Places, SlotName, field_for, settle_place_columns
from app.formats.tables.table import UNREAD, Record, Table
from app.formats.tables.times import Clock, TimeColumns
from app.model.base import CRANE_NAMES, entries_of, field_of
from app.model.block import Block
from app.model.container import container_key
from app.model.faults import Fault

_VEHICLE_STATES = {
    **dict.fromkeys(("expected", "announced", "booked", "预约"), "expected"),
    **dict.fromkeys(("waiting", "arrived", "queued", "等待"), "waiting"),
    "inlane": "in_lane",
}
_OTHER_SOURCES = {"size_ft": "size_type", "high_cube": "size_type", "needs": "live_reefer", "any_of": "group"}
_NO_NUMBER = ("empty", "free", "vacant", "none", "null", "n/a", "空", "无", "無")


def check_columns(table: Table) -> None:
    """Raises `InvalidRequest` if the task list or inventory lacks a column that it needs."""
    settle_place_columns(table)
    slot = PLACE_FIELDS["slot"]
    if table.layout.key == "inventory":
        has_parts = table.has("row", "tier") and (table.has("bay") or table.has("bay_name"))
        table.require(
            {"container": table.has("container"), "slot, or bay, row and tier": table.has("slot") or has_parts}
        )
        return
    origin, destination = (PLACE_FIELDS[end].are_in(table) for end in ENDS)
    if origin or destination:
        table.ignore((slot.whole, *slot.parts), "the origin and destination columns give the places")
    names_box = any(map(table.has, ("container", "any_of", "group"))) or bool(table.grouping)
    table.require(
        {
            "the origin, a container or a move kind": origin or names_box or table.has("kind"),
            "the destination or a move kind": destination or table.has("kind"),
        }
    )


class BlockWords(NamedTuple):
    """The names that the block's settings give to things, whose letter case the cells take on."""

    offers: Sequence[str] = ()
    lanes: Sequence[str] = ()
    hazard_classes: Sequence[str] = ()

    @classmethod
    def of(cls, block: object) -> "BlockWords":
        """From a block in JSON. Validation will tell what is wrong with it."""
        lanes = (lane for end in CRANE_NAMES for lane in entries_of(field_of(block, "lanes"), end))
        found = (
            (offer for zone in entries_of(block, "zones") for offer in entries_of(zone, "offers")),
            (field_of(lane, "name") for lane in lanes),
            (name for rule in entries_of(block, "segregation") for name in entries_of(rule, "classes")),
        )
        return cls(*([name for name in names if isinstance(name, str)] for names in found))


class RowReader:
    """Reads the rows that `select_rows` has left in a table whose columns have been checked."""

    def __init__(self, table: Table, block: Block, clock: Clock, names: BlockWords) -> None:
        self._table, self._block, self._clock = table, block, clock
        self._lanes = {name.casefold(): name for name in names.lanes}
        self._boxes = BoxColumns(table, clock, names.offers, names.hazard_classes)

    def tasks(self, *, has_inventory: bool, skips_bad_rows: bool) -> list[dict[str, object]]:
        """The request's `tasks`."""
        table, ids = self._table, self._ids()
        table.doubt("vehicle", _vehicle)
        if not self._lanes:
            table.ignore(["lane"], "the block has no lanes")
        places = Places(self._block, chooses_slots=has_inventory)
        absent = set(map(partial(_text, table, "id"), table.left_out)) - {*ids, ""}
        times = [TimeColumns(table, name, self._clock) for name in ("release", "due", "latest", "release_spread")]
        read_after, read_priority = partial(labels, known={*ids, *absent}), partial(number, mark=table.decimal_mark)
        tasks, unlinked = [], []
        for record, made_id in zip(table.records(), ids, strict=True):
            after = record.read("after", read_after)
            if isinstance(after, list) and not absent.isdisjoint(after):
                after = [other for other in after if other not in absent]
                unlinked.append(record.row)
            task: dict[str, object] = {
                "id": record.read("id", label) if record.has("id") else made_id,
                "container": record.read("container", label),
                "any_of": record.read("any_of", label),
                "crane": record.read("crane", _crane),
                "priority": record.read("priority", read_priority),
                "after": after,
                "vehicle": record.read("vehicle", _vehicle),
                "lane": record.read("lane", lambda cell: self._lanes.get(label(cell).casefold(), label(cell))),
                **places.ends(record),
                **self._boxes.read(record),
            }
            for columns in times:
                task |= columns.read(record)
            tasks.append(_with_any_of({field: value for field, value in task.items() if value is not None}))
        table.warn_of_rows(unlinked, "Planned without waiting for the tasks in `after` of other blocks, or left out")
        self._boxes.warn()
        faulty = table.faulty_indices()
        is_held = any(tasks[index].get("origin") in ("sea_crane", "land_crane") for index in faulty)
        if skips_bad_rows and not is_held and table.drop_faulty_rows():
            return [task for index, task in enumerate(tasks) if index not in faulty]
        return tasks

    def inventory(self) -> list[dict[str, object]]:
        """The request's `inventory`."""
        table, places = self._table, Places(self._block)
        boxes, unsized = [], []
        for record in table.records():
            box: dict[str, object] = {"container": record.read("container", _box_number), **self._boxes.read(record)}
            place = places.slot(record)
            if isinstance(place, SlotName):
                box["slot"] = place
            elif place is not None:
                box |= place if isinstance(place, Mapping) else dict.fromkeys(SLOT_PARTS, UNREAD)
                table.unread.update([record.pointer] if place is UNREAD else [])
            names = self._block.slot_names
            if "size_ft" not in box and not ("slot" in box and names and names.bays == "odd_even"):
                unsized.append(record.row)
            boxes.append({field: value for field, value in box.items() if value is not None})
        if table.has("size_ft") or table.has("size_type"):
            table.warn_of_rows(unsized, "No size is given, so the box was taken to be 20 ft")
        self._boxes.warn()
        return boxes

    def _ids(self) -> list[str]:
        """Each row's id. A made one is the container number if there is one, which a later export will have too."""
        table = self._table
        given = [_text(table, "id", row) for row in table.rows]
        taken, uses = set(given), Counter[str]()
        ids = []
        for row, task_id in zip(table.rows, given, strict=True):
            stem = container_key(_text(table, "container", row))[:190] or f"row-{row.number}"
            while not task_id:
                uses[stem] += 1
                made = stem if uses[stem] == 1 else f"{stem}-{uses[stem]}"
                task_id = "" if made in taken else made
            taken.add(task_id)
            ids.append(task_id)
        if table.has("id"):
            table.warn_of_rows([row for row, id_ in zip(table.rows, given, strict=True) if not id_], "Ids were made")
        return ids


def without_echoes(faults: Iterable[Fault], tables: Iterable[Table]) -> list[Fault]:
    """Drop what validation says about a cell or a row that has been reported as unreadable."""
    pointers = {pointer for table in tables for unread in table.unread for pointer in _covered(unread)}
    return [fault for fault in faults if pointers.isdisjoint(_with_parents(fault.pointer))]


def located(fault: Fault, table: Table, entries: list[dict[str, object]]) -> Fault:
    """The fault with its row and column, if it lies in the `entries` that were read from this table."""
    key, index, field, part = [*fault.pointer.split("/")[1:], "", "", "", ""][:4]
    if key != table.layout.key or not index.isdigit() or int(index) >= len(entries):
        return fault
    record, task_id = Record(table, int(index)), entries[int(index)].get("id")
    update = {
        "row": record.row.number,
        "column": fault.column or table.heading_of(_source_field(record, field, part)),
        "task_id": fault.task_id or (task_id[:200] if isinstance(task_id, str) else None),
    }
    return fault.model_copy(update=update)


def _source_field(record: Record, field: str, part: str) -> str:
    if field in ENDS:
        return field_for(record, field, part or None)
    if record.table.layout.key == "inventory" and field in ("", "slot", *SLOT_PARTS):
        return field_for(record, "slot", field)
    others = _OTHER_SOURCES.get(field, field.removesuffix("_s") + "_at")
    return field if record.has(field) or not record.has(others) else others


def _covered(pointer: str) -> Iterator[str]:
    yield pointer
    parent = pointer.rpartition("/")[0]
    if parent.endswith(ENDS):
        yield parent  # one unreadable part leaves the whole place unknown


def _with_parents(pointer: str) -> Iterator[str]:
    while pointer:
        yield pointer
        pointer = pointer.rpartition("/")[0]


def _text(table: Table, field: str, row: Row) -> str:
    with suppress(BadCell):  # reported when its own row is read
        return "" if is_dash(cell := table.cell(row, field)) else label(cell)
    return "?"


def _crane(cell: Cell) -> str:
    word = keyword(cell).removesuffix("crane").strip(" _-")
    return SIDES.get(word, keyword(cell))


def _vehicle(cell: Cell) -> str:
    if state := _VEHICLE_STATES.get(re.sub(r"[\s_-]", "", keyword(cell))):
        return state
    raise BadCell(f"{quoted(cell)} does not say where the vehicle is.", "expected, waiting or in lane.")


def _with_any_of(task: dict[str, object]) -> dict[str, object]:
    """A row that says of its box only which group it is in takes any box of that group."""
    if "group" in task and task.keys().isdisjoint(("container", "origin", "any_of")):
        task["any_of"] = task.pop("group")
    return task


def _box_number(cell: Cell) -> str:
    if keyword(cell) in _NO_NUMBER:
        detail = f"{quoted(cell)} could be an empty slot, or a box whose number is not known."
        raise BadCell(detail, "A dash for an empty slot, or a number or name of its own for a box.")
    return label(cell)
