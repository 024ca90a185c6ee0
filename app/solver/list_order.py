"""The plan that needs no search: the tasks as listed, direct wherever one crane reaches both ends."""

import numpy as np

from app.solver.arrange import arrange, assign_ways, legs_in_move_order
from app.solver.arrays import LAND, RELAY, SEA, Integers, Plan, ProblemArrays
from app.solver.timing import time_plan


class NoPlan(RuntimeError):
    """No way was found to do the work, although the request passed validation."""


def direct_where_possible(problem: ProblemArrays) -> Integers:
    cranes = problem.moves["cranes"]
    return np.select([cranes & 1 << SEA > 0, cranes & 1 << LAND > 0], [SEA, LAND], RELAY).astype(np.int64)


def plan_in_list_order(problem: ProblemArrays, plan: Plan) -> None:
    """Leaves `plan` timed. Each box leaves the handshake area before the next move begins, so nothing can lock."""
    assign_ways(problem, plan, direct_where_possible(problem), problem.moves["first_stack"].astype(np.int64))
    if not (arrange(problem, plan, legs_in_move_order(plan)) and time_plan(problem, plan, True)):
        raise NoPlan("The boxes waiting in the handshake area leave no room for a handover that must come first.")
