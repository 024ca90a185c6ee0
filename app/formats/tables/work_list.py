"""A task list and an inventory as the request's `tasks` and `inventory`, and the way back from a fault to its cell."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial

from app.formats.refusal import BadCell, quoted, refusal, some
from app.formats.tables.boxes import SIDES, BoxColumns
from app.formats.tables.cells import is_dash, keyword, label, labels, number
from app.formats.tables.grid import Cell, Row
from app.formats.tables.places import ENDS, PLACE_FIELDS, SLOT_PARTS, Places, SlotName, field_for, settle_place_columns
from app.formats.tables.table import UNREAD, Record, Table
from app.formats.tables.times import Clock, TimeColumns
from app.model.block import Block
from app.model.container import container_key
from app.model.faults import Fault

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
    table.require(
        {
            "the origin, a container or a move kind": origin or table.has("container") or table.has("kind"),
            "the destination or a move kind": destination or table.has("kind"),
        }
    )


def blocks_named(table: Table, block: Block) -> list[str]:
    """The blocks that the table speaks of, each as it is first spelt."""
    places, names = Places(block), {}
    for row in table.rows:
        for _, name in places.blocks_in(table, row):
            names[name] = block_key(name)
    return list({key: name for name, key in reversed(names.items())}.values())[::-1]


def block_key(name: str) -> str:
    """Equal for two spellings of a block's name. A spreadsheet drops the zero of block 07."""
    return name.strip().casefold().lstrip("0")


class RowReader:
    """Reads the rows of one block from a table whose columns have been checked."""

    def __init__(self, table: Table, block: Block, clock: Clock, offers: Iterable[str]) -> None:
        self._table, self._block, self._clock = table, block, clock
        self._places = Places(block)
        self._foreign: dict[int, tuple[str, str]] = {}  # by row number: a field, and what is wrong with it
        self._elsewhere = self._leave_out_other_blocks()
        self._boxes = BoxColumns(table, clock, offers)

    def tasks(self) -> list[dict[str, object]]:
        """The request's `tasks`."""
        table, ids = self._table, self._ids()
        elsewhere = set(map(partial(_text, table, "id"), self._elsewhere)) - {*ids, ""}
        release, due = (TimeColumns(table, name, self._clock) for name in ("release", "due"))
        read_after, read_priority = partial(labels, known={*ids, *elsewhere}), partial(number, mark=table.decimal_mark)
        tasks, unlinked = [], []
        for record, made_id in zip(table.records(), ids, strict=True):
            after = record.read("after", read_after)
            if isinstance(after, list) and not elsewhere.isdisjoint(after):
                after = [other for other in after if other not in elsewhere]
                unlinked.append(record.row)
            task: dict[str, object] = {
                "id": record.read("id", label) if record.has("id") else made_id,
                "container": record.read("container", label),
                "crane": record.read("crane", _crane),
                "priority": record.read("priority", read_priority),
                "after": after,
            }
            task |= dict.fromkeys(ENDS, UNREAD) if self._is_foreign(record) else self._places.ends(record)
            task |= release.read(record) | due.read(record) | self._boxes.read(record)
            tasks.append({field: value for field, value in task.items() if value is not None})
        table.warn_of_rows(unlinked, "Planned without waiting for the tasks of other blocks in `after`")
        return tasks

    def inventory(self) -> list[dict[str, object]]:
        """The request's `inventory`."""
        table = self._table
        table.leave_out(lambda row: is_dash(table.cell(row, "container")), "Skipped as empty slots")
        table.leave_out(
            lambda row: self._places.is_on_a_vehicle(table.cell(row, "slot")), "Skipped as boxes on a truck or a vessel"
        )
        boxes, unsized = [], []
        for record in table.records():
            box: dict[str, object] = {"container": record.read("container", _box_number), **self._boxes.read(record)}
            place = UNREAD if self._is_foreign(record) else self._places.slot(record)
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
        return boxes

    def _leave_out_other_blocks(self) -> list[Row]:
        table, own = self._table, self._block.name or ""
        named = {row.number: list(self._places.blocks_in(table, row)) for row in table.rows}
        others = {
            number: foreign
            for number, blocks in named.items()
            if (foreign := [(field, name) for field, name in blocks if block_key(name) != block_key(own)])
        }
        if not others:
            return []
        listed = some(sorted({quoted(name) for foreign in others.values() for _, name in foreign}))
        dropped = table.leave_out(
            lambda row: row.number in others and len(others[row.number]) == len(named[row.number]),
            f"Left out as being in other blocks than {quoted(own)} ({listed})",
        )
        if not table.rows:
            detail = f"No row of the {table.layout.title} is in block {quoted(own)}. It has {listed}."
            raise refusal(detail, "One of these as `block.name`.", pointer=f"/{table.layout.key}")
        block_column = next((fields.block for fields in PLACE_FIELDS.values() if table.has(fields.block)), None)
        for row in table.rows:
            if row.number in others:
                field, name = others[row.number][0]
                self._foreign[row.number] = field, f"The row names both block {quoted(own)} and block {quoted(name)}."
            elif not named[row.number] and block_column:
                self._foreign[row.number] = block_column, "The file has several blocks, and this row names none."
        return dropped

    def _is_foreign(self, record: Record) -> bool:
        if record.row.number not in self._foreign:
            return False
        accepted = "One block in each row. A box that comes from another block, or goes there, passes by sea or land."
        record.refuse(*self._foreign[record.row.number], accepted, into="")
        return True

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
    others = {"size_ft": "size_type", "needs": "live_reefer"}.get(field, field.removesuffix("_s") + "_at")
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


def _box_number(cell: Cell) -> str:
    if keyword(cell) in _NO_NUMBER:
        detail = f"{quoted(cell)} could be an empty slot, or a box whose number is not known."
        raise BadCell(detail, "A dash for an empty slot, or a number or name of its own for a box.")
    return label(cell)
