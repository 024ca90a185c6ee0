"""Timing the leg that the decoder is about to do, and choosing its lane. A *visit* is a timed pick or drop."""

from typing import Any

import numpy as np

from app.solver.arrays import ANY_ROW, NONE, SEA, ProblemArrays
from app.solver.jit import inlined
from app.solver.legs.yard import HANDOVER, Yard
from app.solver.timing import (
    arrival,
    end_of_break_within,
    fit_in,
    gantry_time,
    lane_free_after,
    lateness_of,
    operation_time,
    rows_reached,
    service_in_lane,
    start_in_lane,
    travel_time,
    trolley_time_from,
)

LOOK_BACK = 24  # operations of the other crane, before which a new one may still fit in
# In the choice of a lane, beside a millisecond of the crane's time:
LATENESS_PRICE = 10.0
IDLE_PRICE = 1e-6  # of the time since the lane came free, so that those free longest are left for others


@inlined
def time_leg(problem: ProblemArrays, yard: Yard, leg: Any, count: int, onward: tuple[int, int]) -> bool:
    """Give the crane's next `count` visits their lanes and earliest times. False if there are none.

    Each comes with its place, and with `start` at the end of the operation that it follows.
    """
    first = yard.cranes[leg.crane].visits
    pick, drop = yard.visits[leg.crane, first], yard.visits[leg.crane, first + count - 1]
    pick_from, drop_from = pick.start, drop.start
    pick.not_before = drop.not_before = 0
    while True:
        for place in range(first, first + count):
            is_drop = place == first + count - 1
            earliest = drop_from if is_drop else max(pick_from, pick.not_before)
            goal = onward if is_drop else (int(drop.position), int(drop.row))
            if not _time_visit(problem, yard, leg, place, earliest, goal):
                return False
        resumes = end_of_break_within(problem, leg.crane, pick.start if count == 2 else 0, drop.end)
        if resumes == NONE or count == 1:
            return resumes == NONE
        pick.not_before = resumes


@inlined
def _time_visit(problem: ProblemArrays, yard: Yard, leg: Any, place: int, earliest: int, goal: tuple[int, int]) -> bool:
    visit, last = yard.visits[leg.crane, place], yard.visits[leg.crane, place - 1]
    rule, turn, is_drop = problem.rules[visit.op], 0, visit.op & 1
    for index in range(rule.first_predecessor, rule.end_predecessor):
        turn = max(turn, yard.ends[problem.predecessors[index]])
    gantry = gantry_time(problem, visit.position, last.position) if place > 1 else 0
    duration, is_rack, free, visit.lane = operation_time(problem, visit.op, visit.tier), False, 0, NONE

    if rule.first_lane < rule.end_lane:
        is_listed = rule.first_lane <= leg.lane < rule.end_lane and _is_open(problem, yard, leg.lane, visit.op)
        leg.lane, least = leg.lane if is_listed else NONE, np.inf
        for lane in range(leg.lane if is_listed else rule.first_lane, leg.lane + 1 if is_listed else rule.end_lane):
            if not _is_open(problem, yard, lane, visit.op):
                continue
            row, has_rack = problem.lanes[lane].row, problem.lanes[lane].is_rack != 0
            trolley = trolley_time_from(problem, last.low_row, last.high_row, row)
            reached = max(earliest, arrival(problem, leg.crane, visit.position, last.end, gantry, trolley))
            since = _lane_free(problem, yard, leg.crane, lane)
            end = start_in_lane(has_rack, is_drop, reached, since, turn, rule.release, rule.spread) + duration
            served = service_in_lane(has_rack, is_drop, end, since, turn, rule.release, rule.spread)
            cost = end + travel_time(problem, visit.position, row, goal[0], goal[1]) - IDLE_PRICE * since
            cost += LATENESS_PRICE * lateness_of(served, rule.preferred_due, rule.latest)
            if cost < least:
                least, visit.lane, visit.row, is_rack, free = cost, lane, row, has_rack, since
        if visit.lane == NONE:
            return False

    trolley = trolley_time_from(problem, last.low_row, last.high_row, visit.row)
    reached = max(earliest, arrival(problem, leg.crane, visit.position, last.end, gantry, trolley))
    start = start_in_lane(is_rack, is_drop, reached, free, turn, rule.release, rule.spread)
    visit.start = start = _clear_of_rival(problem, yard, leg.crane, visit.position, start, duration)
    visit.end = start + duration
    visit.served = service_in_lane(is_rack, is_drop, visit.end, free, turn, rule.release, rule.spread)
    visit.low_row, visit.high_row = rows_reached(problem, last.low_row, last.high_row, visit.row, start - last.end)
    return True


@inlined
def _clear_of_rival(problem: ProblemArrays, yard: Yard, crane: int, position: int, start: int, duration: int) -> int:
    rivals, count = yard.visits[1 - crane], yard.cranes[1 - crane].visits
    place = count - 1
    while place > 1 and rivals[place].start > start:
        if count - place == LOOK_BACK:
            start = rivals[place].start
            break
        place -= 1
    return fit_in(problem, crane, position, start, duration, rivals, max(1, place), count)


@inlined
def has_lane(problem: ProblemArrays, yard: Yard, op: int) -> bool:
    """Whether the operation needs no lane, or can have one now."""
    rule, found = problem.rules[op], False
    for lane in range(rule.first_lane, rule.end_lane):
        found = found or _is_open(problem, yard, lane, op)
    return bool(found or rule.first_lane == rule.end_lane)


@inlined
def _is_open(problem: ProblemArrays, yard: Yard, lane: int, op: int) -> bool:
    """Not while another task's vehicle stands in it."""
    return bool(np.int64(problem.lanes[lane].first_op) in (np.int64(NONE), op) or yard.lanes[lane] > 0)


@inlined
def _lane_free(problem: ProblemArrays, yard: Yard, crane: int, lane: int) -> int:
    if yard.lanes[lane] == 0:
        return int(problem.lanes[lane].free)
    last = yard.visits[crane, yard.lanes[lane]]
    return lane_free_after(problem, lane, last.end, last.served)


@inlined
def add_visit(problem: ProblemArrays, yard: Yard, leg: Any, totals: Any) -> None:
    """Add the crane's next visit, which is timed, to its sequence and to the totals."""
    crane = yard.cranes[leg.crane]
    visit, last = yard.visits[leg.crane, crane.visits], yard.visits[leg.crane, crane.visits - 1]
    rule = problem.rules[visit.op]
    visit.first_moves, visit.task_op = last.first_moves, last.task_op
    if leg.kind <= HANDOVER:
        yard.ends[visit.op], visit.task_op = visit.served, visit.op
        visit.first_moves += visit.op & 1 and last.first_moves < crane.first_moves
        totals.lateness += rule.preferred_weight * lateness_of(visit.served, rule.preferred_due, rule.latest)
        if rule.old_previous != NONE:
            is_elsewhere = visit.position != rule.old_position or visit.row != rule.old_row
            totals.changes += (last.task_op != rule.old_previous) + (visit.row != ANY_ROW and is_elsewhere)
        if visit.lane != NONE:
            visit.last_in_lane, yard.lanes[visit.lane] = yard.lanes[visit.lane], crane.visits
    trolley = trolley_time_from(problem, last.low_row, last.high_row, visit.row)
    busy = max(gantry_time(problem, visit.position, last.position), trolley) + visit.end - visit.start
    totals.lateness += yard.prices[0].crane_time * busy
    if leg.crane == SEA:
        totals.sea_finish, totals.sea_busy = visit.end, totals.sea_busy + busy
    else:
        totals.land_finish, totals.land_busy = visit.end, totals.land_busy + busy
    crane.visits += 1


@inlined
def remove_visit(yard: Yard, crane: int) -> None:
    """Take back the crane's last visit."""
    yard.cranes[crane].visits -= 1
    visit = yard.visits[crane, yard.cranes[crane].visits]
    if visit.lane != NONE:
        yard.lanes[visit.lane] = visit.last_in_lane
