"""The logged moves, run again in their order with the fitted cranes, to see how true the model is.

The log does not say when a crane got its order. It is taken to set off when it is free and the move's vehicle has come.
While vehicles are waiting for it, it runs on the model's times alone, so that errors add up as they would in a plan.
Work for which nobody was waiting begins when the log says.
"""

import math
import statistics
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.motion import Motion
from app.model.places import Spot
from app.replay.report import ModelComparison
from app.simulation.moves import Move, crane_times_s, step_s, travel_s
from app.simulation.vehicles import drive_in_s

AGREEMENT = 0.15

_NOISE_S = 20  # a time that is worked back from the log may be this far off
_FEW = 10  # moves that are too few to compare
_QUICKEST = 0.05


def approach_s(moves: Sequence[Move], motion: Motion, side: CraneName) -> float:
    """The time after their logged arrival in which not even the quickest vehicles were served, as from the gate."""
    own = [(move, turn_s) for move in moves if move.side == side and (turn_s := move.turn_s) is not None]
    waits = [turn_s - motion.handling_s(1, move.origin.bay) for move, turn_s in own if move.brings]
    if len(waits) < _FEW:
        times_s = crane_times_s(motion, moves)
        waits = [turn_s - times_s[move] for move, turn_s in own]
    if len(waits) < _FEW:
        return 0
    return max(0, round(float(np.quantile(waits, _QUICKEST)) - drive_in_s(motion.block, side)))


def run_again(
    moves: Sequence[Move], motion: Motion, approaches_s: Mapping[CraneName, float], resolution_s: float
) -> list[Move]:
    """The same moves, with the model's times."""
    block, safety_bays = motion.block, motion.cranes.safety_distance_bays
    at: dict[CraneName, Spot] = {}
    free_s, logged_s = dict.fromkeys(CRANE_NAMES, 0.0), dict.fromkeys(CRANE_NAMES, 0.0)
    recent: dict[CraneName, deque[tuple[Spot, float]]] = {name: deque(maxlen=4) for name in CRANE_NAMES}
    fetched_s: dict[Move, float] = {}
    timed, waited_for_s = [], _first_arrivals_s(moves, approaches_s)
    for time_s, move, picks in _operations(moves, motion):
        name, spot = move.crane, move.origin if picks else move.destination
        start = at.get(name, spot)
        came_s = None if move.arrived_s is None or not move.side else move.arrived_s + approaches_s[move.side]
        sets_off_s = free_s[name]
        if picks:
            seen_s = time_s - step_s(motion, start, spot)
            is_busy = waited_for_s[move] <= logged_s[name]
            if not is_busy:
                sets_off_s = logged_s[name]
            if came_s is not None and seen_s > came_s - _NOISE_S - resolution_s / 2:
                sets_off_s = max(sets_off_s, came_s)
            elif not is_busy:
                sets_off_s = seen_s
        begins_s = sets_off_s + travel_s(motion, start, spot)
        on_rack = not picks and any(lane.rack for lane in block.lanes_at(move.side))
        if came_s is not None and move.side and not block.contains(spot.bay) and not on_rack:
            begins_s = max(begins_s, came_s + drive_in_s(block, move.side))
        for other, ended_s in recent[other_crane(name)]:
            overlap = safety_bays + (spot.gantry_bay - other.gantry_bay) * (1 if name == "sea" else -1)
            if overlap > 0:
                begins_s = max(begins_s, ended_s + motion.gantry_s(overlap))
        at[name], logged_s[name], free_s[name] = spot, time_s, begins_s + motion.handling_s(spot.tier, spot.bay)
        recent[name].append((spot, free_s[name]))
        if picks:
            fetched_s[move] = free_s[name]
        else:
            timed.append(replace(move, fetch_s=None if move.fetch_s is None else fetched_s[move], put_s=free_s[name]))
    return timed


def _first_arrivals_s(moves: Sequence[Move], approaches_s: Mapping[CraneName, float]) -> dict[Move, float]:
    """For each move, since when a vehicle has been waiting for it or for a later move of its crane."""
    firsts_s, found = dict.fromkeys(CRANE_NAMES, math.inf), {}
    for move in reversed(moves):
        if move.arrived_s is not None:
            firsts_s[move.crane] = min(firsts_s[move.crane], move.arrived_s + approaches_s[move.crane])
        found[move] = firsts_s[move.crane]
    return found


def _operations(moves: Sequence[Move], motion: Motion) -> Iterator[tuple[float, Move, bool]]:
    """Each pick (True) and drop with its logged end, in that order. The drops keep the order of the moves."""
    operations = []
    last_s = dict.fromkeys(CRANE_NAMES, -math.inf)
    for index, move in enumerate(moves):
        fetch_s = move.put_s - step_s(motion, move.origin, move.destination) if move.fetch_s is None else move.fetch_s
        operations += [(max(fetch_s, last_s[move.crane]), index, False), (move.put_s, index, True)]
        last_s[move.crane] = move.put_s
    return ((time_s, moves[index], not drops) for time_s, index, drops in sorted(operations))


def compare(logged: Sequence[Move], again: Sequence[Move], motion: Motion) -> list[ModelComparison]:
    """The figures that the log has. `again` holds the same moves in the same order."""
    pairs = list(zip(logged, again, strict=True))
    found: dict[str, list[tuple[float, float]]] = {
        f"{side}_turn_s": [
            (one.turn_s, two.turn_s or 0) for one, two in pairs if one.side == side and one.turn_s is not None
        ]
        for side in CRANE_NAMES
    }
    carries = [
        (one.put_s - one.fetch_s, two.put_s - (two.fetch_s or 0))
        for one, two in pairs
        if one.fetch_s is not None and one.is_timed and not one.leaves
    ]
    # A box that hangs for long, as in a breakdown, is no matter of the cranes' pace.
    found["carry_s"] = [(logged_s, model_s) for logged_s, model_s in carries if logged_s < 3 * model_s + 60]
    if len(found["carry_s"]) < len(carries) / 2:
        found["carry_s"] = carries
    if len(carries) < _FEW:
        found["cycle_s"] = _busy_cycles(logged, motion)
    comparisons = []
    for figure, values in found.items():
        if len(values) >= _FEW:
            logged_s, model_s = (round(statistics.fmean(column), 1) for column in zip(*values, strict=True))
            # On racks the mean turn time may be near zero, where a share would say nothing.
            scale_s = max(1, statistics.fmean(abs(value) for value, _ in values))
            share = round((model_s - logged_s) / scale_s, 3)
            comparisons.append(ModelComparison(figure=figure, logged=logged_s, model=model_s, share=share))
    return comparisons


def _busy_cycles(moves: Sequence[Move], motion: Motion) -> list[tuple[float, float]]:
    """From one put to the next, logged and modelled, for the half of the moves that are most alike in ratio."""
    times_s, last_s = crane_times_s(motion, moves), dict[CraneName, float]()
    cycles = []
    for move in moves:
        if move.crane in last_s:
            cycles.append((move.put_s - last_s[move.crane], times_s[move]))
        last_s[move.crane] = move.put_s
    cycles.sort(key=lambda cycle: cycle[0] / cycle[1])
    ratios, half = [logged_s / model_s for logged_s, model_s in cycles], len(cycles) // 2
    first = min(range(len(cycles) - half), key=lambda index: ratios[index + half] - ratios[index], default=0)
    return cycles[first : first + half]
