"""The genetic algorithm's loop.

In each *round*, offspring of the population are annealed from hot to cold, one compiled batch per individual and
*generation*; then the best of parents and offspring survive. Rounds start short, for a good plan at once, and grow.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from itertools import count
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from app.solver.search import Search
from app.solver.sequences.conflicts import with_best_conflicts
from app.solver.solution import Rank, Solution

POPULATION = 6
REPEATABLE_OFFSPRING = 4  # with `max_generations`, their number cannot depend on the number of threads
BATCH_EFFORT = 400_000  # operations timed, about 10 ms
FIRST_ROUND_GENERATIONS = 4
GROWTH = 4
FEW_MOVES = 10  # with so few, one edit changes everything, and many fresh starts beat a long search
LINE_TOLERANCE = 1.02  # a line further behind the best is given up
FAR_FROM_BOUND = 1.003
CELLS_PER_SECOND = 40_000  # of the time limit, for deciding conflicts
DESCENT_EFFORTS = 100, 200, 400, 800, 1_600  # for each move


class Individual(Protocol):
    """One plan, and a local search from it."""

    @property
    def best(self) -> Solution:
        """The best plan that it has passed through."""

    def improve(self, heat: float, progress: float, effort: int, round_effort: int) -> None:
        """Anneal for a batch, without the interpreter lock. `progress` runs from 0 to 1 over `round_effort`."""


Kind = TypeVar("Kind", bound=Individual)


class Efforts(NamedTuple):
    """How long the rounds are. The unit of effort is about the time that it takes to time one operation."""

    first: int
    full: int
    patience: int  # full rounds without a gain, after which the search has stalled


class Representation(Protocol[Kind]):
    """What the genetic algorithm needs from a way of holding plans."""

    efforts: Efforts

    def heat(self, best: Rank, bound: int) -> float:
        """Scales the temperature at which a full round starts."""

    def offspring(self, mother: Kind, father: Kind, random: np.random.Generator) -> Kind:
        """The start of the mother's best plan, continued as in the father's. A clone if they are the same."""

    def random_individual(self, random: np.random.Generator) -> Kind | None:
        """A random plan; None if the draw cannot be carried out."""


class Evolution(Generic[Kind]):
    """A population, and the rounds that improve it."""

    def __init__(self, search: Search, representation: Representation[Kind]) -> None:
        self._search, self._representation = search, representation
        self._random = np.random.default_rng(search.settings.seed)
        self._offspring_count = (
            max(2, search.threads) if search.settings.max_generations is None else REPEATABLE_OFFSPRING
        )
        self._first_effort, self._full_effort, self._patience = representation.efforts
        self._seconds_per_effort = 0.0
        self._decided: Solution | None = None
        self._population: list[Kind] = []
        self._lines: list[Kind] = []  # until the rounds are full length, each goes on by itself

    def seed(self, initial: Callable[[np.random.Generator], Iterator[Kind]]) -> None:
        """Start a line from the best of these plans."""
        made = []
        for individual in initial(self._random):
            made.append(individual)
            self._admit([individual])
            if self._search.interrupted():
                break
        self._lines += sorted(made, key=_rank)[:1]

    def descend(self) -> None:
        """A few cold batches on this thread: a good plan within milliseconds, before anything slower is begun."""
        search, (individual,) = self._search, self._lines
        for effort in DESCENT_EFFORTS:
            if search.finished():
                return
            individual.improve(0, 1, min(effort * len(search.encoded.data.moves), BATCH_EFFORT), 0)
            search.offer(individual.best)

    def evolve(self) -> None:
        """Run rounds until the search is finished or has stalled."""
        search, stalled = self._search, 0
        with ThreadPoolExecutor(search.threads, thread_name_prefix="twincrane-search") as pool:
            for number in count():
                if search.finished() or stalled >= self._patience:
                    return
                effort, before = min(self._first_effort * GROWTH**number, self._full_effort), self._standing()
                self._round(pool, effort)
                self._decide_conflicts()
                stalled = stalled + 1 if effort == self._full_effort and self._standing() == before else 0

    def _decide_conflicts(self) -> None:
        """Annealing changes one conflict at a time, which is slow where the cranes are always in each other's way."""
        search, best = self._search, self._population[0].best
        is_far = best.rank.makespan > FAR_FROM_BOUND * search.target and not best.rank.lateness
        is_far = is_far and not (search.encoded.pauses or search.encoded.data.lanes or search.encoded.has_doubt)
        if is_far and best is not self._decided and not search.encoded.problem.sea_first and not search.stopped():
            self._decided, cells = best, int(CELLS_PER_SECOND * min(search.settings.time_limit_s, 10))
            if better := with_best_conflicts(search.encoded.problem, best, cells):
                search.offer(better)

    def _standing(self) -> tuple[float, ...]:
        return self._population[0].best.rank[:2]

    def _round(self, pool: Executor, effort: int) -> None:
        search, offspring = self._search, self._new_offspring(crossing=effort == self._full_effort)
        generations = max(FIRST_ROUND_GENERATIONS, -(-effort // BATCH_EFFORT))
        batch, heats = effort // generations, self._heats(effort)
        for progress in self._progress(generations, effort):
            began, children = search.elapsed_s, zip(offspring, heats, strict=True)
            for running in [pool.submit(child.improve, heat, progress, batch, effort) for child, heat in children]:
                running.result()
            self._seconds_per_effort += 0.3 * ((search.elapsed_s - began) / batch - self._seconds_per_effort)
            search.generation += 1
            search.offer(min(offspring, key=_rank).best)
            if search.finished():
                break
        self._admit(offspring)
        best = min(map(_rank, offspring))
        lateness, time = LINE_TOLERANCE * best.lateness, best.time + (LINE_TOLERANCE - 1) * best.makespan
        self._lines = [one for one in offspring if _rank(one).lateness <= lateness and _rank(one).time <= time]

    def _heats(self, effort: int) -> list[float]:
        """Short rounds cannot undo much melting. Full ones try different heats."""
        heat = (
            self._representation.heat(self._population[0].best.rank, self._search.bound)
            * (effort / self._full_effort) ** 0.25
        )
        spread = 4 if effort == self._full_effort else 1
        return [heat, *(heat * spread ** self._random.random(self._offspring_count - 1))]

    def _progress(self, generations: int, effort: int) -> Iterator[float]:
        """From 0 to 1 over the round. A round that would leave too little for a longer one takes all that is left."""
        search, limit = self._search, self._search.settings.max_generations
        with_next = 1 + min(GROWTH, self._full_effort / effort) / 2
        if limit is not None:
            left = limit - search.generation
            generations = left if left < with_next * generations else generations
        began, available = search.elapsed_s, max(search.remaining_s, 1e-6)
        last = limit is None and with_next * effort * self._seconds_per_effort > available
        for generation in count(1):
            by_clock = (search.elapsed_s - began) / available
            if limit is not None:
                by_clock = 4 * by_clock - 3  # the clock has no say unless it is about to end the search
            progress = by_clock if last else max(generation / generations, by_clock)
            yield min(1.0, progress)
            if progress >= 1:
                return

    def _new_offspring(self, crossing: bool) -> list[Kind]:
        if not crossing:
            return [self._clone(self._lines[index % len(self._lines)]) for index in range(self._offspring_count)]
        if len(self._search.encoded.data.moves) <= FEW_MOVES:
            return [
                self._random_or_child() if self._random.random() < 0.6 else self._child()
                for _ in range(self._offspring_count)
            ]
        return [self._clone(self._population[0]), *(self._child() for _ in range(self._offspring_count - 1))]

    def _clone(self, parent: Kind) -> Kind:
        return self._representation.offspring(parent, parent, self._random)

    def _child(self) -> Kind:
        return self._representation.offspring(self._tournament(), self._tournament(), self._random)

    def _random_or_child(self) -> Kind:
        return self._representation.random_individual(self._random) or self._child()

    def _tournament(self) -> Kind:
        return self._population[int(self._random.integers(len(self._population), size=2).min())]

    def _admit(self, newcomers: Sequence[Kind]) -> None:
        distinct = {individual.best.rank: individual for individual in [*self._population, *newcomers]}
        self._population = [distinct[rank] for rank in sorted(distinct)[:POPULATION]]
        self._search.offer(self._population[0].best)


def _rank(individual: Individual) -> Rank:
    return individual.best.rank


def draw_seed(random: np.random.Generator) -> int:
    """For an individual's own generator."""
    return int(random.integers(1 << 63))
