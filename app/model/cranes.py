"""The two cranes: how they move, where they start and how far they reach."""

from typing import Annotated

from pydantic import AfterValidator, Field, PlainSerializer, WithJsonSchema

from app.model.base import CraneName, Flag, Input, Label, Number, Seconds
from app.model.block import Bay, Count
from app.model.periods import Period

Rate = Annotated[Number, Field(ge=0.01, le=100)]
HandlingTime = Annotated[Number, Field(ge=0.01, le=3_600)]


def _int_if_whole(bay: float) -> float:
    return int(bay) if bay == int(bay) else bay


# A whole bay is written without a fraction, for clients that read it as an integer.
GantryBay = Annotated[
    Number,
    Field(ge=0, le=100_000),
    AfterValidator(_int_if_whole),
    PlainSerializer(_int_if_whole, return_type=int | float),
    WithJsonSchema({"type": "number", "minimum": 0, "maximum": 100_000}),
]


class Position(Input):
    """Where gantry and trolley stand."""

    bay: GantryBay
    """May be fractional. The gantry is at rest there."""
    row: Count


class Break(Period):
    """A time in which the crane stands empty."""

    bay: GantryBay | None = None
    """Where it stands. Default: its own transfer point."""


class Crane(Input):
    """One crane's start, reach and availability."""

    start: Position | None = None
    """Default: its own transfer point, row `(rows + 1)//2`."""
    reach_bay: Bay | None = None
    """The farthest bay it works in `mixed` mode. Default: `bays - bays//4` (sea), `bays//4 + 1` (land)."""
    available_s: Seconds = 0
    """It stands at its start until this time, in seconds, and cannot make way."""
    out_of_service: Flag = False
    """It stays at its start for the whole plan and cannot make way."""
    first_tasks: list[Label] = Field(default_factory=list)
    """Orders already given: the ids of its first tasks, in that order."""
    breaks: list[Break] = Field(default_factory=list, max_length=100)


class Cranes(Input):
    """What the two identical cranes can do."""

    gantry_speed_mps: Rate = 3
    """Top speed along the bays, in metres a second."""
    trolley_speed_mps: Rate = 3
    """Top speed across the rows, in metres a second."""
    gantry_acceleration_mps2: Rate | None = None
    """Metres a second squared, also for braking. Null: instant."""
    trolley_acceleration_mps2: Rate | None = None
    """Metres a second squared, also for braking. Null: instant."""
    handling_s: HandlingTime = 70
    """Seconds for each pick and each drop."""
    sea_handling_s: HandlingTime | None = None
    """At the sea transfer point. Null: `handling_s`."""
    land_handling_s: HandlingTime | None = None
    """At the land transfer point. Null: `handling_s`."""
    hoist_speed_mps: Rate | None = None
    """Metres a second. Null: hoisting is part of `handling_s`."""
    hoist_empty_speed_mps: Rate | None = None
    """Metres a second without a box. Null: `hoist_speed_mps`."""
    safety_distance_bays: Annotated[Number, Field(ge=0.01, le=1_000)] = 2
    """The least distance between the gantries, in bays; may be fractional."""
    sea: Crane = Field(default_factory=Crane)
    land: Crane = Field(default_factory=Crane)

    def __getitem__(self, name: CraneName) -> Crane:
        return self.sea if name == "sea" else self.land
