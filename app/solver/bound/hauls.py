"""How far boxes must be carried, and how often handled, by whichever legs."""

from typing import NamedTuple

import numpy as np

from app.problem.data import ProblemData, box_of
from app.solver.arrays import LAND, NONE, SEA, Integers
from app.solver.bound.errands import Errands, Flags


class Hauls(NamedTuple):
    bays: Integers  # [move, end]: its box crosses every gap between these two
    whole: Flags  # [move]: in one leg
    extra_legs: int  # beyond those that the moves' own ends show to be needed
    rehandle_bays: Integers  # of the boxes that must be lifted although no task moves them


def hauls_of(data: ProblemData, errands: Errands) -> Hauls:
    if data.piles is None:
        return Hauls(errands.bay, errands.one_leg, 0, np.zeros(0, np.int64))
    bays = _journeys(data, errands)
    # A rehandle may bring a box within one crane's reach, but that is a second leg too.
    reached = [(crane.first_bay <= bays) & (bays <= crane.last_bay) for crane in data.cranes.values()]
    in_block = (errands.bay != NONE).all(axis=1) | _from_inventory_to_fixed_place(data)
    relayed = in_block & ~np.all(reached, axis=2).any(axis=0)
    relayed_boxes = {box_of(data.moves[index]) for index in np.flatnonzero(relayed & ~errands.two_legs)}
    counted = {box_of(data.moves[index]) for index in np.flatnonzero(errands.two_legs)}
    in_the_way = _boxes_in_the_way(data, errands)
    extra_legs = len((relayed_boxes | in_the_way) - counted)
    bystanders = in_the_way - {box_of(move) for move in data.moves}
    rehandle_bays = np.array(
        [bay for (bay, _), pile in data.piles.items() for box in pile if box in bystanders], np.int64
    )
    return Hauls(bays, errands.one_leg & (errands.bay != NONE).all(axis=1), extra_legs, rehandle_bays)


def _journeys(data: ProblemData, errands: Errands) -> Integers:
    """A box on its way to a slot yet to be chosen is known only to have entered the block."""
    passed = {box: bay for (bay, _), pile in (data.piles or {}).items() for box in pile}
    journeys = []
    for move, (origin, destination) in zip(data.moves, errands.bay.tolist(), strict=True):
        source = passed[box_of(move)] if origin == NONE else origin
        target = min(max(source, 1), data.request.block.bays) if destination == NONE else destination
        passed[box_of(move)] = target
        journeys.append((source, target))
    return np.array(journeys, np.int64)


def _first_moves(data: ProblemData) -> dict[str, int]:
    """By box, the move that takes it from where the inventory has it."""
    firsts = {box_of(move): index for index, move in reversed(list(enumerate(data.moves)))}
    return {box: index for box, index in firsts.items() if data.moves[index].origin is None}


def _from_inventory_to_fixed_place(data: ProblemData) -> Flags:
    firsts = set(_first_moves(data).values())
    return np.array([index in firsts and move.destination is not None for index, move in enumerate(data.moves)])


def _boxes_in_the_way(data: ProblemData, errands: Errands) -> set[str]:
    """Those that must be lifted although no task moves them, or before their own task can be done."""
    firsts, earlier_drops = _first_moves(data), _earlier_drops(data)
    dropper = np.select([errands.only(SEA)[:, 1], errands.only(LAND)[:, 1]], [SEA, LAND], NONE).tolist()
    claimed: dict[tuple[int, int | None], int] = {}
    for move in data.moves:
        if spot := move.destination:
            claimed[spot.bay, spot.row] = min(spot.tier, claimed.get((spot.bay, spot.row), spot.tier))

    in_the_way = set()
    for stack, pile in (data.piles or {}).items():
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
