"""Decides which job a worker searches: that of its ticket, unless a more urgent one is waiting."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import sqlalchemy as sa

from app.jobs.attempt import Attempt, Claim, Findings, JobLost
from app.jobs.database import UNAVAILABLE, Database
from app.jobs.heartbeat import live_workers
from app.jobs.running_job import RunningJob, until_done
from app.jobs.tables import jobs
from app.jobs.tickets import Tickets, queue_head
from app.settings import Settings

log = logging.getLogger(__name__)
_LOOK_EVERY_S = 0.05
_LEAVE_TO_OTHERS_S = 0.4  # a worker that seems better placed may be dead, or about to leave
_MOST_JOBS = 4  # paused ones keep their memory


class Runner:
    """Searches one job at a time. A job of higher priority pauses the present one, which goes on afterwards."""

    def __init__(self, database: Database, settings: Settings, search: Callable[[RunningJob], Findings]) -> None:
        self._database = database
        self._tickets = Tickets(database)
        self._settings = settings
        self._search = search
        self._busy = threading.Lock()
        self._draining = False
        self._abandoned = threading.Event()
        self._jobs: list[RunningJob] = []  # by rising priority; all but the last are paused
        self._left_to_others: dict[tuple[str, int], float] = {}  # an urgent job's ticket, and when it was first seen

    def run(self, job_id: str, ticket: int) -> None:
        """Returns when the job has ended, and every job for which it was paused."""
        with self._busy:
            if self._draining:
                return  # the maintenance issues another ticket
            attempt = Attempt(self._database, job_id, ticket, self._settings.lease_s)
            try:
                self._start(attempt, until_done(attempt.claim, job_id, self._abandoned))
            except JobLost:
                log.info("job is no longer this worker's", extra={"job_id": job_id})
            while self._jobs:
                self._jobs[-1].ended.wait(_LOOK_EVERY_S)
                self._jobs = [job for job in self._jobs if not job.ended.is_set()]
                if 0 < len(self._jobs) < _MOST_JOBS and not self._draining:
                    self._start_urgent_job()
                for job in self._jobs:
                    job.pause_for(None if job is self._jobs[-1] else self._jobs[-1].claim)

    def drain(self) -> None:
        """Takes no more jobs, and hands back those that do not end within `drain_s`."""
        self._draining = True
        if self._busy.acquire(timeout=self._settings.drain_s):
            self._busy.release()
            return
        unfinished = self._jobs
        self._abandoned.set()
        for job in unfinished:
            job.stop()
            job_id = job.attempt.job_id
            try:
                job.attempt.hand_back(self._tickets)
                log.info("job handed back", extra={"job_id": job_id})
            except (JobLost, *UNAVAILABLE):
                log.info("job not handed back: it is over, or its lease will end", extra={"job_id": job_id})
        for job in unfinished:
            job.ended.wait()  # a library's threads may crash an interpreter that exits under them

    def _start(self, attempt: Attempt, claim: Claim) -> None:
        job, is_ticket_in_queue = RunningJob(attempt, claim, self._abandoned), bool(self._jobs)

        def run() -> None:
            try:
                job.run(self._search)
            except JobLost:
                log.info("job is no longer this worker's", extra={"job_id": attempt.job_id})
            except Exception:  # its lease ends, and it is tried again
                log.exception("cannot store the job's outcome", extra={"job_id": attempt.job_id})
            if is_ticket_in_queue:
                self._tickets.withdraw(attempt.job_id, attempt.ticket)

        log.log(claim.log_level, "job started", extra={"job_id": attempt.job_id, "attempt": claim.attempt})
        self._jobs = [*self._jobs, job]
        threading.Thread(target=run, name="search", daemon=True).start()

    def _start_urgent_job(self) -> None:
        """DBOS offers a busy worker nothing, so it claims the job by its ticket number itself."""
        try:
            with suppress(JobLost, *UNAVAILABLE):
                if ticket := self._urgent_ticket():
                    attempt = Attempt(self._database, *ticket, self._settings.lease_s)
                    self._start(attempt, attempt.claim())
        except Exception:  # the jobs in hand must go on, and a worker that is free will meet the same fault
            log.debug("cannot start an urgent job", exc_info=True)

    def _urgent_ticket(self) -> tuple[str, int] | None:
        with self._database.read() as connection:
            if not (head := queue_head(connection, 1, above_priority=self._jobs[-1].claim.priority)):
                return None
            if not self._is_another_worker_better_placed(connection):
                return head[0]
        since = self._left_to_others.get(head[0], time.monotonic())
        self._left_to_others = {head[0]: since}
        return head[0] if time.monotonic() - since >= _LEAVE_TO_OTHERS_S else None

    def _is_another_worker_better_placed(self, connection: sa.Connection) -> bool:
        """Whether one is idle, or has a job of lower priority than ours."""
        own = [job.attempt.job_id for job in self._jobs]
        running = sa.select(jobs.c.priority).where(jobs.c.status == "running", jobs.c.id.not_in(own))
        priorities = connection.scalars(running).all()
        other_workers = list(live_workers(connection).values()).count("ready") - 1
        return other_workers > len(priorities) or any(one < self._jobs[-1].claim.priority for one in priorities)
