"""The timing pass: merges the two cranes' sequences and gives every operation its earliest start, in linear time."""

from app.solver.core.arrays import ANY_ROW, ENDS, FIRST_OP, LAND, NEVER, NONE, SEA, Plan, Problem
from app.solver.core.edits import begin_edit, first_of, set_stack
from app.solver.core.jit import inlined, kernel, routine
from app.solver.core.piles import is_handover_drop, pop, push, reset_piles, usable_stack
from app.solver.core.starts import allowed_from, clear_at, duration, hinders_sea, reached_at, trip

NO_CUT = -1  # nothing is taken over from the settled plan
RESTACK_ROUNDS = 4


@kernel
def time_plan(problem: Problem, plan: Plan, dispatch: bool) -> bool:
    """Time a whole plan and fill `plan.score`; False if it deadlocks.

    Conflicts go to the lower key or, with `dispatch`, to the crane that can start sooner.
    """
    begin_edit(plan)
    state, zone = plan.state[0], plan.zones[0]
    state.dispatch, state.zone_count = dispatch, 1
    zone.since, zone.until = -NEVER, NEVER
    return time_edited(problem, plan, NEVER, float(NEVER))


@routine
def time_edited(problem: Problem, plan: Plan, latest_end: int, most_lateness: float) -> bool:
    """Time a whole plan under its edit's zones; False if it deadlocks or exceeds a limit."""
    state = plan.state[0]
    for _ in range(RESTACK_ROUNDS):
        begin_pass(plan)
        reset_piles(problem, plan)
        sea, _land = advance(problem, plan, SEA, LAND, NO_CUT, NEVER - 1, latest_end, most_lateness, True)
        if sea == NONE:
            return False
        # The land crane yielded to where the sea crane was meant to drop, so another stack needs another look.
        if not (problem.sea_first and state.restacked):
            _complete_score(problem, plan)
            return True
        restore_times(plan)
    return False


@inlined
def begin_pass(plan: Plan) -> None:
    state, score = plan.state[0], plan.score[0]
    state.stamp += 1
    state.trail_length = state.restacked = 0
    score.lateness, score.travel = 0.0, 0


@inlined
def restore_times(plan: Plan) -> None:
    state = plan.state[0]
    for index in range(state.trail_length - 1, -1, -1):
        old = plan.trail[index]
        time = plan.times[old.op]
        time.start, time.end, time.low_row, time.high_row = old.start, old.end, old.low_row, old.high_row
    state.trail_length = 0


@inlined
def advance(
    problem: Problem,
    plan: Plan,
    sea: int,
    land: int,
    cut: int,
    last_key: int,
    latest_end: int,
    most_lateness: float,
    with_piles: bool,
) -> tuple[int, int]:
    """Time on from the operations `sea` and `land` to `last_key`. Returns the last two timed, or NONE twice."""
    genes, state = plan.genes, plan.state[0]
    zone = 0
    while True:
        op, other = int(genes[sea].next), int(genes[land].next)
        if genes[other].key < genes[op].key:
            op, other = other, op
        key = genes[op].key
        if key > last_key:
            return sea, land
        while zone < state.zone_count and key > plan.zones[zone].until:
            zone += 1
        dispatch = state.dispatch and zone < state.zone_count and key >= plan.zones[zone].since

        start, stack = _earliest(problem, plan, op, sea, land, cut, with_piles)
        if other >= FIRST_OP and (start >= NEVER or dispatch or problem.sea_first):
            other_start, other_stack = _earliest(problem, plan, other, sea, land, cut, with_piles)
            if _gives_way(problem, plan, op, start, stack, other, other_start, other_stack, cut):
                op, start, stack = other, other_start, other_stack
        if start > latest_end or start >= NEVER or plan.score[0].lateness > most_lateness:
            return NONE, NONE

        if stack != NONE:
            _use_stack(problem, plan, op, stack)
        _commit(problem, plan, op, start)
        sea, land = (op, land) if genes[op].crane == SEA else (sea, op)


@inlined
def _earliest(
    problem: Problem, plan: Plan, op: int, sea: int, land: int, cut: int, with_piles: bool
) -> tuple[int, int]:
    """The start and the handshake stack if this operation went next; NEVER if it cannot."""
    gene = plan.genes[op]
    bay, row, stack = gene.bay, gene.row, NONE
    if with_piles and gene.stack != NONE:
        stack = usable_stack(problem, plan, op)
        if stack == NONE:
            return NEVER, NONE
        bay, row = problem.stacks[stack].bay, problem.stacks[stack].row
    previous, rival = (sea, land) if gene.crane == SEA else (land, sea)
    start = max(allowed_from(problem, plan, op, cut), reached_at(problem, plan, gene.crane, previous, bay, row))
    return clear_at(problem, plan, gene.crane, bay, start, rival), stack


@inlined
def _gives_way(
    problem: Problem,
    plan: Plan,
    op: int,
    start: int,
    stack: int,
    other: int,
    other_start: int,
    other_stack: int,
    cut: int,
) -> bool:
    if start >= NEVER or other_start >= NEVER:
        return start >= NEVER
    is_sea = plan.genes[op].crane == SEA
    if not problem.sea_first:
        lead = other_start + plan.genes[other].patience - start - plan.genes[op].patience
        return bool(lead + (plan.state[0].bias if is_sea else -plan.state[0].bias) < 0)
    sea_op, sea_start, land_op, land_start = (
        (op, start, other, other_start) if is_sea else (other, other_start, op, start)
    )
    land_stack = other_stack if is_sea else stack
    bay = plan.genes[land_op].bay if land_stack == NONE else problem.stacks[land_stack].bay
    end = land_start + (duration(problem, plan, land_op) if land_stack == NONE else problem.handling[1])
    land_goes = land_start < sea_start and not hinders_sea(problem, plan, land_op, bay, end, sea_op, cut)
    return bool(land_goes == is_sea)


@inlined
def _use_stack(problem: Problem, plan: Plan, op: int, stack: int) -> None:
    if not is_handover_drop(op):
        pop(plan, stack)
        return
    if stack != plan.genes[op].stack:
        set_stack(problem, plan, first_of(op), stack)
        plan.state[0].restacked = 1
    push(plan, stack, op + 1)
    plan.genes[op].tier = plan.genes[op + 1].tier = plan.piles[stack].height


@inlined
def _commit(problem: Problem, plan: Plan, op: int, start: int) -> None:
    gene, time, state, score = plan.genes[op], plan.times[op], plan.state[0], plan.score[0]
    old = plan.trail[state.trail_length]
    old.op, old.start, old.end, old.low_row, old.high_row = op, time.start, time.end, time.low_row, time.high_row
    state.trail_length += 1

    time.start, time.end, time.stamp = start, start + duration(problem, plan, op), state.stamp
    if gene.row == ANY_ROW:
        last = plan.times[gene.previous]
        rows = _rows_within(problem, start - last.end)
        time.low_row, time.high_row = max(1, last.low_row - rows), min(len(problem.trolley), last.high_row + rows)
    else:
        time.low_row = time.high_row = gene.row
    score.travel += trip(problem, plan, gene.previous, op)
    if time.end > problem.rules[op].due:
        score.lateness += problem.rules[op].weight * (time.end - problem.rules[op].due)


@inlined
def _rows_within(problem: Problem, time: int) -> int:
    if time >= problem.trolley[-1]:
        return len(problem.trolley)
    rows = 0
    while problem.trolley[rows + 1] <= time:
        rows += 1
    return rows


@inlined
def finish_of(problem: Problem, plan: Plan, crane: int) -> int:
    last = plan.genes[ENDS + crane].previous
    return int(plan.times[last].end if last >= FIRST_OP else problem.kept_finish[crane])


@inlined
def _complete_score(problem: Problem, plan: Plan) -> None:
    score, sea, land = plan.score[0], finish_of(problem, plan, SEA), finish_of(problem, plan, LAND)
    score.makespan, score.finishes, score.changes = max(sea, land), sea + land, 0
    if problem.replanning:
        score.changes = _changes(problem, plan, SEA) + _changes(problem, plan, LAND)


@inlined
def _changes(problem: Problem, plan: Plan, crane: int) -> int:
    """How many operations of the old plan now follow another one, or are done elsewhere."""
    changes, previous, op = 0, crane, plan.genes[crane].next
    while op >= FIRST_OP:
        rule, gene = problem.rules[op], plan.genes[op]
        if rule.old_previous != NONE:
            changes += previous != rule.old_previous
            changes += gene.row != ANY_ROW and (gene.bay != rule.old_bay or gene.row != rule.old_row)
        if op < FIRST_OP + 4 * len(problem.moves):
            previous = op
        op = gene.next
    return changes
