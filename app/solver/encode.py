"""From `ProblemData` to arrays."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES, other_crane
from app.model.container import Size
from app.model.motion import to_ms
from app.model.places import ENDS as BOTH_ENDS
from app.model.places import End, end_at_vehicle, released_ends
from app.problem.data import Move, ProblemData
from app.problem.pauses import Pauses
from app.solver import arrays
from app.solver.arrays import (
    ANY_ROW,
    DROP,
    ENDS,
    FIRST_OP,
    HANDOVER_DROP,
    HANDOVER_PICK,
    LAND,
    NEVER,
    NONE,
    PICK,
    POSITIONS_PER_BAY,
    SEA,
    Integers,
    Plan,
    ProblemArrays,
    Records,
    first_op,
    position_of,
)
from app.solver.departures import departure_rates
from app.solver.previous import old_operations

LATE_VEHICLE_SHARE = 1e-4  # of the least priority of the vehicles that are here


@dataclass(frozen=True)
class Encoded:
    """The problem, its arrays, and the genes and times of a plan in which nothing is decided yet.

    The genes have no rehandles. An end of a move that is on a crane, or that depends on the plan, has position 0.
    """

    data: ProblemData
    problem: ProblemArrays
    genes: Records
    times: Records
    pauses: Pauses

    @cached_property
    def has_doubt(self) -> bool:
        """Whether some vehicles are so uncertain that the search does not go by the stated lateness alone."""
        rules = self.problem.rules[: len(self.genes)]
        return bool(rules["spread"].any() or (rules["preferred_weight"] != rules["weight"]).any())

    @cached_property
    def departure_rates(self) -> NDArray[np.float64]:
        """By box: how likely it is to leave before another."""
        return departure_rates(self.data)

    def new_plan(self, seed: int = 0) -> Plan:
        """A plan in which nothing is decided yet."""
        return arrays.new_plan(self.problem, self.genes, self.times, seed)


def encode(data: ProblemData) -> Encoded:
    """The arrays of a problem."""
    block, motion, stacks = data.request.block, data.motion, _HandshakeStacks(data)
    genes, times = _blank_plan(data, stacks)
    rules, predecessors = _rules(data, len(genes) + 2 * _most_rehandles(data))
    waiting = FIRST_OP + 4 * np.flatnonzero(genes["stack"][FIRST_OP::4] != NONE)
    bays = [position / POSITIONS_PER_BAY for position in range(position_of(block.bays + 1) + 1)]
    pauses = Pauses(data.request, data.state.cranes, data.now_s)
    breaks = [[(to_ms(one.start_s), to_ms(one.end_s)) for one in pauses.of[name].breaks] for name in CRANE_NAMES]
    paused = [pauses.windows(name, bay) if pauses else [] for name in CRANE_NAMES for bay in bays]
    problem = ProblemArrays(
        gantry=np.array([to_ms(motion.gantry_s(distance)) for distance in bays], np.int64),
        trolley=np.array([to_ms(motion.trolley_s(rows)) for rows in range(block.rows)], np.int64),
        handling=np.array([to_ms(motion.handling_s(tier)) for tier in range(block.tiers + 1)], np.int64),
        clearance=_clearances(data, len(bays)),
        safety=_safety(data),
        opens=_opening_times(data, bays),
        kept_finish=np.array([to_ms(data.state.cranes[name].finish_s) for name in CRANE_NAMES], np.int64),
        paused=(table := _padded(paused)).reshape(2, len(bays), *table.shape[1:]),
        breaks=_padded(breaks),
        lanes=_lanes(data),
        rules=rules,
        predecessors=predecessors,
        moves=np.array([stacks.options(move) for move in data.moves], arrays.MOVE),
        stacks=np.array([stack[1:] for stack in stacks.all], arrays.STACK),
        waiting=waiting[np.argsort(genes["tier"][waiting], kind="stable")],
        sea_first=data.request.solver.right_of_way == "sea",
        has_previous=data.previous is not None,
    )
    return Encoded(data, problem, genes, times, pauses)


def op_of(move: int, end: End) -> int:
    """The move's first pick or its final drop."""
    return first_op(move) + (PICK if end == "pick" else DROP)


def least_trip_bays(data: ProblemData) -> float:
    """Every trip between two operations is a multiple of this."""
    return 0.5 if data.has_long_boxes else 1


def clearance_ms(data: ProblemData, bays: float) -> int:
    """The time between two conflicting operations; a millisecond more if a rounded trip could set off early."""
    motion = data.motion
    exact = motion.cranes.gantry_acceleration_mps2 is None and _is_whole_ms(motion.gantry_s(least_trip_bays(data)))
    starts = (stand.bay for crane in data.state.cranes.values() for stand in crane.stands)
    trips = (bays, motion.cranes.safety_distance_bays, *starts)
    exact = exact and all(_is_whole_ms(motion.gantry_s(trip)) for trip in trips)
    return to_ms(motion.gantry_s(bays)) + (0 if exact else 1)


def _is_whole_ms(seconds: float) -> bool:
    return abs(seconds * 1000 - to_ms(seconds)) < 1e-5


def _most_rehandles(data: ProblemData) -> int:
    """A move may also dig at its handover and its destination, but in a long list few do."""
    if data.state.stacks is None:
        return 0
    one_dig_each = data.request.block.tiers * len(data.moves)
    return one_dig_each + min(3 * one_dig_each + 200, 2_000)


def _safety(data: ProblemData) -> int:
    return math.ceil(POSITIONS_PER_BAY * data.request.cranes.safety_distance_bays)


def _clearances(data: ProblemData, positions: int) -> Integers:
    safety, rounded = data.request.cranes.safety_distance_bays, _safety(data)
    depths = ((overlap - rounded) / POSITIONS_PER_BAY + safety for overlap in range(1, positions + rounded))
    return np.array([0, *(clearance_ms(data, depth) for depth in depths)], np.int64)


def _opening_times(data: ProblemData, bays: list[float]) -> Integers:
    motion, safety = data.motion, data.request.cranes.safety_distance_bays
    opens = np.zeros((2, len(bays)), np.int64)
    for crane, name in enumerate(CRANE_NAMES):
        state, rival_stands = data.state.cranes[name], data.state.cranes[other_crane(name)].stands
        for position, bay in enumerate(bays):
            start = to_ms(state.free_s) + to_ms(motion.gantry_s(bay - state.bay))
            for stand in rival_stands:
                depth = safety + (bay - stand.bay if crane == SEA else stand.bay - bay)
                if depth > 1e-9:
                    start = max(start, to_ms(stand.end_s) + clearance_ms(data, depth))
            opens[crane, position] = start
    return opens


class _HandshakeStacks:
    """Those of all sizes in one list, so that each move may use one range of it."""

    def __init__(self, data: ProblemData) -> None:
        self._data = data
        self.all = [
            (size, position_of(bay) + (size > 20), row)
            for size, stacks in sorted(data.handshake_stacks.items())
            for bay, row in stacks
        ]

    def index(self, move: Move, position: int, row: int = 0) -> int:
        size: Size = self._data.boxes[move.box].size_ft
        return bisect_left(self.all, (size, position, row))

    def options(self, move: Move) -> tuple[int, int, int, int]:
        cranes = sum(1 << CRANE_NAMES.index(name) for name in move.cranes)
        if not move.handover_bays:
            return cranes, SEA, 0, 0
        seaward = move.origin and move.destination and move.destination.gantry_bay < move.origin.gantry_bay
        first, last = position_of(move.handover_bays[0]), position_of(move.handover_bays[-1])
        giver = LAND if seaward or move.held_by == "land" else SEA
        return cranes, giver, self.index(move, first), self.index(move, last + 1)


def _blank_plan(data: ProblemData, stacks: _HandshakeStacks) -> tuple[Records, Records]:
    size = first_op(len(data.moves))
    genes, times = np.zeros(size, arrays.GENE), np.zeros(size, arrays.TIME)
    genes["crane"] = genes["stack"] = genes["follows"] = genes["lane"] = NONE
    genes["tier"] = 1
    for crane, name in enumerate(CRANE_NAMES):
        state, start, end = data.state.cranes[name], genes[crane], genes[ENDS + crane]
        start["key"], start["next"], start["position"], start["row"] = (
            -1,
            ENDS + crane,
            position_of(state.bay),
            state.row,
        )
        end["key"], end["previous"] = NEVER, crane
        start["crane"] = end["crane"] = crane
        times[crane] = (-1, to_ms(state.free_s), 0, 0, state.row, state.row)

    for end_op, spots in ((PICK, [m.origin for m in data.moves]), (DROP, [m.destination for m in data.moves])):
        ends = genes[FIRST_OP + end_op :: 4]
        ends["position"] = [position_of(spot.gantry_bay) if spot else 0 for spot in spots]
        ends["row"] = [spot.row or ANY_ROW if spot else ANY_ROW for spot in spots]
        ends["tier"] = [spot.tier if spot else 1 for spot in spots]
    firsts = np.arange(FIRST_OP, size, 4)
    genes["follows"][firsts + HANDOVER_PICK] = firsts + HANDOVER_DROP
    for index, move in enumerate(data.moves):
        if move.handed_over and move.origin:
            pick = genes[first_op(index)]
            pick["stack"] = stacks.index(move, int(pick["position"]), int(pick["row"]))
    return genes, times


def _rules(data: ProblemData, size: int) -> tuple[Records, Integers]:
    rules, motion = np.zeros(size, arrays.RULE), data.motion
    rules["due"] = rules["latest"] = NEVER
    _note_old_plan(data, rules)
    releases, dues, weights, extras = rules["release"], rules["due"], rules["weight"], rules["extra"]
    for index, move in enumerate(data.moves):
        pick, drop = op_of(index, "pick"), op_of(index, "drop")
        releases[pick], releases[drop] = to_ms(move.earliest_pick_s), to_ms(move.earliest_drop_s)
        for op, spot in (pick, move.origin), (drop, move.destination):
            if spot and not motion.block.contains(spot.bay):
                extras[op] = to_ms(motion.handling_s(spot.tier, spot.bay)) - to_ms(motion.handling_s(spot.tier))
        for times, time_s in (dues, move.due_s), (rules["latest"], move.latest_s):
            if time_s is not None:
                service = op_of(index, move.service)
                times[service], weights[service] = round(time_s * 1000), move.task.priority
    _note_vehicles(data, rules)
    _note_lanes(data, rules)

    links = [(op_of(link.then, link.then_end), op_of(link.first, link.first_end)) for link in data.precedences]
    successors, predecessors = np.array(sorted(links), np.int64).reshape(-1, 2).T
    rules["first_predecessor"] = np.searchsorted(successors, np.arange(size), "left")
    rules["end_predecessor"] = np.searchsorted(successors, np.arange(size), "right")
    return rules, predecessors.copy()


def _note_vehicles(data: ProblemData, rules: Records) -> None:
    """How sure each vehicle is. One that is late counts for next to nothing while another is here."""
    rules["preferred_due"], rules["preferred_weight"] = rules["due"], rules["weight"]
    request, late, here = data.request, [], []
    for index, move in enumerate(data.moves):
        task, service = move.task, op_of(index, move.service)
        if (
            not (task.vehicle or task.release_spread_s)
            or move.sets_aside
            or (move.handed_over and move.service == "pick")
        ):
            continue
        if task.vehicle in ("waiting", "in_lane"):
            here.append((service, task.priority))
            continue
        rules["spread"][op_of(index, released_ends(request.block, task)[-1])] = to_ms(task.release_spread_s)
        if task.vehicle and end_at_vehicle(request.block, task) and (request.release_of(task) or 0) <= data.now_s:
            late.append(service)
    for service, priority in here if late else ():
        rules["preferred_due"][service] = min(rules["due"][service], to_ms(data.now_s))
        rules["preferred_weight"][service] = priority
    if late and here:
        rules["preferred_weight"][late] = LATE_VEHICLE_SHARE * min(priority for _, priority in here)


def _note_lanes(data: ProblemData, rules: Records) -> None:
    ends = [lane.end for lane in data.lanes]
    ranges = {"sea": (0, ends.count("sea")), "land": (ends.count("sea"), len(ends))}
    for index, move in enumerate(data.moves if ends else ()):
        places = zip(BOTH_ENDS, (move.origin, move.destination), (move.pick_lane, move.drop_lane), strict=True)
        for end, spot, lane in places:
            if spot and (point := data.request.block.end_at(spot.bay)) in ends and point:
                rule = rules[op_of(index, end)]
                rule["first_lane"], rule["end_lane"] = ranges[point] if lane is None else (lane, lane + 1)


def _lanes(data: ProblemData) -> Records:
    block, lanes = data.request.block, np.zeros(len(data.lanes), arrays.LANE)
    for index, lane in enumerate(data.lanes):
        first = NONE if math.isfinite(lane.free_s) else SEA  # an operation that never uses a lane
        if lane.first_move is not None:
            first = op_of(lane.first_move, "pick" if data.moves[lane.first_move].pick_lane == index else "drop")
        change_s = 0 if lane.is_rack or not block.lanes else block.lanes.change_s
        lanes[index] = 0 if first == SEA else to_ms(lane.free_s), to_ms(change_s), lane.row, lane.is_rack, first
    return lanes


def _padded(lists: Sequence[Sequence[tuple[int, int]]]) -> Integers:
    table = np.full((len(lists), max(map(len, lists)), 2), NEVER, np.int64)
    for row, windows in zip(table, lists, strict=True):
        if windows:
            row[: len(windows)] = windows
    return table


def _note_old_plan(data: ProblemData, rules: Records) -> None:
    rules["old_previous"] = NONE
    last = [SEA, LAND]
    for old in old_operations(data):
        rule = rules[old.op]
        rule["old_previous"], rule["old_position"], rule["old_row"] = last[old.crane], old.position, old.row
        last[old.crane] = old.op
