"""The answer: what each crane does and when."""

from typing import Literal

from pydantic import AwareDatetime, Field

from app.model.base import CraneName, Document, Mode, Number, Whole
from app.model.container import Size

FALLBACK_WARNING = "The checker objected to the best plan that was found"


class Location(Document):
    """A slot, or a lane of a transfer point."""

    bay: Whole
    row: Whole
    tier: Whole


class WaitsFor(Document):
    """An operation of the other crane."""

    index: Whole
    """Of its leg in that crane's `sequence`, counted from 0."""
    operation: Literal["pick", "drop"]


class Operation(Location):
    """A pick or a drop."""

    start_s: Number
    end_s: Number
    start_at: AwareDatetime | None = None
    """Set when the request has a `start_time`."""
    end_at: AwareDatetime | None = None
    slot: str | None = None
    """The slot's name; set in the block when the request has `slot_names`."""
    gantry_bay: Number | None = None
    """Where the gantry stands: `bay`, or half a bay more for a long box in the block."""
    not_before_s: Number | None = None
    """The operation must not start sooner: for a release, a closure or a break, or so that its box does not hang."""
    waits_for: WaitsFor | None = None
    """The last operation of the other crane that must end before this one starts."""
    lane: str | None = None
    """The lane's name; set at a transfer point that has lanes."""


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
    lane_s: Number = 0
    """Waiting for a free lane."""
    pause_s: Number = 0
    """Waiting for the end of a closure or a break."""


class WaitCauses(Document):
    """What a vehicle waited for, in seconds; the parts add up to its wait."""

    no_lane_s: Number = 0
    """No lane that it could use was free."""
    other_work_s: Number = 0
    """The crane worked for other tasks."""
    digging_s: Number = 0
    """Boxes were rehandled for this task."""
    handover_s: Number = 0
    """Its box was on the way to a handover."""
    other_crane_s: Number = 0
    """The crane waited for the other one."""
    after_s: Number = 0
    """A task that it comes `after` was not served yet."""
    own_move_s: Number = 0
    """The crane came to it, or fetched its box."""
    pause_s: Number = 0
    """A closure or a break, or the crane was not available."""


class Leg(Document):
    """One box carried by one crane."""

    task_id: str | None
    """Null: a rehandle."""
    leg: Whole = 1
    """2 for the leg that follows a handover."""
    container: str | None = None
    size_ft: Size = 20
    frees_task_id: str | None = None
    """For a rehandle: the task for which it digs or makes room, or whose box it brings closer."""
    housekeeping: bool = False
    """A rehandle made in idle time to save later work. It counts in `finish_s`, but not in `makespan_s`."""
    delay_s: Number = 0
    """The time from the crane's previous drop to this one, less unhindered travel and handling."""
    delay_causes: DelayCauses | None = None
    pick: Operation | None
    """Null in a first leg whose box is on the crane when the plan starts."""
    drop: Operation

    @property
    def operations(self) -> tuple[Operation, ...]:
        """The pick, if there is one, and the drop."""
        return (self.pick, self.drop) if self.pick else (self.drop,)

    @property
    def start_s(self) -> float:
        """When the crane takes the box; 0 if it holds it from the start."""
        return self.pick.start_s if self.pick else 0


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
    """How one task fared. At a rack its service is the moment at which the vehicle sets down or takes the box."""

    task_id: str
    service_start_s: Number
    service_end_s: Number
    vehicle_wait_s: Number | None = None
    """From the release to the start of the operation at the vehicle; null without a release or a vehicle."""
    lateness_s: Number = 0
    lane: str | None = None
    """The lane that serves it. For a box that goes straight through, this is at its origin."""
    wait_causes: WaitCauses | None = None
    """Set with `vehicle_wait_s`."""


class Rehandle(Document):
    """A box moved because it was in the way."""

    container: str | None
    crane: CraneName
    origin: Location | None
    """Null if the box was on the crane when the plan started."""
    destination: Location
    start_s: Number
    frees_task_id: str | None = None
    """As in its leg."""


class FinalPosition(Location):
    """Where a moved box ends; bay 0 or `bays + 1` if it left the block."""

    container: str


class Unscheduled(Document):
    """A task left out, because a crane is out of service or by `on_bad_task`."""

    task_id: str
    reason: str


class ExpectedRehandles(Document):
    """How many boxes are expected to lie on one that leaves sooner, judged by the departure estimates."""

    before: Number
    after: Number


class PlannedBlock(Document):
    """The block on which a plan was made."""

    name: str | None = None
    bays: Whole
    rows: Whole
    tiers: Whole


class Schedule(Document):
    """A plan for both cranes. Times are seconds from the start of the plan, written to the millisecond."""

    mode: Mode
    algorithm: str | None = None
    block: PlannedBlock | None = None
    safety_distance_bays: Number | None = None
    """As in the request, for a controller that follows `waits_for`."""
    makespan_s: Number
    """The end of the last drop, housekeeping aside."""
    lower_bound_s: Number | None = None
    """No legal plan for this request ends sooner."""
    gap: Number | None = None
    """`makespan_s / lower_bound_s - 1`. It says nothing about lateness."""
    optimal: bool = False
    """True only when it is proven that no plan has less lateness or, with the same, a shorter makespan."""
    total_delay_s: Number = 0
    total_lateness_s: Number = 0
    weighted_lateness_s: Number | None = None
    """Each task's lateness times its `priority`, summed: what the search minimises first."""
    lateness_lower_bound_s: Number | None = None
    """With due times: no legal plan has less weighted lateness."""
    expected_rehandles: ExpectedRehandles | None = None
    """Set when boxes have departure estimates."""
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
