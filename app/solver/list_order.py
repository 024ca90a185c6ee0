"""The plan that needs no search: the tasks as listed, direct wherever one crane reaches both ends."""

from collections.abc import Mapping
from itertools import islice
from types import MappingProxyType
from typing import Self

import numpy as np

from app.model.wording import shown
from app.solver.arrays import LAND, RELAY, SEA, Integers, Plan, ProblemArrays
from app.solver.sequences.arrange import arrange, assign_ways, legs_in_move_order
from app.solver.sequences.timing_pass import time_plan


class NoPlan(RuntimeError):
    """No way was found to do the work, although the request passed validation."""

    obstacles: Mapping[str, str] = MappingProxyType({})
    """By task id, what stood in the way, where that is known."""

    @classmethod
    def for_tasks(cls, obstacles: Mapping[str, str]) -> Self:
        """The failure to do these tasks."""
        told = "; ".join(f"task {shown(task_id)}: {why}" for task_id, why in islice(obstacles.items(), 3))
        failure = cls(
            f"No plan was found, although none is proven impossible ({told}). "
            'Take boxes out first, allow more time, or send "on_bad_task": "skip" to plan the rest.'
        )
        failure.obstacles = obstacles
        return failure


def direct_where_possible(problem: ProblemArrays) -> Integers:
    """By move, a crane that may do it alone, or else RELAY."""
    cranes = problem.moves["cranes"]
    return np.select([cranes & 1 << SEA > 0, cranes & 1 << LAND > 0], [SEA, LAND], RELAY).astype(np.int64)


def plan_in_list_order(problem: ProblemArrays, plan: Plan) -> None:
    """Leaves `plan` timed. Each box leaves the handshake area before the next move begins, so nothing can lock."""
    assign_ways(problem, plan, direct_where_possible(problem), problem.moves["first_stack"].astype(np.int64))
    if not (arrange(problem, plan, legs_in_move_order(plan)) and time_plan(problem, plan, True)):
        raise NoPlan("The boxes waiting in the handshake area leave no room for a handover that must come first.")
