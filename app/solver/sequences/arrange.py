"""Turning any wish list of legs into two sequences that cannot deadlock."""

import numpy as np

from app.solver.arrays import DROP, FIRST_OP, HANDOVER_DROP, HANDOVER_PICK, NONE, RELAY, Integers, Plan, ProblemArrays
from app.solver.jit import inlined, kernel, routine
from app.solver.sequences.edits import append_leg, begin_edit, clear_sequences, first_of, move_of, set_stack, set_way
from app.solver.sequences.timing_pass import has_room, pop, push, reset_piles, usable_stack


def legs_in_move_order(plan: Plan) -> Integers:
    """The picks of all legs under the ways assigned."""
    picks = np.arange(FIRST_OP, len(plan.genes), 2)
    return np.extract(plan.genes["crane"][picks] != NONE, picks)


@kernel
def assign_ways(problem: ProblemArrays, plan: Plan, ways: Integers, stacks: Integers) -> None:
    """Set each move's way (SEA, LAND or RELAY) and, for a relay, the handshake stack that it prefers."""
    begin_edit(plan)
    for move in range(len(ways)):
        first = FIRST_OP + 4 * move
        set_way(problem, plan, first, ways[move])
        if ways[move] == RELAY:
            set_stack(problem, plan, first, stacks[move])


@kernel
def link_legs(plan: Plan, picks: Integers) -> None:
    """Make the sequences exactly this order of legs, whether or not it can be carried out."""
    begin_edit(plan)
    clear_sequences(plan)
    for index in range(len(picks)):
        append_leg(plan, picks[index], 2 * index)


@kernel
def arrange(problem: ProblemArrays, plan: Plan, picks: Integers) -> bool:
    """Make the sequences this order of legs, putting off each one that cannot be done yet. Overwrites `picks`.

    A move begins only when all that it depends on is finished, so a box in the handshake area can always go on.
    """
    begin_edit(plan)
    clear_sequences(plan)
    reset_piles(problem, plan)
    plan.state[0].stamp += 1
    for index in range(len(picks)):
        plan.genes[picks[index]].key = 2 * (len(picks) + index)

    placed = put_off = 0
    for index in range(len(picks)):
        picks[put_off] = picks[index]
        put_off += 1
        candidate = put_off - 1
        while candidate < put_off:
            if not try_place(problem, plan, picks[candidate], 2 * placed):
                candidate += 1
                continue
            placed += 1
            put_off -= 1
            for later in range(candidate, put_off):
                picks[later] = picks[later + 1]
            candidate = 0
    return put_off == 0


@routine
def try_place(problem: ProblemArrays, plan: Plan, pick: int, key: int) -> bool:
    """Append the leg if it can be done now; the caller has reset the piles and taken a new stamp."""
    if not can_begin(problem, plan, pick):
        return False
    drop = plan.genes[pick].next
    if drop == first_of(pick) + HANDOVER_DROP:
        stack = _any_stack(problem, plan, drop)
        if stack == NONE:
            return False
        set_stack(problem, plan, pick, stack)
        push(plan, stack, pick + HANDOVER_PICK)
    if plan.genes[pick].stack != NONE:
        pop(plan, plan.genes[pick].stack)
    plan.times[drop].stamp = plan.state[0].stamp
    append_leg(plan, pick, key)
    return True


@inlined
def can_begin(problem: ProblemArrays, plan: Plan, pick: int) -> bool:
    """Whether the leg's box is on top, and all that the leg waits for is done."""
    stack = plan.genes[pick].stack
    if stack != NONE and plan.piles[stack].top != pick:
        return False
    # A move's operations are neighbours, and so are their predecessors.
    first = first_of(pick)
    for index in range(problem.rules[first].first_predecessor, problem.rules[first + DROP].end_predecessor):
        if plan.times[first_of(problem.predecessors[index]) + DROP].stamp != plan.state[0].stamp:
            return False
    return True


@inlined
def _any_stack(problem: ProblemArrays, plan: Plan, drop: int) -> int:
    stack = usable_stack(problem, plan, drop)
    move = problem.moves[move_of(drop)]
    for fallback in range(move.first_stack, move.end_stack):
        if stack == NONE and has_room(problem, plan, fallback):
            stack = fallback
    return stack
