"""The decoder: carries out a list of legs on the yard, and times each at once.

The list is a wish. Boxes in the way are rehandled, a handover that is missing is added, a target that does not take its
box is chosen anew, and a rehandle that is no longer needed is left out. `Yard.legs` gets what was really done.
"""

from typing import Any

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
    SEA,
    ProblemArrays,
    Records,
)
from app.solver.jit import inlined, kernel, routine
from app.solver.timing import overlap, rows_within
from app.solver.yard.arrays import (
    DONE,
    FINAL,
    HANDED_OVER,
    HANDING_OVER,
    HANDOVER,
    MAKE_ROOM,
    REHANDLE,
    STORING,
    WAITING,
    Yard,
)
from app.solver.yard.stacking import (
    choose_stack,
    fits,
    is_claimed,
    lift,
    position_in,
    put,
    reaches,
    sole_crane,
    soonest_from,
    turn_of,
    worth,
)

IMPOSSIBLE = -1  # in place of a kind of leg
LOOK_AHEAD = 8  # legs, for the one that the crane does next
LOOK_BACK = 24  # operations of the other crane, before which a new one may still fit in
# A target is chosen anew if the leg's successor has changed, or the box beneath it.
BY_SUCCESSOR, BY_BENEATH = 1, 2
LEG_EFFORT = 8  # in the unit of `app.solver.ga.evolution`


@kernel
def carry_out(problem: ProblemArrays, yard: Yard, legs: Records, first: int, stop: int, effort: int) -> int:
    """Decode `legs[first:stop]`. In place of a leg that cannot be done yet comes the first later one that can.

    Returns the place reached, which is short of `stop` if no leg can be done or the effort is spent.
    """
    facts = yard.facts[0]
    effort += facts.effort
    while True:
        first = decode(problem, yard, legs, first, stop, 0)
        if first == stop or facts.effort > effort:
            return first
        count, other = facts.legs, first
        while facts.legs == count:
            other += 1
            if other == len(legs):
                return first
            decode(problem, yard, legs, other, other + 1, 0)
        for place in range(other, first, -1):
            legs[place] = legs[place - 1]
        legs[first] = yard.legs[facts.legs - 1]
        first += 1


@kernel
def take_back(yard: Yard, count: int) -> None:
    """Undo legs until only `count` are left."""
    facts = yard.facts[0]
    while facts.legs > count:
        totals, leg = yard.totals[facts.legs], yard.legs[facts.legs - 1]
        facts.legs -= 1
        box, crane = yard.boxes[leg.box], yard.cranes[leg.crane]
        crane.visits -= 1 if crane.visits == 2 else 2  # a box that was held had no pick
        box.keeper = totals.keeper
        if leg.target != NONE:
            lift(yard, leg.box)
            yard.cells[leg.target + box.length - 1].last_visit = totals.next_target_visit
            yard.cells[leg.target].last_visit = totals.target_visit
        if leg.source != NONE:
            put(yard, leg.box, leg.source)
            yard.cells[leg.source + box.length - 1].last_visit = totals.next_source_visit
            yard.cells[leg.source].last_visit = totals.source_visit
        if leg.kind <= HANDOVER:
            job, first = yard.jobs[leg.move], FIRST_OP + 4 * leg.move
            job.stage = HANDED_OVER if leg.kind == FINAL and job.giver != NONE else WAITING
            yard.ends[first + DROP], box.move = NEVER, leg.move
            if job.stage == WAITING:
                yard.ends[first], job.giver = NEVER, NONE
            if leg.kind == FINAL:
                _count_claim(yard, job, 1)


@routine
def decode(problem: ProblemArrays, yard: Yard, legs: Records, first: int, stop: int, rechoose: int) -> int:
    """Decode `legs[first:stop]`, and return `stop` or the place of a FINAL leg that cannot be done now."""
    facts = yard.facts[0]
    for place in range(first, stop):
        wish, before = legs[place], facts.legs
        must_relay = other_digs = False
        while wish.kind == MAKE_ROOM or yard.jobs[wish.move].stage != DONE:
            facts.effort += LEG_EFFORT
            kind, crane, box, move, is_own = _next_leg(problem, yard, wish, must_relay, other_digs)
            if kind != IMPOSSIBLE and facts.legs < len(yard.legs):
                leg = yard.legs[facts.legs]
                leg.kind, leg.crane, leg.box, leg.move, leg.source = kind, crane, box, move, yard.boxes[box].cell
                leg.successor = _successor(legs, place, crane) if is_own else yard.jobs[wish.move].box
                if _find_target(problem, yard, leg, wish, is_own, rechoose) and _do(problem, yard, leg):
                    if is_own:
                        break
                    other_digs = False
                    continue
            if kind == REHANDLE and not (is_own or other_digs):
                other_digs = True  # the room may be within the other crane's reach
                continue
            other_digs = False
            take_back(yard, before)
            if wish.kind != FINAL:
                break
            job = yard.jobs[wish.move]
            if must_relay or kind == IMPOSSIBLE or job.stage != WAITING or not job.relayable:
                return place
            must_relay = True  # the room may be on the far side
    return stop


@inlined
def _next_leg(
    problem: ProblemArrays, yard: Yard, wish: Any, must_relay: bool, other_digs: bool
) -> tuple[int, int, int, int, bool]:
    """The kind, crane, box and move of what must be done next for this wish, and whether it is the wish itself."""
    move = int(wish.move)
    if wish.kind >= REHANDLE:
        kind, crane, box = _rehandle(yard, wish)
        is_own = True
    else:
        kind, crane = _task_leg(problem, yard, wish, must_relay)
        box, is_own = yard.jobs[move].box, kind == wish.kind
        blocker = NONE if kind == IMPOSSIBLE else _in_the_way(yard, move, kind)
        if blocker != NONE:
            kind, box, is_own = REHANDLE, blocker, False
            crane ^= other_digs or not reaches(yard, crane, position_in(yard, box, yard.boxes[box].cell))
    if kind == IMPOSSIBLE:
        return kind, crane, box, move, False

    holder = _holder(yard, box)
    held = _held(yard, crane if holder == NONE else holder)
    if held != NONE and (held != box or holder != crane or (kind <= HANDOVER and _is_out_of_turn(yard, crane, move))):
        # A crane does nothing else until its box is down.
        kind = REHANDLE if yard.facts[0].has_inventory else HANDOVER
        return kind, crane if holder == NONE else holder, held, yard.boxes[held].move, False
    if held == NONE and _is_out_of_turn(yard, crane, move):
        kind = IMPOSSIBLE
    return kind, crane, box, move, is_own


@inlined
def _held(yard: Yard, crane: int) -> int:
    return int(yard.cranes[crane].holds) if yard.cranes[crane].visits == 1 else NONE


@inlined
def _holder(yard: Yard, box: int) -> int:
    return SEA if _held(yard, SEA) == box else LAND if _held(yard, LAND) == box else NONE


@inlined
def _is_out_of_turn(yard: Yard, crane: int, move: int) -> bool:
    """Whether the crane must first work on another of its `first_tasks`."""
    begun = yard.visits[crane, yard.cranes[crane].visits - 1].first_moves
    return bool(begun < yard.cranes[crane].first_moves and yard.first_moves[crane, begun] != move)


@inlined
def _whereabouts(yard: Yard, box: int) -> tuple[int, int]:
    """The position and row at which the box is picked."""
    it, holder = yard.boxes[box], _holder(yard, box)
    if it.cell != NONE:
        return position_in(yard, box, it.cell), int(yard.cells[it.cell].row)
    if holder != NONE:
        return int(yard.visits[holder, 0].position), int(yard.visits[holder, 0].low_row)
    return (NONE, ANY_ROW) if it.move == NONE else (yard.jobs[it.move].from_position, yard.jobs[it.move].from_row)


@inlined
def _rehandle(yard: Yard, wish: Any) -> tuple[int, int, int]:
    """The kind, crane and box of a rehandle that is wished for."""
    crane, box = int(wish.crane), int(wish.box)
    if box == NONE:
        cell = yard.boxes[yard.jobs[wish.move].box].cell
        if cell == NONE:
            return IMPOSSIBLE, crane, box
        box = yard.cells[cell].top
    elif yard.boxes[box].cell != wish.source:
        return IMPOSSIBLE, crane, box
    it = yard.boxes[box]
    if it.cell == NONE:
        return REHANDLE if _held(yard, crane) == box else IMPOSSIBLE, crane, box
    if yard.cells[it.cell].top != box or not reaches(yard, crane, position_in(yard, box, it.cell)):
        return IMPOSSIBLE, crane, box
    if _has_cause(yard, crane, box, wish.move):
        return REHANDLE, crane, box
    return MAKE_ROOM if wish.kind == MAKE_ROOM else IMPOSSIBLE, crane, box


@inlined
def _has_cause(yard: Yard, crane: int, box: int, move: int) -> bool:
    """A box may be moved by either crane if it is in the way, or be brought forward by the crane that finishes it."""
    it = yard.boxes[box]
    if _is_out_of_turn(yard, crane, NONE):  # only what its first tasks need
        job = yard.jobs[move]
        is_above = yard.boxes[job.box].cell == it.cell and job.box != box
        return bool(is_above or (job.target == it.cell and yard.cells[it.cell].height >= job.to_tier))
    if _blocks(yard, box):
        return True
    if it.move == NONE or it.keeper == 1 - crane or sole_crane(yard, it.move) == 1 - crane:
        return False
    job = yard.jobs[it.move]
    finishes = job.stage == HANDED_OVER or (job.cranes >> crane & 1 and not job.ordered >> (1 - crane) & 1)
    return bool(finishes and not job.to_yard)


@inlined
def _blocks(yard: Yard, box: int) -> bool:
    """Whether this box, which is on top, lies on one that is wanted sooner, or in a slot that a task fills."""
    it = yard.boxes[box]
    if soonest_from(yard, it.beneath) < turn_of(yard, it.move):
        return True
    return is_claimed(yard, box, it.cell, yard.cells[it.cell].height)


@inlined
def _task_leg(problem: ProblemArrays, yard: Yard, wish: Any, must_relay: bool) -> tuple[int, int]:
    """The kind and the crane of the next leg of the wish's move."""
    job, first = yard.jobs[wish.move], FIRST_OP + 4 * wish.move
    it, crane = yard.boxes[job.box], int(wish.crane)
    if it.move != wish.move or (job.stage == HANDED_OVER and wish.kind == HANDOVER):
        return IMPOSSIBLE, crane
    last = first + DROP if wish.kind == FINAL else first
    for index in range(problem.rules[first].first_predecessor, problem.rules[last].end_predecessor):
        if yard.ends[problem.predecessors[index]] == NEVER:
            return IMPOSSIBLE, crane
    if job.stage == HANDED_OVER:
        return FINAL, 1 - job.giver

    position, holder = _whereabouts(yard, job.box)[0], _holder(yard, job.box)
    able = job.cranes & (
        1 << holder if holder != NONE else reaches(yard, SEA, position) + 2 * reaches(yard, LAND, position)
    )
    able &= 3 if it.keeper == NONE else 1 << it.keeper
    able &= 3 if job.ordered == 0 else 0 if job.ordered == 3 else job.ordered
    if wish.kind == FINAL and able and not must_relay:
        return FINAL, crane if able >> crane & 1 else 1 - crane
    if not job.relayable:
        # A box on the wrong crane gets to the right one by a stack.
        return (FINAL, 1 - holder) if wish.kind == FINAL and holder != NONE else (IMPOSSIBLE, crane)
    if holder != NONE:
        crane = holder
    elif not job.to_yard:
        crane = SEA if position < job.to_position else LAND
    elif wish.kind == FINAL:
        crane = 1 - crane if reaches(yard, 1 - crane, position) else crane
    if it.keeper == 1 - crane or not (holder != NONE or reaches(yard, crane, position)):
        return IMPOSSIBLE, crane
    return HANDOVER, crane


@inlined
def _in_the_way(yard: Yard, move: int, kind: int) -> int:
    """The next box to be rehandled, or NONE: from the slot that the leg fills, then from above its box."""
    job = yard.jobs[move]
    it = yard.boxes[job.box]
    if kind == FINAL and job.target != NONE:
        for cell in range(job.target, job.target + it.length):
            if yard.cells[cell].height >= job.to_tier:
                return int(yard.cells[cell].top)
    return NONE if it.cell == NONE or yard.cells[it.cell].top == job.box else int(yard.cells[it.cell].top)


@inlined
def _successor(legs: Records, place: int, crane: int) -> int:
    for later in range(place + 1, min(len(legs), place + LOOK_AHEAD)):
        if legs[later].crane == crane:
            return int(legs[later].box)
    return NONE


@inlined
def _find_target(problem: ProblemArrays, yard: Yard, leg: Any, wish: Any, is_own: bool, rechoose: int) -> bool:
    """Set the leg's target: the given slot, the one wished for, or the best."""
    it, crane = yard.boxes[leg.box], yard.cranes[leg.crane]
    origin, holder = _whereabouts(yard, leg.box), _holder(yard, leg.box)
    if holder == NONE and not crane.first <= origin[0] <= crane.last:
        return False
    first, last, purpose, next_move = int(crane.first), int(crane.last), STORING, int(it.move)
    outward = 1 if leg.crane == SEA else -1
    if leg.kind == FINAL:
        job = yard.jobs[leg.move]
        if not job.to_yard:
            leg.target = job.target
            if not first <= job.to_position <= last:
                return False
            is_ready = job.target == NONE or yard.cells[job.target].height == job.to_tier - 1
            return bool(job.target == NONE or (is_ready and fits(yard, leg.box, job.target) and it.cell != job.target))
        if job.onward or job.stage == HANDED_OVER:  # each leg must take the box farther
            first, last = (first, min(last, origin[0] - 1)) if outward > 0 else (max(first, origin[0] + 1), last)
        next_move = job.next_move
    taker = sole_crane(yard, next_move)
    if leg.kind == HANDOVER:
        job, taker, purpose = yard.jobs[leg.move], 1 - leg.crane, HANDING_OVER
        if not (job.relayable and (job.to_yard or reaches(yard, taker, job.to_position))):
            return False
        behind = origin[0] if holder == NONE else -outward * len(problem.gantry)
        ahead = outward * len(problem.gantry) if job.to_yard else job.to_position
        first, last = (
            max(first, (behind if outward > 0 else ahead) + 1),
            min(last, (ahead if outward > 0 else behind) - 1),
        )
    if taker != NONE and (leg.kind <= HANDOVER or holder != NONE or reaches(yard, taker, origin[0])):
        first, last = max(first, yard.cranes[taker].first), min(last, yard.cranes[taker].last)
    if first > last:
        return False

    onward = _whereabouts(yard, leg.successor) if leg.successor not in (np.int32(NONE), leg.box) else origin
    if onward[0] == NONE:
        onward = origin
    if is_own and wish.target != NONE:
        cell, position = yard.cells[wish.target], position_in(yard, leg.box, wish.target)
        is_stale = rechoose & BY_SUCCESSOR and wish.successor != leg.successor
        if not (is_stale or (rechoose & BY_BENEATH and wish.beneath != cell.top)):
            is_open = first <= position <= last and yard.allowed[it.requirements, wish.target] & purpose
            if is_open and wish.target != it.cell and fits(yard, leg.box, wish.target):
                leg.target = wish.target
                return True
            if rechoose == 0:
                origin = onward = position, int(cell.row)
    spared = leg.move if leg.kind >= REHANDLE else NONE
    leg.target = choose_stack(
        problem, yard, crane.price, leg.box, next_move, purpose, (first, last), origin, onward, spared
    )
    return bool(leg.target != NONE)


@inlined
def _count_claim(yard: Yard, job: Any, change: int) -> None:
    if job.target != NONE:
        for cell in range(job.target, job.target + yard.boxes[job.box].length):
            yard.cells[cell].claims += change


@inlined
def _do(problem: ProblemArrays, yard: Yard, leg: Any) -> bool:
    """Carry the box, and log the leg. False if there is no room left to log a rehandle."""
    facts, it = yard.facts[0], yard.boxes[leg.box]
    if leg.kind >= REHANDLE:
        pick = facts.first_rehandle_op + 2 * yard.totals[facts.legs].rehandles
        drop = pick + 1
        if drop >= len(problem.rules):
            return False
    else:
        first = FIRST_OP + 4 * leg.move
        pick = first + (HANDOVER_PICK if yard.jobs[leg.move].stage == HANDED_OVER else 0)
        drop = first + (DROP if leg.kind == FINAL else HANDOVER_DROP)
    yard.totals[facts.legs + 1] = yard.totals[facts.legs]
    facts.legs += 1
    totals = yard.totals[facts.legs]
    totals.rehandles += leg.kind >= REHANDLE
    totals.keeper = it.keeper
    is_brought_forward = leg.kind == REHANDLE and it.move != NONE and it.cell != NONE and not _blocks(yard, leg.box)
    it.keeper = leg.crane if is_brought_forward and yard.jobs[it.move].cranes >> leg.crane & 1 else NONE

    for is_drop in range(_held(yard, leg.crane) == leg.box, 2):
        cell, op = (leg.target, drop) if is_drop else (leg.source, pick)
        if is_drop and leg.kind <= HANDOVER:
            job = yard.jobs[leg.move]
            if leg.kind == FINAL:
                job.stage, it.move = DONE, job.next_move
                _count_claim(yard, job, -1)
            else:
                job.stage, job.giver = HANDED_OVER, leg.crane
        visit = yard.visits[leg.crane, yard.cranes[leg.crane].visits]
        visit.op, visit.box, visit.follows, earliest = op, leg.box, NONE, 0
        if cell == NONE:
            job = yard.jobs[leg.move]
            visit.position, visit.row, visit.tier = (
                (job.to_position, job.to_row, job.to_tier)
                if is_drop
                else (job.from_position, job.from_row, job.from_tier)
            )
        else:
            if not is_drop:
                lift(yard, leg.box)
            here, beside = yard.cells[cell], yard.cells[cell + it.length - 1]
            visit.position, visit.row, visit.tier = position_in(yard, leg.box, cell), here.row, here.height + 1
            outlook, later = worth(problem, yard, leg.box, it.move, cell)
            totals.outlook += outlook if is_drop else -outlook
            totals.later += later if is_drop else -later
            for code in here.last_visit, beside.last_visit:
                rival = yard.visits[code & 1, code >> 1]
                if code > 1 and code & 1 != leg.crane and rival.end > earliest:
                    visit.follows, earliest = rival.op, rival.end
            if is_drop:
                totals.target_visit, totals.next_target_visit, leg.beneath = (
                    here.last_visit,
                    beside.last_visit,
                    here.top,
                )
                put(yard, leg.box, cell)
            else:
                totals.source_visit, totals.next_source_visit = here.last_visit, beside.last_visit
            here.last_visit = beside.last_visit = 2 * yard.cranes[leg.crane].visits + leg.crane
        _time(problem, yard, leg, visit, totals, earliest)
    return True


@inlined
def _time(problem: ProblemArrays, yard: Yard, leg: Any, visit: Any, totals: Any, earliest: int) -> None:
    """Give the visit its earliest start, by the rules of `app.solver.timing`, and add it to the crane's."""
    crane, rule = yard.cranes[leg.crane], problem.rules[visit.op]
    last = yard.visits[leg.crane, crane.visits - 1]
    rows = 0 if visit.row == ANY_ROW else max(0, last.low_row - visit.row, visit.row - last.high_row)
    travel = max(problem.gantry[abs(visit.position - last.position)], problem.trolley[rows])
    # A crane may begin between two positions; `opens` has its exact first trip.
    start = last.end + (travel if crane.visits > 1 else problem.trolley[rows])
    start = max(start, earliest, rule.release, problem.opens[leg.crane, visit.position])
    for index in range(rule.first_predecessor, rule.end_predecessor):
        start = max(start, yard.ends[problem.predecessors[index]])
    duration = problem.handling[visit.tier] + rule.extra
    start = _fit_in(problem, yard, leg.crane, visit.position, start, duration)

    visit.start, visit.end = start, start + duration
    if visit.row == ANY_ROW:
        rows = rows_within(problem, start - last.end)
        visit.low_row, visit.high_row = max(1, last.low_row - rows), min(len(problem.trolley), last.high_row + rows)
    else:
        visit.low_row = visit.high_row = visit.row
    visit.first_moves, visit.task_op = last.first_moves, last.task_op
    if leg.kind <= HANDOVER:
        yard.ends[visit.op], visit.task_op = visit.end, visit.op
        visit.first_moves += visit.op & 1 and last.first_moves < crane.first_moves
        totals.lateness += rule.weight * max(0, visit.end - rule.due)
        if rule.old_previous != NONE:
            totals.changes += last.task_op != rule.old_previous
            totals.changes += visit.row != ANY_ROW and (
                visit.position != rule.old_position or visit.row != rule.old_row
            )
    if leg.crane == SEA:
        totals.sea_finish, totals.sea_busy = visit.end, totals.sea_busy + travel + duration
    else:
        totals.land_finish, totals.land_busy = visit.end, totals.land_busy + travel + duration
    crane.visits += 1


@inlined
def _fit_in(problem: ProblemArrays, yard: Yard, crane: int, position: int, start: int, duration: int) -> int:
    """`start`, put off until the operation is clear of the other crane's. It may go before some of them."""
    count = yard.cranes[1 - crane].visits
    place = count - 1
    while place > 1 and yard.visits[1 - crane, place].start > start:
        if count - place == LOOK_BACK:
            start = yard.visits[1 - crane, place].start
            break
        place -= 1
    for later in range(max(1, place), count):
        rival = yard.visits[1 - crane, later]
        depth = overlap(problem, crane, position, rival.position)
        clearance = problem.clearance[depth] if depth > 0 else 0
        if start + duration + clearance <= rival.start:
            break
        if depth > 0:
            start = max(start, rival.end + clearance)
    return start
