"""The rows of a move log and of its inventory, for one block. A row that cannot be read is named and left out."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

from pydantic import ValidationError

from app.formats.tables.boxes import BOX_COLUMNS, BoxColumns
from app.formats.tables.cells import label
from app.formats.tables.headings import Column, Layout
from app.formats.tables.layouts import TASKS
from app.formats.tables.places import ENDS, PLACE_FIELDS, Place, Places, settle_place_columns
from app.formats.tables.table import UNREAD, Record, Table
from app.formats.tables.times import Clock, TimeColumns
from app.formats.tables.work_list import BlockWords
from app.model.base import CraneName
from app.model.block import Block
from app.model.container import Container, container_key
from app.model.faults import InvalidRequest, capped
from app.model.limits import Limits
from app.model.places import Spot, gantry_bay
from app.model.slot_names import Naming
from app.replay.report import Contradiction
from app.simulation.scenario import SOME_MONDAY
from app.simulation.vehicles import Json

_PLACES = [field for fields in PLACE_FIELDS.values() for field in fields]
MOVES = Layout(
    key="moves",
    title="move log",
    example="Unit Nbr, From Position, To Position, Time Completed",
    columns={
        **{field: TASKS.columns[field] for field in ("container", "kind", *_PLACES)},
        **BOX_COLUMNS,
        "crane": Column(
            "The crane that set the box down.",
            ("put che name", "put che", "put crane"),
            guessed=("che name", "che", "che id", "crane name", "crane id", "equipment", "设备", "机械号"),
        ),
        "fetch_crane": Column("The crane that lifted it.", ("fetch che name", "fetch che")),
        "fetch": Column("When the pick ended.", ("time of fetch", "fetched", "picked", "pick", "lifted"), is_time=True),
        "put": Column(
            "When the drop ended.",
            ("time of put", "dropped", "drop", "set down"),
            is_time=True,
            guessed=("time completed", "completed", "completion", "done", "finished", "end", "move time", "完成"),
        ),
        "arrived": Column(
            "When the vehicle came to the block.",
            ("time arrived tz", "arrived tz", "vehicle arrived", "vehicle arrival"),
            is_time=True,
            guessed=("time arrived", "time of arrival", "arrival", "truck arrival", "到达"),
        ),
    },
)

_TIMES = "fetch", "put", "arrived"
_LONGEST_NAME = 150  # a task's id is made from it


class MoveRow(NamedTuple):
    """Times are Unix timestamps."""

    number: int
    box: Json
    """With `container`. Its `leaves_s` is a timestamp too."""
    origin: Spot | CraneName
    destination: Spot | CraneName
    crane: str
    fetch_crane: str
    fetch_s: float | None
    put_s: float
    arrived_s: float | None


class BoxRow(NamedTuple):
    """One of the inventory."""

    number: int
    box: Json
    spot: Spot


def check_move_columns(table: Table) -> None:
    """Raises `InvalidRequest` if the log lacks a column that it needs."""
    settle_place_columns(table)
    slot = PLACE_FIELDS["slot"]
    if has_ends := any(PLACE_FIELDS[end].are_in(table) for end in ENDS):
        table.ignore((slot.whole, *slot.parts), "the origin and destination columns give the places")
    table.require(
        {
            "the container": table.has("container"),
            "the origin and the destination": has_ends or (slot.are_in(table) and table.has("kind")),
            "the time at which the box was put down": table.has("put_at") or table.has("put_s"),
        }
    )


class Rows:
    """Reads the rows that `select_rows` has left in a table."""

    def __init__(self, table: Table, block: Block, clock: Clock, names: BlockWords) -> None:
        self._table, self._block, self._places = table, block, Places(block)
        self._clock = clock._replace(zone=clock.zone or UTC)
        self._naming = Naming(block) if block.slot_names else None
        self._boxes = BoxColumns(table, self._clock, names.offers, names.hazard_classes)
        self._lost: set[int] = set()

    def moves(self) -> list[MoveRow]:
        """In the order of the file."""
        columns = {name: TimeColumns(self._table, name, self._clock) for name in _TIMES}
        rows = []
        for record in self._table.records():
            box, places = self._box(record), self._places.ends(record)
            fetch_s, put_s, arrived_s = (self._time(columns[name].read(record), name) for name in _TIMES)
            origin, destination = (self._end(record, end, places[end], box) for end in ENDS)
            if put_s is None and not (record.has("put_at") or record.has("put_s")):
                record.refuse("put_at", "The row has no time for its drop.", "A time.")
            if isinstance(origin, str) and isinstance(destination, str):
                record.refuse("", "The box goes from one vehicle to another.", "A move with a slot.", into="")
            if box and origin and destination and put_s is not None and record.pointer not in self._table.unread:
                cranes = record.text("crane"), record.text("fetch_crane")
                rows.append(MoveRow(record.row.number, box, origin, destination, *cranes, fetch_s, put_s, arrived_s))
            else:
                self._lost.add(record.row.number)
        return rows

    def boxes(self) -> list[BoxRow]:
        """Those of an inventory."""
        rows: dict[str, BoxRow] = {}
        for record in self._table.records():
            box = self._box(record)
            spot = self._end(record, "slot", self._places.slot(record), box)
            if box and (first := rows.get(box["container"])):
                record.refuse("container", f"Row {first.number} has the same box.", "One row for each box.", into="")
            if box and isinstance(spot, Spot) and record.pointer not in self._table.unread:
                rows[box["container"]] = BoxRow(record.row.number, box, spot)
            else:
                self._lost.add(record.row.number)
        return list(rows.values())

    def unreadable(self, file: Literal["moves", "inventory"], limits: Limits) -> list[Contradiction]:
        """One for each row with a fault. Raises `InvalidRequest` if most rows are lost: the file is then misread."""
        table = self._table
        self._boxes.warn()
        if 2 * len(self._lost) > len(table.rows):
            raise InvalidRequest(capped(table.faults, limits.max_faults))
        firsts = {fault.row: fault for fault in reversed(table.faults)}
        return [
            Contradiction(
                file=file,
                row=row,
                detail=f"{fault.detail} {'The row is left out.' if row in self._lost else 'The cell is ignored.'}",
            )
            for row, fault in firsts.items()
        ]

    def _box(self, record: Record) -> Json:
        """Empty if the row names none."""
        number, values = record.read("container", label), self._boxes.read(record)
        if number is None:
            record.refuse("container", "The row names no box.", "A container number.")
        box = {field: value for field, value in values.items() if value and not field.startswith("leaves_")}
        try:
            Container.model_validate(box)
        except ValidationError as error:
            field = str(error.errors()[0]["loc"][0])
            record.refuse(field, f"The box's {field} is too long or too large.", "A shorter one.")
            box = {"size_ft": box["size_ft"]} if "size_ft" in box else {}
        if (leaves_s := self._time(values, "leaves")) is not None:
            box["leaves_s"] = leaves_s
        if values.get("leaves_by"):
            box["leaves_by"] = values["leaves_by"]
        return box | {"container": container_key(number)[:_LONGEST_NAME]} if isinstance(number, str) else {}

    def _time(self, values: Mapping[str, object], name: str) -> float | None:
        if isinstance(moment := values.get(f"{name}_at"), datetime):
            return moment.timestamp()
        if isinstance(seconds := values.get(f"{name}_s"), float) and abs(seconds) < 1e10:
            return (self._clock.start or SOME_MONDAY).timestamp() + seconds
        return None

    def _end(self, record: Record, field: str, place: Place, box: Json) -> Spot | CraneName | None:
        """A slot's name that tells the box's size has the last word on it."""
        block, numbers = self._block, dict[str, Any]()
        if place is UNREAD:
            return None
        if place == "sea" or place == "land":
            return "sea" if place == "sea" else "land"
        if isinstance(place, Mapping):
            numbers = dict(place)
        elif isinstance(place, str) and self._naming and self._naming.fits(place):
            slot = self._naming.read(place)
            numbers = slot.place()
            if box and slot.is_long is not None and slot.is_long != (box.get("size_ft", 20) > 20):
                box["size_ft"] = 40 if slot.is_long else 20
        if numbers.get("bay") in (0, block.bays + 1) and field != "slot":
            return block.end_at(numbers["bay"])
        is_long = box.get("size_ft", 20) > 20
        sizes = {"bay": block.bays - is_long, "row": block.rows, "tier": block.tiers}
        if all(numbers.get(part) in range(1, size + 1) for part, size in sizes.items()):
            bay, row, tier = (int(numbers[part]) for part in sizes)
            return Spot(bay, row, tier, gantry_bay(block, bay, is_long))
        what = "box's place" if field == "slot" else field
        record.refuse(field, f"The {what} is no slot of the block.", "A slot within the size in `block`.")
        return None
