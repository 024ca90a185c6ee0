"""The yard block and the places in it."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from app.model.base import CraneName, Flag, Input, Label, Moment, Number, SignedSeconds, Whole
from app.model.container import Container
from app.model.periods import Period
from app.model.slot_names import NAME_SCHEMA, BadName, Naming, OrName, SlotNames

Bay = Annotated[Whole, Field(ge=0, le=100_000)]
Count = Annotated[Whole, Field(ge=1, le=100_000)]
Metres = Annotated[Number, Field(ge=0.1, le=1_000)]


class Slot(Input):
    """A slot in the block or, at bay 0 or `bays + 1`, a fixed lane of a transfer point."""

    bay: Bay
    """From 1 at the sea end; 0 is the sea transfer point and `bays + 1` the land one."""
    row: Count
    """From 1."""
    tier: Count | None = None
    """From 1 on the ground. Required in the block; 1 if absent at a transfer point."""


class ClosedStack(Input):
    """A stack, or a whole bay, that is never used."""

    bay: Count
    row: Count | None = None
    """Absent: every row of the bay."""


def _allow_slot_name(schema: dict[str, Any]) -> None:
    schema["properties"]["slot"] = NAME_SCHEMA | {"description": "In place of bay, row and tier: the slot's name."}
    schema |= {"required": ["container"], "if": {"required": ["slot"]}, "else": {"required": ["bay", "row", "tier"]}}


class Box(Container):
    """A container that stands in the block when the plan starts. With `block.slot_names`, `slot` may give its place."""

    model_config = ConfigDict(json_schema_extra=_allow_slot_name)

    container: Label
    bay: Count
    row: Count
    tier: Count

    @model_validator(mode="before")
    @classmethod
    def _without_slot_name(cls, data: Any) -> Any:
        """By now the request has read the name into numbers, or left the reason why not."""
        if not isinstance(data, dict) or "slot" not in data:
            return data
        if (name := data["slot"]) is not None:
            unnamed = BadName(
                "The block has no `slot_names`.", "Bay, row and tier, or a pattern in `block.slot_names`."
            )
            raise (name if isinstance(name, BadName) else unnamed).at(name, "slot")
        return {field: value for field, value in data.items() if field != "slot"}


class Zone(Input):
    """A part of the block that offers something, such as reefer plugs."""

    bays: tuple[Count, Count]
    """First and last."""
    rows: tuple[Count, Count] | None = None
    """First and last. Absent: every row."""
    offers: list[Label] = Field(default_factory=list)
    reserved: Flag = False
    """It takes only boxes that need something that it offers."""
    max_tiers: Count | None = None
    """The scheduler builds no stack in it higher than this."""
    strict: Flag = False
    """A box that needs what it offers is also handed over only where that is offered."""


class Lane(Input):
    """A place at a transfer point that serves one vehicle at a time."""

    name: Label
    row: Count
    rack: Flag = False
    """It holds one box, so that crane and vehicle need not meet."""
    taken_until_s: SignedSeconds | None = None
    """Until then it is taken by something that is no task."""
    taken_until_at: Moment | None = None
    """In place of `taken_until_s`: ISO 8601 with an offset. Needs `start_time`."""


class Lanes(Input):
    """The lanes of the two transfer points. At one that has none, any row serves any number of vehicles."""

    sea: list[Lane] = Field(default_factory=list, max_length=100)
    land: list[Lane] = Field(default_factory=list, max_length=100)
    change_s: Annotated[Number, Field(ge=0, le=3_600)] = 30
    """In a lane without a rack, the time from the end of one service to the start of the next."""

    def __getitem__(self, end: CraneName) -> list[Lane]:
        return self.sea if end == "sea" else self.land


class Segregation(Input):
    """Boxes of two hazard classes never share a stack, and have `bays` whole bays or `rows` whole rows between them."""

    classes: tuple[Label, Label]
    """Class `"5"` covers `"5.1"`."""
    bays: Bay = 0
    rows: Bay = 0


class Closure(Period):
    """Bays in which nothing is picked or dropped for a time."""

    bays: tuple[Count, Count]
    """First and last."""
    travel: Flag = True
    """False: both gantries also keep at least one bay away, since a person may be there."""


class Block(Input):
    """The block's size, its handshake area and its zones."""

    name: Label | None = None
    bays: Count = 50
    rows: Count = 10
    tiers: Count = 6
    handshake_bays: tuple[Count, Count] | None = None
    """First and last bay in which boxes are handed over. Default: `bays//2 - 1` and `bays//2 + 2`."""
    bay_length_m: Metres = 6
    row_width_m: Metres = 3
    tier_height_m: Metres = 3
    closed_stacks: list[OrName[ClosedStack]] = Field(default_factory=list)
    long_box_bays: list[Count] | None = None
    """The bays at which a 40 or 45 may begin. Null: any."""
    zones: list[Zone] = Field(default_factory=list)
    slot_names: SlotNames | None = None
    """With it, a slot may be written as its name."""
    lanes: Lanes | None = None
    handovers: Literal["anywhere", "handshake"] | None = None
    """`anywhere`: with an inventory, on any stack that both cranes reach. Default, unless `handshake_bays` is given."""
    max_stack_height_m: Metres | None = None
    """The scheduler builds no stack higher. A box is 2.591 m high, and a high cube 2.896 m."""
    segregation: list[Segregation] = Field(default_factory=list, max_length=1_000)
    closures: list[Closure] = Field(default_factory=list, max_length=100)

    @model_validator(mode="after")
    def _fill_handshake(self) -> Self:
        self.handovers = self.handovers or ("handshake" if self.handshake_bays else "anywhere")
        self.handshake_bays = self.handshake
        return self

    @model_validator(mode="after")
    def _check_slot_names(self) -> Self:
        for field, problem in Naming(self).problems() if self.slot_names else ():
            raise problem.at(getattr(self.slot_names, field), "slot_names", field)
        return self

    @property
    def handshake(self) -> tuple[int, int]:
        """The first and the last handshake bay."""
        middle = self.bays // 2
        return self.handshake_bays or (max(1, middle - 1), min(self.bays, middle + 2))

    def contains(self, bay: float) -> bool:
        """Whether the bay lies between the two transfer points."""
        return 1 <= bay <= self.bays

    def end_at(self, bay: float) -> CraneName | None:
        """The transfer point in this bay; None in the block."""
        return None if self.contains(bay) else "sea" if bay < 1 else "land"

    def lanes_at(self, end: CraneName | None) -> list[Lane]:
        """The lanes of a transfer point; none in the block."""
        return self.lanes[end] if self.lanes and end else []

    def closed(self) -> frozenset[tuple[int, int]]:
        """Bay and row of every closed stack."""
        whole_bays = {entry.bay for entry in self.closed_stacks if entry.row is None and self.contains(entry.bay)}
        single = {(entry.bay, entry.row) for entry in self.closed_stacks if entry.row is not None}
        return frozenset(single | {(bay, row) for bay in whole_bays for row in range(1, self.rows + 1)})
