"""The workload bound in closed form: handling, plus crossing each gap between bays as often as boxes need."""

import numpy as np

from app.model.base import CRANE_NAMES
from app.problem.data import ProblemData
from app.solver.arrays import LAND, NONE, SEA, Integers
from app.solver.bound.errands import Errands
from app.solver.bound.hauls import Hauls


def cruising_ms(data: ProblemData) -> float:
    """Per bay. No trip is quicker, and what a trip takes beyond this grows with its length."""
    return 1000 * data.request.block.bay_length_m / data.request.cranes.gantry_speed_mps


def crossing_bound(data: ProblemData, errands: Errands, hauls: Hauls) -> float:
    """The larger of what each crane cannot leave to the other, and of all the work shared evenly."""
    cranes = [crane for crane, name in enumerate(CRANE_NAMES) if data.cranes[name].in_service]
    needed = [crane for crane in cranes if errands.only(crane).any()]
    distances = abs(hauls.bays[:, 0] - hauls.bays[:, 1])
    loaded = np.maximum(errands.problem.gantry[distances], errands.travel)
    handling = errands.handling.sum() + 2 * errands.handover * (errands.two_legs.sum() + hauls.extra_legs)
    # A box sent to the yard and on may cover both hauls in one trip, so only the second counts its speeding up.
    beyond_cruising = (loaded - distances * cruising_ms(data))[errands.bay[:, 1] != NONE]
    unmoving = float(handling + beyond_cruising.sum())

    def shared_by(crew: list[int]) -> float:
        return float(unmoving + _crossing_time(data, hauls.bays, crew) + errands.free[crew].sum()) / len(crew)

    crews = [crew for crew in ([SEA], [LAND], [SEA, LAND]) if set(needed) <= set(crew) <= set(cranes)]
    return max([min(map(shared_by, crews)), *(_own_work(data, errands, hauls, crane) for crane in needed)])


def _own_work(data: ProblemData, errands: Errands, hauls: Hauls, crane: int) -> float:
    rival, own = data.cranes[CRANE_NAMES[1 - crane]], errands.only(crane)
    beyond_rival = hauls.bays.clip(max=rival.first_bay) if crane == SEA else hauls.bays.clip(min=rival.last_bay)
    bays = np.where((hauls.whole & own.all(axis=1))[:, None], hauls.bays, beyond_rival)
    unpaired = (own.sum(axis=1) == 1).sum()  # each of its legs has both a pick and a drop
    handling = errands.handling[own].sum() + unpaired * min(errands.handover, int(errands.handling.min()))
    own_rehandles = hauls.rehandle_bays < rival.first_bay if crane == SEA else hauls.rehandle_bays > rival.last_bay
    handling += 2 * errands.handover * own_rehandles.sum()
    return float(errands.free[crane] + handling + _crossing_time(data, bays, [crane]))


def _crossing_time(data: ProblemData, bays: Integers, crew: list[int]) -> float:
    """A gap is crossed as often out as back, but for the cranes that end on its other side."""
    size = data.request.block.bays + 2
    landward, seaward = (_loads_per_gap(pairs, size) for pairs in (bays, bays[:, ::-1]))
    gaps, starts = np.arange(size), np.array([[data.cranes[CRANE_NAMES[crane]].bay] for crane in crew])
    most_net, least_net = (starts < gaps + 1).sum(axis=0), -(starts > gaps).sum(axis=0)
    net = (landward - seaward).clip(least_net, most_net)
    return float(np.maximum(2 * landward - net, 2 * seaward + net).sum()) * cruising_ms(data)


def _loads_per_gap(pairs: Integers, size: int) -> Integers:
    """Counts the pairs whose first bay is the lower."""
    low, high = pairs[pairs[:, 0] < pairs[:, 1]].T
    return np.cumsum(np.bincount(low, minlength=size) - np.bincount(high, minlength=size))
