"""Timing a dispatcher's own task order, without improving it."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.model.base import CRANE_NAMES
from app.model.faults import Fault, InvalidRequest
from app.model.order import CraneOrder
from app.model.wording import listed, shown
from app.problem.data import ProblemData
from app.solver.arrays import LAND, NEVER, NONE, SEA
from app.solver.bounds import bound_search
from app.solver.encode import Encoded
from app.solver.legs.decode import carry_out, take_back
from app.solver.legs.opening_yard import encode_yard
from app.solver.legs.plans import leg_list, solution_from
from app.solver.legs.yard import FINAL, HANDED_OVER, HANDOVER, Yard
from app.solver.search import Result, Search

MOVES_TRIED = 6_000  # over all attempts: where room is tight, the obvious stacks may not suit the order


def time_given_order(encoded: Encoded, order: CraneOrder) -> Result:
    """The crane that is free sooner does its next leg. Slots and rehandles are chosen as for a first plan."""
    data = encoded.data
    if faults := list(_faults(data, order)):
        raise InvalidRequest(faults)
    index_of = {move.task.id: index for index, move in enumerate(data.moves)}
    aside = [
        [i for i, move in enumerate(data.moves) if move.sets_aside and move.held_by == name] for name in CRANE_NAMES
    ]
    sequences = [[*aside[crane], *(index_of[id_] for id_ in order[name])] for crane, name in enumerate(CRANE_NAMES)]
    blank, random = _bound_to(encoded, sequences), np.random.default_rng(0)
    stuck = _follow(encoded, yard := blank.fresh(), sequences, None)
    for _ in range(MOVES_TRIED // (20 + len(data.moves)) if stuck else 0):
        if not _follow(encoded, yard := blank.fresh(), sequences, random):
            stuck = []
            break
    if stuck or not (solution := solution_from(encoded, yard)):
        names = listed([data.moves[index].task.id for index in stuck])
        detail = (
            f"This order comes to a halt at {names}: each needs a later task done first, or room, or another crane."
        )
        accepted = "An order that follows `after` and the stacks, and fetches handed-over boxes in time."
        raise InvalidRequest([Fault(pointer="/order", detail=detail, accepted=accepted)])
    search = Search(encoded, threads=1)
    search.offer(solution)
    bound_search(search)
    return search.result()._replace(algorithm="given_order")


def _bound_to(encoded: Encoded, sequences: list[list[int]]) -> Yard:
    """A yard in which each move can be done only by the cranes that list it, and is wanted in their order."""
    moves, listed_by = encoded.problem.moves.copy(), np.zeros(len(encoded.data.moves), np.int32)
    turns = np.zeros(len(moves), np.int32)
    for crane, sequence in enumerate(sequences):
        listed_by[sequence] |= 1 << crane
        turns[sequence] = np.maximum(turns[sequence], np.linspace(0, 2 * len(moves), len(sequence)))
    moves["cranes"] = np.where(listed_by == 3, 0, listed_by)
    moves["end_stack"] = np.where(listed_by == 3, moves["end_stack"], moves["first_stack"])
    yard = encode_yard(replace(encoded, problem=encoded.problem._replace(moves=moves)))
    yard.tasks["turn"] = turns
    return yard


def _follow(encoded: Encoded, yard: Yard, sequences: list[list[int]], random: np.random.Generator | None) -> list[int]:
    """Returns the moves at which the cranes are stuck, if any. With `random`, turns and stacks are drawn."""
    queues, stride = [deque(sequence) for sequence in sequences], int(yard.facts["stride"][0])
    while any(queues):
        free_at = [int(yard.visits["end"][crane, yard.cranes["visits"][crane] - 1]) for crane in (SEA, LAND)]
        for crane in random.permutation(2).tolist() if random else sorted((SEA, LAND), key=free_at.__getitem__):
            target = int(random.integers(len(yard.cells))) if random and random.random() < 0.5 else NONE
            if queues[crane] and _do_leg(
                encoded, yard, crane, queues[crane][0], target if 0 < target % stride < stride - 1 else NONE
            ):
                queues[crane].popleft()
                break
        else:
            return list(dict.fromkeys(queue[0] for queue in queues if queue))
    return []


def _do_leg(encoded: Encoded, yard: Yard, crane: int, move: int, target: int) -> bool:
    task, before = yard.tasks[move], int(yard.facts["legs"][0])
    kind = HANDOVER if task["relayable"] and task["stage"] != HANDED_OVER else FINAL
    carry_out(encoded.problem, yard, leg_list([(kind, crane, int(task["box"]), move, NONE, target)]), 0, 1, NEVER)
    done = yard.legs[before : yard.facts["legs"][0]]
    if done[done["kind"] <= HANDOVER][["kind", "crane", "move"]].tolist() == [(kind, crane, move)]:
        return True
    take_back(yard, before)
    return False


def _faults(data: ProblemData, order: CraneOrder) -> Iterator[Fault]:
    moves = {move.task.id: move for move in data.moves if not move.sets_aside}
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
        firsts = [data.moves[index].task.id for index in data.state.cranes[name].first_moves]
        firsts = [task_id for task_id in firsts if task_id in moves]
        if order[name][: len(firsts)] != firsts:
            detail = f"The {name} crane's order does not begin with its first_tasks."
            yield Fault(pointer=f"/order/{name}", detail=detail, accepted=f"An order that begins {listed(firsts)}.")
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
