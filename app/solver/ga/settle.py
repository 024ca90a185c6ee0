"""Settling a plan: noting for each operation what hangs on it, so that an edit can be judged where it is made."""

from app.solver.core.arrays import FIRST_OP, LAND, NONE, SEA, Plan, Problem
from app.solver.core.jit import inlined, kernel
from app.solver.core.starts import duration, overlap, trip

CONFLICT_DEPTH = 4  # how many of the other crane's latest operations may come to bind


@kernel
def settle(problem: Problem, plan: Plan) -> None:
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
        note.pressure, note.held_by = rule.weight if plan.times[op].end > rule.due else 0.0, NONE
        note.place = counts[gene.crane]
        if op & 1:
            plan.legs[gene.crane, note.place] = gene.previous
            counts[gene.crane] += 1
    for step in range(length - 1, -1, -1):
        _pass_back(problem, plan, plan.trail[step].op)
    plan.state[0].trail_length = 0
    plan.score[1] = plan.score[0]


@inlined
def _pass_back(problem: Problem, plan: Plan, op: int) -> None:
    gene, rule, note = plan.genes[op], problem.rules[op], plan.notes[op]
    _hang_on(plan, op, gene.previous, note.trip)
    if gene.follows != NONE:
        _hang_on(plan, op, gene.follows, problem.clearance[problem.safety])
    for index in range(rule.first_predecessor, rule.end_predecessor):
        _hang_on(plan, op, problem.predecessors[index], 0)
    rival = note.rival
    for _ in range(CONFLICT_DEPTH):
        if rival < FIRST_OP:
            break
        depth = overlap(problem, gene.crane, gene.bay, plan.genes[rival].bay)
        if depth > 0:
            _hang_on(plan, op, rival, problem.clearance[depth])
            break
        rival = plan.genes[rival].previous
    if note.pressure > 0 and (note.held_by != NONE or gene.key > rule.release):
        # With no cause found, it was the trolley on its way from a lane.
        note.held_by = gene.previous if note.held_by == NONE else note.held_by
        plan.notes[note.held_by].pressure += note.pressure


@inlined
def _hang_on(plan: Plan, op: int, earlier: int, gap: int) -> None:
    note, before, time = plan.notes[op], plan.notes[earlier], plan.times[earlier]
    before.tail = max(before.tail, time.end - time.start + gap + note.tail)
    if note.pressure > 0 and note.held_by == NONE and time.end + gap >= plan.genes[op].key:
        note.held_by = earlier
