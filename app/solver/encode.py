"""From the work to be planned to arrays."""

import math
from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from app.model.base import CRANE_NAMES, other_crane
from app.model.motion import Motion, to_ms
from app.problem.data import End, Move, ProblemData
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
    SEA,
    Integers,
    Plan,
    ProblemArrays,
    Records,
    first_op,
)
from app.solver.previous import old_operations


@dataclass(frozen=True)
class Encoded:
    """The work, its arrays, and the genes and times of a plan in which nothing is decided yet."""

    data: ProblemData
    problem: ProblemArrays
    genes: Records
    times: Records

    def new_plan(self, seed: int = 0) -> Plan:
        return arrays.new_plan(self.problem, self.genes, self.times, seed)


def encode(data: ProblemData) -> Encoded:
    block, motion = data.request.block, data.motion
    size = first_op(len(data.moves)) + 2 * _most_rehandles(data)
    genes, times = _blank_plan(data, size)
    rules, predecessors = _rules(data, size)
    waiting = [first_op(index) for index in range(len(data.moves)) if genes["stack"][first_op(index)] != NONE]
    problem = ProblemArrays(
        gantry=np.array([to_ms(motion.gantry_s(bays)) for bays in range(block.bays + 2)], np.int64),
        trolley=np.array([to_ms(motion.trolley_s(rows)) for rows in range(block.rows)], np.int64),
        handling=np.array([to_ms(motion.handling_s(tier)) for tier in range(block.tiers + 1)], np.int64),
        clearance=_clearances(data),
        safety=math.ceil(data.request.cranes.safety_distance_bays),
        opens=_opening_times(data),
        kept_finish=np.array([to_ms(data.cranes[name].finish_s) for name in CRANE_NAMES], np.int64),
        rules=rules,
        predecessors=predecessors,
        moves=np.array([_options(data, move) for move in data.moves], arrays.MOVE),
        stacks=np.array(list(data.handshake_stacks), arrays.STACK),
        waiting=np.array(sorted(waiting, key=lambda pick: genes["tier"][pick]), np.int64),
        sea_first=data.request.solver.right_of_way == "sea",
        replanning=data.history is not None,
    )
    return Encoded(data, problem, genes, times)


def op_of(move: int, end: End) -> int:
    return first_op(move) + (PICK if end == "pick" else DROP)


def clearance_ms(motion: Motion, bays: float) -> int:
    """The time between two conflicting operations; a millisecond more if a rounded trip could set off early."""
    exact = motion.cranes.gantry_acceleration_mps2 is None and _is_whole_ms(motion.gantry_s(1))
    exact = exact and _is_whole_ms(motion.gantry_s(bays))
    return to_ms(motion.gantry_s(bays)) + (0 if exact else 1)


def _is_whole_ms(seconds: float) -> bool:
    return abs(seconds * 1000 - to_ms(seconds)) < 1e-5


def _most_rehandles(data: ProblemData) -> int:
    """A move may also dig at its handover and its destination, but in a long list few do."""
    one_dig_each = data.request.block.tiers * len(data.moves)
    return 0 if data.piles is None else one_dig_each + min(3 * one_dig_each, 2_000)


def _clearances(data: ProblemData) -> Integers:
    safety = data.request.cranes.safety_distance_bays
    rounded = math.ceil(safety)
    depths = range(1, data.request.block.bays + 2 + rounded)
    return np.array([0, *(clearance_ms(data.motion, depth - rounded + safety) for depth in depths)], np.int64)


def _opening_times(data: ProblemData) -> Integers:
    motion, safety = data.motion, data.request.cranes.safety_distance_bays
    opens = np.zeros((2, data.request.block.bays + 2), np.int64)
    for crane, name in enumerate(CRANE_NAMES):
        state, rival_stands = data.cranes[name], data.cranes[other_crane(name)].stands
        for bay in range(opens.shape[1]):
            start = to_ms(state.free_s) + to_ms(motion.gantry_s(bay - state.bay))
            for stand in rival_stands:
                depth = safety + (bay - stand.bay if crane == SEA else stand.bay - bay)
                if depth > 1e-9:
                    start = max(start, to_ms(stand.end_s) + clearance_ms(motion, depth))
            opens[crane, bay] = start
    return opens


def _blank_plan(data: ProblemData, size: int) -> tuple[Records, Records]:
    genes, times = np.zeros(size, arrays.GENE), np.zeros(size, arrays.TIME)
    genes["crane"] = genes["stack"] = genes["follows"] = NONE
    genes["tier"] = 1
    for crane, name in enumerate(CRANE_NAMES):
        state, start, end = data.cranes[name], genes[crane], genes[ENDS + crane]
        start["key"], start["next"], start["bay"], start["row"] = -1, ENDS + crane, round(state.bay), state.row
        end["key"], end["previous"] = NEVER, crane
        start["crane"] = end["crane"] = crane
        times[crane] = (-1, to_ms(state.free_s), 0, state.row, state.row)

    for end_op, spots in ((PICK, [m.origin for m in data.moves]), (DROP, [m.destination for m in data.moves])):
        ends = genes[FIRST_OP + end_op : first_op(len(spots)) : 4]
        ends["bay"] = [spot.bay if spot else 0 for spot in spots]
        ends["row"] = [spot.row or ANY_ROW if spot else ANY_ROW for spot in spots]
        ends["tier"] = [spot.tier if spot else 1 for spot in spots]
    firsts = np.arange(FIRST_OP, first_op(len(data.moves)), 4)
    genes["follows"][firsts + HANDOVER_PICK] = firsts + HANDOVER_DROP
    for index, move in enumerate(data.moves):
        if move.handed_over and move.origin:
            genes["stack"][first_op(index)] = bisect_left(data.handshake_stacks, move.origin[:2])
    return genes, times


def _rules(data: ProblemData, size: int) -> tuple[Records, Integers]:
    rules = np.zeros(size, arrays.RULE)
    rules["due"] = NEVER
    _note_old_plan(data, rules)
    releases, dues, weights = rules["release"], rules["due"], rules["weight"]
    for index, move in enumerate(data.moves):
        releases[op_of(index, "pick")] = to_ms(move.earliest_pick_s)
        releases[op_of(index, "drop")] = to_ms(move.earliest_drop_s)
        if move.due_s is not None:
            service = op_of(index, move.service)
            dues[service], weights[service] = round(move.due_s * 1000), move.task.priority

    links = [(op_of(link.then, link.then_end), op_of(link.first, link.first_end)) for link in data.precedences]
    successors, predecessors = np.array(sorted(set(links)), np.int64).reshape(-1, 2).T
    rules["first_predecessor"] = np.searchsorted(successors, np.arange(size), "left")
    rules["end_predecessor"] = np.searchsorted(successors, np.arange(size), "right")
    return rules, predecessors.copy()


def _note_old_plan(data: ProblemData, rules: Records) -> None:
    rules["old_previous"] = NONE
    last = [SEA, LAND]
    for crane, op, operation in old_operations(data):
        rule = rules[op]
        rule["old_previous"], rule["old_bay"], rule["old_row"], last[crane] = (
            last[crane],
            operation.bay,
            operation.row,
            op,
        )


def _options(data: ProblemData, move: Move) -> tuple[int, int, int, int]:
    cranes = sum(1 << CRANE_NAMES.index(name) for name in move.cranes)
    seaward = move.origin and move.destination and move.destination.bay < move.origin.bay
    if not move.handover_bays:
        return cranes, SEA, 0, 0
    first = bisect_left(data.handshake_stacks, (move.handover_bays[0], 0))
    end = bisect_left(data.handshake_stacks, (move.handover_bays[-1] + 1, 0))
    return cranes, LAND if seaward else SEA, first, end
