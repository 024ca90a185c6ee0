"""What a terminal system asks for."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from app.model.base import CRANE_NAMES, CraneName, Input, JobPriority, Label, Mode, Moment, Name, Seconds
from app.model.block import Block, Box, Lane, Slot
from app.model.container import Container, container_key
from app.model.cranes import Break, Crane, Cranes, Position
from app.model.named_places import request_with_numbers
from app.model.periods import Period
from app.model.solver_settings import SolverSettings
from app.model.task import Task

MAX_INPUT_WARNINGS, LONGEST_INPUT_WARNING = 50, 1_000
_DEFAULT_BLOCK_USED = (
    "An inventory was sent without the block's size, so the default block of {0.bays} x {0.rows} x {0.tiers} "
    "(bays, rows, tiers) was used. Give `block` if yours differs."
).format(Block())


class Request(Input):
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
    previous_job_id: Label | None = None
    """An older plan. The search starts from what still fits, and changes it only for a gain."""
    on_bad_task: Literal["refuse", "skip", "bypass"] = "refuse"
    """`skip` lists a task that cannot be done in `unscheduled`, and plans the rest. So does `bypass`, under which
    the tasks that come `after` it go on."""
    housekeeping_until_s: Seconds | None = None
    """Until this time, a crane with nothing to do may rehandle boxes to save later work."""
    input_warnings: list[Annotated[str, Field(max_length=LONGEST_INPUT_WARNING, pattern=r"^[^\x00]*$")]] = Field(
        default_factory=list, max_length=MAX_INPUT_WARNINGS + 1
    )
    """Filled in for you: what was ignored or assumed in reading the input. The schedule repeats it in `warnings`."""

    @model_validator(mode="before")
    @classmethod
    def _read_slot_names(cls, data: Any) -> Any:
        return request_with_numbers(data)

    @model_validator(mode="after")
    def _warn_of_default_block(self) -> Self:
        # Kept in the request, because a stored copy has the defaults filled in and could no longer tell.
        block, others = self.block, [text for text in self.input_warnings if text != _DEFAULT_BLOCK_USED]
        size = {"bays": block.bays, "rows": block.rows, "tiers": block.tiers}
        if self.inventory is not None and block.model_fields_set.isdisjoint(size):
            self.input_warnings = [_DEFAULT_BLOCK_USED, *others[:MAX_INPUT_WARNINGS]]
        elif self.input_warnings != others and any(n != Block.model_fields[name].default for name, n in size.items()):
            self.input_warnings = others
        return self

    @model_validator(mode="after")
    def _fill_tasks(self) -> Self:
        self.tasks = self.completed(self.tasks)
        return self

    @model_validator(mode="after")
    def _fill_cranes(self) -> Self:
        # Copies: a caller may use the same Cranes or Crane in requests on other blocks.
        filled: dict[str, Crane] = {
            name: self.cranes[name].model_copy(update={"start": self.start_of(name), "reach_bay": self._reach_of(name)})
            for name in CRANE_NAMES
        }
        self.cranes = self.cranes.model_copy(update=filled)
        return self

    def completed(self, tasks: list[Task]) -> list[Task]:
        """The tasks, each with its container spelt as where it is first named, and with that box's size."""
        spellings = {container_key(box.container): box.container for box in reversed(self.inventory or ())}
        spelt = []
        for task in tasks:
            number = task.container and spellings.setdefault(container_key(task.container), task.container)
            spelt.append(task if number == task.container else task.model_copy(update={"container": number}))
        return [
            task
            if task.size_ft == box.size_ft or "size_ft" in task.model_fields_set
            else task.model_copy(update={"size_ft": box.size_ft})
            for task, box in zip(spelt, self.boxes_of(spelt), strict=True)
        ]

    def boxes_of(self, tasks: list[Task]) -> list[Container]:
        """For each task, what describes its box: the inventory entry, or else the first task that names it."""
        inventory = self.inventory or []
        named: dict[str | None, Container] = {task.container: task for task in reversed(tasks)}
        named.update((box.container, box) for box in inventory)
        by_slot = any(task.container is None and isinstance(task.origin, Slot) for task in tasks)
        at = {(box.bay, box.row, box.tier): box for box in inventory} if by_slot else {}

        def box_of(task: Task) -> Container:
            if task.container is None and isinstance(slot := task.origin, Slot):
                return at.get((slot.bay, slot.row, slot.tier or 1), task)
            return named[task.container] if task.container else task

        return [box_of(task) for task in tasks]

    def start_of(self, name: CraneName) -> Position:
        """Where the crane stands when the plan starts."""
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

    def latest_of(self, task: Task) -> float | None:
        """Seconds on the plan's clock."""
        return self._on_plan_clock(task.latest_s, task.latest_at)

    def taken_until_of(self, lane: Lane) -> float:
        """Seconds on the plan's clock; 0 for a lane that is free."""
        return max(0, self._on_plan_clock(lane.taken_until_s, lane.taken_until_at) or 0)

    def times_of(self, period: Period) -> tuple[float, float]:
        """When a closure or a break begins and ends, in seconds on the plan's clock. Both may be negative."""
        ends = (period.from_s, period.from_at), (period.until_s, period.until_at)
        from_s, until_s = (self._on_plan_clock(*end) or 0 for end in ends)
        return from_s, until_s

    def bay_of_break(self, name: CraneName, pause: Break) -> float:
        """Where the crane stands during this break."""
        return pause.bay if pause.bay is not None else 0 if name == "sea" else self.block.bays + 1

    @property
    def skips_bad_tasks(self) -> bool:
        """Whether a task that cannot be done is left out, and not refused."""
        return self.on_bad_task != "refuse"

    @property
    def hands_over_anywhere(self) -> bool:
        """Whether a handover may be on any stack that both cranes reach."""
        return self.inventory is not None and self.block.handovers == "anywhere"

    def leaves_of(self, box: Container) -> float | None:
        """The box's estimated departure, in seconds on the plan's clock."""
        return self._on_plan_clock(box.leaves_s, box.leaves_at)

    def _on_plan_clock(self, seconds: float | None, moment: datetime | None) -> float | None:
        return (moment - self.start_time).total_seconds() if moment and self.start_time else seconds

    def _reach_of(self, name: CraneName) -> int:
        if (given := self.cranes[name].reach_bay) is not None:
            return given
        bays, (first, last) = self.block.bays, self.block.handshake
        return max(last, bays - bays // 4) if name == "sea" else min(first, bays // 4 + 1)
