"""A schedule's legs and operations, each knowing where in the schedule it stands."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from app.check.kinematics import Kinematics
from app.check.violation import Rule, Violation
from app.model.base import CraneName
from app.model.cranes import Position
from app.model.schedule import Leg, Location, Operation
from app.model.task import Task

Stack = tuple[int, int]  # bay, row


@dataclass(slots=True, eq=False)
class Step:
    """A pick or a drop."""

    crane: CraneName
    index: int  # of its leg in the crane's sequence
    leg: Leg
    kind: Literal["pick", "drop"]
    operation: Operation
    kept: bool  # begun before a re-plan: a fact, not a choice
    free_s: float  # when the crane's previous operation ended
    travel_s: float  # unhindered, from there

    @property
    def stack(self) -> Stack:
        return self.operation.bay, self.operation.row

    @property
    def wait_s(self) -> float:
        return self.operation.start_s - self.free_s - self.travel_s

    @property
    def leg_pointer(self) -> str:
        return f"/cranes/{self.crane}/sequence/{self.index}"

    def violation(self, rule: Rule, detail: str, *, leg_field: str | None = None) -> Violation:
        """A violation that points at this operation, or at another field of its leg."""
        return Violation(
            rule=rule,
            detail=detail,
            task_id=self.leg.task_id,
            crane=self.crane,
            time_s=self.operation.start_s,
            pointer=f"{self.leg_pointer}/{leg_field or self.kind}",
        )


class Carry(NamedTuple):
    """A leg, as its two steps."""

    pick: Step
    drop: Step


class Journey(NamedTuple):
    """A task that the schedule does from start to finish."""

    task: Task
    carries: list[Carry]
    service: Step
    released: Step  # the one that the release time holds back

    @property
    def pick(self) -> Step:
        return self.carries[0].pick

    @property
    def drop(self) -> Step:
        return self.carries[-1].drop


def carries_of(
    crane: CraneName, sequence: list[Leg], start: Position, kept_legs: int, kinematics: Kinematics
) -> Iterator[Carry]:
    here: Location | Position = start
    free_s = 0.0
    for index, leg in enumerate(sequence):
        pick, drop, kept = leg.pick, leg.drop, index < kept_legs
        yield Carry(
            Step(crane, index, leg, "pick", pick, kept, free_s, kinematics.travel_s(here, pick)),
            Step(crane, index, leg, "drop", drop, kept, pick.end_s, kinematics.travel_s(pick, drop)),
        )
        here, free_s = drop, drop.end_s


def slot_of(location: Location) -> tuple[int, int, int]:
    return location.bay, location.row, location.tier
