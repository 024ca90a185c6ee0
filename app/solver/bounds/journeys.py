"""With an inventory: which boxes every plan must lift, and how far each must go.

A *journey* takes a box from one known place to the next, by any number of legs. Whether a leg belongs to a task or is
a rehandle makes no difference here, so a journey covers handovers and boxes that are brought forward.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import reduce
from itertools import pairwise
from operator import or_
from typing import NamedTuple

import numpy as np

from app.problem.data import ProblemData, Stack
from app.solver.arrays import ANY_ROW, LAND, NEVER, NONE, POSITIONS_PER_BAY, SEA, Integers
from app.solver.bounds.operations import Operations, StoredBox, open_group
from app.solver.bounds.rail import Rail
from app.validation.storage import Grid, Requirements, cells_of, requirements_of

SPARE_STACKS = 3  # with no more room than this to spare, a box may be in the way of one that needs its slot


class End(NamedTuple):
    """The first pick of a journey, or its last drop."""

    stop: int  # NONE: on a crane, or in a slot to be chosen
    tier: int  # 0 unless it is a known slot
    handling: int
    cranes: int  # bit 1 << crane: it may be done by that crane
    row: int = ANY_ROW  # of a known slot


class FirstLeg(Enum):
    """Where the first leg of a journey may end."""

    ANYWHERE = auto()
    ON_THE_WAY = auto()  # the box cannot get there in one leg
    WITH_ITS_CRANE = auto()  # it is in nobody's way, so it changes crane only in the handshake bays


class Journey(NamedTuple):
    """A box that is on a crane begins with a pick that takes no time."""

    pick: End
    drop: End
    held: bool
    first_leg: FirstLeg
    storage: int  # for a slot to be chosen: the box's place in `Journeys.storage`
    group: str | None = None  # it takes any box of this group; `pick` is then as near and as quick as any


@dataclass(frozen=True)
class Journeys:
    """All that the cranes have to carry."""

    all: list[Journey]
    storage: list[Integers]  # for each kind of box, the stops at which it may be stored
    groups: dict[str, list[End] | None]  # the boxes that `any_of` may take; None if tasks bring or shift some
    first_legs: dict[int, FirstLeg]  # for the first move of each box in the inventory
    repeated: tuple[int, int]  # [crane]: rehandles beyond those of the journeys
    standstills: int  # how often a task may spare a crane the hop between two operations


def journeys_of(data: ProblemData, operations: Operations) -> Journeys:
    """Those of the tasks' boxes, and those of the boxes in their way."""
    rail, handling = operations.rail, operations.problem.handling.tolist()
    reach = [sum(1 << crane for crane in (SEA, LAND) if stop in rail.reach[crane]) for stop in range(len(rail.gantry))]
    kinds: dict[Requirements, tuple[int, End]] = {}
    storage: list[Integers] = []

    def in_slot(stop: int, row: int, tier: int) -> End:
        return End(stop, tier, handling[tier], reach[stop], row)

    def to_yard(box: str, pick: End, held: bool = False, first_leg: FirstLeg = FirstLeg.ANYWHERE) -> Journey:
        if (kind := requirements_of(data.boxes[box])._replace(hazards=frozenset())) not in kinds:
            storage.append(stops_of(rail, data.storage.for_storing(kind), kind.size_ft > 20))
            cranes = reduce(or_, map(reach.__getitem__, storage[-1].tolist()), 0) or reduce(or_, reach)
            kinds[kind] = len(kinds), End(NONE, 0, handling[-1], cranes)
        return Journey(pick, kinds[kind][1], held, first_leg, kinds[kind][0])

    lowest, journeys = _tiers_to_clear(data, operations), []
    unhindered = FirstLeg.WITH_ITS_CRANE if keeps_boxes_with_their_crane(data) else FirstLeg.ANYWHERE
    first_legs = _first_legs(data, operations, lowest, unhindered)
    stops, times = operations.stop.tolist(), operations.handling.tolist()
    cranes = (operations.able[SEA] + 2 * operations.able[LAND]).tolist()
    last_slot = {
        data.moves[move].box: in_slot(box.stop, box.stack[1], box.tier) for move, box in operations.stored.items()
    }
    under_way: dict[str, tuple[End, bool, FirstLeg]] = {}
    groups = {
        group: None if boxes is None else [in_slot(box.stop, box.stack[1], box.tier) for box in boxes]
        for group, boxes in _boxes_of_groups(data, operations).items()
    }
    for index, move in enumerate(data.moves):
        if group := open_group(move):
            drop = End(stops[index][1], 0, times[index][1], cranes[index][1])
            journeys.append(
                Journey(_best_pick(rail, groups[group], drop, handling[-1]), drop, False, FirstLeg.ANYWHERE, 0, group)
            )
            continue
        if move.box in under_way:
            pick, held, first_leg = *under_way.pop(move.box)[:2], FirstLeg.ON_THE_WAY
        elif move.origin or move.held_by:
            pick = End(NONE if move.held_by else stops[index][0], 0, times[index][0], cranes[index][0])
            held, first_leg = bool(move.held_by), FirstLeg.ANYWHERE if move.held_by else unhindered
        else:
            pick, held, first_leg = last_slot[move.box], False, first_legs.get(index, FirstLeg.ANYWHERE)
        if spot := move.destination:
            tier = spot.tier if data.request.block.contains(spot.bay) else 0
            drop = End(stops[index][1], tier, times[index][1], cranes[index][1], (tier and spot.row) or ANY_ROW)
            journeys.append(Journey(pick, drop, held, first_leg, 0))
            last_slot[move.box] = in_slot(stops[index][1], drop.row, spot.tier)
        else:
            under_way[move.box] = pick, held, first_leg if first_leg == FirstLeg.ON_THE_WAY else FirstLeg.ANYWHERE
    journeys += [to_yard(box, *start) for box, start in under_way.items()]
    journeys += [to_yard(box, in_slot(*slot)) for box, slot in _blocking_boxes(data, operations, lowest)]

    return Journeys(
        all=journeys,
        storage=storage,
        groups=groups,
        first_legs=first_legs,
        repeated=_repeated_rehandles(data, operations),
        standstills=2 * int((~operations.simple).sum()),
    )


def keeps_boxes_with_their_crane(data: ProblemData) -> bool:
    """Whether a box changes crane outside the handshake bays only if it touches one whose way it is in.

    That is not so with handovers anywhere, nor under rules by which a box may be in the way from afar.
    """
    request, block = data.request, data.request.block
    pauses = block.closures or request.cranes.sea.breaks or request.cranes.land.breaks
    limits = block.segregation or block.max_stack_height_m or any(zone.max_tiers or zone.strict for zone in block.zones)
    open_choices = data.unscheduled or any(move.task.any_of for move in data.moves)
    return not (request.hands_over_anywhere or pauses or limits or open_choices)


def stops_of(rail: Rail, places: Grid, is_long: bool) -> Integers:
    """The stops at which these places are worked."""
    return (POSITIONS_PER_BAY * np.flatnonzero(places.any(axis=1)) + is_long) // rail.step


def _boxes_of_groups(data: ProblemData, operations: Operations) -> dict[str, list[StoredBox] | None]:
    """For each group from which `any_of` takes, the boxes that no task names; None if a task puts one in the block."""
    groups: dict[str, list[StoredBox] | None] = {group: [] for move in data.moves if (group := open_group(move))}
    named = set()
    for move in data.moves if groups else ():
        if not open_group(move):
            named.add(move.box)
            stays = not move.destination or data.request.block.contains(move.destination.bay)
            if stays and (group := data.boxes[move.box].group) in groups and group:
                groups[group] = None
    for stack, boxes in (data.state.stacks or {}).items() if groups else ():
        for tier, name in enumerate(boxes, 1):
            box = data.boxes[name]
            if box.group and (found := groups.get(box.group)) is not None and name not in named:
                found.append(StoredBox(stack, operations.rail.stop_of(stack[0] + box.is_long / 2), tier))
    return groups


def _best_pick(rail: Rail, boxes: list[End] | None, drop: End, quickest: int) -> End:
    """No pick of one of these boxes is nearer to the drop, quicker, or open to more cranes."""
    if not boxes:
        working = sum(1 << crane for crane in (SEA, LAND) if rail.reach[crane])
        return End(abs(drop.stop - rail.stop_of(1)), 0, quickest, working)
    nearest = min((box.stop for box in boxes), key=lambda stop: abs(stop - drop.stop))
    return End(nearest, 0, min(box.handling for box in boxes), reduce(or_, (box.cranes for box in boxes)))


def _tiers_to_clear(data: ProblemData, operations: Operations) -> dict[Stack, int]:
    """By stack, the tier from which its boxes lie on one that a task moves, or in a slot that a task fills."""
    stacks, lowest = data.state.stacks or {}, dict[Stack, int]()
    for box in operations.stored.values():
        lowest[box.stack] = min(box.tier + 1, lowest.get(box.stack, NEVER))
    for move in data.moves:
        if (spot := move.destination) and spot.row and data.request.block.contains(spot.bay):
            is_long = data.boxes[move.box].is_long
            for bay, row in (spot.bay - 1, spot.row), *cells_of(spot.bay, spot.row, is_long):
                if boxes := stacks.get((bay, row)):
                    footprint = bay, data.boxes[boxes[0]].is_long
                    if footprint != (spot.bay - 1, False):
                        tier = spot.tier if footprint == (spot.bay, is_long) else 1
                        lowest[bay, row] = min(tier, lowest.get((bay, row), NEVER))
    return lowest


def _blocking_boxes(
    data: ProblemData, operations: Operations, lowest: dict[Stack, int]
) -> Iterator[tuple[str, tuple[int, int, int]]]:
    """The boxes in the way that no task moves, each with its stop, row and tier."""
    stacks, rail = data.state.stacks or {}, operations.rail
    wanted = {move.box for move in data.moves} | operations.in_groups
    for (bay, row), first_tier in lowest.items():
        boxes = stacks[bay, row]
        stop = rail.stop_of(bay + data.boxes[boxes[0]].is_long / 2)
        for tier, name in enumerate(boxes[first_tier - 1 :], first_tier):
            if name not in wanted:
                yield name, (stop, row, tier)


def _first_legs(
    data: ProblemData, operations: Operations, lowest: dict[Stack, int], unhindered: FirstLeg
) -> dict[int, FirstLeg]:
    lifted = _lifted_before_their_turn(data, operations)
    if unhindered == FirstLeg.ANYWHERE or not operations.stored:
        return {move: FirstLeg.ON_THE_WAY if move in lifted else unhindered for move in operations.stored}
    scarce = _scarce_cells(data)
    moved_before = {leg.box for leg in data.previous or () if leg.move is None}  # the search may keep those legs
    first_legs = {}
    for move, (stack, _, tier) in operations.stored.items():
        box = data.moves[move].box
        in_the_way = tier >= lowest[stack] or any(scarce[cell] for cell in cells_of(*stack, data.boxes[box].is_long))
        free = FirstLeg.ANYWHERE if in_the_way or box in moved_before else unhindered
        first_legs[move] = FirstLeg.ON_THE_WAY if move in lifted else free
    return first_legs


def _scarce_cells(data: ProblemData) -> Grid:
    """Where a plan may have to make room: the handshake bays, and the places that some kind of box is short of.

    If it is short of places in the handshake bays, a rehandle anywhere may stand in for a handover.
    """
    block, stacks = data.request.block, data.state.stacks or {}
    heights, long_stacks = np.zeros(data.storage.open.shape, np.int64), np.zeros_like(data.storage.open)
    cells = tuple(np.array(list(stacks)).T)
    heights[cells] = [len(boxes) for boxes in stacks.values()]
    long_stacks[cells] = data.has_long_boxes and [data.boxes[boxes[0]].is_long for boxes in stacks.values()]
    empty = (heights == 0) & ~np.roll(long_stacks, 1, axis=0)
    room = {
        False: np.where(~long_stacks & (empty | (heights > 0)), block.tiers - heights, 0),
        True: np.where(long_stacks, block.tiers - heights, block.tiers // 2 * (empty & np.roll(empty, -1, axis=0))),
    }

    wanted = {move.box for move in data.moves}
    lifted = wanted.union(*(boxes for boxes in stacks.values() if not wanted.isdisjoint(boxes)))
    arriving = Counter(requirements_of(data.boxes[move.box]) for move in data.moves if not move.destination)
    scarce = np.zeros(empty.shape, bool)
    first, last = block.handshake
    scarce[first : last + 1] = True
    for kind in {requirements_of(data.boxes[box]) for box in lifted}:
        places, is_long = data.storage.for_storing(kind), kind.size_ft > 20
        scarce |= np.count_nonzero((room[is_long] * places)[first : last + 1 - is_long]) < SPARE_STACKS
        for crane in data.state.cranes.values():
            bays = slice(math.ceil(crane.first_bay), math.floor(crane.last_bay) + 1)
            if room[is_long][bays][places[bays]].sum() < arriving[kind] + SPARE_STACKS * block.tiers:
                scarce[bays] |= (places | np.roll(places, int(is_long), axis=0))[bays]
    return scarce


def _lifted_before_their_turn(data: ProblemData, operations: Operations) -> set[int]:
    """The moves whose box lies on one that must be delivered sooner, with work for the crane that delivers both.

    If the other crane can do all of that work, this one may hold its box aloft meanwhile, and needs no rehandle.
    """
    sharing: dict[Stack, list[tuple[int, int]]] = defaultdict(list)
    for move, box in operations.stored.items():
        sharing[box.stack].append((box.tier, move))
    groups = [[move for _, move in sorted(group)] for group in sharing.values() if len(group) > 1]
    if not groups or not len(operations.links):
        return set()
    bits = {move: 1 << place for place, move in enumerate(move for group in groups for move in group[:-1])}
    delivered = [0] * (2 * len(data.moves))  # by operation, a bit for each of those moves that is done before it
    for first, then in operations.links.tolist():
        done = bits.get(first // 2, 0) | delivered[first - 1] if first % 2 else 0
        delivered[then] |= delivered[first] | done

    dropper = np.select([operations.only(SEA)[:, 1], operations.only(LAND)[:, 1]], [SEA, LAND], NONE).tolist()
    lifted = set()
    for group in groups:
        stop = operations.stored[group[0]].stop
        for place, upper in enumerate(group):
            crane, before = dropper[upper], delivered[2 * upper] | delivered[2 * upper + 1]
            digs_alone = crane != NONE and stop not in operations.rail.reach[1 - crane]
            if any(before & bits[lower] and (digs_alone or dropper[lower] == crane != NONE) for lower in group[:place]):
                lifted.add(upper)
    return lifted


def _repeated_rehandles(data: ProblemData, operations: Operations) -> tuple[int, int]:
    """Where one crane alone empties the stacks in a fixed order, the rehandles that a lack of good stacks adds."""
    stacks, block = data.state.stacks or {}, data.request.block
    if data.has_long_boxes or len(stacks) < data.storage.open.sum():
        return 0, 0
    bays = {bay for bay, _ in stacks}
    cranes = [crane for crane in (SEA, LAND) if any(bay in operations.rail.reach[crane] for bay in bays)]
    links = {(first // 2, then // 2) for first, then in operations.links.tolist() if first % 2}
    if (
        len(cranes) != 1
        or len(operations.stored) < len(data.moves)
        or any(not move.destination or block.contains(move.destination.bay) for move in data.moves)
        or not operations.only(cranes[0])[:, 1].all()
        or not links.issuperset(pairwise(range(len(data.moves))))
        or any(tuple(cell) not in stacks for cell in np.argwhere(data.storage.open).tolist())
    ):
        return 0, 0
    turns = {move.box: index for index, move in enumerate(data.moves)}
    usable = [boxes for stack, boxes in stacks.items() if data.storage.open[stack]]
    count = _blocked_layers([[turns.get(box, math.inf) for box in boxes] for boxes in usable])
    return (count, 0) if cranes == [SEA] else (0, count)


def _blocked_layers(stacks: list[list[float]]) -> int:
    """Counts layers, of one box from each stack, that cost a rehandle more. The numbers are the boxes' turns.

    A box beneath the layer leaves before all in it, so the first of the layer to be lifted goes to another stack.
    Either it was in nobody's way, or every stack holds a box that leaves sooner and it is in the way again.
    """
    soonest = [np.minimum.accumulate(stack).tolist() for stack in stacks]
    tiers, count = [len(stack) - 1 for stack in stacks], 0
    while min(tiers) >= 0:
        first = min(mins[tier] for mins, tier in zip(soonest, tiers, strict=True))
        last = max(mins[tier] for mins, tier in zip(soonest, tiers, strict=True))
        unfit = [
            index
            for index, tier in enumerate(tiers)
            if stacks[index][tier] == first or soonest[index][tier] < stacks[index][tier] <= last
        ]
        count += not unfit
        for index in unfit or range(len(tiers)):
            tiers[index] -= 1
    return count
