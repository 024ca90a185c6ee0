"""The earliest that any plan can have a crane at work in each bay."""

import numpy as np

from app.model.base import CRANE_NAMES, other_crane
from app.model.motion import to_ms
from app.solver.arrays import SEA, Integers
from app.solver.encode import Encoded, clearance_ms


def earliest_openings(encoded: Encoded) -> Integers:
    """By crane and bay. The timing pass waits for the other crane's kept work; the rules let one go first."""
    data, motion = encoded.data, encoded.data.motion
    openings = encoded.problem.opens.copy()
    if data.history is None:
        return openings
    quickest_s, safety = motion.handling_s(data.request.block.tiers), data.request.cranes.safety_distance_bays
    for crane, bay in np.ndindex(openings.shape):
        state = data.cranes[CRANE_NAMES[crane]]
        start_s = state.free_s + motion.gantry_s(bay - state.bay)
        start = to_ms(state.free_s) + to_ms(motion.gantry_s(bay - state.bay))
        for stand in data.cranes[other_crane(CRANE_NAMES[crane])].stands:
            depth = safety + (bay - stand.bay if crane == SEA else stand.bay - bay)
            if depth > 1e-9 and start_s + quickest_s + motion.gantry_s(depth) > stand.start_s + 1e-6:
                start_s = max(start_s, stand.end_s + motion.gantry_s(depth))
                start = max(start, to_ms(stand.end_s) + clearance_ms(motion, depth))
        openings[crane, bay] = start
    return openings
