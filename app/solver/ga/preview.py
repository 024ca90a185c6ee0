"""Judging an edit by timing only its zones, and adding what was noted when the plan was settled.

The result is an estimate, used to discard edits: what is kept has had a whole pass.
"""

from app.solver.core.arrays import ENDS, FIRST_OP, NEVER, NONE, SEA, Plan, Problem
from app.solver.core.edits import UNSETTLED
from app.solver.core.jit import inlined, routine
from app.solver.core.piles import is_handover_drop
from app.solver.core.starts import allowed_from, clear_at, is_timed, reached_at
from app.solver.core.timing import advance, begin_pass, restore_times
from app.solver.ga.climate import Climate

OVERRUN = 6  # legs: one crane that runs so far beyond the zone is doing so because the other is stuck


@inlined
def preview(problem: Problem, plan: Plan, climate: Climate) -> float:
    """About how much the edit adds to the makespan and the weighted lateness; NEVER if it seems impossible."""
    begin_pass(plan)
    loss = 0.0
    for index in range(plan.state[0].zone_count):
        makespan, added_lateness = _through_zone(problem, plan, index, OVERRUN * climate.leg_time)
        loss += makespan - plan.score[1].makespan + climate.lateness_weight * added_lateness
        if makespan >= NEVER:
            break
    restore_times(plan)
    return loss + climate.lateness_weight * float(plan.score[0].lateness)


@inlined
def _through_zone(problem: Problem, plan: Plan, index: int, overrun: int) -> tuple[int, float]:
    """The makespan, and the change in lateness apart from the new lateness of the operations timed."""
    zone, timed_before = plan.zones[index], plan.state[0].trail_length
    cut = plan.genes[zone.anchor].step
    anchor, rival = _resume_from(plan, zone.anchor), _resume_from(plan, plan.notes[zone.anchor].rival)
    if anchor == NONE or rival == NONE:
        return NEVER, 0.0
    sea, land = (anchor, rival) if plan.genes[anchor].crane == SEA else (rival, anchor)
    sea, land = advance(problem, plan, sea, land, cut, zone.until, zone.until + overrun, float(NEVER), False)
    if sea == NONE:
        return NEVER, 0.0

    by_sea, sea_lateness = _through_next(problem, plan, sea, land, cut)
    by_land, land_lateness = _through_next(problem, plan, land, sea, cut)
    makespan, lateness = max(by_sea, by_land), sea_lateness + land_lateness
    for step in range(timed_before, plan.state[0].trail_length):
        old = plan.trail[step]
        op, rule = old.op, problem.rules[old.op]
        lateness -= rule.weight * max(0, old.end - rule.due)
        if is_handover_drop(op) and not is_timed(plan, op + 1, cut) and plan.genes[op + 1].step != UNSETTLED:
            start = plan.times[op].end + problem.clearance[problem.safety]
            makespan = max(makespan, start + plan.notes[op + 1].tail)
            if op + 1 != plan.genes[sea].next and op + 1 != plan.genes[land].next:
                shift = start - plan.genes[op + 1].key
                lateness += plan.notes[op + 1].pressure * (shift if plan.notes[op + 1].held_by == op else max(0, shift))
    return makespan, lateness


@inlined
def _resume_from(plan: Plan, op: int) -> int:
    """An earlier zone may have timed on past this operation, or moved it elsewhere."""
    if plan.genes[op].step == UNSETTLED:
        return NONE
    while plan.times[plan.genes[op].next].stamp == plan.state[0].stamp:
        op = plan.genes[op].next
    return op


@routine
def _through_next(problem: Problem, plan: Plan, last: int, rival: int, cut: int) -> tuple[int, float]:
    """The makespan and the added lateness that follow from the crane's first operation after the zone."""
    op = plan.genes[last].next
    gene, note = plan.genes[op], plan.notes[op]
    if op < FIRST_OP:
        return plan.times[last].end if last >= FIRST_OP else problem.kept_finish[op - ENDS], 0.0
    if gene.step == UNSETTLED:
        return 0, 0.0
    start = reached_at(problem, plan, gene.crane, last, gene.bay, gene.row)
    allowed = allowed_from(problem, plan, op, cut)
    start = clear_at(problem, plan, gene.crane, gene.bay, start if allowed >= NEVER else max(start, allowed), rival)
    # If it waits for something still to come, its lateness is counted there.
    counted = (
        note.held_by != NONE and plan.genes[note.held_by].crane != gene.crane and not is_timed(plan, note.held_by, cut)
    )
    shift = start - gene.key
    return start + note.tail, note.pressure * (max(0, shift) if counted else shift)
