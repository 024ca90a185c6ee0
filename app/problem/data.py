"""The problem to be solved, with every name and default resolved: what the algorithms and the bounds read."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from app.model.base import CraneName
from app.model.history import History
from app.model.motion import Motion
from app.model.request import Request
from app.model.schedule import Unscheduled
from app.model.task import Task
from app.model.wording import shown

End = Literal["pick", "drop"]  # a move's first pick, or its final drop
Stack = tuple[int, int]  # bay, row


class Spot(NamedTuple):
    bay: int
    row: int | None  # None: a lane left to the scheduler
    tier: int


@dataclass(frozen=True)
class Move:
    """What remains of one task.

    With an inventory, a box may be rehandled before its turn, so `cranes` and `handover_bays` then say only what
    is permitted; whether it is possible depends on where the box is by then.
    """

    task: Task
    container: str | None  # with an inventory, None only for an unnamed box that comes from a vehicle
    origin: Spot | None  # None, with an inventory only: in the block, wherever `container` then is
    destination: Spot | None  # None, with an inventory only: a slot to be chosen
    cranes: tuple[CraneName, ...]  # those that may do it in one leg
    handover_bays: tuple[int, ...]  # ascending; each has a stack in `ProblemData.handshake_stacks`
    handed_over: bool  # a kept leg has left the box in the handshake area; `cranes` holds its receiver
    earliest_pick_s: float  # from the release, and from kept operations that must come first
    earliest_drop_s: float
    service: End
    due_s: float | None  # None too if a kept leg has served it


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
    first_bay: int  # its range, less what a crane out of service blocks
    last_bay: int
    in_service: bool
    finish_s: float  # of its kept legs

    @property
    def bay(self) -> float:
        return self.stands[-1].bay

    @property
    def free_s(self) -> float:
        return self.stands[-1].end_s


@dataclass(frozen=True)
class ProblemData:
    request: Request
    history: History | None
    moves: tuple[Move, ...]  # can be done one at a time in this order, which is list order as far as possible
    precedences: tuple[Precedence, ...]
    cranes: dict[CraneName, CraneState]
    handshake_stacks: tuple[Stack, ...]  # those that take handovers, sorted; boxes `handed_over` wait on them
    closed_stacks: frozenset[Stack]
    piles: dict[Stack, tuple[str, ...]] | None  # the inventory after the kept legs, bottom up
    unscheduled: tuple[Unscheduled, ...]
    warnings: tuple[str, ...]

    @property
    def motion(self) -> Motion:
        return Motion(self.request.block, self.request.cranes)


def private_name(task_id: str) -> str:
    """The name of the unnamed box that this task brings."""
    return "\0" + task_id


def is_private(name: str) -> bool:
    return name.startswith("\0")


def box_of(move: Move) -> str:
    return move.container or private_name(move.task.id)


def box_text(name: str) -> str:
    return f"the box of task {shown(name[1:])}" if is_private(name) else f"container {shown(name)}"
