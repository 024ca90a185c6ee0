"""Mends what a dead or frozen worker leaves behind, and deletes what is old. Every worker does so, in any overlap."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

import sqlalchemy as sa

from app.jobs.blocks.log import prune_entries
from app.jobs.counters import add_to_counters
from app.jobs.database import UNAVAILABLE, Database, now
from app.jobs.heartbeat import forget_dead_workers, live_workers
from app.jobs.job import JobError, Kind
from app.jobs.tables import jobs, live_blocks
from app.jobs.tickets import Tickets, queue_head
from app.jobs.transitions import end_job, end_stopped_job, lock_job, requeue_job
from app.settings import Settings

log = logging.getLogger(__name__)
_QUEUE_HEAD = 100  # a ticket is only ever lost on being taken, so its job is among the next to run
_PRUNED_AT_ONCE = 5
_BLOCK_PLANS_KEPT_DAYS = 1 / (24 * 60)  # the block has the plan, and the job only shows that workers are at work
_DEMONSTRATION_SILENCE = timedelta(minutes=1)  # the process that drove it was killed
_PRUNING_S = 0.1  # on SQLite every lease waits for this transaction


def prune_batch(database: Database, older_than_days: float, kind: Kind | None = None) -> int:
    """Deletes some of the jobs that ended longer ago, with their documents, and counts them. 0: none is left."""
    with database.write(flush=False) as connection:
        deadline, cutoff = time.monotonic() + _PRUNING_S, now(connection) - timedelta(days=older_than_days)
        old = sa.select(jobs.c.number).where(jobs.c.finished_at < cutoff).limit(_PRUNED_AT_ONCE)
        old = old.filter_by(kind=kind) if kind else old
        statement, total = jobs.delete().where(jobs.c.number.in_(old.with_for_update(skip_locked=True))), 0
        while count := connection.execute(statement).rowcount:
            total += count
            if time.monotonic() > deadline:
                break
    return total


class Maintenance:
    """A worker's regular round through the jobs, the tickets and the other workers."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._tickets = Tickets(database)
        self._settings = settings
        self._suspects: set[tuple[str, int]] = set()

    @contextmanager
    def in_background(self, is_steady: Callable[[], bool]) -> Iterator[None]:
        """Makes rounds on a thread of its own, but only while the leases in the database can be trusted."""
        closed = threading.Event()

        def run() -> None:
            while not closed.wait(self._settings.heartbeat_s):
                try:
                    with suppress(*UNAVAILABLE):  # the heartbeat logs it
                        if is_steady():
                            self.make_round()
                except Exception:
                    log.exception("maintenance failed")

        threading.Thread(target=run, name="maintenance", daemon=True).start()
        try:
            yield
        finally:
            closed.set()

    def make_round(self) -> None:
        """Does everything once."""
        while self._recover_one_job():
            pass
        self._replace_lost_tickets()
        with self._database.write() as connection:
            forget_dead_workers(connection)
            left = live_blocks.c.updated_at < now(connection) - _DEMONSTRATION_SILENCE
            connection.execute(live_blocks.delete().where(live_blocks.c.is_demonstration, left))
            alive = live_workers(connection)
        self._tickets.sweep(alive)
        if (days := self._settings.retention_days) and (count := prune_batch(self._database, days)):
            log.info("old jobs pruned", extra={"count": count})
        prune_batch(self._database, _BLOCK_PLANS_KEPT_DAYS, "block_plan")
        prune_entries(self._database, self._settings.event_retention_days)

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
                add_to_counters(connection, {("retries", ""): 1})
        log.warning(f"worker lost: job {outcome}", extra={"job_id": job.id, "attempt": job.attempts})
        return True

    def _replace_lost_tickets(self) -> None:
        """Covers a worker that died between taking a ticket and claiming its job."""
        with self._database.read() as connection:
            waiting = queue_head(connection, _QUEUE_HEAD)
        # Seen once, it is most likely being claimed right now.
        earlier, self._suspects = self._suspects, set(self._tickets.not_waiting(waiting))
        for job_id, ticket in earlier & self._suspects:
            with self._database.write() as connection:
                if job := lock_job(connection, job_id, status="queued", ticket=ticket):
                    requeue_job(connection, self._tickets, job)
                    log.warning("ticket lost: job queued again", extra={"job_id": job_id})
