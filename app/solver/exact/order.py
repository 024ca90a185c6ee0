"""Which operations come before which in every plan. It spares the model choices that are none."""

from app.solver.core.arrays import DROP, FIRST_OP
from app.solver.core.encode import Encoded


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
