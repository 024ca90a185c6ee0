"""What is certain about each move's first pick and final drop, whatever the plan: places, cranes, heads and tails."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES
from app.model.motion import to_ms
from app.problem.data import Move, ProblemData, Stack
from app.solver.arrays import DROP, FIRST_OP, LAND, NEVER, NONE, PICK, SEA, Integers, ProblemArrays, first_op
from app.solver.bounds.rail import Rail, rail_of
from app.solver.encode import Encoded

Flags = NDArray[np.bool_]


class StoredBox(NamedTuple):
    """Where the inventory has a box."""

    stack: Stack
    stop: int
    tier: int


@dataclass(frozen=True)
class Operations:
    """Arrays are indexed [move, end], the pick being end 0 and the drop end 1, unless they say otherwise.

    A box on a crane has a pick that takes no time, where and when that crane comes free.
    """

    problem: ProblemArrays
    rail: Rail
    stop: Integers  # NONE if it depends on the plan
    row: Integers
    handling: Integers
    able: Flags  # [crane, move, end]
    earliest: Integers  # by releases and the cranes' starts
    held: Flags  # [move]: its box is on a crane
    simple: Flags  # [move]: it is the only one of its box, and goes between a vehicle and any slot, or two vehicles
    one_leg: Flags  # [move]: it cannot be handed over
    two_legs: Flags  # [move]: it must be
    travel: Integers  # [move]: from the pick to the drop
    handover: int  # the quickest drop or pick on a handshake stack
    quickest: int  # of all picks and drops
    stored: dict[int, StoredBox]  # for the first move of each box in the inventory
    in_groups: frozenset[str]  # the boxes that a task with `any_of` may take
    links: Integers  # [precedence]: its two operations, numbered 2 * move + end, sorted by the later one

    def only(self, crane: int) -> Flags:
        """The operations that this crane cannot leave to the other."""
        return np.asarray(self.able[crane] & ~self.able[1 - crane])

    @property
    def hop(self) -> int:
        """The least time between two operations that a crane has to do at the same stop in the block.

        They are in different rows, or something else has been done on their stack in between.
        """
        return int(min([*self.rail.trolley[1:2], self.problem.handling[-1]]))

    @property
    def carrying(self) -> Integers:
        """By move, the work between its pick and its drop."""
        return self.travel + 2 * self.handover * self.two_legs


def operations_of(encoded: Encoded) -> Operations:
    """Read off the moves and the problem's arrays."""
    data, problem, rail = encoded.data, encoded.problem, rail_of(encoded)
    ops = np.arange(FIRST_OP, first_op(len(data.moves))).reshape(-1, 4)[:, [PICK, DROP]]
    genes, rules = encoded.genes[ops], problem.rules[ops]
    known = np.array([(move.origin is not None, move.destination is not None) for move in data.moves]).reshape(-1, 2)
    stop, row = np.where(known, genes["position"] // rail.step, NONE).astype(np.int64), genes["row"].astype(np.int64)
    handling = np.where(known, problem.handling[genes["tier"]] + rules["extra"], problem.handling[-1])
    quickest = int(handling.min(initial=problem.handling[-1]))
    relayable = problem.moves["first_stack"] < problem.moves["end_stack"]
    if data.state.stacks is None:
        able, one_leg, two_legs = _able_by_way(problem, relayable), ~relayable, problem.moves["cranes"] == 0
        highest = int(relayable.sum()) + len(problem.waiting)
    else:
        able, highest = _able_by_reach(encoded, rail, stop), NEVER
        one_leg = np.array([move.task.crane is not None and not move.held_by for move in data.moves], bool)
        two_legs = ~able.all(axis=2).any(axis=0)

    arrivals = [
        np.maximum(np.where(known, openings[stop], 0), free + rail.trolley_time(row, start_row))
        for openings, free, start_row in zip(rail.openings, rail.free, rail.start_rows, strict=True)
    ]
    releases = np.array([(to_ms(move.earliest_pick_s), to_ms(move.earliest_drop_s)) for move in data.moves], np.int64)
    earliest = np.maximum(releases.reshape(-1, 2), np.where(able, arrivals, NEVER).min(axis=0))
    held = np.zeros(len(ops), bool)
    for index, move in enumerate(data.moves):
        if move.held_by:
            crane = CRANE_NAMES.index(move.held_by)
            held[index], handling[index, 0], earliest[index, 0] = True, 0, rail.free[crane]
            able[:, index, 0], row[index, 0] = [crane == SEA, crane == LAND], rail.start_rows[crane]
            two_legs[index] |= not able[crane, index, 1]
            # From between two stops, it is the one on the way.
            start = rail.starts[crane]
            if move.destination:
                stop[index, 0] = min(max(stop[index, 1], math.floor(start)), math.ceil(start))
    groups = set(filter(None, map(open_group, data.moves)))
    in_groups = frozenset(name for name, box in data.boxes.items() if box.group in groups) if groups else frozenset()
    operations = Operations(
        problem=problem,
        rail=rail,
        stop=stop,
        row=row,
        handling=handling,
        able=able,
        earliest=earliest,
        held=held,
        simple=_simple_moves(data, in_groups),
        one_leg=one_leg,
        two_legs=two_legs,
        travel=rail.travel_time(stop[:, 0], row[:, 0], stop[:, 1], row[:, 1]),
        handover=int(problem.handling[min(highest, len(problem.handling) - 1)]),
        quickest=quickest,
        stored=_stored_boxes(data, rail, in_groups),
        in_groups=in_groups,
        links=_links(problem),
    )
    _wait_for_first_legs(data, operations, np.array(arrivals))
    _wait_for_digging(data, operations)
    return operations


def open_group(move: Move) -> str | None:
    """The group from which the move may still take any box. `Move.box` is then only the search's first choice."""
    return None if move.handed_over or move.held_by else move.task.any_of


def shifts_any_of(data: ProblemData) -> bool:
    """Whether a task takes any box of a group to a place in the block, from where another may take it on."""
    contains = data.request.block.contains
    return any(open_group(move) and (not move.destination or contains(move.destination.bay)) for move in data.moves)


def _simple_moves(data: ProblemData, in_groups: frozenset[str]) -> Flags:
    moves_of, in_block = Counter(move.box for move in data.moves), data.request.block.contains
    return np.array(
        [
            moves_of[move.box] == 1
            and not (move.held_by or move.box in in_groups)
            and (not in_block(move.destination.bay) if move.destination else move.origin is not None)
            for move in data.moves
        ],
        bool,
    )


def _stored_boxes(data: ProblemData, rail: Rail, in_groups: frozenset[str]) -> dict[int, StoredBox]:
    unsure = in_groups if shifts_any_of(data) else ()
    named = [(index, move.box) for index, move in enumerate(data.moves) if not (open_group(move) or move.box in unsure)]
    firsts = {box: index for index, box in reversed(named)}
    stored: dict[int, StoredBox] = {}
    for stack, boxes in (data.state.stacks or {}).items():
        if not firsts.keys().isdisjoint(boxes):
            stop = rail.stop_of(stack[0] + data.boxes[boxes[0]].is_long / 2)
            stored |= {firsts[box]: StoredBox(stack, stop, tier) for tier, box in enumerate(boxes, 1) if box in firsts}
    return stored


def _links(problem: ProblemArrays) -> Integers:
    counts = problem.rules["end_predecessor"] - problem.rules["first_predecessor"]
    ops = np.column_stack([problem.predecessors, np.repeat(np.arange(len(counts)), counts)]) - FIRST_OP
    return np.asarray(ops // 4 * 2 + ops % 4 // DROP)


def _wait_for_first_legs(data: ProblemData, operations: Operations, arrivals: Integers) -> None:
    """A crane puts down the box that it holds, and does a leg of each of its first moves, before any other."""
    states = [data.state.cranes[name] for name in CRANE_NAMES]
    if not (operations.held.any() or any(state.first_moves for state in states)):
        return
    for crane, state in enumerate(states):
        ready, later = int(operations.rail.free[crane]), np.ones(len(data.moves), bool)
        held = np.flatnonzero(operations.held & operations.able[crane, :, 0]).tolist()
        for move in dict.fromkeys([*held, *state.first_moves]):
            arrivals[crane, move], later[move] = arrivals[crane, move].clip(min=ready), False
            if operations.one_leg[move] and operations.able[crane, move].all():
                pick, drop = np.maximum(operations.earliest[move], arrivals[crane, move]).tolist()
                pick = ready if move in held else pick
                ready = max(pick + operations.handling[move, 0] + operations.travel[move], drop)
                ready += operations.handling[move, 1]
            else:
                ready += operations.quickest * (1 if move in held else 2)
        arrivals[crane, later] = arrivals[crane, later].clip(min=ready)
    earliest = np.where(operations.able, arrivals, NEVER).min(axis=0)
    earliest[operations.held, 0] = 0
    np.maximum(operations.earliest, earliest, out=operations.earliest)


def _wait_for_digging(data: ProblemData, operations: Operations) -> None:
    """A stored box is delivered no sooner than it is dug out, lifted and carried."""
    if not operations.stored:
        return
    rail, moves, stacks = operations.rail, np.array(list(operations.stored)), data.state.stacks or {}
    places = [(box.stop, box.stack[1], box.tier, len(stacks[box.stack])) for box in operations.stored.values()]
    stop, row, tier, height = np.array(places).T
    reaches = np.array([(reach.start <= stop) & (stop < reach.stop) for reach in rail.reach])
    arrivals = [
        np.maximum(
            rail.openings[crane, stop],
            rail.free[crane]
            + rail.trolley_time(row, rail.start_rows[crane])
            + operations.quickest * (operations.held & operations.able[crane, :, 0]).any(),
        )
        for crane in (SEA, LAND)
    ]
    # Between two picks, the crane puts a box on another stack, or the other crane takes its place.
    making_way = rail.clearance[rail.safety]
    between = operations.quickest + 2 * min([*rail.trolley[1:2], rail.gantry[1]])
    between = np.where(reaches.all(axis=0), min(between, making_way), between)
    picks = np.cumsum(operations.problem.handling)
    lifted = (
        np.where(reaches, arrivals, NEVER).min(axis=0) + picks[height] - picks[tier - 1] + (height - tier) * between
    )
    carrying = rail.travel_time(stop, row, operations.stop[moves, 1], operations.row[moves, 1])
    changes_crane = ~(reaches & operations.able[:, moves, 1]).any(axis=0)
    dropping = lifted + carrying + changes_crane * (2 * operations.handover + making_way)
    operations.earliest[moves, 1] = np.maximum(operations.earliest[moves, 1], dropping)


def _able_by_way(problem: ProblemArrays, relayable: Flags) -> Flags:
    relaying = problem.moves["giver"][:, None] ^ np.array([0, 1])
    alone = problem.moves["cranes"][:, None]
    return np.array([(alone >> crane & 1 > 0) | (relayable[:, None] & (relaying == crane)) for crane in range(2)])


def _able_by_reach(encoded: Encoded, rail: Rail, stop: Integers) -> Flags:
    able, pins = [], [None if move.handed_over or move.sets_aside else move.task.crane for move in encoded.data.moves]
    for name, reach in zip(CRANE_NAMES, rail.reach, strict=True):
        allowed = np.array([pin in (None, name) for pin in pins], bool)
        reached = (stop == NONE) | ((reach.start <= stop) & (stop < reach.stop))
        able.append(reached & allowed[:, None] & bool(reach))
    return np.array(able)


class Chains(NamedTuple):
    """The longest chains of precedences before and after each operation, indexed [move, end]."""

    heads: Integers  # the earliest start
    tails: Integers  # the least time from its end to the end of the plan
    links: list[list[int]]  # two operations, and the least time from the end of one to the start of the other


def chains_of(operations: Operations) -> Chains:
    """One pass forward and one back."""
    rail, picks = operations.rail, np.arange(0, operations.stop.size, 2)
    first, then = _linked_ends(operations)
    within_moves = operations.carrying + operations.two_legs * rail.clearance[rail.safety]
    gaps = np.concatenate([_gaps(operations, first, then), within_moves])
    first, then = np.concatenate([first, picks]), np.concatenate([then, picks + 1])
    links = np.column_stack([first, then, gaps])[np.argsort(then, kind="stable")].tolist()  # links point forward

    handling, tails = operations.handling.ravel().tolist(), [0] * operations.stop.size
    for earlier, later, gap in reversed(links):
        if (tail := gap + handling[later] + tails[later]) > tails[earlier]:
            tails[earlier] = tail
    return Chains(_heads(operations.earliest, operations.handling, links), np.array(tails).reshape(-1, 2), links)


def unrounded_heads(data: ProblemData, operations: Operations, chains: Chains) -> Integers:
    """Heads that hold for plans whose times are not rounded."""
    if not (rail := operations.rail).rounded:
        return chains.heads
    first_moves = max(len(crane.first_moves) for crane in data.state.cranes.values())
    earliest = operations.earliest - rail.rounding(2 * (data.request.block.tiers + first_moves + 2))
    return _heads(earliest, operations.handling - rail.rounding(3), chains.links)


def _heads(earliest: Integers, durations: Integers, links: list[list[int]]) -> Integers:
    handling, heads = durations.ravel().tolist(), earliest.ravel().tolist()
    for earlier, later, gap in links:
        if (head := heads[earlier] + handling[earlier] + gap) > heads[later]:
            heads[later] = head
    return np.array(heads).reshape(-1, 2)


def _linked_ends(operations: Operations) -> tuple[Integers, Integers]:
    first, then = operations.links.T
    # A crane carries one box at a time, so between its own legs a precedence orders the whole legs.
    same_crane = np.zeros(len(first), bool)
    for crane in SEA, LAND:
        sure = operations.only(crane).ravel()
        same_crane |= sure[first] & sure[then]
    first = first | (same_crane & operations.one_leg[first // 2])
    return first, then - (then % 2) * (same_crane & operations.one_leg[then // 2])


def _gaps(operations: Operations, first: Integers, then: Integers) -> Integers:
    """The least time between two ends: one crane travels, or the other makes way."""
    rail, able = operations.rail, operations.able.reshape(2, -1)
    stop, row = operations.stop.ravel(), operations.row.ravel()
    trip = rail.travel_time(stop[first], row[first], stop[then], row[then])
    trip = trip + (first % 2 == then % 2) * operations.quickest  # picks and drops alternate
    known, gaps = (stop[first] != NONE) & (stop[then] != NONE), np.full(len(first), NEVER)
    for crane, landward in (SEA, 1), (LAND, -1):
        overlap = rail.safety + landward * (stop[first] - stop[then])
        clearance = rail.clearance[np.where(known, overlap.clip(min=0), 0)]
        gaps = np.where(able[crane, first] & able[crane, then], np.minimum(gaps, trip), gaps)
        gaps = np.where(able[crane, first] & able[1 - crane, then], np.minimum(gaps, clearance), gaps)
    return gaps
