"""Takes one job at a time from its claim to its end, and winds down when the worker must leave."""

import logging
import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from app.check import UnsafePlan
from app.jobs.attempt import Attempt, Claim, Findings, JobLost
from app.jobs.database import UNAVAILABLE, Database, cause_of
from app.jobs.job import JobError, Status
from app.jobs.reporter import Reporter
from app.jobs.tickets import Tickets
from app.model.faults import InvalidRequest
from app.settings import Settings

log = logging.getLogger(__name__)
Search = Callable[[Claim, Reporter, int | None], Findings]
T = TypeVar("T")
_RETRY_S = 0.5


class SearchFailed(Exception):
    """A search ended without a result, for a reason that the job's owner can act on."""

    def __init__(self, error: JobError) -> None:
        super().__init__(error.detail)
        self.error = error


class Runner:
    def __init__(self, database: Database, settings: Settings, search: Search) -> None:
        self._database = database
        self._settings = settings
        self._search = search
        self._busy = threading.Lock()
        self._draining = False
        self._abandoned = threading.Event()
        self._current: tuple[Attempt, Reporter] | None = None

    def run(self, job_id: str, ticket: int) -> None:
        with self._busy:
            if self._draining:
                return  # the janitor issues another ticket
            attempt = Attempt(self._database, job_id, ticket, self._settings.lease_s)
            try:
                self._run(attempt)
            except JobLost:
                log.info("job is no longer this worker's", extra={"job_id": job_id})
            finally:
                self._current = None

    def drain(self, tickets: Tickets) -> None:
        """Takes no more jobs, and hands back the current one unless it ends within `drain_s`."""
        self._draining = True
        if self._busy.acquire(timeout=self._settings.drain_s):
            self._busy.release()
            return
        self._abandoned.set()
        if current := self._current:
            attempt, reporter = current
            reporter.stop_search.set()
            try:
                attempt.hand_back(tickets)
                log.info("job handed back", extra={"job_id": attempt.job_id})
            except (JobLost, *UNAVAILABLE):
                log.info("job not handed back: it is over, or its lease will end", extra={"job_id": attempt.job_id})

    def _run(self, attempt: Attempt) -> None:
        claim = self._persist(attempt.job_id, attempt.claim)
        log.info("job started", extra={"job_id": attempt.job_id, "attempt": claim.attempt})
        findings, error = Findings(), None
        try:
            with Reporter(attempt) as reporter:
                self._current = attempt, reporter
                findings = self._search(claim, reporter, self._settings.threads)
        except JobLost:
            raise
        except Exception as exception:
            log.exception("search failed", extra={"job_id": attempt.job_id})
            findings, error = Findings(), _job_error(exception)
        status: Status = "failed" if error else "succeeded"
        self._persist(attempt.job_id, partial(attempt.end, status, findings, error))
        figures = findings.summary.model_dump(include={"tasks", "makespan_s", "gap"}) if findings.summary else {}
        log.info(f"job {status}", extra={"job_id": attempt.job_id, **figures})

    def _persist(self, job_id: str, write: Callable[[], T]) -> T:
        """Outlasts a database that is down, so that a finished search is not thrown away."""
        while not self._abandoned.is_set():
            try:
                return write()
            except UNAVAILABLE as error:
                log.warning("waiting for the database", extra={"job_id": job_id, "cause": cause_of(error)})
                self._abandoned.wait(_RETRY_S)
        raise JobLost


def _job_error(exception: Exception) -> JobError:
    if isinstance(exception, SearchFailed):
        return exception.error
    if isinstance(exception, UnsafePlan):
        return JobError(code="unsafe_plan", detail=str(exception))
    if isinstance(exception, InvalidRequest):
        return JobError(code="invalid_request", detail=str(exception))
    detail = f"The search ended with {type(exception).__name__}. The worker's log has the details under the job's id."
    return JobError(code="internal_error", detail=detail)
