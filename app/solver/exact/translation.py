"""From the solver's values to a timed plan, and from a plan to hints."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from ortools.sat.python.cp_model import IntVar, LinearExprT

from app.solver.core.arrange import assign_ways, link_legs
from app.solver.core.arrays import HANDOVER_DROP, RELAY
from app.solver.core.encode import Encoded
from app.solver.core.solution import Solution, solution_of
from app.solver.core.timing import time_plan
from app.solver.exact.formulation import Formulation
from app.solver.exact.routes import DEPOT
from app.solver.output.timetable import timetable


class Step(NamedTuple):
    start: int
    op: int
    bay: int
    row: int


class Decisions(NamedTuple):
    ways: list[int]
    steps: list[Step]


def decisions_of(formulation: Formulation, value: Callable[[LinearExprT], int]) -> Decisions:
    decisions = Decisions([], [])
    for move in formulation.moves:
        decisions.ways.append(way := next(way for way, chosen in move.ways.items() if value(chosen)))
        for operation in move.operations if way == RELAY else (move.pick, move.drop):
            bay, row = (value(quantity.value) for quantity in operation.place)
            decisions.steps.append(Step(value(operation.start), operation.op, bay, row))
    return decisions


def timed(encoded: Encoded, decisions: Decisions) -> Solution | None:
    """The timing pass keeps the solver's order and places, and starts everything as early as they allow."""
    problem, plan, steps = encoded.problem, encoded.new_plan(), sorted(decisions.steps)
    stacks = np.zeros(len(decisions.ways), np.int64)
    stacks[np.array(decisions.ways) == RELAY] = [
        encoded.work.handshake_stacks.index((step.bay, step.row))
        for step in decisions.steps
        if step.op % 4 == HANDOVER_DROP
    ]
    assign_ways(problem, plan, np.array(decisions.ways, np.int64), stacks)
    ops = np.array([step.op for step in steps], np.int64)
    link_legs(plan, ops[ops % 2 == 0])
    plan.genes["key"][ops], plan.genes["row"][ops] = np.arange(len(ops)), [step.row for step in steps]
    return solution_of(plan) if time_plan(problem, plan, False) else None


def hints(formulation: Formulation, solution: Solution) -> Iterator[tuple[IntVar, int]]:
    """The plan's decisions; the solver works out what follows from them."""
    unit_ms = formulation.tables.unit_ms
    sequences = timetable(formulation.tables.encoded, solution)
    visits = {visit.op: visit for sequence in sequences for visit in sequence}
    ways = []
    for move in formulation.moves:
        relayed = move.pick.op + HANDOVER_DROP in visits
        ways.append(RELAY if relayed else int(solution.genes["crane"][move.pick.op]))
        yield from ((chosen, int(way == ways[-1])) for way, chosen in move.ways.items())
        for operation in move.operations if relayed else (move.pick, move.drop):
            visit = visits[operation.op]
            yield operation.start, visit.start // unit_ms
            if operation.op % 4 != HANDOVER_DROP:  # the pick has the same place
                for quantity, number in zip(operation.place, (visit.bay, visit.row), strict=True):
                    if isinstance(quantity.value, IntVar):
                        yield quantity.value, number
    for route in formulation.routes:
        used = [index for index, leg in enumerate(route.legs) if leg.way == ways[leg.move]]
        used.sort(key=lambda index: visits[route.legs[index].pick.op].start)
        yield from ((route.arcs[pair], 1) for pair in pairwise([DEPOT, *used, DEPOT]))
