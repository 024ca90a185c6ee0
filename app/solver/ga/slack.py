"""Judging an edit from the stretches it touches, without timing the whole plan.

*Settling* notes for each operation the longest chain of work that hangs on it. A *preview* then times only the
edit's zones and adds those tails. It is an estimate, used to discard edits: what is kept has had a whole pass.
"""

from app.solver.core.arrays import ENDS, FIRST_OP, LAND, NEVER, NONE, SEA, Plan, Problem
from app.solver.core.edits import UNSETTLED
from app.solver.core.jit import inlined, kernel, routine
from app.solver.core.piles import is_handover_drop
from app.solver.core.starts import allowed_from, clear_at, duration, overlap, reached_at, trip
from app.solver.core.timing import advance, begin_pass, restore_times

CONFLICT_DEPTH = 4  # how many of the other crane's latest operations may come to bind


@kernel
def settle(problem: Problem, plan: Plan) -> None:
    """Adopt the pass just made as the plan from which edits start."""
    genes, notes, loads = plan.genes, plan.notes, plan.loads
    length = plan.state[0].trail_length
    for crane in range(2):
        loads[crane].legs, loads[crane].work = 0, plan.times[crane].end
        genes[crane].step, notes[crane].rival = -1, 1 - crane
    sea, land = SEA, LAND
    for step in range(length):
        op = plan.trail[step].op
        gene, note, load = genes[op], notes[op], loads[genes[op].crane]
        gene.key, gene.step = plan.times[op].start, step
        note.rival = land if gene.crane == SEA else sea
        sea, land = (op, land) if gene.crane == SEA else (sea, op)
        note.tail = duration(problem, plan, op)
        note.trip = trip(problem, plan, gene.previous, op)
        load.work += note.tail + note.trip
        plan.legs[gene.crane, load.legs] = gene.previous if op & 1 else op
        note.place = load.legs
        load.legs += op & 1
    for step in range(length - 1, -1, -1):
        _pass_tail_back(problem, plan, plan.trail[step].op)
    plan.state[0].trail_length = 0


@inlined
def _pass_tail_back(problem: Problem, plan: Plan, op: int) -> None:
    gene, rule, tail = plan.genes[op], problem.rules[op], plan.notes[op].tail
    _extend(plan, gene.previous, plan.notes[op].trip + tail)
    if gene.follows != NONE:
        _extend(plan, gene.follows, tail)
    for index in range(rule.first_predecessor, rule.end_predecessor):
        _extend(plan, problem.predecessors[index], tail)
    rival = plan.notes[op].rival
    for _ in range(CONFLICT_DEPTH):
        if rival < FIRST_OP:
            break
        depth = overlap(problem, gene.crane, gene.bay, plan.genes[rival].bay)
        if depth > 0:
            _extend(plan, rival, problem.clearance[depth] + tail)
            break
        rival = plan.genes[rival].previous


@inlined
def _extend(plan: Plan, op: int, after_it: int) -> None:
    plan.notes[op].tail = max(plan.notes[op].tail, plan.times[op].end - plan.times[op].start + after_it)


@inlined
def mark(plan: Plan, anchor: int, last: int) -> None:
    """Before editing: all between these two operations of the settled plan, and a little more, is a zone."""
    genes, state = plan.genes, plan.state[0]
    after = genes[last].next
    since, until = genes[anchor].key, min(NEVER - 1, genes[after].key)
    index = state.zone_count
    while index > 0 and plan.zones[index - 1].since > since:
        plan.zones[index] = plan.zones[index - 1]
        index -= 1
    zone = plan.zones[index]
    zone.anchor, zone.since, zone.until = anchor, since, until
    state.zone_count += 1


@inlined
def merge_zones(plan: Plan, margin: int, gap: int) -> None:
    """Lengthen each zone by `margin`, and join those less than `gap` apart."""
    zones, count = plan.zones, 0
    for index in range(plan.state[0].zone_count):
        until = min(NEVER - 1, zones[index].until + margin)
        if count and zones[index].since - gap <= zones[count - 1].until:
            zones[count - 1].until = max(zones[count - 1].until, until)
        else:
            zones[count] = zones[index]
            zones[count].until = until
            count += 1
    plan.state[0].zone_count = count


@inlined
def preview(problem: Problem, plan: Plan, makespan: int) -> int:
    """The likely makespan of the edited plan, whose settled makespan is given."""
    begin_pass(plan)
    estimate = makespan
    for index in range(plan.state[0].zone_count):
        through_zone = _through_zone(problem, plan, index)
        if through_zone >= NEVER:
            estimate = NEVER
            break
        estimate += through_zone - makespan
    restore_times(plan)
    return estimate


@inlined
def _through_zone(problem: Problem, plan: Plan, index: int) -> int:
    zone, timed_before = plan.zones[index], plan.state[0].trail_length
    anchor, rival = zone.anchor, plan.notes[zone.anchor].rival
    cut = plan.genes[anchor].step
    if cut == UNSETTLED:
        return NEVER
    anchor, rival = _resume_from(plan, anchor), _resume_from(plan, rival)
    if rival == NONE or anchor == NONE:
        return NEVER
    sea, land = (anchor, rival) if plan.genes[anchor].crane == SEA else (rival, anchor)
    sea, land = advance(problem, plan, sea, land, cut, zone.until, NEVER, float(NEVER), False)
    if sea == NONE:
        return NEVER
    longest = max(_through_next(problem, plan, sea, land, cut), _through_next(problem, plan, land, sea, cut))
    for step in range(timed_before, plan.state[0].trail_length):
        op = plan.trail[step].op
        if is_handover_drop(op) and _is_ahead(plan, op + 1):
            longest = max(longest, plan.times[op].end + problem.clearance[problem.safety] + plan.notes[op + 1].tail)
    return longest


@inlined
def _is_ahead(plan: Plan, op: int) -> bool:
    return bool(plan.times[op].stamp != plan.state[0].stamp and plan.genes[op].step != UNSETTLED)


@inlined
def _resume_from(plan: Plan, op: int) -> int:
    """An earlier zone may have timed on past this operation, or moved it elsewhere."""
    stamp = plan.state[0].stamp
    if plan.genes[op].step == UNSETTLED:
        return NONE
    while plan.times[plan.genes[op].next].stamp == stamp:
        op = plan.genes[op].next
    return op


@routine
def _through_next(problem: Problem, plan: Plan, last: int, rival: int, cut: int) -> int:
    op = plan.genes[last].next
    gene = plan.genes[op]
    if op < FIRST_OP:
        return int(plan.times[last].end if last >= FIRST_OP else problem.kept_finish[op - ENDS])
    if gene.step == UNSETTLED:
        return 0
    start, allowed = (
        reached_at(problem, plan, gene.crane, last, gene.bay, gene.row),
        allowed_from(problem, plan, op, cut),
    )
    start = start if allowed >= NEVER else max(start, allowed)
    return clear_at(problem, plan, gene.crane, gene.bay, start, rival) + int(plan.notes[op].tail)
