"""The timing pass's times in the model's unit, the largest that divides them all."""

from dataclasses import dataclass

import numpy as np

from app.solver.arrays import DROP, FIRST_OP, NEVER, Integers
from app.solver.bound.chains import chains_of
from app.solver.bound.errands import errands_of
from app.solver.bound.precision import grid_ms
from app.solver.encode import Encoded


@dataclass(frozen=True)
class Tables:
    encoded: Encoded
    unit_ms: int
    gantry: list[int]
    trolley: list[int]
    handling: list[int]
    clearance: list[int]
    opens: list[list[int]]  # [crane][bay]
    free: list[int]  # [crane]
    heads: list[list[int]]  # [move][end]: the earliest start of its pick and of its drop, releases included
    tails: list[list[int]]

    def longest_plan(self) -> int:
        """No plan that never waits needlessly ends later."""
        last_start = max(*map(max, self.opens), *map(max, self.heads))
        per_operation = self.handling[1] + max(self.gantry[-1], self.trolley[-1], self.clearance[-1])
        kept_finish = int(self.encoded.problem.kept_finish.max()) // self.unit_ms
        return max(last_start, kept_finish) + 4 * len(self.heads) * per_operation


def tables_of(encoded: Encoded, opens: Integers) -> Tables:
    problem, errands = encoded.problem, errands_of(encoded)
    chains, dues = chains_of(errands, encoded.data.precedences), problem.rules["due"]
    unit = int(np.gcd.reduce(np.append(dues[dues < NEVER], grid_ms(encoded, errands.openings))))
    return Tables(
        encoded=encoded,
        unit_ms=unit,
        gantry=(problem.gantry // unit).tolist(),
        trolley=(problem.trolley // unit).tolist(),
        handling=(problem.handling // unit).tolist(),
        clearance=(problem.clearance // unit).tolist(),
        opens=(opens // unit).tolist(),
        free=(errands.free // unit).tolist(),
        heads=(chains.heads // unit).tolist(),
        tails=(chains.tails // unit).tolist(),
    )


class KnownOrder:
    def __init__(self, encoded: Encoded) -> None:
        rules, predecessors = encoded.problem.rules, encoded.problem.predecessors.tolist()
        self._earlier = [0] * len(rules)  # by operation, a bit for each one before it
        for op in range(FIRST_OP, len(rules)):
            direct = predecessors[rules["first_predecessor"][op] : rules["end_predecessor"][op]]
            for earlier in direct + [op - 1] * (op & DROP > 0):
                self._earlier[op] |= self._earlier[earlier] | 1 << earlier

    def precedes(self, op: int, later: int) -> bool:
        return bool(self._earlier[later] >> op & 1)
