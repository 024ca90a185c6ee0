"""The problem to be solved, with every name and default resolved: what the algorithms and the bounds read.

A *gantry bay* is where the gantry stands to work a box: its bay, or half a bay more for a long box in the block.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from app.model.base import CraneName
from app.model.container import Container, Size
from app.model.motion import Motion
from app.model.places import End, Spot
from app.model.request import Request
from app.model.schedule import Operation, Unscheduled
from app.model.task import Task
from app.model.wording import shown
from app.validation.storage import Grid, Requirements, Storage

Stack = tuple[int, int]  # bay, row; a long box's stack is known by its first bay
Stacks = dict[Stack, tuple[str, ...]]  # the boxes in each, bottom up


@dataclass(frozen=True)
class Move:
    """What remains of one task.

    With an inventory, a box may be rehandled before its turn, so `cranes` and `handover_bays` then say only what
    is permitted; whether it is possible depends on where the box is by then.
    """

    task: Task
    box: str  # a key of `ProblemData.boxes`
    origin: Spot | None  # None: on a crane or, with an inventory, wherever the box then is
    destination: Spot | None  # None, with an inventory only: a slot to be chosen
    cranes: tuple[CraneName, ...]  # those that may do it in one leg
    handover_bays: tuple[float, ...]  # gantry bays, ascending; each has one of `ProblemData.handover_places`
    handed_over: bool  # the box waits in the block for its second leg; `cranes` holds its receiver
    held_by: CraneName | None  # the box is on this crane, whose first leg puts it down
    earliest_pick_s: float  # from the release, and from kept operations that must come first
    earliest_drop_s: float
    service: End
    due_s: float | None  # None too if a kept leg has served it
    sets_aside: bool = False  # the task is left out, so the box that is held for it is only put on a stack
    pick_lane: int | None = None  # an index into `ProblemData.lanes`, if the lane is fixed; `origin` then has its row
    drop_lane: int | None = None
    latest_s: float | None = None  # None too if a kept leg has served it
    alternatives: tuple[str, ...] = ()  # for `any_of`: boxes that may stand in for `box`, and that no move has


class LaneState(NamedTuple):
    """A lane as the plan finds it."""

    name: str
    end: CraneName
    row: int
    is_rack: bool
    free_s: float  # no new use begins sooner; infinite if the vehicle in it has a task that is left out
    first_move: int | None  # the move whose vehicle stands in it


class Precedence(NamedTuple):
    """One operation ends before another starts. Moves are indices into `ProblemData.moves`, and `first < then`."""

    first: int
    first_end: End
    then: int
    then_end: End


class Stand(NamedTuple):
    """The gantry is at rest in a bay, and may not be pushed from it."""

    bay: float
    start_s: float
    end_s: float


@dataclass(frozen=True)
class CraneState:
    """Where a crane's new orders begin."""

    stands: tuple[Stand, ...]  # fixed beforehand, in time order; the crane is free when the last one ends
    row: int
    first_bay: float  # the gantry bays that it works, less what a crane out of service blocks
    last_bay: float
    in_service: bool
    finish_s: float  # of the work that it has done already
    first_moves: tuple[int, ...] = ()  # it does a leg of each of these, in this order, before any other
    keeps_box: bool = False  # then `first_bay` is beyond `last_bay`

    @property
    def works(self) -> bool:
        """False if it is out of service, or keeps a box that it cannot put down. In the second case it makes way."""
        return self.in_service and not self.keeps_box

    @property
    def bay(self) -> float:
        """Where it stands when it comes free."""
        return self.stands[-1].bay

    @property
    def free_s(self) -> float:
        """When it comes free."""
        return self.stands[-1].end_s


@dataclass(frozen=True)
class State:
    """The present: where the cranes stand, when they are free, and what is in each stack."""

    cranes: dict[CraneName, CraneState]
    stacks: Stacks | None  # None: there is no inventory


class PreviousLeg(NamedTuple):
    """A leg of an older plan that may still fit. Its times give the old order."""

    crane: CraneName
    move: int | None  # None: a rehandle
    box: str
    is_last: bool  # of its move
    pick: Operation | None
    drop: Operation
    pick_s: float
    drop_s: float


@dataclass(frozen=True)
class ProblemData:
    """All that the solver knows. It is the same for a new request and for a re-plan."""

    request: Request  # for the block, the cranes' speeds and the solver's settings
    state: State
    boxes: dict[str, Container]  # those in the block and those that the moves bring
    moves: tuple[Move, ...]  # in list order as far as the precedences allow
    precedences: tuple[Precedence, ...]
    storage: Storage
    handshake_stacks: dict[Size, tuple[Stack, ...]]  # sorted, for each size that is moved
    previous: tuple[PreviousLeg, ...] | None  # in time order; None if there is no older plan
    unscheduled: tuple[Unscheduled, ...]
    warnings: tuple[str, ...]
    lanes: tuple[LaneState, ...] = ()  # those of the sea end first
    now_s: float = 0  # of a re-plan
    immovable: frozenset[str] = frozenset()  # boxes never lifted; those of a stack that cannot be true are in no stack

    def handover_places(self, requirements: Requirements) -> Grid:
        """Where such a box may be handed over. `handshake_stacks` has them for boxes without needs or hazards."""
        return self.storage.for_handover(requirements)

    @cached_property
    def has_long_boxes(self) -> bool:
        """Whether any box covers two bays."""
        return any(box.is_long for box in self.boxes.values())

    @cached_property
    def has_estimates(self) -> bool:
        """Whether the stacks that a plan leaves count in its objective."""
        stocked = self.state.stacks is not None
        return stocked and any(box.leaves_s is not None or box.leaves_at or box.group for box in self.boxes.values())

    @property
    def may_leave_tasks_out(self) -> bool:
        """Whether a task for which no room is found goes to `unscheduled`, and the rest is planned."""
        return self.request.skips_bad_tasks or not all(crane.in_service for crane in self.state.cranes.values())

    @cached_property
    def motion(self) -> Motion:
        """The cranes' travel and handling times."""
        return Motion(self.request.block, self.request.cranes)


def private_name(task_id: str) -> str:
    """The name of a box that only this task knows. No request can hold one, since NUL is refused in text."""
    return "\0" + task_id


def is_private(name: str) -> bool:
    """Whether this name stands in for a container number."""
    return name.startswith("\0")


def box_text(name: str) -> str:
    """A box as a message names it."""
    return f"the box of task {shown(name[1:])}" if is_private(name) else f"container {shown(name)}"
