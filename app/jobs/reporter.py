"""Runs beside a search: renews the lease, stores progress and the best plan so far, and passes on a stop."""

import logging
import math
import threading
import time
from collections.abc import Callable
from typing import Self

from app.jobs.attempt import Attempt, Findings
from app.jobs.database import UNAVAILABLE, cause_of
from app.model.progress import Progress
from app.model.schedule import Schedule

log = logging.getLogger(__name__)
_REPORT_EVERY_S = 0.2
_PLAN_EVERY_S = 1.0
_PLAN_TIME_SHARE = 0.05  # building a plan holds the GIL, which the search needs between generations


class Reporter:
    def __init__(self, attempt: Attempt) -> None:
        self.stop_search = threading.Event()
        self._attempt = attempt
        self._latest: tuple[Progress, Callable[[], Schedule]] | None = None
        self._stored_score = (math.inf, math.inf, math.inf)
        self._next_plan_at = 0.0
        self._error: Exception | None = None
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._run, name="reporter", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._thread.join()
        if self._error is not None:
            raise self._error

    @property
    def progress(self) -> Progress | None:
        return self._latest[0] if self._latest else None

    def on_progress(self, progress: Progress, best: Callable[[], Schedule]) -> None:
        self._latest = progress, best

    def _run(self) -> None:
        failing = False
        while not self._closed.wait(_REPORT_EVERY_S):
            try:
                self._report()
                failing = False
            except UNAVAILABLE as error:
                if not failing:
                    log.warning("cannot report", extra={"job_id": self._attempt.job_id, "cause": cause_of(error)})
                failing = True
            except Exception as error:  # the job is lost, or a plan failed its check
                self._error = error
                self.stop_search.set()
                return

    def _report(self) -> None:
        findings, score = Findings(self.progress), self._stored_score
        if self._latest and (started := time.monotonic()) >= self._next_plan_at:
            progress, best = self._latest
            # A higher bound counts as a gain, or a plan stored before it was known would keep a false gap.
            latest_score = (progress.weighted_lateness_s, progress.makespan_s, -progress.lower_bound_s)
            if latest_score < score:
                findings, score = Findings.of(progress, best()), latest_score
                self._next_plan_at = started + max(_PLAN_EVERY_S, (time.monotonic() - started) / _PLAN_TIME_SHARE)
        if self._attempt.renew(findings):
            self.stop_search.set()
        self._stored_score = score
