"""The timing pass: merges the two cranes' sequences and gives every operation its earliest start, in linear time."""

from app.solver.arrays import ANY_ROW, ENDS, FIRST_OP, HANDOVER_DROP, LAND, NEVER, NONE, SEA, Plan, ProblemArrays
from app.solver.jit import inlined, kernel, routine
from app.solver.sequences.edits import begin_edit, first_of, move_of, set_stack
from app.solver.timing import (
    arrival,
    clear_of_pauses,
    clearance,
    gantry_time,
    handling_time,
    lane_free_after,
    lateness_of,
    operation_time,
    overlap,
    quickest_handling,
    rows_reached,
    service_in_lane,
    start_in_lane,
    travel_time,
    trolley_time_from,
)

NO_CUT = -1  # nothing is taken over from the settled plan
RESTACK_ROUNDS = 4


@kernel
def time_plan(problem: ProblemArrays, plan: Plan, dispatch: bool) -> bool:
    """Time a whole plan and fill `plan.score`; False if it deadlocks.

    Conflicts go to the lower key or, with `dispatch`, to the crane that can start sooner.
    """
    begin_edit(plan)
    state, span = plan.state[0], plan.spans[0]
    state.dispatch, state.span_count = dispatch, 1
    span.since, span.until = -NEVER, NEVER
    return time_edited(problem, plan, NEVER, float(NEVER))


@routine
def time_edited(problem: ProblemArrays, plan: Plan, latest_end: int, most_lateness: float) -> bool:
    """Time a whole plan under its edit's spans; False if it deadlocks or exceeds a limit."""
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
    """Reset what a timing pass adds up."""
    state, score = plan.state[0], plan.score[0]
    state.stamp += 1
    state.trail_length = state.restacked = 0
    score.lateness, score.travel = 0.0, 0


@inlined
def restore_times(plan: Plan) -> None:
    """Undo the last timing pass."""
    state = plan.state[0]
    for index in range(state.trail_length - 1, -1, -1):
        old = plan.trail[index]
        time = plan.times[old.op]
        time.start, time.end, time.low_row, time.high_row = old.start, old.end, old.low_row, old.high_row
    state.trail_length = 0


@inlined
def advance(
    problem: ProblemArrays,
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
    span = 0
    while True:
        op, other = int(genes[sea].next), int(genes[land].next)
        if genes[other].key < genes[op].key:
            op, other = other, op
        key = genes[op].key
        if key > last_key:
            return sea, land
        while span < state.span_count and key > plan.spans[span].until:
            span += 1
        dispatch = state.dispatch and span < state.span_count and key >= plan.spans[span].since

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
    problem: ProblemArrays, plan: Plan, op: int, sea: int, land: int, cut: int, with_piles: bool
) -> tuple[int, int]:
    """The start and the handshake stack if this operation went next; NEVER if it cannot."""
    gene = plan.genes[op]
    position, row, stack = gene.position, gene.row, NONE
    if with_piles and gene.stack != NONE:
        stack = usable_stack(problem, plan, op)
        if stack == NONE:
            return NEVER, NONE
        position, row = problem.stacks[stack].position, problem.stacks[stack].row
    previous, rival = (sea, land) if gene.crane == SEA else (land, sea)
    start, rule = (
        max(reached_at(problem, plan, gene.crane, previous, position, row), gene.not_before),
        problem.rules[op],
    )
    if gene.follows != NONE:
        start = max(start, plan.times[gene.follows].end if is_timed(plan, gene.follows, cut) else NEVER)
    turn = _turn(problem, plan, op, cut)
    if rule.first_lane == rule.end_lane or turn >= NEVER:
        start = max(start, turn, rule.release)
    else:
        is_rack = problem.lanes[gene.lane].is_rack != 0
        start = start_in_lane(is_rack, op & 1, start, _lane_free(problem, plan, op), turn, rule.release, 0)
    start = clear_at(problem, plan, gene.crane, position, start, rival)
    if problem.paused.shape[2] and start < NEVER:
        start = clear_of_pauses(problem, gene.crane, position, start, duration(problem, plan, op))
    return start, stack


@inlined
def _lane_free(problem: ProblemArrays, plan: Plan, op: int) -> int:
    lane, last = plan.genes[op].lane, plan.genes[op].last_in_lane
    if last == NONE:
        return int(problem.lanes[lane].free)
    return lane_free_after(problem, lane, plan.times[last].end, plan.times[last].served)


@inlined
def _gives_way(
    problem: ProblemArrays,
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
        lead = other_start - start
        return bool(lead + (plan.state[0].bias if is_sea else -plan.state[0].bias) < 0)
    sea_op, sea_start, land_op, land_start = (
        (op, start, other, other_start) if is_sea else (other, other_start, op, start)
    )
    land_stack = other_stack if is_sea else stack
    position = plan.genes[land_op].position if land_stack == NONE else problem.stacks[land_stack].position
    end = land_start + (duration(problem, plan, land_op) if land_stack == NONE else handling_time(problem, 1))
    land_goes = land_start < sea_start and not hinders_sea(problem, plan, land_op, position, end, sea_op, cut)
    return bool(land_goes == is_sea)


@inlined
def _use_stack(problem: ProblemArrays, plan: Plan, op: int, stack: int) -> None:
    if not is_handover_drop(op):
        pop(plan, stack)
        return
    if stack != plan.genes[op].stack:
        set_stack(problem, plan, first_of(op), stack)
        plan.state[0].restacked = 1
    push(plan, stack, op + 1)
    plan.genes[op].tier = plan.genes[op + 1].tier = plan.piles[stack].height


@inlined
def _commit(problem: ProblemArrays, plan: Plan, op: int, start: int) -> None:
    gene, time, state, score = plan.genes[op], plan.times[op], plan.state[0], plan.score[0]
    old = plan.trail[state.trail_length]
    old.op, old.start, old.end, old.low_row, old.high_row = op, time.start, time.end, time.low_row, time.high_row
    state.trail_length += 1

    time.start, time.end, time.stamp = start, start + duration(problem, plan, op), state.stamp
    last, rule = plan.times[gene.previous], problem.rules[op]
    time.low_row, time.high_row = rows_reached(problem, last.low_row, last.high_row, gene.row, start - last.end)
    score.travel += trip(problem, plan, gene.previous, op)
    time.served = time.end
    if rule.first_lane < rule.end_lane:
        is_rack, free = problem.lanes[gene.lane].is_rack != 0, _lane_free(problem, plan, op)
        turn = _turn(problem, plan, op, NO_CUT)
        time.served = service_in_lane(is_rack, op & 1, time.end, free, turn, rule.release, 0)
    if rule.weight > 0:
        score.lateness += rule.weight * lateness_of(time.served, rule.due, rule.latest)


@inlined
def finish_of(problem: ProblemArrays, plan: Plan, crane: int) -> int:
    """When the crane's last operation ends."""
    last = plan.genes[ENDS + crane].previous
    return int(plan.times[last].end if last >= FIRST_OP else problem.kept_finish[crane])


@inlined
def _complete_score(problem: ProblemArrays, plan: Plan) -> None:
    score, sea, land = plan.score[0], finish_of(problem, plan, SEA), finish_of(problem, plan, LAND)
    score.makespan, score.finishes, score.changes = max(sea, land), sea + land, 0
    if problem.has_previous:
        score.changes = _changes(problem, plan, SEA) + _changes(problem, plan, LAND)


@inlined
def _changes(problem: ProblemArrays, plan: Plan, crane: int) -> int:
    """How many operations of the old plan now follow another one, or are done elsewhere."""
    changes, previous, op = 0, crane, plan.genes[crane].next
    while op >= FIRST_OP:
        rule, gene = problem.rules[op], plan.genes[op]
        if rule.old_previous != NONE:
            changes += previous != rule.old_previous
            changes += gene.row != ANY_ROW and (gene.position != rule.old_position or gene.row != rule.old_row)
        if op < FIRST_OP + 4 * len(problem.moves):
            previous = op
        op = gene.next
    return changes


@inlined
def trip(problem: ProblemArrays, plan: Plan, source: int, target: int) -> int:
    """Travel between two operations, taking a lane still to be chosen as costing nothing."""
    if ENDS <= target < FIRST_OP:
        return 0
    here, there = plan.genes[source], plan.genes[target]
    return travel_time(problem, here.position, here.row, there.position, there.row)


@inlined
def duration(problem: ProblemArrays, plan: Plan, op: int) -> int:
    """How long the pick or drop lasts."""
    return operation_time(problem, op, plan.genes[op].tier)


@inlined
def is_timed(plan: Plan, op: int, cut: int) -> bool:
    """By this pass, or in the settled plan up to the step `cut` at which the pass took over."""
    return bool(plan.times[op].stamp == plan.state[0].stamp or plan.genes[op].step <= cut)


@inlined
def allowed_from(problem: ProblemArrays, plan: Plan, op: int, cut: int) -> int:
    """The release or the end of the last predecessor; NEVER while one is not timed."""
    start, follows = max(problem.rules[op].release, _turn(problem, plan, op, cut)), plan.genes[op].follows
    if follows != NONE:
        start = max(start, plan.times[follows].end if is_timed(plan, follows, cut) else NEVER)
    return int(start)


@inlined
def _turn(problem: ProblemArrays, plan: Plan, op: int, cut: int) -> int:
    """When the last predecessor is served; NEVER while one is not timed."""
    rule, turn = problem.rules[op], 0
    for index in range(rule.first_predecessor, rule.end_predecessor):
        predecessor = problem.predecessors[index]
        time = plan.times[predecessor]
        served = time.served if len(problem.lanes) else time.end  # the trail restores only the end
        turn = max(turn, served if is_timed(plan, predecessor, cut) else NEVER)
    return turn


@inlined
def reached_at(problem: ProblemArrays, plan: Plan, crane: int, previous: int, position: int, row: int) -> int:
    """When the crane can be in this place after `previous`, if nothing is in its way."""
    last = plan.times[previous]
    gantry = gantry_time(problem, position, plan.genes[previous].position) if previous >= FIRST_OP else 0
    return arrival(
        problem, crane, position, last.end, gantry, trolley_time_from(problem, last.low_row, last.high_row, row)
    )


@inlined
def clear_at(problem: ProblemArrays, plan: Plan, crane: int, position: int, start: int, rival: int) -> int:
    """`start`, put off until the other crane, whose last operation is `rival`, has made way."""
    while rival >= FIRST_OP:
        depth = overlap(problem, crane, position, plan.genes[rival].position)
        if depth > 0:
            return int(max(start, plan.times[rival].end + clearance(problem, depth)))
        if plan.times[rival].start < start:
            break  # it is already out of the way, so nothing it did earlier can bind
        rival = plan.genes[rival].previous
    return start


@routine
def hinders_sea(
    problem: ProblemArrays, plan: Plan, land_op: int, position: int, end: int, sea_op: int, cut: int
) -> bool:
    """Whether land work that ends at `end` would delay the sea crane before that needs the land crane's work."""
    genes = plan.genes
    previous = genes[sea_op].previous
    free = int(plan.times[previous].end)
    while sea_op >= FIRST_OP and free < end + clearance(problem, len(problem.clearance) - 1):
        if _waits_for_land(problem, plan, sea_op, genes[land_op].crane, cut):
            return False
        travel = trip(problem, plan, previous, sea_op) if previous >= FIRST_OP else 0
        start = max(arrival(problem, SEA, genes[sea_op].position, free, travel, 0), problem.rules[sea_op].release)
        depth = overlap(problem, SEA, genes[sea_op].position, position)
        if depth > 0 and start < end + clearance(problem, depth):
            return True
        # A handshake stack's height is not known yet, and the top tier is the quickest.
        free = start + (duration(problem, plan, sea_op) if genes[sea_op].stack == NONE else quickest_handling(problem))
        previous, sea_op = sea_op, genes[sea_op].next
    return False


@inlined
def _waits_for_land(problem: ProblemArrays, plan: Plan, op: int, land: int, cut: int) -> bool:
    rule, follows = problem.rules[op], plan.genes[op].follows
    waits = follows != NONE and plan.genes[follows].crane == land and not is_timed(plan, follows, cut)
    for index in range(rule.first_predecessor, rule.end_predecessor):
        predecessor = problem.predecessors[index]
        waits = waits or (plan.genes[predecessor].crane == land and not is_timed(plan, predecessor, cut))
    return bool(waits)


@inlined
def is_handover_drop(op: int) -> bool:
    """Whether it leaves a box for the other crane."""
    return op & 3 == HANDOVER_DROP


@inlined
def has_room(problem: ProblemArrays, plan: Plan, stack: int) -> bool:
    """Whether the handshake stack takes another box."""
    return bool(plan.piles[stack].height < len(problem.handling) - 1)


@inlined
def push(plan: Plan, stack: int, pick: int) -> None:
    """Put the box that `pick` will take on the handshake stack."""
    pile = plan.piles[stack]
    plan.notes[pick].beneath = pile.top
    pile.top = pick
    pile.height += 1


@inlined
def pop(plan: Plan, stack: int) -> None:
    """Take the top box off the handshake stack."""
    pile = plan.piles[stack]
    pile.top = plan.notes[pile.top].beneath
    pile.height -= 1


@inlined
def reset_piles(problem: ProblemArrays, plan: Plan) -> None:
    """Leave only the boxes that wait in the handshake stacks at the start."""
    for stack in range(len(plan.piles)):
        plan.piles[stack].top, plan.piles[stack].height = NONE, 0
    for pick in problem.waiting:
        push(plan, plan.genes[pick].stack, pick)


@inlined
def usable_stack(problem: ProblemArrays, plan: Plan, op: int) -> int:
    """The stack on which a handshake operation can be done now, or NONE."""
    stack = int(plan.genes[op].stack)
    if not is_handover_drop(op):
        return stack if plan.piles[stack].top == op else NONE
    return stack if _takes(problem, plan, stack, op) else _nearest_that_takes(problem, plan, op)


@inlined
def _takes(problem: ProblemArrays, plan: Plan, stack: int, drop: int) -> bool:
    """There is room, and the box would not bury one that is wanted sooner."""
    top = plan.piles[stack].top
    return bool(top == NONE or (has_room(problem, plan, stack) and plan.genes[top].key > plan.genes[drop + 1].key))


@routine
def _nearest_that_takes(problem: ProblemArrays, plan: Plan, drop: int) -> int:
    move, wanted = problem.moves[move_of(drop)], plan.genes[drop]
    best, least = NONE, 0
    for stack in range(move.first_stack, move.end_stack):
        if _takes(problem, plan, stack, drop):
            distance, rows = (
                abs(problem.stacks[stack].position - wanted.position),
                abs(problem.stacks[stack].row - wanted.row),
            )
            distance = distance * len(problem.trolley) + rows
            if best == NONE or distance < least:
                best, least = stack, distance
    return best
