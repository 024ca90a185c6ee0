"""One worker's hold on one job. Every write checks the ticket, so a worker that lost the job can change nothing."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, NamedTuple, Self

import sqlalchemy as sa

from app.jobs.database import Database, now
from app.jobs.documents import load_document, save_document
from app.jobs.job import JobError, Kind, Role, Status, Summary
from app.jobs.tickets import Tickets
from app.jobs.transitions import JobRow, end_job, end_stopped_job, lock_job, requeue_job, update_job
from app.model.progress import Progress
from app.model.schedule import Schedule


@dataclass(frozen=True)
class Findings:
    """What a search has to store, midway or at its end."""

    progress: Progress | None = None
    summary: Summary | None = None
    documents: dict[Role, str] = field(default_factory=dict)

    @classmethod
    def of(cls, progress: Progress | None, schedule: Schedule) -> Self:
        """The findings of a search that has this plan."""
        return cls(progress, Summary.of(schedule), {"schedule": schedule.model_dump_json()})

    @property
    def figures(self) -> dict[str, Any]:
        """The columns of the job's row that change."""
        named = {"progress": self.progress, "summary": self.summary}
        return {name: value.model_dump() for name, value in named.items() if value is not None}


class Claim(NamedTuple):
    """What a worker needs to run a job; the documents are JSON."""

    kind: Kind
    priority: int
    attempt: int
    request: str
    history: str | None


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
        with self.database.write() as connection:
            job = self._lock(connection, "queued")
            self._extend(connection, status="running", started_at=now(connection), attempts=job.attempts + 1)
            request = load_document(connection, self.job_id, "request")
            assert request is not None  # stored with the job
            history = load_document(connection, self.job_id, "history")
        return Claim(job.kind, job.priority, job.attempts + 1, request, history)

    def renew(self, findings: Findings) -> bool:
        """Extends the lease and stores the findings. True if the job's owner wants it stopped."""
        with self.database.write() as connection:
            job = self._lock(connection)
            self._save(connection, findings)
            self._extend(connection, **findings.figures)
        return bool(job.stop_requested)

    def end(self, status: Status, findings: Findings, error: JobError | None = None) -> None:
        """Stores the outcome."""
        with self.database.write() as connection:
            job = self._lock(connection)
            self._save(connection, findings)
            end_job(connection, job, status, error=error, figures=findings.figures)

    def hand_back(self, tickets: Tickets) -> None:
        """Returns the job to the queue; an orderly shutdown does not count against its attempts."""
        with self.database.write() as connection:
            job = self._lock(connection)
            if job.stop_requested:
                end_stopped_job(connection, job)
            else:
                requeue_job(connection, tickets, job, attempts=job.attempts - 1)

    def _lock(self, connection: sa.Connection, status: Status = "running") -> JobRow:
        if (job := lock_job(connection, self.job_id, ticket=self.ticket, status=status)) is None:
            raise JobLost
        return job

    def _extend(self, connection: sa.Connection, **values: object) -> None:
        update_job(connection, self.job_id, lease_ends_at=now(connection) + timedelta(seconds=self.lease_s), **values)

    def _save(self, connection: sa.Connection, findings: Findings) -> None:
        for role, content in findings.documents.items():
            save_document(connection, self.job_id, role, content)
