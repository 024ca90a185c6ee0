"""What the bound may spend. Costs are estimated from sizes, never timed, so that it depends on the request alone."""

import numpy as np

from app.solver.bound.errands import Errands

SHARE_OF_LIMIT = 0.1
MOST_MS = 1_500
ROOT_COST = 10  # the first node of branching, in linear programmes
NODES_PER_PROGRAMME = 10
MOST_NODES = 200


class Effort:
    def __init__(self, errands: Errands, time_limit_s: float) -> None:
        self._errands = errands
        self._left_ms = min(1000 * SHARE_OF_LIMIT * time_limit_s, MOST_MS) - 0.015 * len(errands.bay)

    def programme_ms(self, *, grouped: bool, every_pair: bool) -> float:
        """To build a workload programme and solve it with fractions allowed."""
        errands, moves = self._errands, self._errands.problem.moves
        stack_bays = errands.problem.stacks["bay"]
        bays_before = np.concatenate([[0], np.cumsum(np.diff(stack_bays, prepend=-1) > 0)])
        legs = 1 + 2 * (bays_before[moves["end_stack"]] - bays_before[moves["first_stack"]])
        if grouped:
            _, distinct = np.unique(np.hstack([errands.bay, errands.handling]), axis=0, return_index=True)
            legs = legs[distinct]
        arcs = 4 * len(np.unique(errands.bay))
        if every_pair:
            places = errands.bay * (len(errands.problem.trolley) + 1) + errands.row
            arcs = sum(
                (len(np.unique(places[able[:, 0], 0])) + bays_before[-1])
                * (len(np.unique(places[able[:, 1], 1])) + bays_before[-1])
                for able in errands.able
            )
        size = float(2 * legs.sum() + arcs)
        return 2 + size * (0.015 + size * 3e-7)

    def spend(self, cost_ms: float) -> bool:
        if cost_ms > self._left_ms:
            return False
        self._left_ms -= cost_ms
        return True

    def spend_on_nodes(self, programme_ms: float) -> int:
        """How many nodes branching may take; 0 if there is no time for the first."""
        if not self.spend(ROOT_COST * programme_ms):
            return 0
        nodes = min(MOST_NODES, int(self._left_ms / programme_ms * NODES_PER_PROGRAMME))
        self._left_ms -= nodes * programme_ms / NODES_PER_PROGRAMME
        return 1 + nodes
