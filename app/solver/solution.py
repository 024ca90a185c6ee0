"""A timed plan, apart from the room needed to search."""

from typing import NamedTuple

from app.solver.arrays import ENDS, Plan, Records
from app.solver.jit import routine


class Rank(NamedTuple):
    """Lower is better, field by field."""

    lateness: float  # where vehicles are uncertain, what the search expects
    time: int  # the makespan, and what the stacks that the plan leaves will cost later
    changes: int
    waiting_and_travel: int
    makespan: int


class Solution(NamedTuple):
    """Every operation of a plan, with its crane, its place and its time."""

    genes: Records
    times: Records
    score: Records

    @property
    def rank(self) -> Rank:
        """How good it is."""
        lateness, doubt, makespan, later, changes, finishes, travel = self.score[0].item()
        return Rank(lateness + doubt, makespan + later, changes, finishes + travel, makespan)

    @property
    def lateness(self) -> float:
        """The weighted lateness if every vehicle comes as the request says."""
        return float(self.score["lateness"][0])

    def sequence(self, crane: int) -> list[int]:
        """The crane's operations, first to last."""
        successors, ops = self.genes["next"].tolist(), []
        op = successors[crane]
        while op != ENDS + crane:
            ops.append(op)
            op = successors[op]
        return ops


def solution_of(plan: Plan | Solution) -> Solution:
    """A copy, which later edits leave alone."""
    return Solution(plan.genes.copy(), plan.times.copy(), plan.score.copy())


@routine
def keep_if_better(plan: Plan, best: Solution) -> bool:
    """For plans without rehandles, which all have the same operations."""
    new, old = plan.score[0], best.score[0]
    new_rank = (new.lateness, new.makespan, new.changes, new.finishes + new.travel)
    if not new_rank < (old.lateness, old.makespan, old.changes, old.finishes + old.travel):
        return False
    best.score[0] = new
    for op in range(len(plan.genes)):
        best.genes[op] = plan.genes[op]
        best.times[op] = plan.times[op]
    return True
