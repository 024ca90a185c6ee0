"""The answer: what each crane does and when."""

from pydantic import AwareDatetime, Field

from app.model.base import CraneName, Document, Mode, Number, Whole


class Location(Document):
    """A slot, or a lane of a transfer point."""

    bay: Whole
    row: Whole
    tier: Whole


class Operation(Location):
    """A pick or a drop."""

    start_s: Number
    end_s: Number
    start_at: AwareDatetime | None = None
    """Set when the request has a `start_time`."""
    end_at: AwareDatetime | None = None


class DelayCauses(Document):
    """What a delay was lost to, in seconds; the parts add up to it."""

    other_crane_s: Number = 0
    """Waiting for, or backing away from, the other crane."""
    handover_s: Number = 0
    """Waiting for a box not yet handed over."""
    release_s: Number = 0
    """Waiting for a release time."""
    precedence_s: Number = 0
    """Waiting for a task that comes first, by `after` or by stack order."""
    unavailable_s: Number = 0
    """The crane was not available yet, or had no orders before a re-plan."""


class Leg(Document):
    """One box carried by one crane."""

    task_id: str | None
    """Null: a rehandle."""
    leg: Whole = 1
    """2 for the leg that follows a handover."""
    container: str | None = None
    delay_s: Number = 0
    """The time from the crane's previous drop to this one, less unhindered travel and handling."""
    delay_causes: DelayCauses | None = None
    pick: Operation
    drop: Operation


class Waypoint(Document):
    """Between two waypoints the gantry stands, or makes one rest-to-rest move that lasts exactly its travel time."""

    time_s: Number
    bay: Number


class TimeSplit(Document):
    """How a crane spends its time; the parts add up to its `finish_s`."""

    handling_s: Number
    loaded_s: Number
    empty_s: Number
    delayed_s: Number


class CranePlan(Document):
    """One crane's orders."""

    finish_s: Number
    """The end of its last drop; 0 if it has no work."""
    delay_s: Number = 0
    delay_causes: DelayCauses | None = None
    moves_per_hour: Number | None = None
    """Legs, rehandles included, per hour up to `finish_s`."""
    time_split: TimeSplit | None = None
    out_of_service: bool = False
    """It is parked at the end of its path, by the request or by a re-plan."""
    sequence: list[Leg]
    path: list[Waypoint]
    """The gantry's orders from time 0. After the last point it stays."""


class CranePlans(Document):
    """Both cranes' orders."""

    sea: CranePlan
    land: CranePlan

    def __getitem__(self, name: CraneName) -> CranePlan:
        return self.sea if name == "sea" else self.land


class TaskReport(Document):
    """How one task fared."""

    task_id: str
    service_start_s: Number
    service_end_s: Number
    vehicle_wait_s: Number | None = None
    """From the release to the start of the operation at the vehicle; null without a release or a vehicle."""
    lateness_s: Number = 0


class Rehandle(Document):
    """A box moved because it was in the way."""

    container: str | None
    crane: CraneName
    origin: Location
    destination: Location
    start_s: Number


class FinalPosition(Location):
    """Where a moved box ends; bay 0 or `bays + 1` if it left the block."""

    container: str


class Unscheduled(Document):
    """A task that cannot be finished while a crane is out of service."""

    task_id: str
    reason: str


class Schedule(Document):
    """A plan for both cranes. Times are seconds from the start of the plan, written to the millisecond."""

    mode: Mode
    algorithm: str | None = None
    makespan_s: Number
    """The later of the cranes' `finish_s`."""
    lower_bound_s: Number | None = None
    """No legal plan for this request ends sooner."""
    gap: Number | None = None
    """`makespan_s / lower_bound_s - 1`."""
    optimal: bool = False
    """True only when it is proven that no plan has less lateness or, with the same, a shorter makespan."""
    total_delay_s: Number = 0
    total_lateness_s: Number = 0
    weighted_lateness_s: Number | None = None
    """Each task's lateness times its `priority`, summed: what the search minimises first."""
    handovers: Whole | None = None
    """How many boxes change crane in the handshake area."""
    replanned_at_s: Number | None = None
    """For a re-plan, its present time: what began earlier is carried over unchanged."""
    cranes: CranePlans
    tasks: list[TaskReport] = Field(default_factory=list)
    rehandles: list[Rehandle] = Field(default_factory=list)
    final_positions: list[FinalPosition] = Field(default_factory=list)
    """Where each moved box with a container number ends."""
    unscheduled: list[Unscheduled] = Field(default_factory=list)
    warnings: list[str] = Field(default_factory=list)
