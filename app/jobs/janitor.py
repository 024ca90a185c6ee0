"""Mends what a dead or frozen worker leaves behind. Every worker runs one; they may overlap freely."""

import logging

import sqlalchemy as sa

from app.jobs.database import Database, now
from app.jobs.job import JobError
from app.jobs.presence import forget_dead_workers, live_workers
from app.jobs.retention import prune_batch
from app.jobs.tables import jobs
from app.jobs.tallies import add_to_tallies
from app.jobs.tickets import Tickets
from app.jobs.transitions import end_job, end_stopped_job, lock_job, requeue_job
from app.settings import Settings

log = logging.getLogger(__name__)
_QUEUE_HEAD = 100  # a ticket is only ever lost on being taken, so its job is among the next to run


class Janitor:
    def __init__(self, database: Database, tickets: Tickets, settings: Settings) -> None:
        self._database = database
        self._tickets = tickets
        self._settings = settings
        self._suspects: set[tuple[str, int]] = set()

    def make_round(self) -> None:
        while self._recover_one_job():
            pass
        self._replace_lost_tickets()
        with self._database.write() as connection:
            forget_dead_workers(connection)
            alive = live_workers(connection)
        self._tickets.sweep(alive)
        if (days := self._settings.retention_days) and (count := prune_batch(self._database, days)):
            log.info("old jobs pruned", extra={"count": count})

    def _recover_one_job(self) -> bool:
        with self._database.write() as connection:
            lapsed = jobs.select().where(jobs.c.status == "running", jobs.c.lease_ends_at < now(connection))
            if (job := connection.execute(lapsed.limit(1).with_for_update(skip_locked=True)).first()) is None:
                return False
            if job.stop_requested:
                outcome = "stopped"
                end_stopped_job(connection, job)
            elif job.attempts >= self._settings.max_attempts:
                outcome = "failed"
                detail = (
                    f"Its worker died or stopped answering in each of {job.attempts} attempts. "
                    "The request may need more memory than a worker has; see the workers' logs."
                )
                end_job(connection, job, "failed", error=JobError(code="worker_lost", detail=detail))
            else:
                outcome = "queued again"
                requeue_job(connection, self._tickets, job)
                add_to_tallies(connection, {("retries", ""): 1})
        log.warning(f"worker lost: job {outcome}", extra={"job_id": job.id, "attempt": job.attempts})
        return True

    def _replace_lost_tickets(self) -> None:
        """Covers a worker that died between taking a ticket and claiming its job."""
        head = sa.select(jobs.c.id, jobs.c.ticket).filter_by(status="queued").limit(_QUEUE_HEAD)
        head = head.order_by(jobs.c.priority.desc(), jobs.c.ticket == 1, jobs.c.number)
        with self._database.read() as connection:
            waiting = [(row.id, row.ticket) for row in connection.execute(head)]
        # Seen once, it is most likely being claimed right now.
        earlier, self._suspects = self._suspects, set(self._tickets.not_waiting(waiting))
        for job_id, ticket in earlier & self._suspects:
            with self._database.write() as connection:
                if job := lock_job(connection, job_id, status="queued", ticket=ticket):
                    requeue_job(connection, self._tickets, job)
                    log.warning("ticket lost: job queued again", extra={"job_id": job_id})
