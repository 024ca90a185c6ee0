"""The decoder: carries out a list of legs on the yard, and times each at once.

The list is only a proposal. Boxes in the way are rehandled, a handover that is missing is added, a target that does not
take its box is chosen anew, and a rehandle that is no longer needed is left out. `Yard.legs` gets what was really done.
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
from app.solver.legs.stacking import (
    adds_a_wait,
    choose_stack,
    fits,
    is_claimed,
    is_too_near,
    lift,
    may_lift,
    may_put,
    position_in,
    put,
    reaches,
    sole_crane,
    soonest_from,
    turn_of,
    way_out,
    worth,
)
from app.solver.legs.visits import add_visit, has_lane, remove_visit, time_leg
from app.solver.legs.yard import (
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
from app.solver.timing import gantry_time

IMPOSSIBLE = -1  # in place of a kind of leg
LOOK_AHEAD = 8  # legs, for the one that the crane does next
# A target is chosen anew if the leg's successor has changed, or the box beneath it. With both, so is a lane.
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
        for _ in range(1 if crane.visits == 2 else 2):  # a box that was held had no pick
            remove_visit(yard, leg.crane)
        box.next_carrier = totals.next_carrier
        if leg.target != NONE:
            lift(yard, leg.box)
            yard.cells[leg.target + box.length - 1].last_visit = totals.next_target_visit
            yard.cells[leg.target].last_visit = totals.target_visit
        if leg.source != NONE:
            put(yard, leg.box, leg.source)
            yard.cells[leg.source + box.length - 1].last_visit = totals.next_source_visit
            yard.cells[leg.source].last_visit = totals.source_visit
        if leg.kind <= HANDOVER:
            task, first = yard.tasks[leg.move], FIRST_OP + 4 * leg.move
            task.stage = HANDED_OVER if leg.kind == FINAL and task.giver != NONE else WAITING
            yard.ends[first + DROP], box.move = NEVER, leg.move
            if task.stage == WAITING:
                yard.ends[first], task.giver = NEVER, NONE
            if leg.kind == FINAL:
                _count_claim(yard, task, 1)
        if totals.rebound_move != NONE:
            _bind(yard, totals.rebound_move, totals.unbound_box)


@routine
def decode(problem: ProblemArrays, yard: Yard, legs: Records, first: int, stop: int, rechoose: int) -> int:
    """Decode `legs[first:stop]`, and return `stop` or the place of a FINAL leg that cannot be done now."""
    facts = yard.facts[0]
    for place in range(first, stop):
        listed, before = legs[place], facts.legs
        must_relay = other_digs = False
        old_box = source = NONE
        if (
            len(yard.alternatives)
            and listed.kind <= HANDOVER
            and _is_alternative(yard, yard.tasks[listed.move], listed.box)
        ):
            old_box, source = yard.tasks[listed.move].box, yard.boxes[listed.box].cell
            _bind(yard, listed.move, listed.box)
        while listed.kind == MAKE_ROOM or yard.tasks[listed.move].stage != DONE:
            facts.effort += LEG_EFFORT
            kind, crane, box, move, is_own = _next_leg(problem, yard, listed, must_relay, other_digs)
            if kind != IMPOSSIBLE and facts.legs < len(yard.legs):
                leg = yard.legs[facts.legs]
                leg.kind, leg.crane, leg.box, leg.move, leg.source = kind, crane, box, move, yard.boxes[box].cell
                leg.successor = _successor(legs, place, crane) if is_own else yard.tasks[listed.move].box
                leg.lane = listed.lane if is_own and rechoose != BY_SUCCESSOR | BY_BENEATH else NONE
                origin = _whereabouts(yard, box)
                onward = origin if leg.successor in (np.int32(NONE), leg.box) else _whereabouts(yard, leg.successor)
                onward = origin if onward[0] == NONE else onward
                is_placed = _find_target(problem, yard, leg, listed, is_own, rechoose, origin, onward)
                if is_placed and _do(problem, yard, leg, onward):
                    if is_own:
                        break
                    other_digs = False
                    continue
            if kind == REHANDLE and not (is_own or other_digs):
                other_digs = True  # the room may be within the other crane's reach
                continue
            other_digs = False
            take_back(yard, before)
            if listed.kind != FINAL:
                break
            task = yard.tasks[listed.move]
            if not (must_relay or kind == IMPOSSIBLE or task.stage != WAITING or not task.relayable):
                must_relay = True  # the room may be on the far side
            elif old_box != NONE:
                _bind(yard, listed.move, old_box)
                old_box, must_relay = NONE, False
            else:
                return place
        if old_box != NONE and facts.legs > before:
            _log_rebinding(problem, yard, before, listed.move, old_box, source)
        elif old_box != NONE:
            _bind(yard, listed.move, old_box)
    return stop


@inlined
def _next_leg(
    problem: ProblemArrays, yard: Yard, listed: Any, must_relay: bool, other_digs: bool
) -> tuple[int, int, int, int, bool]:
    """The kind, crane, box and move of what must be done next for the listed leg, and whether it is that leg itself."""
    move = int(listed.move)
    if listed.kind >= REHANDLE:
        kind, crane, box = _rehandle(yard, listed)
        is_own = True
    else:
        kind, crane = _task_leg(problem, yard, listed, must_relay)
        box, is_own = yard.tasks[move].box, kind == listed.kind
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
    return (NONE, ANY_ROW) if it.move == NONE else (yard.tasks[it.move].from_position, yard.tasks[it.move].from_row)


@inlined
def _rehandle(yard: Yard, listed: Any) -> tuple[int, int, int]:
    """The kind, crane and box of a rehandle that is listed."""
    crane, box = int(listed.crane), int(listed.box)
    if box == NONE:
        cell = yard.boxes[yard.tasks[listed.move].box].cell
        if cell == NONE:
            return IMPOSSIBLE, crane, box
        box = yard.cells[cell].top
    elif yard.boxes[box].cell != listed.source:
        return IMPOSSIBLE, crane, box
    it = yard.boxes[box]
    if it.cell == NONE:
        return REHANDLE if _held(yard, crane) == box else IMPOSSIBLE, crane, box
    if not may_lift(yard, crane, box):
        return IMPOSSIBLE, crane, box
    if _has_cause(yard, crane, box, listed.move):
        return REHANDLE, crane, box
    return MAKE_ROOM if listed.kind == MAKE_ROOM else IMPOSSIBLE, crane, box


@inlined
def _has_cause(yard: Yard, crane: int, box: int, move: int) -> bool:
    """Either crane may move a box that is in the way. Who may bring one forward depends on where handovers are."""
    it = yard.boxes[box]
    if _is_out_of_turn(yard, crane, NONE):  # only what its first tasks need
        task = yard.tasks[move]
        is_above = yard.boxes[task.box].cell == it.cell and task.box != box
        return bool(is_above or (task.target == it.cell and yard.cells[it.cell].height >= task.to_tier))
    if _blocks(yard, box):
        return True
    if it.move == NONE or it.next_carrier == 1 - crane or sole_crane(yard, it.move) == 1 - crane:
        return False
    task = yard.tasks[it.move]
    if yard.facts[0].hands_over_anywhere:
        return not task.to_yard
    finishes = task.stage == HANDED_OVER or (task.cranes >> crane & 1 and not task.ordered >> (1 - crane) & 1)
    return bool(finishes and not task.to_yard)


@inlined
def _blocks(yard: Yard, box: int) -> bool:
    """Whether this box, which is on top, lies on one that is wanted sooner, or in a slot that a task fills."""
    it = yard.boxes[box]
    if soonest_from(yard, it.beneath) < turn_of(yard, it.move):
        return True
    return is_claimed(yard, box, it.cell, yard.cells[it.cell].height)


@inlined
def _task_leg(problem: ProblemArrays, yard: Yard, listed: Any, must_relay: bool) -> tuple[int, int]:
    """The kind and the crane of the next leg of the listed leg's move."""
    task, first = yard.tasks[listed.move], FIRST_OP + 4 * listed.move
    it, crane = yard.boxes[task.box], int(listed.crane)
    if it.move != listed.move or (task.stage == HANDED_OVER and listed.kind == HANDOVER):
        return IMPOSSIBLE, crane
    last = first + DROP if listed.kind == FINAL else first
    for index in range(problem.rules[first].first_predecessor, problem.rules[last].end_predecessor):
        if yard.ends[problem.predecessors[index]] == NEVER:
            return IMPOSSIBLE, crane
    if len(problem.lanes) and not has_lane(problem, yard, last):
        return IMPOSSIBLE, crane
    if task.stage == HANDED_OVER:
        return FINAL, 1 - task.giver

    position, holder = _whereabouts(yard, task.box)[0], _holder(yard, task.box)
    able = task.cranes & (
        1 << holder if holder != NONE else reaches(yard, SEA, position) + 2 * reaches(yard, LAND, position)
    )
    able &= 3 if it.next_carrier == NONE else 1 << it.next_carrier
    able &= 3 if task.ordered == 0 else 0 if task.ordered == 3 else task.ordered
    if listed.kind == FINAL and able and not must_relay:
        return FINAL, crane if able >> crane & 1 else 1 - crane
    if not task.relayable:
        # A box on the wrong crane gets to the right one by a stack.
        return (FINAL, 1 - holder) if listed.kind == FINAL and holder != NONE else (IMPOSSIBLE, crane)
    if holder != NONE:
        crane = holder
    elif not task.to_yard:
        crane = SEA if position < task.to_position else LAND
    elif listed.kind == FINAL:
        crane = 1 - crane if reaches(yard, 1 - crane, position) else crane
    if it.next_carrier == 1 - crane or not (holder != NONE or reaches(yard, crane, position)):
        return IMPOSSIBLE, crane
    return HANDOVER, crane


@inlined
def _in_the_way(yard: Yard, move: int, kind: int) -> int:
    """The next box to be rehandled, or NONE: from the slot that the leg fills, then from above its box."""
    task = yard.tasks[move]
    it = yard.boxes[task.box]
    if kind == FINAL and task.target != NONE:
        for cell in range(task.target, task.target + it.length):
            if yard.cells[cell].height >= task.to_tier:
                return int(yard.cells[cell].top)
    return NONE if it.cell == NONE or yard.cells[it.cell].top == task.box else int(yard.cells[it.cell].top)


@inlined
def _successor(legs: Records, place: int, crane: int) -> int:
    for later in range(place + 1, min(len(legs), place + LOOK_AHEAD)):
        if legs[later].crane == crane:
            return int(legs[later].box)
    return NONE


@inlined
def _find_target(
    problem: ProblemArrays,
    yard: Yard,
    leg: Any,
    listed: Any,
    is_own: bool,
    rechoose: int,
    origin: tuple[int, int],
    onward: tuple[int, int],
) -> bool:
    """Set the leg's target: the given slot, the one listed, or the best. The crane goes on from there to `onward`."""
    it, crane = yard.boxes[leg.box], yard.cranes[leg.crane]
    holder = _holder(yard, leg.box)
    if holder == NONE and not (
        reaches(yard, leg.crane, origin[0]) if it.cell == NONE else may_lift(yard, leg.crane, leg.box)
    ):
        return False
    first, last, purpose, next_move = int(crane.first), int(crane.last), STORING, int(it.move)
    outward = 1 if leg.crane == SEA else -1
    if leg.kind == FINAL:
        task = yard.tasks[leg.move]
        if not task.to_yard:
            leg.target = task.target
            if not first <= task.to_position <= last:
                return False
            is_ready = task.target == NONE or yard.cells[task.target].height == task.to_tier - 1
            return bool(
                task.target == NONE or (is_ready and fits(yard, leg.box, task.target) and it.cell != task.target)
            )
        if task.onward or task.stage == HANDED_OVER:  # each leg must take the box farther
            first, last = (first, min(last, origin[0] - 1)) if outward > 0 else (max(first, origin[0] + 1), last)
        next_move = task.next_move
    taker = sole_crane(yard, next_move)
    if leg.kind == HANDOVER:
        task, taker, purpose = yard.tasks[leg.move], 1 - leg.crane, HANDING_OVER
        if not (task.relayable and (task.to_yard or reaches(yard, taker, task.to_position))):
            return False
        behind = origin[0] if holder == NONE else -outward * len(problem.gantry)
        ahead = outward * len(problem.gantry) if task.to_yard else task.to_position
        first, last = (
            max(first, (behind if outward > 0 else ahead) + 1),
            min(last, (ahead if outward > 0 else behind) - 1),
        )
    if taker != NONE and (leg.kind <= HANDOVER or holder != NONE or reaches(yard, taker, origin[0])):
        first, last = max(first, yard.cranes[taker].first), min(last, yard.cranes[taker].last)
    if first > last:
        return False

    if is_own and listed.target != NONE:
        cell, position = yard.cells[listed.target], position_in(yard, leg.box, listed.target)
        is_stale = rechoose & BY_SUCCESSOR and listed.successor != leg.successor
        if not (is_stale or (rechoose & BY_BENEATH and listed.beneath != cell.top)):
            is_good = first <= position <= last and may_put(yard, leg.box, listed.target, purpose)
            if is_good and not (it.hazard and adds_a_wait(problem, yard, leg.crane, leg.box, listed.target)):
                leg.target = listed.target
                return True
            if rechoose == 0:
                origin = onward = position, int(cell.row)
    spared = leg.move if leg.kind >= REHANDLE else NONE
    last_visit = yard.visits[leg.crane, crane.visits - 1]
    now = last_visit.end + gantry_time(problem, last_visit.position, origin[0])
    now = max(now, problem.rules[FIRST_OP + 4 * leg.move].release) if leg.kind <= HANDOVER else now
    leg.target = choose_stack(
        problem, yard, leg.crane, now, leg.box, next_move, purpose, (first, last), origin, onward, spared
    )
    return bool(leg.target != NONE)


@inlined
def _count_claim(yard: Yard, task: Any, change: int) -> None:
    if task.target != NONE:
        for cell in range(task.target, task.target + yard.boxes[task.box].length):
            yard.cells[cell].claims += change


@inlined
def _do(problem: ProblemArrays, yard: Yard, leg: Any, onward: tuple[int, int]) -> bool:
    """Carry the box, and log the leg. False if it cannot be timed, or if there is no room left to log a rehandle."""
    facts, it, crane = yard.facts[0], yard.boxes[leg.box], yard.cranes[leg.crane]
    if leg.kind >= REHANDLE:
        pick = facts.first_rehandle_op + 2 * yard.totals[facts.legs].rehandles
        drop = pick + 1
        if drop >= len(problem.rules):
            return False
    else:
        first = FIRST_OP + 4 * leg.move
        pick = first + (HANDOVER_PICK if yard.tasks[leg.move].stage == HANDED_OVER else 0)
        drop = first + (DROP if leg.kind == FINAL else HANDOVER_DROP)
    is_held = _held(yard, leg.crane) == leg.box
    for is_drop in range(is_held, 2):
        _place_visit(yard, leg, crane.visits + is_drop - is_held, drop if is_drop else pick)
    if not time_leg(problem, yard, leg, 2 - is_held, onward):
        return False

    yard.totals[facts.legs + 1] = yard.totals[facts.legs]
    facts.legs += 1
    totals = yard.totals[facts.legs]
    totals.rehandles += leg.kind >= REHANDLE
    totals.next_carrier, totals.rebound_move = it.next_carrier, NONE
    is_brought_forward = leg.kind == REHANDLE and it.move != NONE and it.cell != NONE and not _blocks(yard, leg.box)
    is_tied = is_brought_forward and not facts.hands_over_anywhere and yard.tasks[it.move].cranes >> leg.crane & 1
    it.next_carrier = leg.crane if is_tied else NONE

    for is_drop in range(is_held, 2):
        cell = leg.target if is_drop else leg.source
        if is_drop and leg.kind <= HANDOVER:
            task = yard.tasks[leg.move]
            if leg.kind == FINAL:
                task.stage, it.move = DONE, task.next_move
                _count_claim(yard, task, -1)
            else:
                task.stage, task.giver = HANDED_OVER, leg.crane
        if cell != NONE:
            if not is_drop:
                lift(yard, leg.box)
            here, beside = yard.cells[cell], yard.cells[cell + it.length - 1]
            work_ahead, later = worth(problem, yard, leg.box, it.move, cell)
            totals.work_ahead += work_ahead if is_drop else -work_ahead
            totals.later += later if is_drop else -later
            totals.lateness += yard.prices[0].later_work * (later if is_drop else -later)
            if is_drop:
                totals.target_visit, totals.next_target_visit = here.last_visit, beside.last_visit
                leg.beneath = here.top
                put(yard, leg.box, cell)
            else:
                totals.source_visit, totals.next_source_visit = here.last_visit, beside.last_visit
            here.last_visit = beside.last_visit = 2 * crane.visits + leg.crane
        add_visit(problem, yard, leg, totals)
    return True


@inlined
def _place_visit(yard: Yard, leg: Any, place: int, op: int) -> None:
    """Say where the leg's pick or drop is, and which operation of the other crane it must follow there."""
    visit, it, is_drop = yard.visits[leg.crane, place], yard.boxes[leg.box], op & 1
    cell, latest = leg.target if is_drop else leg.source, 0
    visit.op, visit.box, visit.follows = op, leg.box, NONE
    if cell == NONE:
        task = yard.tasks[leg.move]
        visit.position = task.to_position if is_drop else task.from_position
        visit.row, visit.tier = (task.to_row, task.to_tier) if is_drop else (task.from_row, task.from_tier)
    else:
        here, beside = yard.cells[cell], yard.cells[cell + it.length - 1]
        visit.position, visit.row, visit.tier = position_in(yard, leg.box, cell), here.row, here.height + is_drop
        for code in here.last_visit, beside.last_visit:
            if code & 1 != leg.crane:
                latest = max(latest, code >> 1)
        # A box that may not stand near this one must be gone by then, and not only earlier in the list.
        for rival_place in range(yard.cranes[1 - leg.crane].visits - 1, latest if it.hazard and is_drop else NEVER, -1):
            rival = yard.visits[1 - leg.crane, rival_place]
            hazard = 0 if rival.op & 1 else yard.boxes[rival.box].hazard
            if is_too_near(yard, it.hazard, visit.position, visit.row, hazard, rival.position, rival.row):
                latest = rival_place
                break
    visit.start = yard.visits[1 - leg.crane, latest].end if latest else 0
    visit.follows = yard.visits[1 - leg.crane, latest].op if latest else NONE


@inlined
def _is_alternative(yard: Yard, task: Any, box: int) -> bool:
    """Whether the task, which may take any box of a group, can still take this one in place of its own."""
    if task.stage != WAITING or yard.boxes[box].move != NONE or yard.boxes[box].cell == NONE:
        return False
    for index in range(task.first_alternative, task.end_alternative):
        if yard.alternatives[index] == box:
            return bool(yard.boxes[task.box].cell != NONE)
    return False


@inlined
def _bind(yard: Yard, move: int, box: int) -> None:
    task = yard.tasks[move]
    yard.boxes[task.box].move, yard.boxes[box].move, task.box = NONE, move, box


@inlined
def _log_rebinding(problem: ProblemArrays, yard: Yard, before: int, move: int, old_box: int, source: int) -> None:
    """The legs since `before` took the move's new box from `source`, and gave back work that was never counted."""
    task, first = yard.tasks[move], yard.totals[before + 1]
    first.rebound_move, first.unbound_box = move, old_box
    old_cell = yard.boxes[old_box].cell
    added = way_out(problem, yard, move, position_in(yard, task.box, source), 1)
    added -= way_out(problem, yard, move, position_in(yard, old_box, old_cell), 1)
    for count in range(before + 1, yard.facts[0].legs + 1):
        yard.totals[count].work_ahead += added
