"""Bounds on the makespan that need no solver: a few passes over the moves."""

import math
from collections.abc import Iterator

import numpy as np

from app.solver.arrays import LAND, NONE, SEA, Integers
from app.solver.bounds.journeys import End, FirstLeg, Journeys
from app.solver.bounds.operations import Chains, Flags, Operations
from app.solver.bounds.rail import Rail


def crossing_bound(operations: Operations) -> float:
    """Without an inventory: handling, plus crossing each gap between stops as often as boxes need.

    It is the larger of what each crane cannot leave to the other, and of all the work shared evenly.
    """
    rail, stops = operations.rail, operations.stop
    needed = [crane for crane in (SEA, LAND) if operations.only(crane).any()]
    handling = operations.handling.sum() + 2 * operations.handover * operations.two_legs.sum()
    at_rest = handling + (operations.travel - abs(stops[:, 0] - stops[:, 1]) * rail.cruising).sum()
    bounds = [min(_finish(rail, crew, at_rest, stops) for crew in _crews(rail, needed))]
    other_end = operations.handling[~operations.held].min(initial=operations.handover)
    for crane in needed:
        own = operations.only(crane)
        unpaired = (own.sum(axis=1) == 1).sum()  # each of its legs has both a pick and a drop
        handling = operations.handling[own].sum() + unpaired * min(other_end, operations.handling[:, 1].min())
        whole = operations.one_leg & own.all(axis=1)
        bounds.append(
            _finish(rail, [crane], handling, np.where(whole[:, None], stops, _alone(operations, crane, stops)))
        )
    return max(bounds)


def journey_bound(operations: Operations, journeys: Journeys) -> float:
    """The same with an inventory, where it also counts rehandles, true tiers and the start of every trip."""
    rail, top = operations.rail, int(operations.problem.handling[-1])
    ends = np.array([(*journey.pick, *journey.drop) for journey in journeys.all]).reshape(-1, 2, len(End._fields))
    tiers, handling, cranes = ends[:, :, 1], ends[:, :, 2], ends[:, :, 3]
    stops, direct = _journey_stops(rail, journeys, ends[:, :, 0], cranes[:, 0]), cranes[:, 0] & cranes[:, 1]
    direct[[journey.first_leg == FirstLeg.ON_THE_WAY for journey in journeys.all]] = 0
    shortest = min(operations.hop, rail.losses[1])  # what any trip in the block takes beyond cruising

    def finish(crew: list[int], counted: Flags, stops: Integers) -> float:
        may_go_direct = direct & sum(1 << crane for crane in crew) > 0
        other_ends = np.where(may_go_direct[:, None], handling.clip(max=top), top)
        legs, second_legs = counted.any(axis=1), int((counted.all(axis=1) & ~may_go_direct).sum())
        extra_legs = second_legs + sum(journeys.repeated[crane] for crane in crew)
        time = np.where(counted, handling, other_ends)[legs].sum() + 2 * top * extra_legs

        from_stack, distances = legs & (tiers[:, 0] > 0), abs(stops[:, 0] - stops[:, 1])
        short_trips = from_stack.sum() + (from_stack & counted[:, 0] & (distances == 0)).sum() + extra_legs
        time += rail.losses[distances].sum() + shortest * max(0, short_trips - len(crew) - journeys.standstills)
        for point in 0, len(rail.gantry) - 1:  # a crane comes back empty to it, unless it has brought a box
            at_point = ends[:, :, 0] == point
            time += rail.losses[1] * max(0, (at_point & counted)[:, 0].sum() - at_point[:, 1].sum() - 1)
        return _finish(rail, crew, time, stops)

    needed = [crane for crane in (SEA, LAND) if (cranes == 1 << crane).any()]
    shared = min(finish(crew, cranes > 0, stops) for crew in _crews(rail, needed))
    return max([shared, *(finish([crane], cranes == 1 << crane, _alone(operations, crane, stops)) for crane in needed)])


def _journey_stops(rail: Rail, journeys: Journeys, stops: Integers, lifters: Integers) -> Integers:
    """A box is stored no nearer than the first place that may take it. A held one sets off from its crane."""
    limits = [(allowed[0], allowed[-1]) if len(allowed) else (0, len(rail.gantry)) for allowed in journeys.storage]
    low, high = np.array(limits or [(0, 0)])[[journey.storage for journey in journeys.all]].T
    start = np.where(stops[:, 0] == NONE, np.array(rail.starts)[lifters >> 1], stops[:, 0])
    end = np.where(stops[:, 1] == NONE, start.clip(low, high), stops[:, 1])
    return np.column_stack([end.clip(np.floor(start), np.ceil(start)), end]).astype(np.int64)


def _crews(rail: Rail, needed: list[int]) -> Iterator[list[int]]:
    """The sets of cranes that may do all the work."""
    for crew in [SEA], [LAND], [SEA, LAND]:
        if set(needed) <= set(crew) and all(rail.reach[crane] for crane in crew):
            yield crew


def _alone(operations: Operations, crane: int, stops: Integers) -> Integers:
    """The part of each trip that lies beyond the other crane's reach."""
    rail = operations.rail
    if not (reach := rail.reach[1 - crane]):
        return stops
    rival = [reach[0], reach[-1]]
    if operations.held.any():  # it may begin outside its range with a box
        rival += math.floor(rail.starts[1 - crane]), math.ceil(rail.starts[1 - crane])
    return stops.clip(max=min(rival)) if crane == SEA else stops.clip(min=max(rival))


def _finish(rail: Rail, crew: list[int], other_work: float, stops: Integers) -> float:
    """A gap is crossed as often out as back, but for the cranes that end on its other side."""
    size = len(rail.gantry)
    landward, seaward = (_loads_per_gap(pairs, size) for pairs in (stops, stops[:, ::-1]))
    gaps, starts = np.arange(size), np.array([[rail.starts[crane]] for crane in crew])
    most_net, least_net = (starts < gaps + 1).sum(axis=0), -(starts > gaps).sum(axis=0)
    net = (landward - seaward).clip(least_net, most_net)
    crossings = np.maximum(2 * landward - net, 2 * seaward + net).sum()
    return float(rail.free[crew].sum() + other_work + crossings * rail.cruising) / len(crew)


def _loads_per_gap(pairs: Integers, size: int) -> Integers:
    """Counts the pairs whose first stop is the lower."""
    low, high = pairs[pairs[:, 0] < pairs[:, 1]].T
    return np.cumsum(np.bincount(low, minlength=size) - np.bincount(high, minlength=size))


def release_bound(operations: Operations, chains: Chains) -> float:
    """The longest chain, or the best over all times of that time plus the work that lies after it."""
    workload = operations.handling.copy()
    workload[:, 0] += operations.carrying
    bounds = [
        float((chains.heads + operations.handling + chains.tails).max()),
        _latest_finish(chains.heads, workload, 2),
    ]
    for crane in SEA, LAND:
        own, own_work = operations.only(crane), np.where(operations.one_leg[:, None], workload, operations.handling)
        bounds.append(_latest_finish(chains.heads[own], own_work[own], 1))
    return max(bounds)


def critical_release(operations: Operations, chains: Chains, whole_work: float) -> int:
    """The time after which the most seems left, taking each move as an equal part of `whole_work`; or 0."""
    heads = np.sort(np.maximum(chains.heads[:, 0], chains.heads[:, 1] - operations.travel - operations.handling[:, 0]))
    finishes = heads + (whole_work - heads[0]) * np.arange(len(heads), 0, -1) / len(heads)
    best = int(finishes.argmax())
    return int(heads[best]) if best else 0


def _latest_finish(heads: Integers, workload: Integers, cranes: int) -> float:
    latest_first = np.argsort(-heads, axis=None)
    return float((heads.ravel()[latest_first] + workload.ravel()[latest_first].cumsum() / cranes).max(initial=0))
