"""A first plan, built leg by leg: the crane that is free sooner takes the leg that wastes the least time."""

import numpy as np

from app.solver.arrays import (
    DROP,
    ENDS,
    FIRST_OP,
    HANDOVER_PICK,
    LAND,
    NEVER,
    NONE,
    RELAY,
    SEA,
    Integers,
    Plan,
    ProblemArrays,
)
from app.solver.encode import Encoded
from app.solver.jit import inlined, kernel
from app.solver.random_numbers import uniform
from app.solver.sequences.arrange import can_begin, try_place
from app.solver.sequences.edits import begin_edit, clear_sequences, first_of, move_of, way_of
from app.solver.sequences.timing_pass import duration, reset_piles, trip
from app.solver.timing import handling_time, handover_clearance

BUFFER = 4  # boxes that each crane likes to have waiting for it
NOISE = 1 / 64  # of a handling time, to break ties


def balanced_ways(encoded: Encoded) -> tuple[Integers, Integers]:
    """A way and a handshake stack for each move, so that the two cranes have about the same work."""
    problem, count = encoded.problem, len(encoded.problem.moves)
    moves, ops = problem.moves, encoded.genes[FIRST_OP : FIRST_OP + 4 * count]
    origin, destination = ops["position"][::4], ops["position"][DROP::4]
    relayable = moves["first_stack"] < moves["end_stack"]
    positions = np.append(problem.stacks["position"], 0)

    def leg(source: Integers, target: Integers) -> Integers:
        # About every other loaded trip has an empty one to match.
        return np.asarray(2 * problem.handling[-1] + 3 * problem.gantry[np.abs(source - target)] // 2)

    # Options: sea alone, land alone, relayed at the seaward end of the handshake area, and at its landward end.
    workload = np.zeros((count, 4, 2))
    workload[:, SEA, SEA] = workload[:, LAND, LAND] = leg(origin, destination)
    stacks = np.stack([moves["first_stack"], np.maximum(moves["end_stack"] - 1, 0)], axis=1)
    for side in range(2):
        workload[:, RELAY + side, SEA] = leg(np.minimum(origin, destination), positions[stacks[:, side]])
        workload[:, RELAY + side, LAND] = leg(np.maximum(origin, destination), positions[stacks[:, side]])
    barred = ~np.stack([moves["cranes"] & 1 > 0, moves["cranes"] & 2 > 0, relayable, relayable], axis=1)
    jitter = np.linspace(0.98, 1.02, count)[:, None]  # equal moves must not all change sides at once

    low, high, best, least = 0.0, 1.0, np.zeros(count, np.int64), np.inf
    for _ in range(14):
        price = (low + high) / 2
        cost = price * jitter * workload[..., SEA] + (1 - price) * workload[..., LAND]
        choice = np.where(barred, np.inf, cost).argmin(axis=1)
        loads = workload[np.arange(count), choice].sum(axis=0) + encoded.times["end"][:2]
        if loads.max() < least:
            best, least = choice, loads.max()
        low, high = (price, high) if loads[SEA] > loads[LAND] else (low, price)
    return np.minimum(best, RELAY), stacks[np.arange(count), np.maximum(best - RELAY, 0)].astype(np.int64)


@kernel
def construct(problem: ProblemArrays, plan: Plan, picks: Integers, candidates: int) -> bool:
    """Order the legs in `picks`, which lists them most urgent first and is overwritten. The ways are set already.

    Each choice is among the first `candidates` open legs, which keeps the construction linear.
    """
    begin_edit(plan)
    clear_sequences(plan)
    reset_piles(problem, plan)
    plan.state[0].stamp += 1
    for index in range(len(picks)):
        # Until a box is picked up it counts as wanted before any later one, so none is buried while stacks are free.
        plan.genes[picks[index]].key = NEVER // 2
    for_sea = for_land = 0  # boxes waiting in the handshake area
    for placed in range(len(picks)):
        while True:
            index = _cheapest(problem, plan, picks, placed, candidates, for_sea, for_land)
            if index == NONE:
                return False
            pick = picks[index]
            if try_place(problem, plan, pick, 2 * placed):
                break
            plan.notes[pick].place = -placed - 1  # no room to hand over just now
        _estimate_times(problem, plan, pick)
        if way_of(plan, first_of(pick)) == RELAY:
            change = 1 if pick == first_of(pick) else -1
            to_land = problem.moves[move_of(pick)].giver == SEA
            for_sea, for_land = (for_sea, for_land + change) if to_land else (for_sea + change, for_land)
        for later in range(index, placed, -1):
            picks[later] = picks[later - 1]
    return True


@inlined
def _cheapest(
    problem: ProblemArrays, plan: Plan, picks: Integers, placed: int, candidates: int, for_sea: int, for_land: int
) -> int:
    genes = plan.genes
    best, least = NONE, np.inf
    for index in range(placed, len(picks)):
        pick = picks[index]
        if index - placed > candidates and best != NONE:
            break
        if plan.notes[pick].place == -placed - 1 or not can_begin(problem, plan, pick):
            continue
        last = genes[ENDS + genes[pick].crane].previous
        cost = _start(problem, plan, last, pick) + NOISE * handling_time(problem, 1) * uniform(plan)
        if way_of(plan, first_of(pick)) == RELAY:
            # A few boxes in the handshake area keep the receiver busy; many would bury one another.
            waiting = for_land if problem.moves[move_of(pick)].giver == SEA else for_sea
            excess = (waiting - BUFFER) * handling_time(problem, 1) / 48
            cost += excess if pick == first_of(pick) else -excess
        if cost < least:
            best, least = index, cost
    return best


@inlined
def _start(problem: ProblemArrays, plan: Plan, last: int, pick: int) -> int:
    drop = plan.genes[pick].next
    start = max(plan.times[last].end + trip(problem, plan, last, pick), problem.rules[pick].release)
    if pick == first_of(pick) + HANDOVER_PICK:
        start = max(start, plan.times[pick - 1].end + handover_clearance(problem))
    return int(
        max(start, problem.rules[drop].release - duration(problem, plan, pick) - trip(problem, plan, pick, drop))
    )


@inlined
def _estimate_times(problem: ProblemArrays, plan: Plan, pick: int) -> None:
    drop = plan.genes[pick].next
    start = _start(problem, plan, plan.genes[pick].previous, pick)
    carrying = duration(problem, plan, pick) + trip(problem, plan, pick, drop) + duration(problem, plan, drop)
    plan.times[drop].end = start + carrying
