"""Plans with an inventory, for the genetic algorithm."""

from collections.abc import Iterator

import numpy as np

from app.solver.core.arrays import FIRST_OP, LAND, NONE, RELAY, SEA, Plan
from app.solver.core.encode import Encoded
from app.solver.core.old_plan import old_moves, urgency_s
from app.solver.core.solution import solution_of
from app.solver.core.timing import time_plan
from app.solver.ga.breed import draw_seed
from app.solver.ga.climate import Climate
from app.solver.list_order import NoPlan
from app.solver.stocked.anneal import anneal_genome
from app.solver.stocked.arrays import CHOICE, Genome, Stock, Yard
from app.solver.stocked.encode import cell_of, encode_yard
from app.solver.stocked.unfold import unfold

RANDOM_STARTS = 300  # tried only if the block is so full that the plain starts find no room


class StockedIndividual:
    def __init__(self, encoded: Encoded, yard: Yard, stock: Stock, plan: Plan, genome: Genome) -> None:
        """`plan` is `genome`, unfolded and timed."""
        self._problem, self._yard, self._stock, self._plan = encoded.problem, yard, stock, plan
        self.best, self.best_genome = solution_of(plan), genome.copy()
        self._genomes = genome, genome.copy(), self.best_genome

    def improve(self, climate: Climate, effort: int) -> None:
        anneal_genome(self._problem, self._yard, self._stock, self._plan, self._genomes, self.best, climate, effort)


class StockedBreed:
    def __init__(self, encoded: Encoded) -> None:
        self._encoded = encoded
        self._yard, self._stock = encode_yard(encoded)

    def founders(self, random: np.random.Generator) -> Iterator[StockedIndividual]:
        found = False
        for genome in self._first_genomes():
            if founder := self._individual(genome, random):
                found = True
                yield founder
        if not found:
            tries = (self._individual(self._random_genome(random), random) for _ in range(RANDOM_STARTS))
            if not (founder := next(filter(None, tries), None)):
                raise NoPlan("The block is too full: no order was found that leaves room to dig and to hand over.")
            yield founder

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

    def list_genome(self) -> Genome:
        """The moves one after another, each by the crane on its box's side, stored close by."""
        work, yard = self._encoded.work, self._yard
        cells = self._stock.boxes["cell"][yard.errands["box"]]
        genes = self._encoded.genes[FIRST_OP : FIRST_OP + 4 * len(work.moves) : 4]
        middle_row = (yard.rows - 1) // 2
        origins = np.where(yard.errands["from_vehicle"] | (cells == NONE), genes["bay"] * yard.rows + middle_row, cells)
        middle = (yard.first_handshake_bay + yard.last_handshake_bay) // 2
        choices = np.zeros(len(work.moves), CHOICE)
        choices["way"] = np.where(origins // yard.rows <= middle, SEA, LAND)
        other_alone = self._encoded.problem.moves["cranes"] == 1 << (1 - choices["way"])
        choices["way"][other_alone] = 1 - choices["way"][other_alone]
        choices["slot"], choices["handover"] = origins, middle * yard.rows + origins % yard.rows
        return Genome(np.arange(2 * len(work.moves)), choices)

    def _first_genomes(self) -> Iterator[Genome]:
        work = self._encoded.work
        if work.history:
            yield from self._old_genomes()
        yield self.list_genome()
        times = [(move.due_s if move.due_s is not None else np.inf, urgency_s(move)) for move in work.moves]
        if len(set(times)) > 1:
            due, release = np.repeat(times, 2, axis=0).T
            yield Genome(np.lexsort((release, due)), self.list_genome().choices)

    def _old_genomes(self) -> Iterator[Genome]:
        """The old plan, with new moves put in when they are released; then with them at the end."""
        work, choices = self._encoded.work, self.list_genome().choices
        starts, is_new = (
            np.repeat([float(urgency_s(move)) for move in work.moves], 2),
            np.ones(2 * len(work.moves), bool),
        )
        for index, (way, _, legs) in old_moves(work).items():
            choice = choices[index]
            choice["way"], choice["slot"] = way, cell_of(work, legs[-1].drop.bay, legs[-1].drop.row)
            if way == RELAY:
                choice["handover"] = cell_of(work, legs[0].drop.bay, legs[0].drop.row)
            starts[2 * index : 2 * index + 2] = legs[0].pick.start_s, legs[-1].pick.start_s
            is_new[2 * index : 2 * index + 2] = False
        for wanted in starts, starts + is_new * starts.max():
            yield Genome(np.argsort(wanted, kind="stable"), choices.copy())

    def _random_genome(self, random: np.random.Generator) -> Genome:
        genome, block = self.list_genome(), self._encoded.work.request.block
        count = len(genome.choices)
        genome.choices["way"] = random.integers(3, size=count)
        genome.choices["dig_offset"] = random.integers(-block.bays, block.bays + 1, size=count)
        for cell in "slot", "handover":
            genome.choices[cell] = random.integers(block.rows, (block.bays + 1) * block.rows, size=count)
        disorder = np.repeat(random.normal(0, random.uniform(0, count), count), 2)
        return Genome(np.argsort(genome.order // 2 + disorder, kind="stable"), genome.choices)

    def _individual(self, genome: Genome, random: np.random.Generator) -> StockedIndividual | None:
        problem, plan = self._encoded.problem, self._encoded.new_plan(draw_seed(random))
        stock = Stock(*(array.copy() for array in self._stock))
        if not (unfold(problem, self._yard, stock, plan, genome) and time_plan(problem, plan, True)):
            return None
        return StockedIndividual(self._encoded, self._yard, stock, plan, genome)
