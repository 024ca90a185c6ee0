"""Dispatching by rule, as terminals do today: a crane that comes free takes one of the legs that are ready."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from app.solver.output.assemble import assemble

from app.model.base import CRANE_NAMES
from app.model.history import History
from app.model.request import Request
from app.model.schedule import Schedule
from app.problem.build import build_problem
from app.solver.arrange import arrange, assign_ways, legs_in_move_order
from app.solver.arrays import FIRST_OP, HANDOVER_PICK, Plan
from app.solver.encode import Encoded, encode
from app.solver.list_order import direct_where_possible
from app.solver.solution import solution_of
from app.solver.timing import time_plan

LOAD_CALL_S = 300  # a box for the vessel is called this long before its vehicle comes


@dataclass
class OpenLeg:
    pick: int
    crane: int
    called_s: float
    ready_s: float


Rule = Callable[[OpenLeg, float], float]  # of a leg and the empty travel to it; the lowest goes first

RULES: dict[str, Rule] = {
    "first come, first served": lambda leg, _travel_s: leg.called_s,
    "nearest task": lambda _leg, travel_s: travel_s,
}


def dispatch(rule: Rule, request: Request, history: History | None) -> Schedule:
    """A box is relayed only if no crane reaches both ends. The order is timed by the pass that times ga's plans."""
    encoded = encode(build_problem(request, history))
    problem, plan = encoded.problem, encoded.new_plan()
    middle_stacks = (problem.moves["first_stack"] + problem.moves["end_stack"]).astype(np.int64) // 2
    assign_ways(problem, plan, direct_where_possible(problem), middle_stacks)
    picks = np.array(_order(rule, encoded, plan), np.int64)
    if not (arrange(problem, plan, picks) and time_plan(problem, plan, True)):
        raise RuntimeError("The dispatched order cannot be carried out.")
    return assemble(encoded, solution_of(plan), algorithm="dispatch", bound=0, optimal=False)


def _order(rule: Rule, encoded: Encoded, plan: Plan) -> list[int]:
    work, genes = encoded.data, plan.genes
    waiting = {pick: _open_leg(encoded, plan, pick) for pick in legs_in_move_order(plan).tolist()}
    free_s = [work.cranes[name].free_s for name in CRANE_NAMES]
    bays = [work.cranes[name].bay for name in CRANE_NAMES]
    order: list[int] = []
    while waiting:
        now_s, crane = min((max(free_s[leg.crane], leg.ready_s), leg.crane) for leg in waiting.values())
        ready = [leg for leg in waiting.values() if leg.crane == crane and leg.ready_s <= now_s]
        travel_s = {leg.pick: work.motion.gantry_s(genes["bay"][leg.pick] - bays[crane]) for leg in ready}
        chosen = waiting.pop(min(ready, key=lambda leg: (rule(leg, travel_s[leg.pick]), leg.called_s)).pick)
        now_s += travel_s[chosen.pick]
        bays[crane] = genes["bay"][chosen.pick]
        for op in chosen.pick, genes["next"][chosen.pick]:
            now_s += work.motion.gantry_s(genes["bay"][op] - bays[crane])
            now_s = max(now_s, encoded.problem.rules["release"][op] / 1000) + work.motion.handling_s(genes["tier"][op])
            bays[crane] = genes["bay"][op]
        free_s[crane] = now_s
        if chosen.pick % 4 == 0 and (second := waiting.get(chosen.pick + HANDOVER_PICK)):
            second.ready_s = now_s
        order.append(chosen.pick)
    return order


def _open_leg(encoded: Encoded, plan: Plan, pick: int) -> OpenLeg:
    task = encoded.data.moves[(pick - FIRST_OP) // 4].task
    called_s = (task.release_s or 0) - (LOAD_CALL_S if task.destination == "sea" else 0)
    return OpenLeg(pick, int(plan.genes["crane"][pick]), called_s, np.inf if pick % 4 else called_s)
