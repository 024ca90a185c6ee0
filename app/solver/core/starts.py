"""When one operation can start, given those timed before it."""

from app.solver.core.arrays import ANY_ROW, ENDS, FIRST_OP, NEVER, NONE, SEA, Plan, Problem
from app.solver.core.jit import inlined, routine


@inlined
def trip(problem: Problem, plan: Plan, source: int, target: int) -> int:
    """Travel between two operations, taking a lane still to be chosen as costing nothing."""
    if ENDS <= target < FIRST_OP:
        return 0
    here, there = plan.genes[source], plan.genes[target]
    rows = 0 if here.row == ANY_ROW or there.row == ANY_ROW else abs(here.row - there.row)
    return int(max(problem.gantry[abs(here.bay - there.bay)], problem.trolley[rows]))


@inlined
def duration(problem: Problem, plan: Plan, op: int) -> int:
    return int(problem.handling[plan.genes[op].tier] + problem.rules[op].digging)


@inlined
def overlap(problem: Problem, crane: int, bay: int, rival_bay: int) -> int:
    """Positive if the cranes cannot work these bays at once."""
    return problem.safety + (bay - rival_bay if crane == SEA else rival_bay - bay)


@inlined
def is_timed(plan: Plan, op: int, cut: int) -> bool:
    """By this pass, or in the settled plan up to the step `cut` at which the pass took over."""
    return bool(plan.times[op].stamp == plan.state[0].stamp or plan.genes[op].step <= cut)


@inlined
def allowed_from(problem: Problem, plan: Plan, op: int, cut: int) -> int:
    """The release or the end of the last predecessor; NEVER while one is not timed."""
    rule, follows = problem.rules[op], plan.genes[op].follows
    start = int(rule.release)
    if follows != NONE:
        start = max(start, plan.times[follows].end if is_timed(plan, follows, cut) else NEVER)
    for index in range(rule.first_predecessor, rule.end_predecessor):
        predecessor = problem.predecessors[index]
        start = max(start, plan.times[predecessor].end if is_timed(plan, predecessor, cut) else NEVER)
    return start


@inlined
def reached_at(problem: Problem, plan: Plan, crane: int, previous: int, bay: int, row: int) -> int:
    last = plan.times[previous]
    rows = 0 if row == ANY_ROW else max(0, last.low_row - row, row - last.high_row)
    # A crane may begin between two bays; `opens` has its exact first trip.
    bays = abs(bay - plan.genes[previous].bay) if previous >= FIRST_OP else 0
    return int(max(last.end + max(problem.gantry[bays], problem.trolley[rows]), problem.opens[crane, bay]))


@inlined
def clear_at(problem: Problem, plan: Plan, crane: int, bay: int, start: int, rival: int) -> int:
    """`start`, put off until the other crane, whose last operation is `rival`, has made way."""
    while rival >= FIRST_OP:
        depth = overlap(problem, crane, bay, plan.genes[rival].bay)
        if depth > 0:
            return int(max(start, plan.times[rival].end + problem.clearance[depth]))
        if plan.times[rival].start < start:
            break  # it is already out of the way, so nothing it did earlier can bind
        rival = plan.genes[rival].previous
    return start


@routine
def hinders_sea(problem: Problem, plan: Plan, land_op: int, bay: int, end: int, sea_op: int, cut: int) -> bool:
    """Whether land work that ends at `end` would delay the sea crane before that needs the land crane's work."""
    genes = plan.genes
    previous = genes[sea_op].previous
    free = int(plan.times[previous].end)
    while sea_op >= FIRST_OP and free < end + problem.clearance[-1]:
        if _waits_for_land(problem, plan, sea_op, genes[land_op].crane, cut):
            return False
        start = free + (trip(problem, plan, previous, sea_op) if previous >= FIRST_OP else 0)
        start = max(start, problem.rules[sea_op].release, problem.opens[SEA, genes[sea_op].bay])
        depth = overlap(problem, SEA, genes[sea_op].bay, bay)
        if depth > 0 and start < end + problem.clearance[depth]:
            return True
        # A handshake stack's height is not known yet, and the top tier is the quickest.
        free = start + (duration(problem, plan, sea_op) if genes[sea_op].stack == NONE else problem.handling[-1])
        previous, sea_op = sea_op, genes[sea_op].next
    return False


@inlined
def _waits_for_land(problem: Problem, plan: Plan, op: int, land: int, cut: int) -> bool:
    rule, follows = problem.rules[op], plan.genes[op].follows
    waits = follows != NONE and plan.genes[follows].crane == land and not is_timed(plan, follows, cut)
    for index in range(rule.first_predecessor, rule.end_predecessor):
        predecessor = problem.predecessors[index]
        waits = waits or (plan.genes[predecessor].crane == land and not is_timed(plan, predecessor, cut))
    return bool(waits)
