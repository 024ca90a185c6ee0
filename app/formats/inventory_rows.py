"""An inventory table as the request's `inventory`."""

from functools import partial

from app.formats.cell_numbers import number
from app.formats.cell_places import SLOT_PARTS, slot
from app.formats.cell_text import label
from app.formats.record import UNREAD, Record
from app.formats.table import Table

_read_slot = partial(slot, accepted="bay-row-tier, such as 12-3-1.")
_read_count = partial(number, mark=None)


def read_inventory(table: Table) -> list[dict[str, object]]:
    table.require(
        {"container": table.has("container"), "slot, or bay, row and tier": table.has("slot") or table.has(*SLOT_PARTS)}
    )
    return [_box(Record(table, index)) for index in range(len(table.rows))]


def _box(record: Record) -> dict[str, object]:
    box: dict[str, object] = {"container": record.read("container", label)}
    box |= {part: record.read(part, _read_count) for part in SLOT_PARTS}
    in_one = record.read("slot", _read_slot, into="")
    if isinstance(in_one, dict) and any(box[part] not in (None, UNREAD, value) for part, value in in_one.items()):
        in_one = record.refuse("slot", "This cell and the bay, row and tier disagree.", "One or the other.", into="")
    if in_one is not None:
        box |= in_one if isinstance(in_one, dict) else dict.fromkeys(SLOT_PARTS, UNREAD)
    return {field: value for field, value in box.items() if value is not None}
