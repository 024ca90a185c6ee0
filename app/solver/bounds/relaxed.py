"""The problem as the bounds see it: with nothing that binds a crane unless it does so in every legal plan.

Lanes, closures, breaks, heights and segregation only forbid plans, so the bounds may ignore them. Two things must be
taken out, though. A rack frees the crane from its vehicle's times. And the search keeps dangerous goods farther
apart than the rules do.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from app.model.block import Slot
from app.model.places import at_vehicle
from app.model.task import OVERDUE_FACTOR
from app.problem.data import Move, ProblemData
from app.solver.bounds.operations import Operations, operations_of
from app.solver.encode import Encoded, encode


class Relaxed(NamedTuple):
    """Any plan for the problem is one for this too, with at least `lateness` (in milliseconds) more.

    Of the precedences in `data`, only those among the `operations`' links hold.
    """

    data: ProblemData
    operations: Operations
    lateness: float
    has_same_ways: bool  # for each move, as the search may choose from


def relaxed(encoded: Encoded) -> Relaxed:
    """The problem itself, if it has no rack and no segregation."""
    data = encoded.data
    moves = [replace(move, handover_bays=bays) if (bays := _more_bays(data, move)) else move for move in data.moves]
    has_same_ways = all(new is old for new, old in zip(moves, data.moves, strict=True))
    lateness_s, at_rack = 0.0, np.zeros((len(moves), 2), bool)
    for index, move in enumerate(moves):
        if _may_use_a_rack(data, move):
            moves[index], forced_s = _served_at_a_rack(data, move)
            at_rack[index, int(move.service == "drop")] = True
            lateness_s += forced_s
    if at_rack.any() or not has_same_ways:
        data = replace(data, moves=tuple(moves))
    operations = operations_of(replace(encoded, data=data) if has_same_ways else encode(data))
    # A vehicle may bring a box long before its pick, and take one long after its drop.
    first, then = operations.links.T
    is_loose = (at_rack.ravel()[first] & (first % 2 == 0)) | (at_rack.ravel()[then] & (then % 2 == 1))
    return Relaxed(data, replace(operations, links=operations.links[~is_loose]), 1000 * lateness_s, has_same_ways)


def _may_use_a_rack(data: ProblemData, move: Move) -> bool:
    """For its service. The lane that the problem has fixed for a row is one choice of several, so it does not count."""
    task, block = move.task, data.request.block
    spot, place = (move.origin, task.origin) if move.service == "pick" else (move.destination, task.destination)
    if not (block.lanes and spot):
        return False
    named = task.lane if move.service == "pick" or not at_vehicle(block, task.origin) else None
    return any(
        lane.rack and named in (None, lane.name) and (not isinstance(place, Slot) or place.row == lane.row)
        for lane in block.lanes_at(block.end_at(spot.bay))
    )


def _served_at_a_rack(data: ProblemData, move: Move) -> tuple[Move, float]:
    """The lateness that the vehicle's own earliest moment forces, and the move with what the crane may add to that."""
    comes = move.service == "pick"
    moment_s = max(0, data.request.release_of(move.task) or 0) if comes else move.earliest_drop_s
    limits = (move.due_s, 1), (move.latest_s, OVERDUE_FACTOR)
    forced_s = move.task.priority * sum(factor * max(0, moment_s - at_s) for at_s, factor in limits if at_s is not None)
    due_s, latest_s = (None if comes or at_s is None else max(at_s, moment_s) for at_s, _ in limits)
    return replace(move, due_s=due_s, latest_s=latest_s, earliest_drop_s=move.earliest_drop_s * comes), forced_s


def _more_bays(data: ProblemData, move: Move) -> tuple[float, ...]:
    """Without an inventory: the handover bays of a box with hazards as if it had none, if that gives it more."""
    box, is_free = data.boxes[move.box], not (move.handed_over or move.task.crane)
    if not (box.hazards and is_free and move.destination and data.state.stacks is None):
        return ()
    if not (data.request.block.segregation and all(crane.works for crane in data.state.cranes.values())):
        return ()
    home = 0 if move.held_by == "sea" else data.request.block.bays + 1
    low, high = sorted((move.origin.gantry_bay if move.origin else home, move.destination.gantry_bay))
    bays = {bay + box.is_long / 2 for bay, _ in data.handshake_stacks.get(box.size_ft, ())}
    on_the_way = tuple(sorted(bay for bay in bays if low < bay < high))
    return on_the_way if set(on_the_way) > set(move.handover_bays) else ()
