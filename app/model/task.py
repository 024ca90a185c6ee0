"""One box to move."""

from typing import Annotated, Literal

from pydantic import Field

from app.model.base import CraneName, Label, Moment, Number, Seconds, SignedSeconds
from app.model.block import Slot
from app.model.container import Container
from app.model.slot_names import OrName

LOWEST_PRIORITY, HIGHEST_PRIORITY = 0.001, 1_000
Weight = Annotated[Number, Field(ge=LOWEST_PRIORITY, le=HIGHEST_PRIORITY)]
Vehicle = Literal["expected", "waiting", "in_lane"]
OVERDUE_FACTOR = 9  # times its priority, for each second beyond a task's `latest_s`
_HOLDERS: dict[str, CraneName] = {"sea_crane": "sea", "land_crane": "land"}


class Task(Container):
    """One box to move. Its *service* is its pick if it enters the yard, otherwise its final drop."""

    id: Label
    """Unique in the request."""
    origin: OrName[Literal["sea", "land", "sea_crane", "land_crane"] | Slot | None] = None
    """A slot, a transfer point, a lane, or the crane that holds the box. With `inventory`, `container` will do."""
    destination: OrName[Literal["sea", "land", "yard"] | Slot]
    """A slot, a transfer point or a lane. With `inventory`, `"yard"` has a slot chosen."""
    container: Label | None = None
    """The container number."""
    crane: CraneName | None = None
    """Pins the task to one leg by this crane."""
    release_s: SignedSeconds | None = None
    """Earliest start of the first pick or, for a box leaving the yard, of the drop on the vehicle."""
    due_s: SignedSeconds | None = None
    """When the service should have ended; later is allowed and reported as lateness."""
    release_at: Moment | None = None
    """In place of `release_s`: ISO 8601 with an offset. Needs `start_time`."""
    due_at: Moment | None = None
    """In place of `due_s`: ISO 8601 with an offset. Needs `start_time`."""
    priority: Weight = 1
    """The weight of each second of this task's lateness."""
    after: list[Label] = Field(default_factory=list)
    """Tasks whose service ends before this one's starts."""
    any_of: Label | None = None
    """In place of `container`: whichever box of this group serves best."""
    vehicle: Vehicle | None = None
    """`waiting`: here, but in no lane. An `expected` one whose release is past is late, and gives way to those."""
    lane: Label | None = None
    """The name of the lane that serves it. For a box that goes straight through, this is at its origin."""
    release_spread_s: Seconds = 0
    """The standard deviation of the release, where that is an estimate. It changes only which plan is preferred."""
    latest_s: SignedSeconds | None = None
    """Each second by which the service ends later adds another nine times `priority` to the weighted lateness."""
    latest_at: Moment | None = None
    """In place of `latest_s`: ISO 8601 with an offset. Needs `start_time`."""

    def place_of(self, end: Literal["pick", "drop"]) -> str | Slot | None:
        """Its origin for the first pick, and its destination for the final drop."""
        return self.origin if end == "pick" else self.destination

    @property
    def held_by(self) -> CraneName | None:
        """The crane that has the box on its spreader when the plan starts."""
        return _HOLDERS.get(self.origin) if isinstance(self.origin, str) else None
