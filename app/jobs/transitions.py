"""How a job leaves `queued` or `running`. Each step works on a row that the caller's transaction has locked."""

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from app.jobs.counters import Increments, add_to_counters, observation
from app.jobs.database import now
from app.jobs.job import JobError, Status
from app.jobs.tables import Row, jobs
from app.jobs.tickets import Tickets


def lock_job(connection: sa.Connection, job_id: str, **expected: object) -> Row | None:
    """The job's row, if it is still as expected; nobody else can change it until the transaction ends."""
    return connection.execute(jobs.select().filter_by(id=job_id, **expected).with_for_update()).first()


def update_job(connection: sa.Connection, job_id: str, **values: object) -> None:
    """Sets columns of the job's row."""
    connection.execute(jobs.update().filter_by(id=job_id).values(**values))


def end_job(
    connection: sa.Connection,
    job: Row,
    status: Status,
    *,
    error: JobError | None = None,
    figures: Mapping[str, Any] | None = None,
    is_fallback: bool = False,
) -> None:
    """`figures` are the last `progress` and `summary`."""
    moment, figures = now(connection), figures or {}
    failure = error and error.model_dump()
    update_job(connection, job.id, status=status, finished_at=moment, lease_ends_at=None, error=failure, **figures)

    increments: Increments = {("ended", status): 1}
    if error:
        increments["failures", error.code] = 1
    if is_fallback:
        increments["fallbacks", ""] = 1
    if job.status == "running":
        increments |= observation("wait_seconds", (job.started_at - job.created_at).total_seconds())
    if job.status == "running" and status == "succeeded":
        increments |= observation("solve_seconds", (moment - job.started_at).total_seconds())
    if (gap := (figures.get("summary") or {}).get("gap")) is not None:
        increments |= observation("gap_ratio", gap)
    add_to_counters(connection, increments)


def end_stopped_job(connection: sa.Connection, job: Row) -> None:
    """For a job that no worker is searching: it keeps the plan that an earlier attempt stored, if there is one."""
    end_job(connection, job, "succeeded" if job.summary else "cancelled")


def requeue_job(connection: sa.Connection, tickets: Tickets, job: Row, **values: object) -> None:
    """The new ticket number shuts out whoever held the job before."""
    update_job(connection, job.id, status="queued", ticket=job.ticket + 1, lease_ends_at=None, **values)
    tickets.issue(connection, job.id, job.ticket + 1, job.priority)
