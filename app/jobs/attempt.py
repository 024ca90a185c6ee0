"""One worker's hold on one job. Every write checks the ticket, so a worker that lost the job can change nothing."""

import logging
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, NamedTuple, Self

import sqlalchemy as sa

from app.jobs.database import Database, now
from app.jobs.documents import pack, save_document
from app.jobs.job import JobError, Kind, Role, Status, Summary
from app.jobs.tables import Row
from app.jobs.tickets import Tickets
from app.jobs.transitions import end_job, end_stopped_job, lock_job, requeue_job, update_job
from app.model.progress import Progress
from app.model.schedule import FALLBACK_WARNING, Schedule


@dataclass(frozen=True)
class Findings:
    """What a search has to store, midway or at its end."""

    progress: Progress | None = None
    summary: Summary | None = None
    documents: dict[Role, str] = field(default_factory=dict)
    share_done: float | None = None
    is_fallback: bool = False

    @classmethod
    def of(cls, progress: Progress | None, schedule: Schedule) -> Self:
        """The findings of a search that has this plan."""
        documents: dict[Role, str] = {"schedule": schedule.model_dump_json()}
        return cls(progress, Summary.of(schedule), documents, is_fallback=is_fallback(schedule))

    def packed(self) -> dict[Role, bytes]:
        """The documents as they are stored."""
        return {role: pack(content) for role, content in self.documents.items()}

    @property
    def figures(self) -> dict[str, Any]:
        """The columns of the job's row that change."""
        named = {"progress": self.progress, "summary": self.summary}
        figures = {name: value.model_dump() for name, value in named.items() if value is not None}
        return figures if self.share_done is None else figures | {"share_done": self.share_done}


def is_fallback(schedule: Schedule) -> bool:
    """Whether the checker refused the search's best plan, so that this is a lesser one."""
    return any(warning.startswith(FALLBACK_WARNING) for warning in schedule.warnings)


class Claim(NamedTuple):
    """What a worker knows of a job that it has taken."""

    kind: Kind
    name: str | None
    priority: int
    attempt: int
    stored: Summary | None  # of the best plan of an earlier attempt

    @property
    def log_level(self) -> int:
        """For the job's start and end. Live blocks make several plans a second, which would drown the log."""
        return logging.DEBUG if self.kind == "block_plan" else logging.INFO


class JobLost(Exception):
    """The job was deleted, or given to another worker."""


@dataclass(frozen=True)
class Attempt:
    """The writes of the worker that holds this ticket. Each raises `JobLost` if the ticket is no longer valid."""

    database: Database
    job_id: str
    ticket: int
    lease_s: float

    def claim(self) -> Claim:
        """Starts the waiting job and its lease."""
        with self.database.write(flush=False) as connection:
            job = self._lock(connection, "queued")
            self._extend(connection, status="running", started_at=now(connection), attempts=job.attempts + 1)
        stored = Summary.model_validate(job.summary) if job.summary else None
        return Claim(job.kind, job.name, job.priority, job.attempts + 1, stored)

    def renew(self, findings: Findings) -> bool:
        """Extends the lease and stores the findings. True if the job's owner wants it stopped."""
        packed = findings.packed()
        with self.database.write(flush=bool(packed)) as connection:
            job = self._lock(connection)
            self._save(connection, packed)
            self._extend(connection, **findings.figures)
        return bool(job.stop_requested)

    def end(self, status: Status, findings: Findings, error: JobError | None = None) -> None:
        """Stores the outcome. A block's plan leaves nothing here that would be missed."""
        packed = findings.packed()
        with self.database.write(flush=bool(packed or error)) as connection:
            job = self._lock(connection)
            self._save(connection, packed)
            end_job(connection, job, status, error=error, figures=findings.figures, is_fallback=findings.is_fallback)

    def hand_back(self, tickets: Tickets) -> None:
        """Returns the job to the queue; an orderly shutdown does not count against its attempts."""
        with self.database.write() as connection:
            job = self._lock(connection)
            if job.stop_requested:
                end_stopped_job(connection, job)
            else:
                requeue_job(connection, tickets, job, attempts=job.attempts - 1)

    def _lock(self, connection: sa.Connection, status: Status = "running") -> Row:
        if (job := lock_job(connection, self.job_id, ticket=self.ticket, status=status)) is None:
            raise JobLost
        return job

    def _extend(self, connection: sa.Connection, **values: object) -> None:
        update_job(connection, self.job_id, lease_ends_at=now(connection) + timedelta(seconds=self.lease_s), **values)

    def _save(self, connection: sa.Connection, packed: dict[Role, bytes]) -> None:
        for role, content in packed.items():
            save_document(connection, self.job_id, role, content)
