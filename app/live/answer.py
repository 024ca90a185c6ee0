"""What a live block says: the answer for the terminal, a view for people and figures for metrics."""

from typing import Generic, Literal, TypeVar

from pydantic import AwareDatetime, Field

from app.model.base import CraneName, Document
from app.model.block import Zone
from app.model.container import Size

Action = Literal["pick", "drop", "move"]
VehicleState = Literal["expected", "waiting", "called", "in_lane", "gone"]
AlertKind = Literal[
    "task_blocked", "order_failed", "box_missing", "crane_down", "no_plan", "long_wait", "closure", "clock"
]
_Part = TypeVar("_Part")


class Pair(Document, Generic[_Part]):
    """One for each crane, or for each end of the block."""

    sea: _Part
    land: _Part

    def __getitem__(self, name: CraneName) -> _Part:
        return self.sea if name == "sea" else self.land


class Order(Document):
    """What a crane does next. A pick or a drop is never taken back; a move may be replaced at any time."""

    id: str
    action: Action
    gantry_bay: float
    """Where the gantry stands: `bay`, or half a bay more for a long box in the block."""
    bay: int | None = None
    row: int
    tier: int | None = None
    slot: str | None = None
    """The slot's name, if the block has `slot_names`."""
    lane: str | None = None
    container: str | None = None
    size_ft: Size | None = None
    task_id: str | None = None
    """Null for a rehandle."""
    reason: str
    """For people."""


class Call(Document):
    """A vehicle is to drive into a lane."""

    task_id: str
    lane: str


class Rejection(Document):
    """An event that cannot be true. It has changed nothing."""

    event_id: str
    detail: str


class Alert(Document):
    """What a person should know. It is listed for as long as it holds."""

    kind: AlertKind
    detail: str
    task_id: str | None = None
    container: str | None = None
    crane: CraneName | None = None


class Answer(Document):
    """All orders and calls that are open, so a lost answer costs nothing."""

    version: int
    """Grows whenever the block takes an event or a plan."""
    now_s: float
    """The block's clock, in seconds from its `start_time`."""
    orders: Pair[Order | None]
    """Null: stay."""
    calls: list[Call]
    ask_again_s: float | None
    """Send a tick at this time of the block's clock, if nothing else has happened."""
    ask_again_at: AwareDatetime | None
    rejected: list[Rejection] = Field(default_factory=list)
    """Of the events that this answers."""
    alerts: list[Alert]


class CraneView(Document):
    """One crane."""

    bay: float
    """Where the gantry should be by now. Cranes report only the end of an order, so this is an estimate."""
    row: int
    state: Literal["idle", "working", "down", "on_break"]
    holds: str | None
    holds_size_ft: Size | None
    order: Order | None


class StackView(Document):
    """A stack that has boxes. A long one covers the next bay too."""

    bay: int
    row: int
    is_long: bool
    containers: list[str]
    """From the ground up."""
    wanted: list[str]
    """Those that a task needs."""
    hazards: list[str]
    """The classes of the dangerous goods in it."""


class LaneView(Document):
    """One lane."""

    name: str
    end: CraneName
    row: int
    rack: bool
    state: Literal["free", "taken", "reserved", "called", "in_lane"]
    """`taken` by something that is no task; `reserved` for a task whose vehicle is not in it."""
    task_id: str | None
    container: str | None
    """The box on its rack."""


class VehicleView(Document):
    """A vehicle that has not been served yet."""

    task_id: str
    end: CraneName
    brings: bool
    """False: it takes a box away."""
    container: str | None
    state: VehicleState
    lane: str | None
    expected_s: float | None
    """On the block's clock; null once it has arrived."""
    waited_s: float | None
    """Null until it has arrived."""


class ClosureView(Document):
    """A closure that is in force, or is to come."""

    bays: tuple[int, int]
    from_s: float
    until_s: float
    travel: bool


class EndFigures(Document):
    """The vehicles at one end. A wait runs from the arrival to the start of the service."""

    expected: int
    waiting: int
    """They have arrived, and have not been served. Those in the lanes count too."""
    longest_wait_s: float
    """Among those, so far."""
    served: int
    """Since the block was opened."""
    total_wait_s: float
    """Of all that were served."""
    recent_wait_s: float | None
    """The mean of the last 50."""


class Figures(Document):
    """How the block is doing."""

    version: int
    now_s: float
    now_at: AwareDatetime
    ends: Pair[EndFigures]
    boxes: int
    open_tasks: int
    plans: int
    """How many it has taken."""
    plan_age_s: float | None
    """On the block's clock; null before the first plan."""
    alerts: int


class View(Document):
    """The whole block, for a person to look at."""

    name: str | None
    start_time: AwareDatetime
    bays: int
    rows: int
    tiers: int
    cranes: Pair[CraneView]
    stacks: list[StackView]
    closed_stacks: list[tuple[int, int]]
    """Bay and row."""
    closures: list[ClosureView]
    zones: list[Zone]
    lanes: list[LaneView]
    vehicles: list[VehicleView]
    alerts: list[Alert]
    figures: Figures
