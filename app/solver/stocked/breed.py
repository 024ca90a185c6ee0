"""Plans with an inventory, for the genetic algorithm."""

from collections.abc import Iterator

import numpy as np

from app.solver.arrays import Plan
from app.solver.encode import Encoded
from app.solver.ga.annealing import Annealing
from app.solver.ga.evolution import draw_seed
from app.solver.list_order import NoPlan
from app.solver.previous import mostly_planned
from app.solver.search import Search
from app.solver.solution import solution_of
from app.solver.stocked.anneal import anneal_genome
from app.solver.stocked.arrays import Genome, Stock, Yard
from app.solver.stocked.encode import encode_yard
from app.solver.stocked.genomes import fresh_genomes, list_genome, old_genomes, random_genome
from app.solver.stocked.sketch import sketched_genome
from app.solver.stocked.unfold import unfold
from app.solver.timing import time_plan

RANDOM_STARTS = 300  # tried only if the block is so full that the plain starts find no room


class StockedIndividual:
    def __init__(self, encoded: Encoded, yard: Yard, stock: Stock, plan: Plan, genome: Genome) -> None:
        """`plan` is `genome`, unfolded and timed."""
        self._problem, self._yard, self._stock, self._plan = encoded.problem, yard, stock, plan
        self.best, self.best_genome = solution_of(plan), genome.copy()
        self._genomes = genome, genome.copy(), self.best_genome

    def improve(self, annealing: Annealing, effort: int) -> None:
        anneal_genome(self._problem, self._yard, self._stock, self._plan, self._genomes, self.best, annealing, effort)


class StockedBreed:
    heat = 5.0  # slots and handovers move by whole trips

    def __init__(self, encoded: Encoded) -> None:
        self._encoded = encoded
        self._yard, self._stock = encode_yard(encoded)

    def founders(self, random: np.random.Generator) -> Iterator[StockedIndividual]:
        """At least one."""
        encoded, data, found = self._encoded, self._encoded.data, False
        listed = list_genome(encoded, self._yard, self._stock)
        for genomes in old_genomes(data, listed.choices) if data.history else (), fresh_genomes(data, listed):
            for founder in filter(None, (self._individual(genome, random) for genome in genomes)):
                found = True
                yield founder
            if found and mostly_planned(data):
                return
        if not found:
            tries = (self.stranger(random) for _ in range(RANDOM_STARTS))
            if not (lucky := next(filter(None, tries), None)):
                raise NoPlan("The block is too full: no order was found that leaves room to dig and to hand over.")
            yield lucky

    def sketched(self, search: Search, random: np.random.Generator) -> Iterator[StockedIndividual]:
        genome = sketched_genome(search, search.best, random) if search.best else None
        if genome and (founder := self._individual(genome, random)):
            yield founder

    def stranger(self, random: np.random.Generator) -> StockedIndividual | None:
        return self._individual(random_genome(self._encoded, self._yard, self._stock, random), random)

    def offspring(
        self, mother: StockedIndividual, father: StockedIndividual, random: np.random.Generator
    ) -> StockedIndividual:
        maternal, paternal = mother.best_genome, father.best_genome
        head = maternal.order[: random.integers(len(maternal.order))]
        child = Genome(np.concatenate([head, paternal.order[~np.isin(paternal.order, head)]]), paternal.choices.copy())
        child.choices[head // 2] = maternal.choices[head // 2]
        return (
            self._individual(child, random) or self._individual(maternal.copy(), random) or next(self.founders(random))
        )

    def _individual(self, genome: Genome, random: np.random.Generator) -> StockedIndividual | None:
        problem, plan = self._encoded.problem, self._encoded.new_plan(draw_seed(random))
        stock = Stock._make(array.copy() for array in self._stock)
        if not (unfold(problem, self._yard, stock, plan, genome) and time_plan(problem, plan, True)):
            return None
        return StockedIndividual(self._encoded, self._yard, stock, plan, genome)
