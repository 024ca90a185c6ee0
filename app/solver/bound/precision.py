"""What whole milliseconds mean for a bound.

Bounds are worked out on the timing pass's own times, which are rounded up. Timing any real plan with those adds a
known amount at most, so the bound less that amount holds for the unrounded rules as well.
"""

import math

import numpy as np

from app.solver.arrays import Integers
from app.solver.encode import Encoded

EXACT_WITHIN_MS = 1e-5
PER_OPERATION_MS = 3  # its handling, and the trip or clearance before it; a clearance is rounded up twice


def rounding_ms(encoded: Encoded, operations: int) -> int:
    """The most that rounding adds to a chain of so many operations and the cranes' start."""
    return PER_OPERATION_MS * (operations + 1) if _anything_rounded(encoded) else 0


def grid_ms(encoded: Encoded, openings: Integers) -> int:
    """Every time in a plan that never waits needlessly is a multiple of this."""
    if _anything_rounded(encoded):
        return 1
    problem = encoded.problem
    durations = problem.gantry, problem.trolley, problem.handling[1:], problem.clearance
    starts = problem.opens.ravel(), openings.ravel(), encoded.times["end"][:2], problem.rules["release"]
    return int(np.gcd.reduce(np.concatenate([*durations, *starts, problem.kept_finish])))


def round_up(time: float, grid: int) -> int:
    """Allows for the error of floating-point arithmetic, which must not lift a bound by a whole step."""
    return grid * math.ceil((time - 1e-3 - 1e-7 * time) / grid)


def _anything_rounded(encoded: Encoded) -> bool:
    data, motion = encoded.data, encoded.data.motion
    block, cranes = data.request.block, data.request.cranes
    if cranes.gantry_acceleration_mps2 or cranes.trolley_acceleration_mps2:
        return True
    stands = [stand for crane in data.cranes.values() for stand in crane.stands]
    seconds = [
        *map(motion.gantry_s, (1, block.bays + 1, cranes.safety_distance_bays, *(stand.bay for stand in stands))),
        motion.trolley_s(1),
        *map(motion.handling_s, range(1, block.tiers + 1)),
        *(stand.end_s for stand in stands),
        *(time for move in data.moves for time in (move.earliest_pick_s, move.earliest_drop_s) if time),
    ]
    milliseconds = np.array(seconds) * 1000
    return bool(np.abs(milliseconds - milliseconds.round()).max() > EXACT_WITHIN_MS)
