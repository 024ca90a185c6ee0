"""A job as its owner sees it."""

from datetime import datetime
from typing import Literal, NewType, Self

from app.model.base import Document, Mode
from app.model.progress import Progress
from app.model.schedule import Schedule

StudyKind = Literal["replay", "simulation"]
Kind = Literal["schedule", "compare", StudyKind, "block_plan"]
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
ErrorCode = Literal["worker_lost", "no_plan", "unsafe_plan", "invalid_request", "internal_error"]
RowRole = NewType("RowRole", str)
FileRole = Literal["moves", "traffic", "inventory"]
# Of a job's documents.
Role = Literal["request", "history", "changes", "schedule", "comparison", "study", "report"] | RowRole | FileRole
ENDED: tuple[Status, ...] = ("succeeded", "failed", "cancelled")
# A request has 0 unless it says otherwise, so only a real block's plans hold it up.
BLOCK_PRIORITY, DEMONSTRATION_PRIORITY, STUDY_PRIORITY = 50, -5, -10


def row_role(row: int) -> RowRole:
    """The role of the plan behind a row of a comparison."""
    return RowRole(f"schedule-{row}")


class Summary(Document):
    """A schedule's key figures, in the order in which the search cares for them. Times are seconds."""

    weighted_lateness_s: float | None = None
    """Each task's lateness times its `priority`, summed. Null in a job that release 0.1.0 planned."""
    lateness_lower_bound_s: float | None = None
    """With due times: no legal plan has less weighted lateness."""
    total_lateness_s: float
    makespan_s: float
    lower_bound_s: float | None
    """No legal plan ends sooner."""
    gap: float | None
    """`makespan_s / lower_bound_s - 1`. It says nothing about lateness."""
    optimal: bool
    total_delay_s: float
    mode: Mode
    algorithm: str | None
    tasks: int
    """How many tasks are planned."""
    handovers: int | None
    rehandles: int
    unscheduled: int

    @classmethod
    def of(cls, schedule: Schedule) -> Self:
        """The figures of this schedule."""
        counts = {name: len(getattr(schedule, name)) for name in ("tasks", "rehandles", "unscheduled")}
        return cls.model_validate({name: getattr(schedule, name) for name in cls.model_fields} | counts)

    @property
    def standing(self) -> tuple[float, float, float]:
        """Lower is better."""
        return self.unscheduled, self.weighted_lateness_s or 0, self.makespan_s


class JobError(Document):
    """Why a job failed."""

    code: ErrorCode
    detail: str


class Job(Document):
    """One piece of work and how far it has come."""

    id: str
    kind: Kind
    """It ends in a schedule, a comparison or a report. A `block_plan` gives its plan to the block of its `name`."""
    name: str | None
    """The request's `name`."""
    status: Status
    priority: int
    """The request's `priority`: of the waiting jobs, the highest runs first."""
    parent_id: str | None
    """For a re-plan, the job that it follows."""
    created_at: datetime
    started_at: datetime | None
    """When the latest attempt began."""
    finished_at: datetime | None
    attempts: int
    """How often a worker has started it; more than 1 if a worker was lost."""
    stop_requested: bool
    progress: Progress | None
    """The search's latest figures, renewed about five times a second."""
    share_done: float | None = None
    """From 0 to 1, for a job that has no `progress`."""
    summary: Summary | None
    """The key figures of the schedule or, until the job succeeds, of the best so far."""
    error: JobError | None
    warnings: list[str]
    """What looked odd in the input without being wrong."""
