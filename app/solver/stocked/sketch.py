"""A head start from the much quicker search without an inventory.

The *sketch* fixes every slot as in some first plan, and counts the digging as part of the pick that needs it.
Its order and its ways then make a genome.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from app.problem.data import Move, Precedence, ProblemData, Spot, box_of
from app.problem.reach import Reach
from app.solver.arrays import DROP, FIRST_OP, HANDOVER_DROP, HANDOVER_PICK, NONE, RELAY, Records, first_op
from app.solver.encode import Encoded, encode
from app.solver.ga.annealing import Cooling
from app.solver.ga.evolution import BATCH_EFFORT
from app.solver.ga.fixed_slots.individuals import SequenceBreed
from app.solver.list_order import NoPlan
from app.solver.search import Search
from app.solver.solution import Solution
from app.solver.stocked.arrays import CHOICE, Genome

EFFORT_PER_MOVE = 40_000
EFFORT_PER_SECOND = 6_000_000  # of the time limit, which makes it about a sixth


def sketched_genome(search: Search, first_plan: Solution, random: np.random.Generator) -> Genome | None:
    data = search.encoded.data
    moves = tuple(_fixed_moves(data, first_plan.genes))
    if not all(move.cranes or move.handover_bays for move in moves):
        return None
    sketch = replace(data, history=None, piles=None, moves=moves)
    # Taking a stack's boxes top down saves rehandles, unless other rules forbid it.
    for precedences in (*data.precedences, *_top_down(data)), data.precedences:
        encoded = encode(replace(sketch, precedences=precedences))
        _add_digging(encoded, first_plan)
        try:
            return _genome_of(data, _annealed(search, encoded, random).genes)
        except NoPlan:
            continue
    return None


def _fixed_moves(data: ProblemData, genes: Records) -> Iterator[Move]:
    reach, places = Reach.in_service(data.cranes, data.handshake_stacks), genes[["bay", "row", "tier"]].tolist()
    for index, move in enumerate(data.moves):
        origin = move.origin or Spot(*places[first_op(index)])
        destination = move.destination or Spot(*places[first_op(index) + DROP])
        only = move.cranes[0] if len(move.cranes) == 1 and not move.handover_bays else None
        options = reach.options(origin.bay, destination.bay, only)
        yield replace(move, origin=origin, destination=destination, handed_over=False, **options._asdict())


def _top_down(data: ProblemData) -> Iterator[Precedence]:
    moves_of = defaultdict(list)
    for index, move in enumerate(data.moves):
        moves_of[box_of(move)].append(index)
    for pile in (data.piles or {}).values():
        for upper, lower in pairwise(moves_of[box][0] for box in reversed(pile) if box in moves_of):
            yield Precedence(upper, "pick", lower, "pick")


def _add_digging(encoded: Encoded, first_plan: Solution) -> None:
    """Each rehandle of the first plan is charged to the move that came next."""
    problem, first_rehandle = encoded.problem, len(encoded.genes)
    rehandle_time = 2 * (problem.handling[1] + problem.gantry[1])
    for crane in range(2):
        rehandles = 0
        for pick in first_plan.sequence(crane)[::2]:
            if pick < first_rehandle:
                problem.rules["digging"][pick - pick % 4] += rehandles * rehandle_time
            rehandles = rehandles + 1 if pick >= first_rehandle else 0


def _annealed(search: Search, encoded: Encoded, random: np.random.Generator) -> Solution:
    individual = min(SequenceBreed(encoded).founders(random), key=lambda founder: founder.best.rank)
    effort = min(EFFORT_PER_MOVE * len(encoded.data.moves), int(EFFORT_PER_SECOND * search.settings.time_limit_s))
    cooling, batches = Cooling(encoded.problem), max(4, effort // BATCH_EFFORT)
    for progress in np.linspace(0, 1, batches):
        if search.interrupted():
            break
        individual.improve(cooling.annealing(1.0, float(progress)), effort // batches)
    return individual.best


def _genome_of(data: ProblemData, genes: Records) -> Genome:
    ops = genes[FIRST_OP:].reshape(-1, 4)
    cells, relayed = ops["bay"] * data.request.block.rows + ops["row"] - 1, ops["crane"][:, HANDOVER_DROP] != NONE
    choices = np.zeros(len(ops), CHOICE)
    choices["way"] = np.where(relayed, RELAY, ops["crane"][:, 0])
    choices["slot"], choices["handover"] = np.maximum(0, cells[:, DROP]), np.maximum(0, cells[:, HANDOVER_DROP])
    starts = np.stack([ops["key"][:, 0], np.where(relayed, ops["key"][:, HANDOVER_PICK], ops["key"][:, 0])], axis=1)
    return Genome(np.argsort(starts.ravel(), kind="stable"), choices)
