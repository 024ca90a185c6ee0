"""The edits that the local search tries on the first legs of its window."""

from typing import Any

from app.solver.arrays import DROP, FIRST_OP, NONE, ProblemArrays, Records
from app.solver.jit import inlined
from app.solver.legs.yard import FINAL, HANDOVER, MAKE_ROOM, REHANDLE, WAITING, Yard
from app.solver.random_numbers import Seeded, below, chance, nearby, uniform

FIRST_LEGS = 6  # an edit begins at one of these
SPAN = 20  # legs, at most, between the two that an edit concerns
HELP_SPAN = 60  # legs, at most, between a new helping leg and the move that it helps
SECOND_EDIT = 0.2  # the chance that two are tried as one
LANE_EDIT = 0.2  # the chance that a leg gets another lane, and not another target
BOX_DRAWS = 4
MOST_ADDED = 4  # legs, by both together
# The kinds of edit, by the running total of their shares. The rest add a helping leg.
REORDER, RETARGET, CHANGE_CRANE, REMOVE = 0.45, 0.72, 0.78, 0.86
ONE_LEG, WHOLE_MOVE, CRANE_RUN = range(3)  # what travels with a leg that changes its place


@inlined
def edit_legs(
    problem: ProblemArrays, yard: Yard, sweep: Seeded, legs: Records, spare: Records, ahead: Records, length: int
) -> tuple[int, int]:
    """Edit `legs[:length]`, a copy of the start of `ahead`.

    Returns the new length, and the place at which the edit ends; 0 if nothing has changed.
    """
    stop = 0
    for _ in range(2):
        if length == 0:
            break
        place, draw = below(sweep, min(length, FIRST_LEGS)), uniform(sweep)
        other = min(length - 1, place + abs(nearby(sweep, SPAN)))
        end, added = place + 1, 0
        if draw < REORDER:
            end = _reorder(sweep, legs[:length], spare, place, other)
        elif draw < RETARGET:
            is_edited = _change_lane(problem, sweep, legs[place]) or _change_box(yard, sweep, legs[place])
            end = end if is_edited or _retarget(yard, sweep, legs[place], legs[other]) else 0
        elif draw < CHANGE_CRANE:
            end = end if _change_crane(yard, legs[place]) else 0
        elif draw < REMOVE:
            added = -_remove(legs, place, length)
            end = min(end, length + added) if added else 0
        else:
            added = _add_helping_legs(yard, sweep, legs, ahead, place, length)
            end = place + added if added else 0
        length += added
        if end:
            stop = min(length, max(end, stop + added))
        if not chance(sweep, SECOND_EDIT):
            break
    return length, min(stop, length)


@inlined
def _reorder(sweep: Seeded, legs: Records, spare: Records, place: int, other: int) -> int:
    """Put one leg after the other, or the other before it, or both. Returns where the edit ends."""
    if chance(sweep, 0.75):
        while other + 1 < len(legs) and legs[other].crane != legs[place].crane:
            other += 1
    if other == place:
        return 0
    group, run, way = below(sweep, 3), 1 + below(sweep, 5), below(sweep, 3)
    for index in range(place, other + 1):
        spare[index] = legs[index]
    filled = place
    for side in range(3):
        for index in range(place, other + 1):
            goes_back = way != 0 and _travels_with(spare, index, place, group, run)
            goes_ahead = way != 1 and _travels_with(spare, index, other, group, run)
            if side == (2 if goes_back and index != other else 0 if goes_ahead else 1):
                legs[filled] = spare[index]
                filled += 1
    return other + 1


@inlined
def _travels_with(legs: Records, index: int, place: int, group: int, run: int) -> bool:
    if group == WHOLE_MOVE:
        return bool(legs[index].move == legs[place].move)
    return bool(
        index == place or (group == CRANE_RUN and legs[index].crane == legs[place].crane and abs(index - place) <= run)
    )


@inlined
def _retarget(yard: Yard, sweep: Seeded, leg: Any, partner: Any) -> bool:
    """Have the target chosen anew, exchange it with another leg's, or draw one near it or near the crane's way."""
    draw, stride = uniform(sweep), yard.facts[0].stride
    if leg.kind == MAKE_ROOM or (leg.kind == FINAL and not yard.tasks[leg.move].to_yard):
        return False
    anchor = leg.target if draw < 0.6 else leg.source if draw < 0.75 else partner.source
    if draw < 0.1 or anchor == NONE:
        leg.target = NONE
        return True
    if draw < 0.15 and partner.kind != MAKE_ROOM:
        leg.target, partner.target, leg.beneath = partner.target, leg.target, partner.beneath
        return bool(leg.target != partner.target)
    bay = anchor % stride + (nearby(sweep, 3 if chance(sweep, 0.8) else stride // 2) if chance(sweep, 0.6) else 0)
    rows = len(yard.cells) // stride
    row = anchor // stride + (nearby(sweep, rows) if chance(sweep, 0.7) else 0)
    target = row % rows * stride + min(max(bay, 1), stride - 2)
    if target == leg.target:
        return False
    leg.target, leg.beneath = target, yard.cells[target].top
    return True


@inlined
def _change_lane(problem: ProblemArrays, sweep: Seeded, leg: Any) -> bool:
    """Now and then: draw a lane for the leg, or leave that to the decoder."""
    if len(problem.lanes) == 0 or leg.kind > HANDOVER:
        return False
    rule = problem.rules[FIRST_OP + 4 * leg.move]
    if leg.kind == FINAL and problem.rules[FIRST_OP + 4 * leg.move + DROP].end_lane:
        rule = problem.rules[FIRST_OP + 4 * leg.move + DROP]
    if rule.end_lane - rule.first_lane < 2 or not chance(sweep, LANE_EDIT):
        return False
    lane = rule.first_lane + below(sweep, rule.end_lane - rule.first_lane)
    leg.lane = NONE if lane == leg.lane else lane
    return True


@inlined
def _change_box(yard: Yard, sweep: Seeded, leg: Any) -> bool:
    """Draw another box for a task that takes any of a group, most often one that is on top."""
    if len(yard.alternatives) == 0 or leg.kind > HANDOVER:
        return False
    task = yard.tasks[leg.move]
    if task.first_alternative == task.end_alternative:
        return False
    for _ in range(BOX_DRAWS):
        leg.box = yard.alternatives[
            task.first_alternative + below(sweep, task.end_alternative - task.first_alternative)
        ]
        cell = yard.boxes[leg.box].cell
        if cell != NONE and yard.cells[cell].top == leg.box:
            break
    return True


@inlined
def _change_crane(yard: Yard, leg: Any) -> bool:
    if leg.kind in (HANDOVER, MAKE_ROOM) or (leg.kind == FINAL and yard.tasks[leg.move].cranes != 3):
        return False
    leg.crane = 1 - leg.crane
    return True


@inlined
def _remove(legs: Records, place: int, length: int) -> int:
    if legs[place].kind == FINAL:
        return 0
    for index in range(place + 1, length):
        legs[index - 1] = legs[index]
    return 1


@inlined
def _add_helping_legs(yard: Yard, sweep: Seeded, legs: Records, ahead: Records, place: int, length: int) -> int:
    """For a move that is still to come: dig for its box, bring it forward, or hand it over."""
    later = place + int(uniform(sweep) ** 2 * HELP_SPAN)
    if later >= len(ahead):
        return 0
    move = ahead[later].move
    task, count = yard.tasks[move], 1
    kind = HANDOVER if task.relayable and task.stage == WAITING and chance(sweep, 0.5) else REHANDLE
    if kind == REHANDLE:
        if yard.boxes[task.box].cell == NONE:
            return 0
        count += chance(sweep, 0.2)
    for index in range(length - 1, place - 1, -1):
        legs[index + count] = legs[index]
    crane = ahead[later].crane if kind == HANDOVER else below(sweep, 2)
    for index in range(place, place + count):
        leg = legs[index]
        leg.kind, leg.crane, leg.move, leg.target, leg.lane = kind, crane, move, NONE, NONE
        leg.box = task.box if kind == HANDOVER else NONE
    return count
