"""What has changed since a plan was made."""

from typing import Literal

from pydantic import ConfigDict, Field

from app.model.base import CraneName, Document, Flag, JobPriority, Label, Moment, Name, Seconds, SignedSeconds
from app.model.block import Slot
from app.model.container import Hazards, Kilograms, Size
from app.model.slot_names import OrName
from app.model.solver_settings import SolverSettings
from app.model.task import Task, Vehicle, Weight


class TaskChange(Document):
    """A task's id and the fields to change, as in a task. An absent field stays as it is; null clears it."""

    id: Label
    origin: OrName[Literal["sea", "land"] | Slot | None] = None
    destination: OrName[Literal["sea", "land", "yard"] | Slot | None] = None
    """Cannot be cleared."""
    container: Label | None = None
    crane: CraneName | None = None
    release_s: SignedSeconds | None = None
    """Seconds on the plan's clock. Replaces the task's `release_at` too."""
    due_s: SignedSeconds | None = None
    """Seconds on the plan's clock. Replaces the task's `due_at` too."""
    release_at: Moment | None = None
    """In place of `release_s`: ISO 8601 with an offset."""
    due_at: Moment | None = None
    """In place of `due_s`: ISO 8601 with an offset."""
    priority: Weight | None = None
    after: list[Label] | None = None
    """Replaces the whole list."""
    size_ft: Size | None = None
    needs: list[Label] | None = None
    leaves_s: SignedSeconds | None = None
    leaves_at: Moment | None = None
    leaves_by: CraneName | None = None
    group: Label | None = None
    weight_kg: Kilograms | None = None
    high_cube: Flag | None = None
    hazards: Hazards | None = None
    fixed: Flag | None = None
    any_of: Label | None = None
    vehicle: Vehicle | None = None
    """`in_lane` speaks of the present: the vehicle is the next to be served in its lane."""
    lane: Label | None = None
    release_spread_s: Seconds | None = None
    latest_s: SignedSeconds | None = None
    """Seconds on the plan's clock. Replaces the task's `latest_at` too."""
    latest_at: Moment | None = None


class CraneChange(Document):
    """A crane that is delayed, down or back. It first finishes a leg that it has begun, and makes way if it must."""

    available_s: Seconds | None = None
    """It stands still until this time, in seconds on the plan's clock. Replaces a delay reported earlier."""
    available_at: Moment | None = None
    """In place of `available_s`: ISO 8601 with an offset. Needs the request's `start_time`."""
    out_of_service: Flag | None = None
    """True parks it until further notice; false brings it back. Absent: as it was."""


class CraneChanges(Document):
    """News of either crane."""

    sea: CraneChange = Field(default_factory=CraneChange)
    land: CraneChange = Field(default_factory=CraneChange)

    def __getitem__(self, name: CraneName) -> CraneChange:
        return self.sea if name == "sea" else self.land


class Changes(Document):
    """The present time and what has changed. The clock stays: times still count from the start of the first plan."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "now_s": 300,
                    "add": [
                        {
                            "id": "TRUCK-7",
                            "origin": "land",
                            "destination": {"bay": 44, "row": 9, "tier": 1},
                            "release_s": 320,
                            "due_s": 900,
                        }
                    ],
                    "cranes": {"sea": {"available_s": 600}},
                    "solver": {"time_limit_s": 1},
                }
            ]
        }
    )

    now_s: Seconds | None = None
    """The present time, in seconds on the plan's clock. Legs begun before it stay as they are."""
    now_at: Moment | None = None
    """In place of `now_s`: ISO 8601 with an offset. Needs the request's `start_time`."""
    add: list[Task] = Field(default_factory=list)
    """New tasks. With an inventory, an origin slot means the box that is there at the present time."""
    remove: list[Label] = Field(default_factory=list)
    """Ids of tasks not yet begun. A task that came after one of them now comes after those that it came after."""
    alter: list[TaskChange] = Field(default_factory=list)
    """Changes to tasks. What is already done cannot change, but a due time and a priority always can."""
    cranes: CraneChanges = Field(default_factory=CraneChanges)
    name: Name | None = None
    """The new job's name. Absent: that of the old one."""
    solver: SolverSettings | None = None
    """Only the fields given here replace the old job's."""
    priority: JobPriority = 10
    """The new job's place in the queue; by default ahead of ordinary jobs, which have 0."""
