"""The previous plan as a list of legs."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import pairwise, permutations, product

import numpy as np

from app.model.base import CRANE_NAMES
from app.model.schedule import Location
from app.problem.data import PreviousLeg, ProblemData
from app.solver.arrays import LAND, NONE, SEA, Records
from app.solver.encode import Encoded
from app.solver.legs.first_plans import final_legs, last_resorts, topological
from app.solver.legs.opening_yard import cell_of
from app.solver.legs.plans import ListedLeg, leg_list
from app.solver.legs.yard import FINAL, HANDOVER, MAKE_ROOM, REHANDLE, Yard
from app.solver.previous import urgency_s
from app.validation.segregation import clash_distances
from app.validation.storage import Cell, cells_of


def as_before(encoded: Encoded, yard: Yard, *, new_moves_last: bool) -> Records:
    """The previous plan's legs, in an order that finds every stack as that plan did, and a leg for each new move."""
    data, numbers = encoded.data, {name: number for number, name in enumerate(encoded.data.boxes)}
    old, block = data.previous or (), data.request.block

    def cell(leg: PreviousLeg, end: str) -> int:
        place = getattr(leg, end)
        is_cell = place and block.contains(place.bay + data.boxes[leg.box].is_long) and block.contains(place.bay)
        return cell_of(data, place.bay, place.row) if is_cell and place.row <= block.rows else NONE

    listing: list[ListedLeg] = []
    needed = _needed_by_first_moves(data)
    for place, (leg, owner) in enumerate(zip(old, _owners(data), strict=True)):
        kind, move = FINAL if leg.is_last else HANDOVER, needed.get(place, owner)
        if leg.move is None:
            kind = MAKE_ROOM
        if move == NONE:  # it waits until the first moves are done, if it still has a cause then
            kind, move = REHANDLE, owner
        listing.append(
            (kind, CRANE_NAMES.index(leg.crane), numbers[leg.box], move, cell(leg, "pick"), cell(leg, "drop"))
        )
    ranks, finals = [leg.pick_s for leg in old], {leg.move: place for place, leg in enumerate(old) if leg.is_last}
    last_s = max(ranks, default=0) + 1
    for index, listed in enumerate(new_legs := final_legs(encoded, yard)):
        if index not in finals:
            finals[index] = len(listing)
            listing.append(listed)
            ranks.append(
                -np.inf if data.moves[index].held_by else urgency_s(data.moves[index]) + last_s * new_moves_last
            )
    firsts = finals | {leg.move: place for place, leg in enumerate(old) if leg.move is not None and not leg.is_last}
    ends = {"pick": firsts, "drop": finals}
    links = [(ends[link.first_end][link.first], ends[link.then_end][link.then]) for link in data.precedences]
    legs = leg_list(listing)
    lanes = {(lane.end, lane.name): index for index, lane in enumerate(data.lanes)}
    for place, leg in enumerate(old if lanes else ()):
        used = (lanes.get((block.end_at(at.bay) or "sea", at.lane or "")) for at in (leg.pick, leg.drop) if at)
        legs["lane"][place] = next((lane for lane in used if lane is not None), NONE)
    order = topological(ranks, [*links, *_old_order(data)])
    return np.concatenate([legs[order], leg_list(last_resorts(data, yard, new_legs))])


def _owners(data: ProblemData) -> list[int]:
    """For each old leg, its move. A rehandle belongs to the next move that works its box or its stack."""
    owners: list[int] = []
    following: dict[object, int] = {}
    for leg in reversed(data.previous or ()):
        stacks = [(place.bay, place.row) for place in (leg.pick, leg.drop) if place]
        if leg.move is None:
            owners.append(next((following[key] for key in (stacks[0], leg.box, "any") if key in following), 0))
        else:
            owners.append(leg.move)
            following.update(dict.fromkeys([*stacks, leg.box, "any"], leg.move))
    return owners[::-1]


def _needed_by_first_moves(data: ProblemData) -> dict[int, int]:
    """For each old rehandle that came before one of its crane's first moves: that move if it needs it, else NONE."""
    old, needed = data.previous or (), dict[int, int]()
    for name, crane in data.state.cranes.items():
        pending, used = None, set[object]()
        # The other crane may lift a box before the rehandle that clears its target.
        times = [leg.pick_s if leg.crane == name else leg.drop_s for leg in old]
        for place in sorted(range(len(old)), key=times.__getitem__)[::-1]:
            leg = old[place]
            if leg.crane == name and leg.move in crane.first_moves:
                pending = leg.move
            elif pending is None:
                continue
            elif leg.crane == name and leg.move is None:
                is_needed = not leg.pick or not used.isdisjoint([leg.box, *_cells(data, leg, leg.pick)])
                needed[place] = pending if is_needed and pending is not None else NONE
                if not is_needed:
                    continue
            used.update([leg.box, *_cells(data, leg, leg.pick), *_cells(data, leg, leg.drop)])
    return needed


def _cells(data: ProblemData, leg: PreviousLeg, place: Location | None) -> Iterable[Cell]:
    is_inside = place and data.request.block.contains(place.bay)
    return cells_of(place.bay, place.row, data.boxes[leg.box].is_long) if place and is_inside else ()


def _old_order(data: ProblemData) -> Iterable[tuple[int, int]]:
    """Pairs of old legs that followed each other on a crane or in a place."""
    visits: dict[object, list[tuple[float, int]]] = defaultdict(list)
    for place, leg in enumerate(data.previous or ()):
        visits[leg.crane].append((leg.pick_s, place))
        for time_s, spot in (leg.pick_s, leg.pick), (leg.drop_s, leg.drop):
            for cell in _cells(data, leg, spot):
                visits[cell].append((time_s, place))
    pairs = (pair for turns in visits.values() for pair in pairwise(sorted(turns)))
    yield from ((first, then) for (_, first), (_, then) in pairs if first != then)
    # A dangerous box was put down only after those that it may not stand near had gone.
    dangerous = [(place, leg) for place, leg in enumerate(data.previous or ()) if data.boxes[leg.box].hazards]
    for (first, gone), (then, put) in permutations(dangerous if data.request.block.segregation else (), 2):
        if gone.pick and gone.pick_s < put.drop_s:
            distances = clash_distances(data.request.block, data.boxes[gone.box].hazards, data.boxes[put.box].hazards)
            cells = product(_cells(data, gone, gone.pick), _cells(data, put, put.drop), distances)
            if any(abs(a[0] - b[0]) <= near.bays and abs(a[1] - b[1]) <= near.rows for a, b, near in cells):
                yield first, then


def old_keys(encoded: Encoded, yard: Yard) -> dict[int, int] | None:
    """By operation, its old start, with which the timing pass decides each conflict as before.

    None unless every leg on the yard is one of the previous plan.
    """
    names, seen, keys = list(encoded.data.boxes), Counter[tuple[int, str, int]](), {}
    starts_s: dict[tuple[int, str, int], list[float]] = defaultdict(list)
    for leg in encoded.data.previous or ():
        crane = CRANE_NAMES.index(leg.crane)
        starts_s[crane, leg.box, 0] += [leg.pick_s] * (leg.pick is not None)
        starts_s[crane, leg.box, 1].append(leg.drop_s)
    for crane in SEA, LAND:
        for op, box in yard.visits[crane, 1 : yard.cranes["visits"][crane]][["op", "box"]].tolist():
            kind = crane, names[box], op % 2
            if seen[kind] == len(starts_s[kind]):
                return None
            keys[op] = round(1000 * starts_s[kind][seen[kind]])
            seen[kind] += 1
    return keys
