"""A dispatcher's own task order in a stocked block, where the stacks are still ours to choose."""

from collections import defaultdict, deque

import numpy as np

from app.solver.core.arrays import FIRST_OP, HANDOVER_PICK, LAND, RELAY, SEA, Integers, Plan, first_op
from app.solver.core.encode import Encoded, op_of
from app.solver.core.solution import solution_of
from app.solver.core.timing import time_plan
from app.solver.stocked.arrays import Genome
from app.solver.stocked.breed import StockedBreed
from app.solver.stocked.encode import encode_yard
from app.solver.stocked.unfold import unfold


def unfold_in_order(encoded: Encoded, plan: Plan, sequences: list[list[int]], ways: Integers) -> list[int]:
    """Leaves `plan` timed, or returns the moves at which the cranes are stuck."""
    choices = StockedBreed(encoded).list_genome().choices
    yard, stock = encode_yard(encoded)
    givers = _givers(encoded, choices["slot"] // yard.rows, ways)
    relayed = ways == RELAY
    choices["way"] = ways
    beyond = np.where(givers == SEA, yard.last_handshake_bay + 1, yard.first_handshake_bay - 1)
    choices["slot"][relayed] = beyond[relayed] * yard.rows
    order, stuck = _interleave(encoded, sequences, relayed, givers)
    if stuck:
        return stuck
    if not (unfold(encoded.problem, yard, stock, plan, Genome(np.array(order, np.int64), choices))):
        return [next(entry // 2 for entry in order if stock.progress["legs_done"][entry // 2] < 2)]
    time_plan(encoded.problem, plan, True)
    # Unfolding would rather take another crane or turn than fail, which is not the order given.
    for crane, sequence in enumerate(sequences):
        picks = [op for op in solution_of(plan).sequence(crane)[::2] if op < first_op(len(ways))]
        done = [(op - FIRST_OP) // 4 for op in picks]
        if done != sequence:
            differences = (wanted for wanted, move in zip(sequence, [*done, None], strict=False) if wanted != move)
            return [next(differences, done[-1] if done else 0)]
    return []


def _givers(encoded: Encoded, origin_bays: Integers, ways: Integers) -> Integers:
    """The crane on the origin's side, following each box from move to move."""
    block, givers, bay_of = encoded.work.request.block, np.zeros(len(ways), np.int64), dict[str | None, float]()
    middle = sum(block.handshake) / 2
    for index, move in enumerate(encoded.work.moves):
        bay = move.origin.bay if move.origin else bay_of.get(move.container, origin_bays[index])
        givers[index] = SEA if bay < (move.destination.bay if move.destination else middle) else LAND
        crossed = block.bays if givers[index] == SEA else 1
        bay_of[move.container] = move.destination.bay if move.destination else crossed if ways[index] == RELAY else bay
    return givers


def _interleave(
    encoded: Encoded, sequences: list[list[int]], relayed: Integers, givers: Integers
) -> tuple[list[int], list[int]]:
    """One order of entries that keeps both sequences, taking turns where it can; and the moves left waiting."""
    needs = defaultdict(list)
    for link in encoded.work.precedences:
        first, then = op_of(link.first, link.first_end), op_of(link.then, link.then_end)
        needs[_entry(then, relayed)].append(_entry(first, relayed))
    queues = [
        deque(2 * move + int(relayed[move] and givers[move] != crane) for move in sequences[crane])
        for crane in (SEA, LAND)
    ]
    order: dict[int, None] = {}
    progressed = True
    while progressed:
        progressed = False
        for queue in queues:
            if queue and all(need in order for need in [*needs[queue[0]], *[queue[0] - 1] * (queue[0] % 2)]):
                entry, progressed = queue.popleft(), True
                order.update(dict.fromkeys([entry] if relayed[entry // 2] else [entry, entry + 1]))
    return list(order), list(dict.fromkeys(queue[0] // 2 for queue in queues if queue))


def _entry(op: int, relayed: Integers) -> int:
    move = (op - FIRST_OP) // 4
    return 2 * move + int(relayed[move] and op % 4 >= HANDOVER_PICK)
