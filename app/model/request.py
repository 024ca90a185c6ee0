"""What a terminal system asks for."""

from datetime import datetime
from typing import Self

from pydantic import Field, model_validator

from app.model.base import CRANE_NAMES, CraneName, Document, JobPriority, Mode, Moment, Name
from app.model.block import Block, Box
from app.model.cranes import Crane, Cranes, Position
from app.model.solver_settings import SolverSettings
from app.model.task import Task


class Request(Document):
    """A block, its cranes and a task list. Times are seconds from the start of the plan; lengths are metres."""

    name: Name | None = None
    mode: Mode = "mixed"
    """`relay`: each crane stays on its side of the handshake bays. `mixed`: each works as far as its reach."""
    priority: JobPriority = 0
    """Of the waiting jobs, the one with the highest priority runs first."""
    start_time: Moment | None = None
    """The clock time of second 0, ISO 8601 with an offset. Operations then carry timestamps."""
    block: Block = Field(default_factory=Block)
    cranes: Cranes = Field(default_factory=Cranes)
    tasks: list[Task]
    inventory: list[Box] | None = None
    """Every box in the block. Null: the slots in the tasks are trusted."""
    solver: SolverSettings = Field(default_factory=SolverSettings)

    @model_validator(mode="after")
    def _fill_cranes(self) -> Self:
        # Copies: a caller may use the same Cranes or Crane in requests on other blocks.
        filled: dict[str, Crane] = {
            name: self.cranes[name].model_copy(update={"start": self.start_of(name), "reach_bay": self._reach_of(name)})
            for name in CRANE_NAMES
        }
        self.cranes = self.cranes.model_copy(update=filled)
        return self

    def start_of(self, name: CraneName) -> Position:
        home = 0 if name == "sea" else self.block.bays + 1
        return self.cranes[name].start or Position.model_construct(bay=home, row=(self.block.rows + 1) // 2)

    def range_of(self, name: CraneName) -> tuple[int, int]:
        """The first and last bay in which the crane may work in this mode."""
        first, last = self.block.handshake
        if name == "sea":
            return 0, last if self.mode == "relay" else self._reach_of(name)
        return first if self.mode == "relay" else self._reach_of(name), self.block.bays + 1

    def release_of(self, task: Task) -> float | None:
        """Seconds on the plan's clock; negative if the vehicle came before `start_time`."""
        return self._on_plan_clock(task.release_s, task.release_at)

    def due_of(self, task: Task) -> float | None:
        """Seconds on the plan's clock; negative if the task is overdue at `start_time`."""
        return self._on_plan_clock(task.due_s, task.due_at)

    def _on_plan_clock(self, seconds: float | None, moment: datetime | None) -> float | None:
        return (moment - self.start_time).total_seconds() if moment and self.start_time else seconds

    def _reach_of(self, name: CraneName) -> int:
        if (given := self.cranes[name].reach_bay) is not None:
            return given
        bays, (first, last) = self.block.bays, self.block.handshake
        return max(last, bays - bays // 4) if name == "sea" else min(first, bays // 4 + 1)
