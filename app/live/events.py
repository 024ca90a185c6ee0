"""What a terminal system tells a live block. Times in `_s` count from the block's `start_time`."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, Field, ValidationError, model_validator

from app.model.base import CraneName, Input, Label, Moment, Number
from app.model.block import ClosedStack, Closure, Count, Lane, Lanes, Metres, Segregation, Slot, Zone
from app.model.container import Container
from app.model.cranes import Break, GantryBay
from app.model.faults import InvalidRequest
from app.model.limits import Limits
from app.model.task import Task
from app.validation.shape import faults_of

MOST_EVENTS = 1_000  # in one batch
_DEFAULT_LIMITS = Limits()

# A block may stay open for years, so its times go far beyond those of a request.
BlockSeconds = Annotated[Number, Field(ge=-1e12, le=1e12)]
FailureReason = Literal["cannot_lift", "cannot_set_down", "box_not_there", "refused"]


class LiveTask(Task):
    """A task as in a request."""

    origin: Slot | Label | None = None  # type: ignore[assignment]
    """As in a request: `"sea"`, `"land"`, a slot or its name. Absent: where `container` stands."""
    destination: Slot | Label  # type: ignore[assignment]
    """As in a request: `"sea"`, `"land"`, `"yard"`, a slot or its name."""
    release_s: BlockSeconds | None = None
    due_s: BlockSeconds | None = None
    latest_s: BlockSeconds | None = None
    leaves_s: BlockSeconds | None = None
    after: list[Label] = Field(default_factory=list, max_length=1_000)
    """Tasks that are served first. Those that are finished or unknown hold nothing up."""


class LiveContainer(Container):
    """What describes a box."""

    leaves_s: BlockSeconds | None = None


class BoxChanges(LiveContainer):
    """What describes a box, and where it stands."""

    bay: Count | None = None
    row: Count | None = None
    tier: Count | None = None
    slot: Label | None = None


class LiveClosure(Closure):
    """A closure as in a request."""

    from_s: BlockSeconds | None = None
    until_s: BlockSeconds | None = None


class LiveBreak(Break):
    """A break as in a request."""

    from_s: BlockSeconds | None = None
    until_s: BlockSeconds | None = None


class LiveLane(Lane):
    """A lane as in a request."""

    taken_until_s: BlockSeconds | None = None


class LiveLanes(Lanes):
    """The lanes as in a request. An end that is absent keeps its lanes."""

    sea: list[LiveLane] = Field(default_factory=list, max_length=100)  # type: ignore[assignment]
    land: list[LiveLane] = Field(default_factory=list, max_length=100)  # type: ignore[assignment]


class CraneBreaks(Input):
    """All the breaks of one crane."""

    breaks: list[LiveBreak] = Field(default_factory=list, max_length=100)


class BlockChanges(Input):
    """The parts of a block that may change while it runs."""

    closed_stacks: list[ClosedStack | Label] = Field(default_factory=list, max_length=25_000)
    closures: list[LiveClosure] = Field(default_factory=list, max_length=100)
    lanes: LiveLanes | None = None
    zones: list[Zone] = Field(default_factory=list, max_length=1_000)
    segregation: list[Segregation] = Field(default_factory=list, max_length=1_000)
    max_stack_height_m: Metres | None = None
    breaks: dict[CraneName, Annotated[list[LiveBreak], Field(max_length=100)]] = Field(default_factory=dict)
    cranes: dict[CraneName, CraneBreaks] = Field(default_factory=dict)


def _fields_of(model: type[BaseModel], **required: str) -> AfterValidator:
    """Changes stay plain JSON, since a field that is absent and one that is null mean different things."""

    def checked(changes: dict[str, Any]) -> dict[str, Any]:
        given = model.model_validate(required | changes).model_dump(mode="json", exclude_unset=True)
        return {name: given.get(name) for name in changes}

    return AfterValidator(checked)


class BaseEvent(Input):
    """What every event has."""

    id: Label
    """An event whose id was seen before is ignored."""
    at: Moment | None = None
    """When it happened: ISO 8601 with an offset."""
    at_s: BlockSeconds | None = None
    """In place of `at`: seconds from the block's `start_time`."""

    @model_validator(mode="after")
    def _need_one_time(self) -> Self:
        if (self.at is None) == (self.at_s is None):
            raise ValueError("An event needs its time once. Give `at` or `at_s`.")
        return self


class TaskAdded(BaseEvent):
    """There is a new task. Its vehicle is expected, unless the task says otherwise."""

    type: Literal["task_added"]
    task: LiveTask


class TaskChanged(BaseEvent):
    """Some fields of a task have changed."""

    type: Literal["task_changed"]
    task_id: Label
    changes: Annotated[dict[str, Any], _fields_of(LiveTask, id="-", destination="yard")]
    """Fields of a task. An absent one stays as it is, and null clears it."""


class TaskRemoved(BaseEvent):
    """A task is cancelled. If its box is on a crane or a rack, it goes to a stack."""

    type: Literal["task_removed"]
    task_id: Label


class VehicleArrived(BaseEvent):
    """The vehicle waits outside the lanes. At an end without lanes it is ready to be served."""

    type: Literal["vehicle_arrived"]
    task_id: Label


class VehicleInLane(BaseEvent):
    """The vehicle has followed a call, or the terminal has chosen its lane."""

    type: Literal["vehicle_in_lane"]
    task_id: Label
    lane: Label | None = None
    """Absent: the lane to which it was called."""


class VehicleLeft(BaseEvent):
    """At a rack the vehicle has set down or taken its box. Elsewhere its lane is free."""

    type: Literal["vehicle_left"]
    task_id: Label


class OrderDone(BaseEvent):
    """A crane has carried out an order."""

    type: Literal["order_done"]
    order_id: Label


class OrderFailed(BaseEvent):
    """A crane has given up an order. It holds what it held before."""

    type: Literal["order_failed"]
    order_id: Label
    reason: FailureReason
    bay: GantryBay | None = None
    """Where the gantry stands. Absent: at the order's place."""
    row: Count | None = None


class CraneDown(BaseEvent):
    """A crane cannot move until `crane_up`."""

    type: Literal["crane_down"]
    crane: CraneName
    bay: GantryBay | None = None
    """Where the gantry stands. Absent: anywhere on the way to its last ordered place."""
    row: Count | None = None


class CraneUp(BaseEvent):
    """A crane works again."""

    type: Literal["crane_up"]
    crane: CraneName


class BoxChanged(BaseEvent):
    """A box has other properties, is found in another slot, or is new to the block."""

    type: Literal["box_changed"]
    container: Label
    changes: Annotated[dict[str, Any], _fields_of(BoxChanges)]
    """Fields of an inventory entry. An absent one stays as it is, and null clears it."""


class BoxRemoved(BaseEvent):
    """A box is no longer in the block."""

    type: Literal["box_removed"]
    container: Label


class BlockChanged(BaseEvent):
    """The block's own rules have changed."""

    type: Literal["block_changed"]
    changes: Annotated[dict[str, Any], _fields_of(BlockChanges)]
    """Any of `closed_stacks`, `closures`, `lanes`, `zones`, `segregation` and `max_stack_height_m`, as in a request's
    `block`, and `breaks`, such as `{"land": [{"from_s": 3600, "until_s": 5400}]}`. A list replaces the whole list."""


class Tick(BaseEvent):
    """Only the time."""

    type: Literal["tick"]


Event = Annotated[
    TaskAdded
    | TaskChanged
    | TaskRemoved
    | VehicleArrived
    | VehicleInLane
    | VehicleLeft
    | OrderDone
    | OrderFailed
    | CraneDown
    | CraneUp
    | BoxChanged
    | BoxRemoved
    | BlockChanged
    | Tick,
    Field(discriminator="type"),
]


class Events(Input):
    """What has happened, in order. Write it with `exclude_unset`, so that it is read back the same."""

    events: list[Event] = Field(max_length=MOST_EVENTS)


def parse_events(data: object, limits: Limits = _DEFAULT_LIMITS) -> Events:
    """Reads `{"events": [...]}`. Raises `InvalidRequest` with every fault of its shape."""
    try:
        return Events.model_validate(data)
    except ValidationError as error:
        raise InvalidRequest(faults_of(error, data, limits.max_faults)) from None
