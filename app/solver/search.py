"""What every algorithm works with: the clock, the best plan so far, and the bound."""

import time
from collections.abc import Callable
from functools import partial

from app.cpus import default_threads
from app.model.progress import Progress
from app.model.schedule import Schedule
from app.solver.encode import Encoded
from app.solver.output.assemble import assemble
from app.solver.solution import Rank, Solution, solution_of

ProgressCallback = Callable[[Progress, Callable[[], Schedule]], None]
StopCallback = Callable[[], bool]

REPORT_EVERY_S = 0.1
WRITING_S_PER_TASK = 0.00013  # kept back from the limit, for drawing up and checking the schedule


class Search:
    def __init__(
        self,
        encoded: Encoded,
        *,
        began: float | None = None,
        threads: int | None = None,
        on_progress: ProgressCallback | None = None,
        should_stop: StopCallback | None = None,
    ) -> None:
        """`began` is the `time.perf_counter()` from which the time limit counts."""
        self.encoded, self.settings = encoded, encoded.data.request.solver
        self.threads = threads or default_threads()
        self.generation = 0
        problem = encoded.problem
        # Until a better one is known: one of the cranes does half the picks and drops.
        self.bound = int(max(problem.kept_finish.max(), len(problem.moves) * (problem.handling.min() - 1)))
        self.target = self.bound  # the bound for plans in whole milliseconds
        self.proven = False  # by an algorithm, for a plan that does not simply meet the bound
        self.best: Solution | None = None
        self.rank: Rank | None = None
        self.improvements: list[tuple[float, Rank]] = []  # elapsed seconds, and the rank reached then
        self._began = time.perf_counter() if began is None else began
        self._budget_s = self.settings.time_limit_s - WRITING_S_PER_TASK * len(encoded.data.request.tasks)
        self._on_progress, self._should_stop = on_progress, should_stop
        self._report_at_s = 0.0

    @property
    def elapsed_s(self) -> float:
        return time.perf_counter() - self._began

    @property
    def remaining_s(self) -> float:
        return self._budget_s - self.elapsed_s

    @property
    def optimal(self) -> bool:
        return self.proven or (self.rank is not None and self.rank.lateness == 0 and self.rank.makespan <= self.target)

    def offer(self, solution: Solution) -> bool:
        """Keep a copy if it is the best so far."""
        rank = solution.rank
        if self.rank is not None and rank >= self.rank:
            return False
        self.best, self.rank = solution_of(solution), rank
        self.improvements.append((self.elapsed_s, rank))
        return True

    def raise_bound(self, bound: int, rounding: int = 0) -> None:
        """`rounding` is how much of it may come from rounding times up to whole milliseconds."""
        self.bound, self.target = max(self.bound, bound - rounding), max(self.target, bound)

    def interrupted(self) -> bool:
        """Out of time, or told to stop. Call it every few milliseconds: it also reports progress."""
        if self._on_progress and self.rank and self.elapsed_s >= self._report_at_s:
            self._report_at_s = self.elapsed_s + REPORT_EVERY_S
            self._on_progress(self._progress(self.rank), self.snapshot())
        return self.remaining_s <= 0 or (self._should_stop is not None and self._should_stop())

    def finished(self) -> bool:
        """Whether an algorithm should return rather than run another generation."""
        limit = self.settings.max_generations
        return self.interrupted() or self.optimal or (limit is not None and self.generation >= limit)

    def snapshot(self) -> Callable[[], Schedule]:
        """Draws up the present best plan when called, from any thread."""
        if self.best is None:
            raise RuntimeError("The search has no plan yet.")
        algorithm = self.settings.algorithm
        return partial(assemble, self.encoded, self.best, algorithm=algorithm, bound=self.bound, optimal=self.optimal)

    def _progress(self, rank: Rank) -> Progress:
        return Progress(
            elapsed_s=round(self.elapsed_s, 3),
            generation=self.generation,
            makespan_s=rank.makespan / 1000,
            weighted_lateness_s=round(rank.lateness / 1000, 3),
            lower_bound_s=self.bound / 1000,
        )
