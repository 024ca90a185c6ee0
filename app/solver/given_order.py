"""Timing a dispatcher's own task order, without improving it."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from app.model.base import CRANE_NAMES
from app.model.faults import Fault, InvalidRequest
from app.model.order import CraneOrder
from app.model.schedule import Schedule
from app.model.wording import listed, shown
from app.problem.data import ProblemData
from app.solver.arrange import assign_ways, link_legs
from app.solver.arrays import FIRST_OP, HANDOVER_PICK, LAND, RELAY, SEA, Integers, Plan, first_op
from app.solver.bound import bound_search
from app.solver.encode import Encoded, encode
from app.solver.output.assemble import assemble
from app.solver.search import Search
from app.solver.solution import solution_of
from app.solver.stocked.given_order import StockedOrder
from app.solver.timing import time_plan

MOVES_TRIED = 20_000  # over all attempts: where room is tight, the obvious stacks may not suit the order


def schedule_in_order(data: ProblemData, order: CraneOrder) -> Schedule:
    """Each crane starts as soon as it can, and a box is handed over in the middle of the handshake area."""
    if faults := list(_faults(data, order)):
        raise InvalidRequest(faults)
    index_of = {move.task.id: index for index, move in enumerate(data.moves)}
    sequences = [[index_of[task_id] for task_id in order[name]] for name in CRANE_NAMES]
    on_sea, on_land = (np.isin(np.arange(len(data.moves)), sequence) for sequence in sequences)
    ways = np.where(on_sea & on_land, RELAY, np.where(on_sea, SEA, LAND))

    encoded = encode(data)
    plan = encoded.new_plan()
    attempt: Callable[[Plan, np.random.Generator | None], list[int]]
    if data.piles is None:
        attempt = partial(_time_sequences, encoded, sequences, ways)
    else:
        attempt = StockedOrder(encoded, sequences, ways).attempt
    stuck, random = attempt(plan, None), np.random.default_rng(0)
    if stuck and any(not attempt(plan, random) for _ in range(MOVES_TRIED // (20 + len(ways)))):
        stuck = []
    if stuck:
        names = listed([data.moves[index].task.id for index in stuck])
        detail = (
            f"This order comes to a halt at {names}: each needs a later task done first, or room, or another crane."
        )
        accepted = "An order that follows `after` and the stacks, and fetches handed-over boxes in time."
        raise InvalidRequest([Fault(pointer="/order", detail=detail, accepted=accepted)])
    search = Search(encoded, threads=1)
    search.offer(solution := solution_of(plan))
    bound_search(search)
    return assemble(encoded, solution, algorithm="given_order", bound=search.bound, optimal=search.optimal)


def _time_sequences(
    encoded: Encoded, sequences: list[list[int]], ways: Integers, plan: Plan, random: np.random.Generator | None
) -> list[int]:
    """Returns the moves at which the cranes are stuck, if any. With `random`, stacks and turns are drawn."""
    problem, moves = encoded.problem, encoded.problem.moves
    share = random.random(len(moves)) if random else 0.5
    stacks = moves["first_stack"] + share * (moves["end_stack"] - moves["first_stack"])
    assign_ways(problem, plan, ways, stacks.astype(np.int64))
    picks, turns = [], []
    for crane, sequence in enumerate(sequences):
        received = (ways == RELAY) & (moves["giver"] != crane)
        picks += [first_op(move) + (HANDOVER_PICK if received[move] else 0) for move in sequence]
        turns += [*(np.sort(random.random(len(sequence))) if random else np.linspace(0, 1, len(sequence)))]
    link_legs(plan, np.array(picks, np.int64)[np.argsort(turns, kind="stable")])
    if time_plan(problem, plan, random is None or bool(random.integers(2))):
        return []
    untimed = (plan.times["stamp"] != plan.state["stamp"][0]).tolist()
    heads = (next((op for op in solution_of(plan).sequence(crane) if untimed[op]), None) for crane in (SEA, LAND))
    return list(dict.fromkeys((op - FIRST_OP) // 4 for op in heads if op is not None))


def _faults(data: ProblemData, order: CraneOrder) -> Iterator[Fault]:
    moves = {move.task.id: move for move in data.moves}
    unscheduled = {entry.task_id: entry.reason for entry in data.unscheduled}
    places: dict[str, dict[str, str]] = {task_id: {} for task_id in moves}
    for name in CRANE_NAMES:
        for position, task_id in enumerate(order[name]):
            pointer = f"/order/{name}/{position}"
            if task_id not in moves:
                detail = unscheduled.get(task_id, f"The request has no task {shown(task_id)}.")
                yield Fault(pointer=pointer, task_id=task_id, detail=detail, accepted="A task that can be done.")
            elif places[task_id].setdefault(name, pointer) != pointer:
                detail = f"The {name} crane has task {shown(task_id)} twice."
                yield Fault(pointer=pointer, task_id=task_id, detail=detail, accepted="Each task once per crane.")
    for task_id, move in moves.items():
        cranes, options = list(places[task_id]), [f"the {name} crane alone" for name in move.cranes]
        if not cranes:
            detail = f"Task {shown(task_id)} is in neither crane's list."
        elif len(cranes) == 2 and not move.handover_bays:
            detail = f"Task {shown(task_id)} is in both lists but cannot be handed over."
        elif len(cranes) == 1 and cranes[0] not in move.cranes:
            detail = f"The {cranes[0]} crane cannot do task {shown(task_id)} alone."
        else:
            continue
        accepted = f"The task given to {' or '.join(options + ['both cranes'] * bool(move.handover_bays))}."
        yield Fault(
            pointer=next(iter(places[task_id].values()), "/order"), task_id=task_id, detail=detail, accepted=accepted
        )
