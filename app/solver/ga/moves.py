"""The edits that the local search tries. Each returns False if it has changed nothing worth judging."""

from app.solver.core.arrays import (
    ANY_ROW,
    DROP,
    FIRST_OP,
    HANDOVER_DROP,
    HANDOVER_PICK,
    NONE,
    RELAY,
    Plan,
    Problem,
)
from app.solver.core.chance import below, chance, nearby
from app.solver.core.edits import UNSETTLED, allows, first_of, join, move_of, save, set_stack, set_way, way_of
from app.solver.core.jit import inlined, routine
from app.solver.core.starts import duration, overlap, trip
from app.solver.ga.zones import mark

LOOKAHEAD = 6  # operations of the other crane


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
def _paste(problem: Problem, plan: Plan, first: int, last: int, after: int) -> None:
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
def shift_run(problem: Problem, plan: Plan, pick: int, span: int, most_travel: float) -> bool:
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
def swap_runs(problem: Problem, plan: Plan, pick: int, other: int, most_travel: float) -> bool:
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
    """Mark the zone of the move's leg on this crane, and return the operation before it, or NONE."""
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
def _put_in(problem: Problem, plan: Plan, first: int, way: int, stack: int, sea_slot: int, land_slot: int) -> None:
    set_way(problem, plan, first, way)
    if way == RELAY:
        set_stack(problem, plan, first, stack)
    for crane in range(2):
        pick = leg_of(plan, first, crane)
        if pick != NONE:
            _paste(problem, plan, pick, plan.genes[pick].next, land_slot if crane else sea_slot)


@inlined
def _fits(problem: Problem, plan: Plan, first: int, model: int) -> bool:
    """Whether a move may be done the way in which `model` is."""
    way = way_of(plan, model)
    same_direction = problem.moves[move_of(first)].giver == problem.moves[move_of(model)].giver
    return allows(problem, first, way) and (way != RELAY or same_direction)


@inlined
def _own_stack(problem: Problem, first: int, stack: int) -> int:
    move = problem.moves[move_of(first)]
    return int(min(max(stack, move.first_stack), move.end_stack - 1))


@inlined
def swap_moves(problem: Problem, plan: Plan, first: int, other: int) -> bool:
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
def change_way(problem: Problem, plan: Plan, first: int) -> bool:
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
def change_stack(problem: Problem, plan: Plan, first: int) -> bool:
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
def give_way(problem: Problem, plan: Plan, op: int) -> bool:
    """Let the other crane go first with the next operations that conflict with this one."""
    genes = plan.genes
    rival, conflicts, key = plan.notes[op].rival, _run_length(plan), NONE
    for _ in range(LOOKAHEAD):
        rival = genes[rival].next
        if rival < FIRST_OP or conflicts == 0:
            break
        if overlap(problem, genes[op].crane, genes[op].bay, genes[rival].bay) > 0:
            conflicts, key = conflicts - 1, genes[rival].key + 1
    if key == NONE:
        return False
    mark(plan, genes[op].previous, op)
    save(plan, op)
    genes[op].key = key
    zone = plan.zones[0]
    zone.since, zone.until = key + 1, max(zone.until, key)
    return True
