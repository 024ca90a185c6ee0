"""The timing rule: how long things take, and when an operation may start.

The timing pass, the decoder, housekeeping and the output all ask here, from kernels or from Python.
"""

from typing import Any

from app.model.task import OVERDUE_FACTOR
from app.solver.arrays import ANY_ROW, NONE, SEA, ProblemArrays
from app.solver.jit import portable

DOUBT_SPREADS = 2.0  # a vehicle comes within so many spreads of its estimate


@portable
def gantry_time(problem: ProblemArrays, position: int, other_position: int) -> int:
    """From rest to rest."""
    return int(problem.gantry[abs(position - other_position)])


@portable
def trolley_time(problem: ProblemArrays, row: int, other_row: int) -> int:
    """From rest to rest. A row still to be chosen costs nothing."""
    return 0 if row == ANY_ROW or other_row == ANY_ROW else int(problem.trolley[abs(row - other_row)])


@portable
def travel_time(problem: ProblemArrays, position: int, row: int, other_position: int, other_row: int) -> int:
    """Gantry and trolley move together."""
    return max(gantry_time(problem, position, other_position), trolley_time(problem, row, other_row))


@portable
def handling_time(problem: ProblemArrays, tier: int) -> int:
    """Of a pick or a drop in the block."""
    return int(problem.handling[tier])


@portable
def quickest_handling(problem: ProblemArrays) -> int:
    """At the top tier."""
    return int(problem.handling[-1])


@portable
def operation_time(problem: ProblemArrays, op: int, tier: int) -> int:
    """Of this pick or drop, which may be at a transfer point."""
    return int(problem.handling[tier] + problem.rules[op]["extra"])


@portable
def overlap(problem: ProblemArrays, crane: int, position: int, rival_position: int) -> int:
    """Positive if the cranes cannot work at these positions at once."""
    return problem.safety + (position - rival_position if crane == SEA else rival_position - position)


@portable
def clearance(problem: ProblemArrays, depth: int) -> int:
    """From the end of one crane's operation to the start of the other's, if they overlap so deeply."""
    return int(problem.clearance[depth]) if depth > 0 else 0


@portable
def handover_clearance(problem: ProblemArrays) -> int:
    """Between two cranes' operations at one position."""
    return int(problem.clearance[problem.safety])


@portable
def trolley_time_from(problem: ProblemArrays, low_row: int, high_row: int, row: int) -> int:
    """From the nearest of the rows in which the trolley may be."""
    return int(problem.trolley[0 if row == ANY_ROW else max(0, low_row - row, row - high_row)])


@portable
def rows_reached(problem: ProblemArrays, low_row: int, high_row: int, row: int, time: int) -> tuple[int, int]:
    """The rows in which the trolley may be for an operation in `row`, so long after it was in those others."""
    if row != ANY_ROW:
        return int(row), int(row)
    crossed = len(problem.trolley) if time >= problem.trolley[-1] else 0
    while crossed < len(problem.trolley) and problem.trolley[crossed + 1] <= time:
        crossed += 1
    return max(1, low_row - crossed), min(len(problem.trolley), high_row + crossed)


@portable
def arrival(problem: ProblemArrays, crane: int, position: int, free: int, gantry: int, trolley: int) -> int:
    """When a crane that comes free can be at the position, after trips of these lengths.

    A crane may begin between two positions, so its first `gantry` time is given as 0: `opens` has the exact one.
    """
    return max(free + max(gantry, trolley), int(problem.opens[crane, position]))


@portable
def clear_of_pauses(problem: ProblemArrays, crane: int, position: int, start: int, duration: int) -> int:
    """`start`, put off until no closure or break is in the operation's way."""
    for pause in range(problem.paused.shape[2]):
        if start + duration <= problem.paused[crane, position, pause, 0]:
            break
        start = max(start, int(problem.paused[crane, position, pause, 1]))
    return start


@portable
def end_of_break_within(problem: ProblemArrays, crane: int, pick_start: int, drop_end: int) -> int:
    """The end of the first break through which this leg would hold its box, or NONE."""
    for pause in range(problem.breaks.shape[1]):
        if pick_start < problem.breaks[crane, pause, 1] and problem.breaks[crane, pause, 0] < drop_end:
            return int(problem.breaks[crane, pause, 1])
    return NONE


@portable
def fit_in(
    problem: ProblemArrays, crane: int, position: int, start: int, duration: int, rivals: Any, first: int, stop: int
) -> int:
    """`start`, put off until the operation is clear of all pauses and of the other crane's `rivals[first:stop]`.

    It may go before some of them. They begin with the last one that starts by `start`, if there is one.
    """
    start = clear_of_pauses(problem, crane, position, start, duration)
    for place in range(first, stop):
        rival = rivals[place]
        depth = overlap(problem, crane, position, rival.position)
        if start + duration + clearance(problem, depth) <= rival.start:
            break
        if depth > 0:
            start = max(start, rival.end + clearance(problem, depth))
            start = clear_of_pauses(problem, crane, position, start, duration)
    return start


@portable
def once_released(ready: int, release: int, spread: int) -> int:
    """The later of the two. Where the release is an estimate with this spread, what the later one is on average."""
    reach = DOUBT_SPREADS * spread
    if abs(ready - release) >= reach:
        return max(ready, release)
    return release + int((ready - release + reach) ** 2 / (4 * reach))


@portable
def start_in_lane(is_rack: bool, is_drop: int, reached: int, free: int, turn: int, release: int, spread: int) -> int:
    """The earliest start of an operation in a lane that is `free` by then. Its task may be served from its `turn`."""
    if is_rack and is_drop:
        return max(reached, free)
    return once_released(max(reached, free, turn), release, spread)


@portable
def service_in_lane(is_rack: bool, is_drop: int, end: int, free: int, turn: int, release: int, spread: int) -> int:
    """When the service ends: with the operation or, at a rack, when the vehicle sets down or takes the box."""
    return once_released(max(end if is_drop else free, turn), release, spread) if is_rack else end


@portable
def lane_free_after(problem: ProblemArrays, lane: int, end: int, served: int) -> int:
    """When the lane can take the next vehicle or box."""
    return max(end, served) + int(problem.lanes[lane]["change"])


@portable
def lateness_of(served: int, due: int, latest: int) -> int:
    """The lateness of a service before it is weighted, in milliseconds."""
    return max(0, served - due) + OVERDUE_FACTOR * max(0, served - latest)
