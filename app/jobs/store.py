"""What the API does with jobs: accept, read, stop and delete them."""

import hashlib
import logging
import random
import uuid
from collections.abc import Collection
from datetime import timedelta

import psycopg
import sqlalchemy as sa

from app.jobs.database import Database, insert, narrow_encoding, now
from app.jobs.documents import load_document, pack, save_document
from app.jobs.job import ENDED, Job, Kind, Role, Status
from app.jobs.submission import Submission
from app.jobs.tables import Row, jobs
from app.jobs.tickets import Tickets
from app.jobs.transitions import end_stopped_job, lock_job, update_job
from app.model.faults import Fault, InvalidRequest

log = logging.getLogger(__name__)
_STALLED_AFTER_S = 5
_TRIAL_BYTES = 100_000
_JOB_BY_ID = jobs.select().where(jobs.c.id == sa.bindparam("id"))


class UnknownJob(LookupError):
    """No such job, or not any more."""


class QueueFull(Exception):
    """As many jobs are waiting as may."""


class KeyReused(Exception):
    """The idempotency key belongs to a job with another request."""


class JobStore:
    """The jobs in the database. A method that takes a job's id raises `UnknownJob` unless it says otherwise."""

    def __init__(self, database: Database, max_queued_jobs: int) -> None:
        self.database = database
        self._tickets = Tickets(database)
        self._max_queued_jobs = max_queued_jobs

    def submit(self, submission: Submission, idempotency_key: str | None = None) -> Job:
        """Stores and queues the job in one transaction, or finds the one that the key has already made."""
        key = _digest(idempotency_key) if idempotency_key else None
        packed = {role: pack(content) for role, content in submission.documents.items()}
        with self.database.write() as connection:
            while not (row := insert_job(connection, submission, key)):
                # Absent only if it was deleted this very moment, which frees the key.
                if earlier := connection.execute(jobs.select().filter_by(idempotency_key=key)).first():
                    if earlier.fingerprint != submission.fingerprint:
                        raise KeyReused
                    return _as_job(earlier)
            queued = connection.execute(sa.select(sa.func.count()).where(jobs.c.status == "queued")).scalar_one()
            if queued > self._max_queued_jobs:
                raise QueueFull(f"The queue is at its limit of {self._max_queued_jobs} waiting jobs.")
            for role, content in packed.items():
                save_document(connection, row.id, role, content)
            self._tickets.issue(connection, row.id, row.ticket, row.priority)
        log.info("job accepted", extra={"job_id": row.id, "kind": row.kind, "priority": row.priority})
        return _as_job(row)

    def made_with(self, idempotency_key: str) -> Job | None:
        """The job that the key has made, if there is one."""
        with self.database.read() as connection:
            row = connection.execute(jobs.select().filter_by(idempotency_key=_digest(idempotency_key))).first()
        return None if row is None else _as_job(row)

    def get(self, job_id: str) -> Job:
        """The job as it is now."""
        with self.database.read() as connection:
            return _as_job(_found(connection.execute(_JOB_BY_ID, {"id": job_id}).first()))

    def document(self, job_id: str, role: Role) -> str | None:
        """A document as JSON; None if the job is gone or has none."""
        with self.database.read() as connection:
            return load_document(connection, job_id, role)

    def page(
        self, status: Status | None, before: int | None, limit: int, kind: Kind | None = None
    ) -> tuple[list[Job], int | None]:
        """Jobs, newest first, and the `before` of the next page if there is one."""
        query = jobs.select().order_by(jobs.c.number.desc()).limit(limit + 1)
        query = query.where(jobs.c.kind == kind if kind else jobs.c.kind != "block_plan")
        if status is not None:
            query = query.filter_by(status=status)
        if before is not None:
            query = query.where(jobs.c.number < before)
        with self.database.read() as connection:
            rows = connection.execute(query).all()
        return [_as_job(row) for row in rows[:limit]], rows[limit - 1].number if len(rows) > limit else None

    def still_open(self, job_ids: Collection[str]) -> set[str]:
        """Those of the jobs that exist and have not ended."""
        query = sa.select(jobs.c.id).where(jobs.c.id.in_(job_ids), jobs.c.status.not_in(ENDED))
        with self.database.read() as connection:
            return set(connection.scalars(query))

    def is_stalled(self) -> bool:
        """Whether a job has been waiting for seconds in which no job ran."""
        with self.database.read() as connection:
            since = now(connection) - timedelta(seconds=_STALLED_AFTER_S)
            waiting = sa.exists().where(jobs.c.status == "queued", jobs.c.created_at < since)
            running, ended = (
                sa.exists().where(jobs.c.status == "running"),
                sa.exists().where(jobs.c.finished_at > since),
            )
            return bool(connection.scalar(sa.select(waiting & ~running & ~ended)))

    def try_writing(self) -> None:
        """After a write was refused, raises the database's error until a job could be stored again.

        A full disk still allows reads, and small changes to rows that exist. So this stores a job and deletes it.
        """
        if not self.database.has_refused_a_write:
            return
        with self.database.write() as connection:
            row = _found(insert_job(connection, Submission("block_plan")))
            update_job(connection, row.id, status="cancelled", finished_at=row.created_at)
            save_document(connection, row.id, "request", random.randbytes(_TRIAL_BYTES))
        with self.database.write() as connection:
            connection.execute(jobs.delete().filter_by(id=row.id))
        self.database.has_refused_a_write = False

    def stop(self, job_id: str) -> None:
        """Ends a waiting job now; a running one is ended by its worker, which sees the flag."""
        with self.database.write() as connection:
            row = _found(lock_job(connection, job_id))
            if row.status in ENDED:
                return
            update_job(connection, job_id, stop_requested=True)
            if row.status == "queued":
                end_stopped_job(connection, row)
        log.info("job told to stop", extra={"job_id": job_id})
        self._withdraw_ticket(row)

    def delete(self, job_id: str) -> None:
        """A worker that is running the job finds its row gone and gives up."""
        with self.database.write() as connection:
            row = _found(connection.execute(jobs.delete().filter_by(id=job_id).returning(jobs)).first())
        log.info("job deleted", extra={"job_id": job_id})
        self._withdraw_ticket(row)

    def _withdraw_ticket(self, row: Row) -> None:
        if row.status == "queued":
            self._tickets.withdraw(row.id, row.ticket)


def insert_job(connection: sa.Connection, submission: Submission, key: str | None = None) -> Row | None:
    """The new job's row, without its documents and its ticket; None if the key is taken."""
    statement = insert(connection, jobs).on_conflict_do_nothing(index_elements=["idempotency_key"]).returning(jobs)
    values = {
        "id": uuid.uuid4().hex,
        "kind": submission.kind,
        "name": submission.name,
        "status": "queued",
        "priority": submission.priority,
        "parent_id": submission.parent_id,
        "idempotency_key": key,
        "fingerprint": submission.fingerprint,
        "created_at": now(connection),
        "ticket": 1,
        "attempts": 0,
        "stop_requested": False,
        "warnings": submission.warnings,
    }
    encoding = narrow_encoding(connection)
    try:
        return connection.execute(statement, values).first()
    except sa.exc.DataError as error:
        if not isinstance(error.orig, psycopg.errors.UntranslatableCharacter):
            raise
        detail = f"The name has a character that the database's encoding, {encoding}, cannot store."
        accepted = "Another name, or a database with the encoding UTF8."
        raise InvalidRequest([Fault(pointer="/name", detail=detail, accepted=accepted)]) from None


def _digest(idempotency_key: str) -> str:
    return hashlib.sha256(idempotency_key.encode()).hexdigest()


def _found(row: Row | None) -> Row:
    if row is None:
        raise UnknownJob
    return row


def _as_job(row: Row) -> Job:
    return Job.model_validate({name: getattr(row, name) for name in Job.model_fields})
