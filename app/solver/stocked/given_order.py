"""A dispatcher's own task order in a stocked block, where the stacks are still ours to choose."""

from collections import defaultdict, deque
from dataclasses import replace

import numpy as np

from app.solver.arrays import DROP, FIRST_OP, HANDOVER_PICK, LAND, NONE, RELAY, SEA, Integers, Plan, first_op
from app.solver.encode import Encoded, op_of
from app.solver.solution import solution_of
from app.solver.stocked.arrays import Genome
from app.solver.stocked.encode import encode_yard
from app.solver.stocked.genomes import list_genome, random_genome
from app.solver.stocked.unfold import unfold
from app.solver.timing import time_plan


def _pinned(encoded: Encoded, ways: Integers) -> Encoded:
    moves, relayed = encoded.problem.moves.copy(), ways == RELAY
    moves["cranes"] = np.where(relayed, 0, 1 << ways)
    moves["end_stack"] = np.where(relayed, moves["end_stack"], moves["first_stack"])
    return replace(encoded, problem=encoded.problem._replace(moves=moves))


class StockedOrder:
    def __init__(self, encoded: Encoded, sequences: list[list[int]], ways: Integers) -> None:
        self._encoded, self._sequences = _pinned(encoded, ways), sequences
        self._ways, self._relayed = ways, ways == RELAY
        self._yard, self._stock = encode_yard(encoded)
        self._dependencies = defaultdict(list)
        for link in encoded.data.precedences:
            first, then = op_of(link.first, link.first_end), op_of(link.then, link.then_end)
            self._dependencies[self._entry(then)].append(self._entry(first))
        for move in range(len(ways)):
            self._dependencies[2 * move + 1].append(2 * move)

    def attempt(self, plan: Plan, random: np.random.Generator | None) -> list[int]:
        """Leaves `plan` timed, or returns the moves at which the cranes are stuck. With `random`, stacks are drawn."""
        encoded, yard, stock = self._encoded, self._yard, self._stock
        choices = (random_genome(encoded, yard, stock, random) if random else list_genome(encoded, yard, stock)).choices
        choices["way"] = self._ways
        if not random:  # a box handed over for storage goes just beyond the handshake area
            beyond = np.where(choices["slot"] // yard.rows < yard.last_handshake_bay, 1, -1)
            bays = np.where(beyond > 0, yard.last_handshake_bay, yard.first_handshake_bay) + beyond
            choices["slot"][self._relayed] = bays[self._relayed] * yard.rows
        order, stuck = self._interleave(self._givers(choices["slot"] // yard.rows), random)
        if stuck:
            return stuck
        if not unfold(encoded.problem, yard, stock, plan, Genome(np.array(order, np.int64), choices)):
            return [next((entry // 2 for entry in order if stock.progress["legs_done"][entry // 2] < 2), 0)]
        time_plan(encoded.problem, plan, True)
        # Unfolding puts off what cannot be done yet, which is not the order given.
        for crane, sequence in enumerate(self._sequences):
            done = [
                (op - FIRST_OP) // 4 for op in solution_of(plan).sequence(crane)[::2] if op < first_op(len(choices))
            ]
            if done != sequence:
                return [next(wanted for wanted, move in zip(sequence, done, strict=True) if wanted != move)]
        return []

    def _givers(self, slot_bays: Integers) -> list[int]:
        """The crane on the origin's side, following each box from move to move."""
        genes, givers = self._encoded.genes, []
        bays = np.where(self._stock.boxes["cell"] == NONE, 0, self._stock.boxes["cell"] // self._yard.rows)
        for move, errand in enumerate(self._yard.errands):
            origin = genes["bay"][first_op(move)] if errand["from_vehicle"] else bays[errand["box"]]
            bays[errand["box"]] = slot_bays[move] if errand["to_yard"] else genes["bay"][first_op(move) + DROP]
            givers.append(SEA if origin < bays[errand["box"]] else LAND)
        return givers

    def _interleave(self, givers: list[int], random: np.random.Generator | None) -> tuple[list[int], list[int]]:
        """One order of entries that keeps both sequences, taking turns where it can; and the moves left waiting."""
        queues = [
            deque(2 * move + int(self._relayed[move] and givers[move] != crane) for move in sequence)
            for crane, sequence in enumerate(self._sequences)
        ]
        order: dict[int, None] = {}
        while ready := [
            queue for queue in queues if queue and all(need in order for need in self._dependencies[queue[0]])
        ]:
            for queue in [ready[random.integers(len(ready))]] if random else ready:
                entry = queue.popleft()
                order.update(dict.fromkeys([entry] if self._relayed[entry // 2] else [entry, entry + 1]))
        return list(order), list(dict.fromkeys(queue[0] // 2 for queue in queues if queue))

    def _entry(self, op: int) -> int:
        move = (op - FIRST_OP) // 4
        return 2 * move + int(self._relayed[move] and op % 4 >= HANDOVER_PICK)
