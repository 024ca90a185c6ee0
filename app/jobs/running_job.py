"""One claimed job in a worker: its search, its lease and its partial plans each have a thread of their own."""

import logging
import math
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from app.check import UnsafePlan
from app.jobs.attempt import Attempt, Claim, Findings, JobLost
from app.jobs.database import UNAVAILABLE, cause_of
from app.jobs.documents import load_bytes
from app.jobs.job import JobError, Role, Status, Summary
from app.model.faults import InvalidRequest
from app.model.progress import Progress
from app.model.schedule import Schedule

log = logging.getLogger(__name__)
T = TypeVar("T")
_RENEW_EVERY_S = 0.2
_FIRST_PLAN_AFTER_S = 0.5  # a shorter search needs the time itself
_PLAN_EVERY_S = 1.0
_PLAN_TIME_SHARE = 0.05  # building a plan holds the GIL, which the search needs between generations
_RETRY_S = 0.5
_LOGGED_FIGURES = {"weighted_lateness_s", "tasks", "makespan_s", "gap"}


class SearchFailed(Exception):
    """A search ended without a result, for a reason that the job's owner can act on."""

    def __init__(self, error: JobError) -> None:
        super().__init__(error.detail)
        self.error = error


class RunningJob:
    """Takes a job from its claim to its end. The search reports to it and asks it whether to stop."""

    def __init__(self, attempt: Attempt, claim: Claim, abandoned: threading.Event) -> None:
        """Once `abandoned` is set, the job has been handed back and its result is not stored."""
        self.attempt, self.claim = attempt, claim
        self._abandoned = abandoned
        self._latest: tuple[Progress, Callable[[], Schedule]] | None = None
        self._error: Exception | None = None
        self._share_done: float | None = None
        self._paused_for: Claim | None = None
        self._stop = threading.Event()
        self._search_ended = threading.Event()
        self.ended = threading.Event()

    @property
    def progress(self) -> Progress | None:
        """The search's latest figures."""
        return self._latest[0] if self._latest else None

    def on_progress(self, progress: Progress, best: Callable[[], Schedule]) -> None:
        """For the search, which must not wait while a plan is drawn up."""
        self._latest = progress, best

    def should_stop(self) -> bool:
        """For the search. It does not return while the job is paused, and the search's clock stands still."""
        while self._paused_for and not self._stop.wait(0.02):
            pass
        return self._stop.is_set()

    def on_share_done(self, share: float) -> None:
        """For work that has no `Progress`."""
        self._share_done = share

    def patiently(self, action: Callable[[], T]) -> T:
        """For the search: a step that needs the database, tried until that answers."""
        return until_done(action, self.attempt.job_id, self._abandoned)

    def find_document(self, role: Role, job_id: str | None = None) -> bytes | None:
        """For the search: a document of this job, or of another."""

        def load() -> bytes | None:
            with self.attempt.database.read() as connection:
                return load_bytes(connection, job_id or self.attempt.job_id, role)

        return self.patiently(load)

    def document(self, role: Role) -> bytes:
        """For the search: a document that was stored with the job."""
        if (content := self.find_document(role)) is None:
            raise JobLost
        return content

    def is_worse_than_stored(self, summary: Summary) -> bool:
        """Whether an earlier attempt at the job has stored a better plan."""
        return self.claim.stored is not None and summary.standing > self.claim.stored.standing

    def pause_for(self, urgent: Claim | None) -> None:
        """A paused search keeps its state and its lease, and leaves the cores to the urgent job. None resumes it."""
        before, self._paused_for = self._paused_for, urgent
        if (cause := urgent or before) and not (urgent and before):
            log.log(cause.log_level, "job paused" if urgent else "job resumed", extra={"job_id": self.attempt.job_id})

    def stop(self) -> None:
        """Tells the search to end with the plan that it has."""
        self._stop.set()

    def run(self, search: Callable[["RunningJob"], Findings]) -> None:
        """Searches and stores the outcome. Raises `JobLost` if the job was taken away meanwhile."""
        for name, target in (("lease", self._renew_lease), ("partial plans", self._store_partial_plans)):
            threading.Thread(target=target, name=name, daemon=True).start()
        try:
            findings, error = self._outcome(search)
            status: Status = "failed" if error else "succeeded"
            self.patiently(lambda: self.attempt.end(status, findings, error))
            self._log_end(status, findings)
        finally:
            self.ended.set()

    def _log_end(self, status: Status, findings: Findings) -> None:
        if findings.is_fallback:
            log.error("the checker refused the best plan: a fallback is given", extra={"job_id": self.attempt.job_id})
        figures = findings.summary.model_dump(include=_LOGGED_FIGURES) if findings.summary else {}
        log.log(self.claim.log_level, f"job {status}", extra={"job_id": self.attempt.job_id, **figures})

    def _outcome(self, search: Callable[["RunningJob"], Findings]) -> tuple[Findings, JobError | None]:
        try:
            findings = search(self)
            if self._error:
                raise self._error
        except JobLost:
            raise
        except Exception as exception:
            log.exception("search failed", extra={"job_id": self.attempt.job_id})
            return Findings(), _job_error(exception)
        finally:
            self._search_ended.set()
        return findings, None

    def _renew_lease(self) -> None:
        """Nothing slow may run here, or a healthy worker would lose its job."""
        failing = False
        while not self.ended.wait(_RENEW_EVERY_S):
            try:
                if self.attempt.renew(Findings(self.progress, share_done=self._share_done)):
                    self.stop()
                failing = False
            except UNAVAILABLE as error:
                if not failing:
                    log.warning("cannot report", extra={"job_id": self.attempt.job_id, "cause": cause_of(error)})
                failing = True
            except Exception as error:
                return self._give_up(error)
        return None

    def _store_partial_plans(self) -> None:
        stored_score, pause_s = (math.inf, 0.0, 0.0, 0.0), _FIRST_PLAN_AFTER_S
        while not self._search_ended.wait(pause_s):
            started, pause_s = time.monotonic(), _RENEW_EVERY_S
            if self._paused_for or not (latest := self._latest) or (score := _score(latest[0])) >= stored_score:
                continue
            try:
                findings = Findings.of(None, latest[1]())
                if findings.summary and not self.is_worse_than_stored(findings.summary):
                    self.attempt.renew(findings)
                stored_score = score
            except UNAVAILABLE:
                pass  # the lease's thread logs it
            except Exception as error:  # the job is lost, or the plan failed its check
                return self._give_up(error)
            pause_s = max(_PLAN_EVERY_S, (time.monotonic() - started) / _PLAN_TIME_SHARE)
        return None

    def _give_up(self, error: Exception) -> None:
        self._error = self._error or error
        self.stop()


def until_done(action: Callable[[], T], job_id: str, abandoned: threading.Event) -> T:
    """Outlasts a database that is down, so that a finished search is not thrown away."""
    while not abandoned.is_set():
        try:
            return action()
        except UNAVAILABLE as error:
            log.warning("waiting for the database", extra={"job_id": job_id, "cause": cause_of(error)})
            abandoned.wait(_RETRY_S)
    raise JobLost


def _score(progress: Progress) -> tuple[float, float, float, float]:
    """Lower is better. A higher bound counts, or a plan stored before it was known would keep a false gap."""
    lateness_bound_s = progress.lateness_lower_bound_s or 0
    return progress.weighted_lateness_s, progress.makespan_s, -progress.lower_bound_s, -lateness_bound_s


def _job_error(exception: Exception) -> JobError:
    if isinstance(exception, SearchFailed):
        return exception.error
    if isinstance(exception, UnsafePlan):
        return JobError(code="unsafe_plan", detail=str(exception))
    if isinstance(exception, InvalidRequest):
        return JobError(code="invalid_request", detail=str(exception))
    detail = f"The search ended with {type(exception).__name__}. The worker's log has the details under the job's id."
    return JobError(code="internal_error", detail=detail)
