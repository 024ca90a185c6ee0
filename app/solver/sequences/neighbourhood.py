"""The edits that the local search tries. Each returns False if it has changed nothing worth judging."""

from typing import NamedTuple

import numpy as np

from app.solver.arrays import (
    ANY_ROW,
    DROP,
    FIRST_OP,
    HANDOVER_DROP,
    HANDOVER_PICK,
    LAND,
    NEVER,
    NONE,
    RELAY,
    SEA,
    Integers,
    Plan,
    ProblemArrays,
)
from app.solver.encode import Encoded
from app.solver.jit import inlined, routine
from app.solver.random_numbers import below, chance, nearby, uniform
from app.solver.sequences.annealing import Annealing
from app.solver.sequences.edits import UNSETTLED, allows, first_of, join, move_of, save, set_stack, set_way, way_of
from app.solver.sequences.timing_pass import duration, trip
from app.solver.timing import overlap

LOOKAHEAD = 6  # operations of the other crane
# The kinds of edit, by the running total of their shares.
SHIFT, SWAP_RUNS, SWAP_MOVES, CHANGE_WAY, CHANGE_STACK = 0.25, 0.75, 0.85, 0.89, 0.94


class NeighbourLists(NamedTuple):
    """For drawing a move that is like another, or starts near a place."""

    alike: Integers  # first operations, by the kind of move and its bays
    place: Integers  # of each move in `alike`
    by_origin: Integers  # first operations by origin position
    origins_from: Integers  # [position]: where it begins in `by_origin`


@inlined
def _last_of_run(plan: Plan, pick: int, legs: int) -> int:
    """The drop that ends `legs` legs from this pick on, or the crane's last."""
    crane = plan.genes[pick].crane
    place = min(plan.notes[pick].place + legs, plan.leg_counts[crane]) - 1
    return int(plan.genes[plan.legs[crane, place]].next)


@inlined
def _run_length(plan: Plan) -> int:
    return 1 if chance(plan, 0.55) else 2 if chance(plan, 0.6) else 3 + below(plan, 4)


@inlined
def _cut(plan: Plan, first: int, last: int) -> None:
    join(plan, plan.genes[first].previous, plan.genes[last].next)


@routine
def _paste(problem: ProblemArrays, plan: Plan, first: int, last: int, after: int) -> None:
    """Put a run of legs behind `after`, keyed as if it were done without waiting."""
    genes = plan.genes
    join(plan, last, genes[after].next)
    join(plan, after, first)
    key = genes[after].key + duration(problem, plan, after) if after >= FIRST_OP else plan.times[after].end
    op = first
    while True:
        save(plan, op)
        key += trip(problem, plan, genes[op].previous, op)
        genes[op].key, genes[op].step = key, UNSETTLED
        if op == last:
            return
        key, op = key + duration(problem, plan, op), genes[op].next


@inlined
def shift_run(problem: ProblemArrays, plan: Plan, pick: int, span: int, most_travel: float) -> bool:
    """Move a few legs earlier or later in their crane's sequence."""
    genes, crane = plan.genes, plan.genes[pick].crane
    last, offset = _last_of_run(plan, pick, _run_length(plan)), nearby(plan, span)
    place = plan.notes[last].place + offset if offset > 0 else plan.notes[pick].place + offset - 1
    if not -1 <= place < plan.leg_counts[crane]:
        return False
    after = genes[plan.legs[crane, place]].next if place >= 0 else crane
    before, behind, displaced = genes[pick].previous, genes[last].next, genes[after].next
    added = (
        trip(problem, plan, before, behind) + trip(problem, plan, after, pick) + trip(problem, plan, last, displaced)
    )
    if added - plan.notes[pick].trip - plan.notes[behind].trip - plan.notes[displaced].trip > most_travel:
        return False
    mark(plan, before if offset > 0 else after, after if offset > 0 else last)
    _cut(plan, pick, last)
    _paste(problem, plan, pick, last, after)
    return True


@inlined
def swap_runs(problem: ProblemArrays, plan: Plan, pick: int, other: int, most_travel: float) -> bool:
    """Exchange two runs of legs of one crane."""
    genes, notes = plan.genes, plan.notes
    if notes[other].place < notes[pick].place:
        pick, other = other, pick
    legs = _run_length(plan)
    last = _last_of_run(plan, pick, legs)
    other_last = _last_of_run(plan, other, legs if chance(plan, 0.9) else _run_length(plan))
    if notes[last].place + 1 >= notes[other].place:
        return False
    before, behind = genes[pick].previous, genes[last].next
    other_before, other_behind = genes[other].previous, genes[other_last].next
    added = trip(problem, plan, before, other) + trip(problem, plan, other_last, behind)
    added += trip(problem, plan, other_before, pick) + trip(problem, plan, last, other_behind)
    if added - notes[pick].trip - notes[behind].trip - notes[other].trip - notes[other_behind].trip > most_travel:
        return False
    mark(plan, before, last)
    mark(plan, other_before, other_last)
    _cut(plan, pick, last)
    _cut(plan, other, other_last)
    _paste(problem, plan, other, other_last, before)
    _paste(problem, plan, pick, last, other_before)
    return True


@inlined
def leg_of(plan: Plan, first: int, crane: int) -> int:
    """The pick of a move's leg on this crane, or NONE."""
    if plan.genes[first].crane == crane:
        return first
    return first + HANDOVER_PICK if plan.genes[first + HANDOVER_PICK].crane == crane else NONE


@inlined
def _slot(plan: Plan, first: int, crane: int) -> int:
    """Mark the span of the move's leg on this crane, and return the operation before it, or NONE."""
    pick = leg_of(plan, first, crane)
    if pick == NONE:
        return NONE
    mark(plan, plan.genes[pick].previous, plan.genes[pick].next)
    return int(plan.genes[pick].previous)


@routine
def _lift_out(plan: Plan, first: int) -> None:
    for crane in range(2):
        pick = leg_of(plan, first, crane)
        if pick != NONE:
            _cut(plan, pick, plan.genes[pick].next)


@routine
def _put_in(
    problem: ProblemArrays, plan: Plan, first: int, way: int, stack: int, sea_slot: int, land_slot: int
) -> None:
    set_way(problem, plan, first, way)
    if way == RELAY:
        set_stack(problem, plan, first, stack)
    for crane in range(2):
        pick = leg_of(plan, first, crane)
        if pick != NONE:
            _paste(problem, plan, pick, plan.genes[pick].next, land_slot if crane else sea_slot)


@inlined
def _fits(problem: ProblemArrays, plan: Plan, first: int, model: int) -> bool:
    """Whether a move may be done the way in which `model` is."""
    way = way_of(plan, model)
    same_direction = problem.moves[move_of(first)].giver == problem.moves[move_of(model)].giver
    return allows(problem, first, way) and (way != RELAY or same_direction)


@inlined
def _own_stack(problem: ProblemArrays, first: int, stack: int) -> int:
    move = problem.moves[move_of(first)]
    return int(min(max(stack, move.first_stack), move.end_stack - 1))


@inlined
def swap_moves(problem: ProblemArrays, plan: Plan, first: int, other: int) -> bool:
    """Let two moves take each other's cranes, places and handshake stacks, which keeps the cranes in step."""
    if first == other or not (_fits(problem, plan, first, other) and _fits(problem, plan, other, first)):
        return False
    sea, land, other_sea, other_land = (
        _slot(plan, first, 0),
        _slot(plan, first, 1),
        _slot(plan, other, 0),
        _slot(plan, other, 1),
    )
    if other in (first_of(sea), first_of(land)) or first in (first_of(other_sea), first_of(other_land)):
        return False
    way, other_way = way_of(plan, first), way_of(plan, other)
    stack, other_stack = plan.genes[first + HANDOVER_DROP].stack, plan.genes[other + HANDOVER_DROP].stack
    _lift_out(plan, first)
    _lift_out(plan, other)
    _put_in(problem, plan, first, other_way, _own_stack(problem, first, other_stack), other_sea, other_land)
    _put_in(problem, plan, other, way, _own_stack(problem, other, stack), sea, land)
    return True


@inlined
def change_way(problem: ProblemArrays, plan: Plan, first: int) -> bool:
    """Relay a direct move, or give a move to one crane. A new leg goes in at about the same time."""
    way = (way_of(plan, first) + 1 + below(plan, 2)) % 3
    if not allows(problem, first, way):
        return False
    move, sea, land = problem.moves[move_of(first)], _slot(plan, first, 0), _slot(plan, first, 1)
    if sea == NONE or land == NONE:
        crane = 1 - plan.genes[first].crane
        offset = nearby(plan, 6)
        if way == RELAY:
            offset = -abs(offset) if crane == move.giver else abs(offset) - 1
        slot = _slot_near(plan, crane, plan.notes[first + DROP].rival, offset)
        mark(plan, slot, slot)
        sea, land = (sea, slot) if crane else (slot, land)
    _lift_out(plan, first)
    stack = move.first_stack + below(plan, move.end_stack - move.first_stack)
    _put_in(problem, plan, first, way, stack, sea, land)
    return True


@inlined
def _slot_near(plan: Plan, crane: int, op: int, offset: int) -> int:
    place = min((plan.notes[op].place if op >= FIRST_OP else -1) + offset, plan.leg_counts[crane] - 1)
    return int(plan.genes[plan.legs[crane, place]].next) if place >= 0 else crane


@inlined
def change_stack(problem: ProblemArrays, plan: Plan, first: int) -> bool:
    """Draw another handshake stack for a relayed move. False if nothing has changed."""
    if way_of(plan, first) != RELAY:
        return False
    move, drop, pick = problem.moves[move_of(first)], first + HANDOVER_DROP, first + HANDOVER_PICK
    stack = move.first_stack + below(plan, move.end_stack - move.first_stack)
    if chance(plan, 0.5):
        # Line up with where one of the cranes goes next, or has just been.
        row = plan.genes[plan.genes[drop].next if chance(plan, 0.5) else plan.genes[pick].previous].row
        if row != ANY_ROW:
            stack = _own_stack(problem, first, stack + row - problem.stacks[stack].row + below(plan, 3) - 1)
    if stack == plan.genes[drop].stack:
        return False
    mark(plan, first, drop)
    mark(plan, plan.genes[pick].previous, pick)
    set_stack(problem, plan, first, stack)
    save(plan, plan.genes[drop].next)
    save(plan, first + DROP)
    return True


@inlined
def give_way(problem: ProblemArrays, plan: Plan, op: int) -> bool:
    """Let the other crane go first with the next operations that conflict with this one."""
    genes = plan.genes
    rival, conflicts, key = plan.notes[op].rival, _run_length(plan), NONE
    for _ in range(LOOKAHEAD):
        rival = genes[rival].next
        if rival < FIRST_OP or conflicts == 0:
            break
        if overlap(problem, genes[op].crane, genes[op].position, genes[rival].position) > 0:
            conflicts, key = conflicts - 1, genes[rival].key + 1
    if key == NONE:
        return False
    mark(plan, genes[op].previous, op)
    save(plan, op)
    genes[op].key = key
    span = plan.spans[0]
    span.since, span.until = key + 1, max(span.until, key)
    return True


@inlined
def propose(
    problem: ProblemArrays, plan: Plan, neighbours: NeighbourLists, annealing: Annealing, most_travel: float
) -> bool:
    """Apply a random edit and mark its spans; False if the draw came to nothing."""
    pick, kind = _draw_leg(plan, annealing), uniform(plan)
    margin = gap = annealing.leg_time
    dispatch = 0.8
    if kind < SHIFT:
        edited = shift_run(problem, plan, pick, 5 if chance(plan, 0.9) else 60, most_travel)
    elif kind < SWAP_RUNS:
        other = _draw_partner(plan, neighbours, pick)
        edited = other != NONE and swap_runs(problem, plan, pick, other, most_travel)
    elif kind < SWAP_MOVES:
        other = alike_move(plan, neighbours, pick)
        edited = other != NONE and swap_moves(problem, plan, first_of(pick), other)
    elif kind < CHANGE_WAY:
        edited = change_way(problem, plan, first_of(pick))
        margin, gap, dispatch = _draw_long_margin(plan, annealing), 6 * gap, 1.0
    elif kind < CHANGE_STACK:
        edited, dispatch = change_stack(problem, plan, first_of(pick)), 0.1
    else:
        edited = give_way(problem, plan, pick if chance(plan, 0.5) else plan.genes[pick].next)
        margin = _draw_long_margin(plan, annealing)
    if edited:
        merge_spans(plan, margin, gap)
        state, lean = plan.state[0], 2 * uniform(plan) - 1
        state.dispatch = chance(plan, dispatch)
        state.bias = int(lean * abs(lean) * annealing.leg_time / 2)
    return edited


@inlined
def _draw_long_margin(plan: Plan, annealing: Annealing) -> int:
    """For an edit that puts the cranes out of step: they may need long to find a new one."""
    return int(20 * annealing.leg_time * uniform(plan) ** 3)


@inlined
def _draw_leg(plan: Plan, annealing: Annealing) -> int:
    """Legs that lateness or the makespan hangs on are drawn more often."""
    sea_legs = plan.leg_counts[SEA]
    while True:
        place = below(plan, sea_legs + plan.leg_counts[LAND])
        pick = plan.legs[SEA, place] if place < sea_legs else plan.legs[LAND, place - sea_legs]
        slack = plan.score[1].makespan - plan.genes[pick].key - plan.notes[pick].tail
        if slack < annealing.leg_time // 8 or plan.notes[pick].late_weight > 0 or chance(plan, 0.5):
            return int(pick)


@inlined
def _draw_partner(plan: Plan, neighbours: NeighbourLists, pick: int) -> int:
    """Another leg of the same crane: close in time, much like this one, or starting where the crane now comes from."""
    crane, draw = plan.genes[pick].crane, below(plan, 3)
    if draw == 0:
        legs = plan.leg_counts[crane]
        place = plan.notes[pick].place + nearby(plan, legs if chance(plan, 0.5) else min(legs, 12))
        return int(plan.legs[crane, place]) if 0 <= place < legs else NONE
    if draw == 1:
        first = alike_move(plan, neighbours, pick)
    else:
        first = move_starting_near(plan, neighbours, plan.genes[plan.genes[pick].previous].position)
    return NONE if first == NONE else leg_of(plan, first, crane)


@inlined
def mark(plan: Plan, anchor: int, last: int) -> None:
    """Before editing: all between these two operations of the settled plan, and a little more, is a span."""
    genes, state = plan.genes, plan.state[0]
    after = genes[last].next
    since, until = genes[anchor].key, min(NEVER - 1, genes[after].key)
    index = state.span_count
    while index > 0 and plan.spans[index - 1].since > since:
        plan.spans[index] = plan.spans[index - 1]
        index -= 1
    span = plan.spans[index]
    span.anchor, span.since, span.until = anchor, since, until
    state.span_count += 1


@inlined
def merge_spans(plan: Plan, margin: int, gap: int) -> None:
    """Lengthen each span by `margin`, and join those less than `gap` apart."""
    spans, count = plan.spans, 0
    for index in range(plan.state[0].span_count):
        until = min(NEVER - 1, spans[index].until + margin)
        if count and spans[index].since - gap <= spans[count - 1].until:
            spans[count - 1].until = max(spans[count - 1].until, until)
        else:
            spans[count] = spans[index]
            spans[count].until = until
            count += 1
    plan.state[0].span_count = count


def neighbour_lists(encoded: Encoded) -> NeighbourLists:
    """Those of this problem."""
    land_end = len(encoded.problem.gantry) - 1
    origin, destination = encoded.genes["position"][FIRST_OP::4], encoded.genes["position"][FIRST_OP + DROP :: 4]
    origin_kind, destination_kind = (np.digitize(distance, [1, land_end]) for distance in (origin, destination))
    alike = np.lexsort((origin + destination, destination_kind, origin_kind))
    by_origin = np.argsort(origin, kind="stable")
    origins_from = np.searchsorted(origin[by_origin], np.arange(land_end + 2))
    return NeighbourLists(FIRST_OP + 4 * alike, np.argsort(alike), FIRST_OP + 4 * by_origin, origins_from)


@inlined
def alike_move(plan: Plan, neighbours: NeighbourLists, pick: int) -> int:
    """The first operation of a similar move, drawn at random, or NONE."""
    place = neighbours.place[move_of(pick)] + nearby(plan, 6 + len(neighbours.alike) // 12)
    return int(neighbours.alike[place]) if 0 <= place < len(neighbours.alike) else NONE


@inlined
def move_starting_near(plan: Plan, neighbours: NeighbourLists, position: int) -> int:
    """The first operation of a move that starts close by, drawn at random, or NONE."""
    low = neighbours.origins_from[max(0, position - 4)]
    high = neighbours.origins_from[min(len(neighbours.origins_from) - 1, position + 5)]
    place = low - 1 + below(plan, high - low + 2)
    return int(neighbours.by_origin[place]) if 0 <= place < len(neighbours.by_origin) else NONE
