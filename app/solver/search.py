"""What every algorithm works with: the clock, the best plan so far, and the bound."""

import time
from collections.abc import Callable
from typing import NamedTuple

from app.cpus import default_threads
from app.model.progress import Progress
from app.model.schedule import Schedule
from app.solver.arrays import NEVER
from app.solver.encode import Encoded
from app.solver.solution import Rank, Solution, solution_of

ProgressCallback = Callable[[Progress, Callable[[], Schedule]], None]
StopCallback = Callable[[], bool]

REPORT_EVERY_S = 0.1
MOST_RUNNERS_UP = 6
HOUSEKEEPING_SHARE = 0.2  # of the time limit
WRITING_S_PER_TASK = 0.00018  # kept back from the limit, for drawing up and checking the schedule


class Result(NamedTuple):
    """A plan and what is proven about it. Times are milliseconds."""

    solution: Solution
    algorithm: str
    bound: int
    lateness_bound: float
    optimal: bool
    housekeeping_from: int = NEVER  # operations from this one on are housekeeping


class Search:
    """One run of an algorithm."""

    def __init__(
        self,
        encoded: Encoded,
        *,
        began: float | None = None,
        threads: int | None = None,
        on_progress: Callable[[Progress, Result], None] | None = None,
        should_stop: StopCallback | None = None,
        quick_bounds: bool = False,
    ) -> None:
        """`began` is the `time.perf_counter()` from which the time limit counts."""
        self.encoded, self.settings = encoded, encoded.data.request.solver
        self.threads = threads or default_threads()
        self.quick_bounds = quick_bounds
        self.generation = 0
        problem = encoded.problem
        # Until a better one is known: one of the cranes does half the picks and drops.
        quickest = min(problem.handling.min(), problem.handling[-1] + problem.rules["extra"].min()) - 1
        operations = sum(1 if move.held_by else 2 for move in encoded.data.moves)
        self.bound = int(max(problem.kept_finish.max(), operations * max(0, quickest) // 2))
        self.target = self.bound  # the bound for plans in whole milliseconds
        self.lateness_bound = self.lateness_target = 0.0  # likewise, for the weighted lateness
        self.proven = False  # by an algorithm, for a plan that does not simply meet the bound
        self.best: Solution | None = None
        self._runners_up: list[Solution] = []
        self.rank: Rank | None = None
        self.improvements: list[tuple[float, Rank]] = []  # elapsed seconds, and the rank reached then
        self._began = time.perf_counter() if began is None else began
        self._budget_s = self.settings.time_limit_s - WRITING_S_PER_TASK * len(encoded.data.request.tasks)
        keeps_house = bool(encoded.data.request.housekeeping_until_s) and encoded.data.has_estimates
        self._housekeeping_s = HOUSEKEEPING_SHARE * self.settings.time_limit_s * keeps_house
        self._budget_s -= self._housekeeping_s
        self._on_progress, self._should_stop = on_progress, should_stop
        self._report_at_s = 0.0
        self._has_due_times = bool(problem.rules["weight"].any())

    @property
    def elapsed_s(self) -> float:
        """Since the time limit began to count."""
        return time.perf_counter() - self._began

    @property
    def remaining_s(self) -> float:
        """What is left for searching."""
        return self._budget_s - self.elapsed_s

    @property
    def optimal(self) -> bool:
        """Whether no plan has less lateness or, with the same, a shorter makespan."""
        best = self.best
        return self.proven or bool(best and best.lateness <= self.lateness_target and best.rank.makespan <= self.target)

    def offer(self, solution: Solution) -> bool:
        """Keep a copy if it is the best so far."""
        rank = solution.rank
        if self.rank is not None and rank >= self.rank:
            return False
        if self.best is not None:
            self._runners_up.insert(0, self.best)
            del self._runners_up[MOST_RUNNERS_UP - 1 : -1]
        self.best, self.rank = solution_of(solution), rank
        self.improvements.append((self.elapsed_s, rank))
        return True

    def raise_bound(self, bound: int, rounding: int = 0) -> None:
        """`rounding` is how much of it may come from rounding times up to whole milliseconds."""
        self.bound, self.target = max(self.bound, bound - rounding), max(self.target, bound)

    def raise_lateness_bound(self, bound: float, rounding: float = 0) -> None:
        """As `raise_bound`, for the weighted lateness."""
        self.lateness_bound = max(self.lateness_bound, bound - rounding)
        self.lateness_target = max(self.lateness_target, bound)

    def interrupted(self) -> bool:
        """Out of time, or told to stop. Call it every few milliseconds: it also reports progress."""
        if self._on_progress and self.best and self.elapsed_s >= self._report_at_s:
            self._report_at_s = self.elapsed_s + REPORT_EVERY_S
            self._on_progress(self._progress(self.best), self.result())
        return self.remaining_s <= 0 or self.stopped()

    def stopped(self) -> bool:
        """Whether the caller has asked for the search to end."""
        asked, stop = time.perf_counter(), self._should_stop is not None and self._should_stop()
        self._began += time.perf_counter() - asked  # a worker pauses a search by not answering
        return stop

    def out_of_time(self) -> bool:
        """As `interrupted`, for housekeeping, which has the time that the search was made to leave."""
        return self.remaining_s + self._housekeeping_s <= 0 or self.stopped()

    def finished(self) -> bool:
        """Whether an algorithm should return rather than run another generation."""
        limit = self.settings.max_generations
        at_best = self.optimal and not (self.encoded.data.has_estimates or self.encoded.has_doubt)
        return self.interrupted() or at_best or (limit is not None and self.generation >= limit)

    def result(self) -> Result:
        """The best plan so far. Later offers leave it alone."""
        if self.best is None:
            raise RuntimeError("The search has no plan yet.")
        return Result(self.best, self.settings.algorithm, self.bound, self.lateness_bound, self.optimal)

    def found(self) -> list[Solution]:
        """The best plan, some that were best before it, and the very first."""
        return [self.best, *self._runners_up] if self.best else []

    def _progress(self, best: Solution) -> Progress:
        return Progress(
            elapsed_s=round(self.elapsed_s, 3),
            generation=self.generation,
            makespan_s=best.rank.makespan / 1000,
            weighted_lateness_s=round(best.lateness / 1000, 3),
            lower_bound_s=self.bound / 1000,
            lateness_lower_bound_s=self.lateness_bound // 1 / 1000 if self._has_due_times else None,
        )
