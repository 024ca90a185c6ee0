"""All that a live block remembers. It is the snapshot, so a new field needs a default. Times are on its clock."""

from dataclasses import dataclass, field
from typing import Annotated, Literal, NamedTuple

from pydantic import BeforeValidator, PlainSerializer

from app.live.answer import Alert, Order, VehicleState
from app.live.events import LiveContainer, LiveTask
from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Slot
from app.model.limits import Limits
from app.model.request import Request

Cell = tuple[int, int]  # bay and row; a long box's stack is known by its first bay
RuleName = Literal["nearest", "first_come", "earliest_due"]
Piles = Annotated[
    dict[Cell, list[str]],
    BeforeValidator(lambda piles: {(bay, row): boxes for (bay, row), boxes in piles}),
    PlainSerializer(lambda piles: list(piles.items()), return_type=list[tuple[Cell, list[str]]]),
]


class Stop(NamedTuple):
    """A pick or a drop that is intended."""

    bay: int
    row: int
    tier: int
    start_s: float
    """Of two stops that are in each other's way, the earlier goes first."""
    lane: str | None = None
    not_before_s: float | None = None

    @property
    def cell(self) -> Cell:
        """Its stack."""
        return self.bay, self.row


class Leg(NamedTuple):
    """A box that a crane is to carry."""

    crane: CraneName
    box: str
    pick: Stop | None
    """None once the crane holds the box."""
    drop: Stop
    task: str | None = None
    """The key of the task whose own leg it is; None for a rehandle."""
    frees: str | None = None
    """For a rehandle, the key of the task that it helps."""
    is_last: bool = True
    """False if the other crane takes the task's box on."""
    is_planned: bool = True
    """False if the plain rule chose it."""

    @property
    def next(self) -> Stop:
        """What the crane does first."""
        return self.pick or self.drop


@dataclass(eq=False)
class OpenTask:
    """A task with one vehicle at most. A box that goes straight through has two of them."""

    key: str
    """Its name in plans. It is the task's id, except in what brings a box that goes straight through."""
    told: LiveTask
    """As the terminal gave it, with times in seconds and slots in numbers."""
    box: str | None
    """None while any box of a group will do."""
    added_s: float
    end: CraneName | None = None
    """Where its vehicle comes. None for a move within the block."""
    brings: bool = False
    vehicle: VehicleState = "gone"
    lane: str | None = None
    """It has this lane until its vehicle has left and the rack is empty."""
    arrived_s: float | None = None
    called_s: float | None = None
    is_handled: bool = False
    """The crane has done its pick or drop at the end of the block."""
    is_served: bool = False
    is_carried: bool = False
    """The cranes have nothing more to do for it."""
    is_removed: bool = False
    has_hung: bool = False
    """Its box hung in vain, so it is not lifted again until the vehicle is here."""

    @property
    def takes(self) -> bool:
        """Whether its vehicle takes a box away."""
        return self.end is not None and not self.brings

    @property
    def is_outside(self) -> bool:
        """Whether its box is still on the vehicle or the rack."""
        return self.brings and not self.is_handled

    @property
    def slot(self) -> Slot | None:
        """The slot in the block to which its box must go."""
        return self.told.destination if isinstance(self.told.destination, Slot) and not self.takes else None

    @property
    def release_s(self) -> float:
        """When its vehicle came or is expected, or else when it may begin."""
        return self.added_s if self.told.release_s is None else self.told.release_s


@dataclass
class Pause:
    """A closure, or a break at the bay `bays[0]`."""

    bays: tuple[float, float]
    from_s: float
    until_s: float
    travel: bool = True


@dataclass
class Ban:
    """After a failed order, what is not tried again for a while."""

    kind: Literal["box", "stack", "task", "crane"]
    subject: str
    until_s: float
    count: int
    detail: str


@dataclass
class CraneState:
    """One crane."""

    bay: float
    """Its last ordered place, or where it has said that it stands."""
    row: int
    from_bay: float
    """Where it set out from at `since_s`."""
    since_s: float = 0
    travel_s: float = 0
    order: Order | None = None
    replaced: list[str] = field(default_factory=list)
    """Its latest moves that were replaced, which it may still report."""
    holds: str | None = None
    holds_since_s: float = 0
    legs: list[Leg] = field(default_factory=list)
    """What it is to do. An open pick or drop belongs to the first."""
    focus: str | None = None
    """The task for which the plain rule last had it work."""
    is_down: bool = False
    available_s: float = 0
    breaks: list[Pause] = field(default_factory=list)

    @property
    def operation(self) -> Order | None:
        """Its open order, if that cannot be taken back."""
        return self.order if self.order and self.order.action != "move" else None


class Arrival(NamedTuple):
    """A vehicle that has come."""

    at_s: float
    notice_s: float
    """So long before, its task was added."""
    priority: float


@dataclass
class Waits:
    """Of the vehicles that were served at one end."""

    count: int = 0
    total_s: float = 0
    recent_s: list[float] = field(default_factory=list)
    arrivals: list[Arrival] = field(default_factory=list)
    last_service_s: float = 0
    stuck_since_s: float | None = None
    """Since when a vehicle could have been served, and none has been."""


@dataclass
class Clock:
    """The latest time told, and the latest event ids."""

    now_s: float = 0
    leap: tuple[float, float] | None = None
    """From when to when the clock last leapt, as long as that may prove to be a mistake."""
    is_doubted: bool = False
    """No later batch has borne the leap out yet."""
    seen: list[str] = field(default_factory=list)
    """Digests, oldest first."""
    marked_s: float | None = None
    """The time at which digests were last forgotten."""
    forgotten_s: float | None = None
    """An event from before this time could be one whose id is forgotten."""
    rejections: dict[str, str] = field(default_factory=dict)


@dataclass
class Planning:
    """Where the block stands with its planner."""

    news_version: int | None = None
    """A plan must know this version to be up to date. None: the present plan is."""
    wanted_since_s: float | None = None
    is_holding: bool = False
    """New work waits for the plan."""
    version: int = -1
    """What the last plan knew."""
    count: int = 0
    made_s: float | None = None
    tried_s: float = 0
    failure: str | None = None
    left_out: dict[str, str] = field(default_factory=dict)


@dataclass
class State:
    """The snapshot."""

    format: Literal[1]
    layout: Request
    """The opening request without its tasks, its boxes and all that has a time."""
    cranes: dict[CraneName, CraneState]
    is_planned: bool = True
    rule: RuleName = "nearest"
    max_tasks: int = Limits.max_tasks
    max_inventory: int = Limits.max_inventory
    version: int = 0
    serial: int = 0
    clock: Clock = field(default_factory=Clock)
    boxes: dict[str, LiveContainer] = field(default_factory=dict)
    """Those in the stacks, on the cranes and missing."""
    piles: Piles = field(default_factory=dict)
    tasks: dict[str, OpenTask] = field(default_factory=dict)
    finished: list[str] = field(default_factory=list)
    """The ids of the latest tasks that were closed, whose vehicles may still be reported as gone."""
    closures: list[Pause] = field(default_factory=list)
    lanes_taken_s: dict[str, float] = field(default_factory=dict)
    bans: list[Ban] = field(default_factory=list)
    planning: Planning = field(default_factory=Planning)
    waits: dict[CraneName, Waits] = field(default_factory=lambda: {end: Waits() for end in CRANE_NAMES})
    alerts: list[Alert] = field(default_factory=list)
    ask_again_s: float | None = None
