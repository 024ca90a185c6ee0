"""The timing pass's times in the model's unit, the largest that divides them all."""

from dataclasses import dataclass

import numpy as np

from app.solver.arrays import DROP, FIRST_OP, NEVER, Integers
from app.solver.bounds.operations import Operations, chains_of
from app.solver.bounds.rail import Rail
from app.solver.encode import Encoded


@dataclass(frozen=True)
class Tables:
    """Distances are in bays: without long boxes, those are the stops of the rail."""

    encoded: Encoded
    rail: Rail
    unit_ms: int
    gantry: list[int]
    trolley: list[int]
    handling: list[int]  # in the block, by tier
    own_handling: list[list[int]]  # [move][end]: of its pick and of its drop
    clearance: list[int]
    opens: list[list[int]]  # [crane][bay]
    free: list[int]  # [crane]
    heads: list[list[int]]  # [move][end]: the earliest start of its pick and of its drop, releases included
    tails: list[list[int]]

    @property
    def slowest_handling(self) -> int:
        """Of all picks and drops."""
        return max(self.handling[1], *map(max, self.own_handling))

    def longest_plan(self) -> int:
        """No plan that never waits needlessly ends later."""
        last_start = max(*map(max, self.opens), *map(max, self.heads))
        per_operation = self.slowest_handling + max(self.gantry[-1], self.trolley[-1], self.clearance[-1])
        kept_finish = int(self.encoded.problem.kept_finish.max()) // self.unit_ms
        return max(last_start, kept_finish) + 4 * len(self.heads) * per_operation


def tables_of(encoded: Encoded, operations: Operations, opens: Integers) -> Tables:
    """`opens` has each crane's earliest start in each bay."""
    problem, rail = encoded.problem, operations.rail
    chains, dues = chains_of(operations), problem.rules["due"]
    unit = int(np.gcd.reduce(np.append(dues[dues < NEVER], rail.grid)))
    return Tables(
        encoded=encoded,
        rail=rail,
        unit_ms=unit,
        gantry=(rail.gantry // unit).tolist(),
        trolley=(problem.trolley // unit).tolist(),
        handling=(problem.handling // unit).tolist(),
        own_handling=(operations.handling // unit).tolist(),
        clearance=(rail.clearance // unit).tolist(),
        opens=(opens // unit).tolist(),
        free=(rail.free // unit).tolist(),
        heads=(chains.heads // unit).tolist(),
        tails=(chains.tails // unit).tolist(),
    )


class KnownOrder:
    """What the precedences say of two operations, however long the chain between them."""

    def __init__(self, encoded: Encoded) -> None:
        rules, predecessors = encoded.problem.rules, encoded.problem.predecessors.tolist()
        self._earlier = [0] * len(rules)  # by operation, a bit for each one before it
        for op in range(FIRST_OP, len(rules)):
            direct = predecessors[rules["first_predecessor"][op] : rules["end_predecessor"][op]]
            for earlier in direct + [op - 1] * (op & DROP > 0):
                self._earlier[op] |= self._earlier[earlier] | 1 << earlier

    def precedes(self, op: int, later: int) -> bool:
        """Whether `op` ends before `later` starts in every plan."""
        return bool(self._earlier[later] >> op & 1)
