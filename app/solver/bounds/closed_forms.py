"""Bounds on the makespan that need no solver: a few passes over the moves."""

from typing import NamedTuple

import numpy as np

from app.problem.data import ProblemData
from app.solver.arrays import LAND, NONE, SEA, Integers
from app.solver.bounds.operations import Chains, Flags, Operations
from app.solver.bounds.rail import Rail


class Transport(NamedTuple):
    """How far boxes must be carried, and how often handled, by whichever legs."""

    stops: Integers  # [move, end]: its box crosses every gap between these two
    whole: Flags  # [move]: in one leg
    extra_legs: int  # beyond those that the moves' own ends show to be needed
    rehandle_stops: Integers  # of the boxes that must be lifted although no task moves them


def transport_of(data: ProblemData, operations: Operations) -> Transport:
    """With an inventory, it follows each box from where that has it."""
    if data.state.stacks is None:
        return Transport(operations.stop, operations.one_leg, 0, np.zeros(0, np.int64))
    stored = {
        box: operations.rail.stop_of(bay + data.boxes[box].is_long / 2)
        for (bay, _), boxes in data.state.stacks.items()
        for box in boxes
    }
    stops = _journeys(data, operations, stored)
    # A rehandle may bring a box within one crane's reach, but that is a second leg too.
    reached = [(reach.start <= stops) & (stops < reach.stop) for reach in operations.rail.reach]
    in_block = (operations.stop != NONE).all(axis=1) | _from_inventory_to_fixed_place(data)
    relayed = in_block & ~np.all(reached, axis=2).any(axis=0)
    relayed_boxes = {data.moves[index].box for index in np.flatnonzero(relayed & ~operations.two_legs)}
    counted = {data.moves[index].box for index in np.flatnonzero(operations.two_legs)}
    in_the_way = _boxes_in_the_way(data, operations)
    extra_legs = len((relayed_boxes | in_the_way) - counted)
    bystanders = in_the_way - {move.box for move in data.moves}
    rehandle_stops = np.array([stop for box, stop in stored.items() if box in bystanders], np.int64)
    return Transport(stops, operations.one_leg & (operations.stop != NONE).all(axis=1), extra_legs, rehandle_stops)


def _journeys(data: ProblemData, operations: Operations, stored: dict[str, int]) -> Integers:
    """A box on its way to a slot yet to be chosen is known only to have entered the block."""
    passed, journeys = dict(stored), []
    first, last = operations.rail.stop_of(1), operations.rail.stop_of(data.request.block.bays)
    for move, (origin, destination) in zip(data.moves, operations.stop.tolist(), strict=True):
        source = passed.get(move.box, NONE) if origin == NONE else origin
        if source == NONE:  # it has been put down anywhere by the crane that held it
            journeys.append((first, first) if destination == NONE else (destination, destination))
            passed[move.box] = destination
            continue
        target = min(max(source, first), last) if destination == NONE else destination
        passed[move.box] = target
        journeys.append((source, target))
    return np.array(journeys, np.int64)


def _first_moves(data: ProblemData) -> dict[str, int]:
    """By box, the move that takes it from where the inventory has it."""
    firsts = {move.box: index for index, move in reversed(list(enumerate(data.moves)))}
    return {box: index for box, index in firsts.items() if not (data.moves[index].origin or data.moves[index].held_by)}


def _from_inventory_to_fixed_place(data: ProblemData) -> Flags:
    firsts = set(_first_moves(data).values())
    return np.array([index in firsts and move.destination is not None for index, move in enumerate(data.moves)])


def _boxes_in_the_way(data: ProblemData, operations: Operations) -> set[str]:
    """Those that must be lifted although no task moves them, or before their own task can be done."""
    firsts, earlier_drops = _first_moves(data), _earlier_drops(data)
    dropper = np.select([operations.only(SEA)[:, 1], operations.only(LAND)[:, 1]], [SEA, LAND], NONE).tolist()
    claimed: dict[tuple[int, int | None], int] = {}
    for move in data.moves:
        if spot := move.destination:
            claimed[spot.bay, spot.row] = min(spot.tier, claimed.get((spot.bay, spot.row), spot.tier))

    in_the_way = set()
    for stack, pile in (data.state.stacks or {}).items():
        beneath: list[int] = []
        for tier, box in enumerate(pile, 1):
            own = firsts.get(box)
            if own is None:
                if beneath or tier >= claimed.get(stack, tier + 1):
                    in_the_way.add(box)
                continue
            # Were the drops by different cranes, one could hold this box while the other delivers the one beneath.
            if any(earlier_drops[own] >> lower & 1 and dropper[lower] == dropper[own] != NONE for lower in beneath):
                in_the_way.add(box)
            beneath.append(own)
    return in_the_way


def _earlier_drops(data: ProblemData) -> list[int]:
    """By move, a bit for each move whose drop comes before its own."""
    earlier = [0] * len(data.moves)
    for link in sorted(data.precedences, key=lambda link: link.then):
        if link.first_end == "drop":
            earlier[link.then] |= earlier[link.first] | 1 << link.first
    return earlier


def crossing_bound(operations: Operations, transport: Transport) -> float:
    """Handling, plus crossing each gap between stops as often as boxes need.

    It is the larger of what each crane cannot leave to the other, and of all the work shared evenly.
    """
    rail = operations.rail
    cranes = [crane for crane in (SEA, LAND) if rail.reach[crane]]
    needed = [crane for crane in cranes if operations.only(crane).any()]
    distances = abs(transport.stops[:, 0] - transport.stops[:, 1])
    loaded = np.maximum(rail.gantry[distances], operations.travel)
    handling = operations.handling.sum() + 2 * operations.handover * (operations.two_legs.sum() + transport.extra_legs)
    # A box sent to the yard and on may cover both moves in one trip, so only the second counts its speeding up.
    beyond_cruising = (loaded - distances * rail.cruising)[operations.stop[:, 1] != NONE]
    unmoving = float(handling + beyond_cruising.sum())

    def shared_by(crew: list[int]) -> float:
        return float(unmoving + _crossing_time(rail, transport.stops, crew) + rail.free[crew].sum()) / len(crew)

    crews = [crew for crew in ([SEA], [LAND], [SEA, LAND]) if set(needed) <= set(crew) <= set(cranes)]
    return max([min(map(shared_by, crews)), *(_own_work(operations, transport, crane) for crane in needed)])


def _own_work(operations: Operations, transport: Transport, crane: int) -> float:
    rail, own = operations.rail, operations.only(crane)
    rival = rail.reach[1 - crane] or (range(len(rail.gantry), 0) if crane == SEA else range(0))
    beyond_rival = transport.stops.clip(max=rival.start) if crane == SEA else transport.stops.clip(min=rival.stop - 1)
    stops = np.where((transport.whole & own.all(axis=1))[:, None], transport.stops, beyond_rival)
    unpaired = (own.sum(axis=1) == 1).sum()  # each of its legs has both a pick and a drop
    handling = operations.handling[own].sum() + unpaired * min(
        operations.handover, int(operations.handling[operations.handling > 0].min())
    )
    own_rehandles = transport.rehandle_stops < rival.start if crane == SEA else transport.rehandle_stops >= rival.stop
    handling += 2 * operations.handover * own_rehandles.sum()
    return float(rail.free[crane] + handling + _crossing_time(rail, stops, [crane]))


def _crossing_time(rail: Rail, stops: Integers, crew: list[int]) -> float:
    """A gap is crossed as often out as back, but for the cranes that end on its other side."""
    size = len(rail.gantry)
    landward, seaward = (_loads_per_gap(pairs, size) for pairs in (stops, stops[:, ::-1]))
    gaps, starts = np.arange(size), np.array([[rail.starts[crane]] for crane in crew])
    most_net, least_net = (starts < gaps + 1).sum(axis=0), -(starts > gaps).sum(axis=0)
    net = (landward - seaward).clip(least_net, most_net)
    return float(np.maximum(2 * landward - net, 2 * seaward + net).sum()) * rail.cruising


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
