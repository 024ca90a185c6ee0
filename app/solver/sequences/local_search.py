"""The local search: a batch of simulated annealing on one plan.

An edit must pass three tests, each dearer than the last: the travel that it adds, a preview, and a whole pass.
"""

from app.solver.arrays import ENDS, FIRST_OP, LAND, NEVER, NONE, SEA, Plan, ProblemArrays
from app.solver.jit import inlined, kernel, routine
from app.solver.random_numbers import draw_allowance
from app.solver.sequences.annealing import Annealing, cost_of
from app.solver.sequences.edits import UNSETTLED, begin_edit, undo_edit
from app.solver.sequences.neighbourhood import NeighbourLists, propose
from app.solver.sequences.timing_pass import (
    advance,
    allowed_from,
    begin_pass,
    clear_at,
    duration,
    is_handover_drop,
    is_timed,
    reached_at,
    restore_times,
    time_edited,
    trip,
)
from app.solver.solution import Solution, keep_if_better
from app.solver.timing import clearance, handover_clearance, lateness_of, overlap

# Effort is counted in operations timed; the other steps cost about as much as this many.
DRAW_EFFORT, EDIT_EFFORT, PREVIEW_EFFORT = 5, 15, 30
OVERRUN = 6  # legs: one crane that runs so far beyond the span is doing so because the other is stuck
CONFLICT_DEPTH = 4  # how many of the other crane's latest operations may come to bind


@kernel
def anneal(
    problem: ProblemArrays, plan: Plan, best: Solution, neighbours: NeighbourLists, annealing: Annealing, effort: int
) -> None:
    """Edit a settled plan until the effort is spent, and leave it settled."""
    settled, state = plan.score[1], plan.state[0]
    while effort > 0:
        effort -= DRAW_EFFORT
        allowance = draw_allowance(plan, annealing.temperature)
        # While tasks are late, even a long detour may pay.
        most_travel = allowance + annealing.detour if settled.lateness == 0 else float(NEVER)
        begin_edit(plan)
        if not propose(problem, plan, neighbours, annealing, most_travel):
            continue
        effort -= EDIT_EFFORT
        travel = _added_travel(problem, plan)
        promising = travel <= most_travel
        if promising:
            effort -= PREVIEW_EFFORT
            promising = preview(problem, plan, annealing) + annealing.travel_weight * travel <= allowance
        if promising:
            limit = cost_of(settled, annealing) + allowance
            timed = time_edited(problem, plan, int(min(limit, float(NEVER))), limit / annealing.lateness_weight)
            effort -= state.trail_length
            if timed and cost_of(plan.score[0], annealing) <= limit:
                effort -= state.trail_length
                settle(problem, plan)
                keep_if_better(plan, best)
                continue
            restore_times(plan)
        undo_edit(plan)


@inlined
def _added_travel(problem: ProblemArrays, plan: Plan) -> int:
    added = 0
    for entry in range(plan.state[0].journal_length):
        op = plan.journal_ops[entry]
        if op >= FIRST_OP:
            if plan.journal[entry].crane != NONE:
                added -= plan.notes[op].trip
            if plan.genes[op].crane != NONE:
                added += trip(problem, plan, plan.genes[op].previous, op)
    return added


@inlined
def preview(problem: ProblemArrays, plan: Plan, annealing: Annealing) -> float:
    """About how much the edit adds to the makespan and the weighted lateness; NEVER if it seems impossible."""
    begin_pass(plan)
    loss = 0.0
    for index in range(plan.state[0].span_count):
        makespan, added_lateness = _through_span(problem, plan, index, OVERRUN * annealing.leg_time)
        loss += makespan - plan.score[1].makespan + annealing.lateness_weight * added_lateness
        if makespan >= NEVER:
            break
    restore_times(plan)
    return loss + annealing.lateness_weight * float(plan.score[0].lateness)


@inlined
def _through_span(problem: ProblemArrays, plan: Plan, index: int, overrun: int) -> tuple[int, float]:
    """The makespan, and the change in lateness apart from the new lateness of the operations timed."""
    span, timed_before = plan.spans[index], plan.state[0].trail_length
    cut = plan.genes[span.anchor].step
    anchor, rival = _resume_from(plan, span.anchor), _resume_from(plan, plan.notes[span.anchor].rival)
    if anchor == NONE or rival == NONE:
        return NEVER, 0.0
    sea, land = (anchor, rival) if plan.genes[anchor].crane == SEA else (rival, anchor)
    sea, land = advance(problem, plan, sea, land, cut, span.until, span.until + overrun, float(NEVER), False)
    if sea == NONE:
        return NEVER, 0.0

    by_sea, sea_lateness = _through_next(problem, plan, sea, land, cut)
    by_land, land_lateness = _through_next(problem, plan, land, sea, cut)
    makespan, lateness = max(by_sea, by_land), sea_lateness + land_lateness
    for step in range(timed_before, plan.state[0].trail_length):
        old = plan.trail[step]
        op, rule = old.op, problem.rules[old.op]
        lateness -= rule.weight * lateness_of(old.end, rule.due, rule.latest)
        if is_handover_drop(op) and not is_timed(plan, op + 1, cut) and plan.genes[op + 1].step != UNSETTLED:
            start = plan.times[op].end + handover_clearance(problem)
            makespan = max(makespan, start + plan.notes[op + 1].tail)
            if op + 1 != plan.genes[sea].next and op + 1 != plan.genes[land].next:
                shift = start - plan.genes[op + 1].key
                lateness += plan.notes[op + 1].late_weight * (
                    shift if plan.notes[op + 1].held_by == op else max(0, shift)
                )
    return makespan, lateness


@inlined
def _resume_from(plan: Plan, op: int) -> int:
    """An earlier span may have timed on past this operation, or moved it elsewhere."""
    if plan.genes[op].step == UNSETTLED:
        return NONE
    while plan.times[plan.genes[op].next].stamp == plan.state[0].stamp:
        op = plan.genes[op].next
    return op


@routine
def _through_next(problem: ProblemArrays, plan: Plan, last: int, rival: int, cut: int) -> tuple[int, float]:
    """The makespan and the added lateness that follow from the crane's first operation after the span."""
    op = plan.genes[last].next
    gene, note = plan.genes[op], plan.notes[op]
    if op < FIRST_OP:
        return plan.times[last].end if last >= FIRST_OP else problem.kept_finish[op - ENDS], 0.0
    if gene.step == UNSETTLED:
        return 0, 0.0
    start = reached_at(problem, plan, gene.crane, last, gene.position, gene.row)
    allowed = allowed_from(problem, plan, op, cut)
    start = clear_at(
        problem, plan, gene.crane, gene.position, start if allowed >= NEVER else max(start, allowed), rival
    )
    # If it waits for something still to come, its lateness is counted there.
    counted = (
        note.held_by != NONE and plan.genes[note.held_by].crane != gene.crane and not is_timed(plan, note.held_by, cut)
    )
    shift = start - gene.key
    return start + note.tail, note.late_weight * (max(0, shift) if counted else shift)


@kernel
def settle(problem: ProblemArrays, plan: Plan) -> None:
    """Adopt the pass just made as the plan from which edits start."""
    genes, notes, counts = plan.genes, plan.notes, plan.leg_counts
    length = plan.state[0].trail_length
    for crane in range(2):
        counts[crane] = 0
        genes[crane].step, notes[crane].rival = -1, 1 - crane
    sea, land = SEA, LAND
    for step in range(length):
        op = plan.trail[step].op
        gene, note, rule = genes[op], notes[op], problem.rules[op]
        gene.key, gene.step = plan.times[op].start, step
        note.rival = land if gene.crane == SEA else sea
        sea, land = (op, land) if gene.crane == SEA else (sea, op)
        note.tail, note.trip = duration(problem, plan, op), trip(problem, plan, gene.previous, op)
        note.late_weight, note.held_by = rule.weight if plan.times[op].end > min(rule.due, rule.latest) else 0.0, NONE
        note.place = counts[gene.crane]
        if op & 1:
            plan.legs[gene.crane, note.place] = gene.previous
            counts[gene.crane] += 1
    for step in range(length - 1, -1, -1):
        _pass_back(problem, plan, plan.trail[step].op)
    plan.state[0].trail_length = 0
    plan.score[1] = plan.score[0]


@inlined
def _pass_back(problem: ProblemArrays, plan: Plan, op: int) -> None:
    gene, rule, note = plan.genes[op], problem.rules[op], plan.notes[op]
    _hang_on(plan, op, gene.previous, note.trip)
    if gene.follows != NONE:
        _hang_on(plan, op, gene.follows, handover_clearance(problem))
    for index in range(rule.first_predecessor, rule.end_predecessor):
        _hang_on(plan, op, problem.predecessors[index], 0)
    rival = note.rival
    for _ in range(CONFLICT_DEPTH):
        if rival < FIRST_OP:
            break
        depth = overlap(problem, gene.crane, gene.position, plan.genes[rival].position)
        if depth > 0:
            _hang_on(plan, op, rival, clearance(problem, depth))
            break
        rival = plan.genes[rival].previous
    if note.late_weight > 0 and (note.held_by != NONE or gene.key > rule.release):
        # With no cause found, it was the trolley on its way from a lane.
        note.held_by = gene.previous if note.held_by == NONE else note.held_by
        plan.notes[note.held_by].late_weight += note.late_weight


@inlined
def _hang_on(plan: Plan, op: int, earlier: int, gap: int) -> None:
    note, before, time = plan.notes[op], plan.notes[earlier], plan.times[earlier]
    before.tail = max(before.tail, time.end - time.start + gap + note.tail)
    if note.late_weight > 0 and note.held_by == NONE and time.end + gap >= plan.genes[op].key:
        note.held_by = earlier
