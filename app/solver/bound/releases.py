"""Work that cannot begin before some time still has to be done after it."""

import numpy as np

from app.solver.arrays import LAND, SEA, Integers
from app.solver.bound.chains import Chains
from app.solver.bound.errands import Errands


def release_bound(errands: Errands, chains: Chains) -> float:
    """The longest chain, or the best over all times of that time plus the work that lies after it."""
    workload = errands.handling.copy()
    workload[:, 0] += errands.carrying
    bounds = [float((chains.heads + errands.handling + chains.tails).max()), _latest_finish(chains.heads, workload, 2)]
    for crane in SEA, LAND:
        own, own_work = errands.only(crane), np.where(errands.one_leg[:, None], workload, errands.handling)
        bounds.append(_latest_finish(chains.heads[own], own_work[own], 1))
    return max(bounds)


def most_telling_time(errands: Errands, chains: Chains, whole_work: float) -> int:
    """The time after which the most seems left, taking each move as an equal part of `whole_work`; or 0."""
    heads = np.sort(np.maximum(chains.heads[:, 0], chains.heads[:, 1] - errands.travel - errands.handling[:, 0]))
    finishes = heads + (whole_work - heads[0]) * np.arange(len(heads), 0, -1) / len(heads)
    best = int(finishes.argmax())
    return int(heads[best]) if best else 0


def _latest_finish(heads: Integers, workload: Integers, cranes: int) -> float:
    latest_first = np.argsort(-heads, axis=None)
    return float((heads.ravel()[latest_first] + workload.ravel()[latest_first].cumsum() / cranes).max(initial=0))
