"""The two cranes: how they move, where they start and how far they reach."""

from typing import Annotated

from pydantic import Field

from app.model.base import CraneName, Document, Flag, Number, Seconds
from app.model.block import Bay, Count

Rate = Annotated[Number, Field(ge=0.01, le=100)]


class Position(Document):
    """Where gantry and trolley stand."""

    bay: Bay
    row: Count


class Crane(Document):
    """One crane's start, reach and availability."""

    start: Position | None = None
    """Default: its own transfer point, row `(rows + 1)//2`."""
    reach_bay: Bay | None = None
    """The farthest bay it works in `mixed` mode. Default: `bays - bays//4` (sea), `bays//4 + 1` (land)."""
    available_s: Seconds = 0
    """It stands at its start until this time, in seconds, and cannot make way."""
    out_of_service: Flag = False
    """It stays at its start for the whole plan and cannot make way."""


class Cranes(Document):
    """What the two identical cranes can do."""

    gantry_speed_mps: Rate = 3
    """Top speed along the bays, in metres a second."""
    trolley_speed_mps: Rate = 3
    """Top speed across the rows, in metres a second."""
    gantry_acceleration_mps2: Rate | None = None
    """Metres a second squared, also for braking. Null: instant."""
    trolley_acceleration_mps2: Rate | None = None
    """Metres a second squared, also for braking. Null: instant."""
    handling_s: Annotated[Number, Field(ge=0.01, le=3_600)] = 70
    """Seconds for each pick and each drop."""
    hoist_speed_mps: Rate | None = None
    """Metres a second. Null: hoisting is part of `handling_s`."""
    safety_distance_bays: Annotated[Number, Field(ge=0.01, le=1_000)] = 2
    """The least distance between the gantries, in bays; may be fractional."""
    sea: Crane = Field(default_factory=Crane)
    land: Crane = Field(default_factory=Crane)

    def __getitem__(self, name: CraneName) -> Crane:
        return self.sea if name == "sea" else self.land
