"""The cranes' pace, fitted to the times between the picks and drops of a log.

Such a time is the model's time with noise, or that and a wait of unknown length. Expectation maximisation finds how
likely each is to hold no wait, and the speeds that suit those best. A weak prior keeps a speed that the log does not
show near a usual one.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.model.base import CRANE_NAMES, CraneName, other_crane
from app.model.block import Block
from app.model.cranes import Cranes
from app.model.motion import Motion
from app.model.places import Spot
from app.replay.report import Fit, FittedValue
from app.simulation.moves import Move, rows_between

Floats = NDArray[np.float64]


class _Prior(NamedTuple):
    usual: float
    spread: float  # of the logarithm
    power: int  # by which it grows with the time of a move
    largest: float


_PRIORS = {
    "gantry_speed_mps": _Prior(3.5, 0.5, -1, 100),
    "gantry_acceleration_mps2": _Prior(0.4, 0.7, -2, 100),
    "trolley_speed_mps": _Prior(1.1, 0.5, -1, 100),
    "hoist_speed_mps": _Prior(1, 0.7, -1, 100),
    "hoist_empty_speed_mps": _Prior(1.5, 0.7, -1, 100),
    "handling_s": _Prior(20, 1, 1, 3_600),
    "sea_handling_s": _Prior(20, 1, 1, 3_600),
    "land_handling_s": _Prior(30, 1, 1, 3_600),
}
_ROUNDS = 60
_USUAL_SPREAD = 0.25
_LEAST_NOISE_S = 2
_WAIT_S = 120  # half of all waits are taken to be shorter
_WRONG_TIMES = 1e-5  # the density, for each second, of times that are simply wrong
_TOLD = 0.6  # the log tells a value if it narrows the prior to this share
_NEAR_BAYS = 2  # beyond the safety distance
_FEW_TIMINGS = 50


class _Kind(NamedTuple):
    """Timings of one kind are equally likely to hold a wait."""

    is_carry: bool
    needs_vehicle: bool
    is_awaited: bool
    is_hindered: bool


class _Timing(NamedTuple):
    seconds: float
    steps: tuple[tuple[Spot, Spot], ...]  # each is a travel, and a pick or a drop
    kind: _Kind


def fit_cranes(moves: Sequence[Move], block: Block, given: Cranes, resolution_s: float) -> tuple[Cranes, Fit]:
    """`given` with the speeds and times that were not set. The log's times are cut to `resolution_s`."""
    known = given.model_fields_set
    free = [name for name in _PRIORS if name not in known]
    if {"hoist_speed_mps", "hoist_empty_speed_mps"}.isdisjoint(known):
        free.remove("hoist_empty_speed_mps")  # every operation has one way up and one way down
    timings = list(_timings(moves, given.safety_distance_bays))
    # A wait for the other crane is too short to be told from noise, so such timings count only where others are few.
    unhindered = [timing for timing in timings if not timing.kind.is_hindered]
    count, timings = len(timings), unhindered if len(unhindered) >= 2 * _FEW_TIMINGS else timings
    model = _Model(block, given, free, timings)
    logs, clean, noise_s, spread = model.solve(resolution_s)
    covariance = np.linalg.inv(model.information(logs, clean / noise_s**2))
    values = [
        FittedValue(field=name, value=getattr(given, name), source="settings") for name in _PRIORS if name in known
    ]
    for name, log, deviation in zip(free, logs, np.sqrt(covariance.diagonal()), strict=True):
        value, is_told = float(f"{math.exp(log):.3g}"), deviation < _TOLD * _PRIORS[name].spread
        margin = float(f"{1.96 * deviation * value:.2g}") if is_told else None
        values.append(FittedValue(field=name, value=value, margin=margin, source="log" if is_told else "assumed"))
    cranes = given.model_copy(update={each.field: each.value for each in values})

    error_s = leg_margin = None
    if clean.sum() >= 1:
        error_s = round(math.sqrt(np.average((model.seconds - model.times(logs)[0]) ** 2, weights=clean)), 1)
        slope = model.slopes(logs).mean(axis=0)
        leg_margin = round(1.96 * math.sqrt(slope @ covariance @ slope) / model.times(logs)[0].mean(), 3)
    fit = Fit(
        values=sorted(values, key=lambda each: list(_PRIORS).index(each.field)),
        timings=count,
        timings_used=round(clean.sum()),
        error_s=error_s,
        leg_margin=leg_margin,
        handling_spread=round(spread, 2),
        notes=list(_notes(values, given, round(clean.sum()), resolution_s)),
    )
    return cranes, fit


def _notes(values: list[FittedValue], given: Cranes, used: int, resolution_s: float) -> Iterator[str]:
    known = given.model_fields_set
    if used < _FEW_TIMINGS:
        yield f"Only about {used} timings hold no wait, which is too few for a good fit."
    if assumed := [each.field for each in values if each.source == "assumed"]:
        yield f"The log tells little about {', '.join(assumed)}, so the fit stays near a usual crane there."
    if not any(each.field == "hoist_empty_speed_mps" for each in values):
        yield "The log cannot tell hoisting with a box from hoisting without, so hoist_speed_mps stands for both."
    if "trolley_acceleration_mps2" not in known:
        yield "The trolley's acceleration is not fitted. Its effect is in the other values."
    if "safety_distance_bays" not in known:
        yield f"The log cannot tell the safety distance, so {given.safety_distance_bays:g} bays are assumed."
    if resolution_s > 1:
        yield f"The times are cut to the minute, which hides their spread. It is taken to be {_USUAL_SPREAD}."


def _timings(moves: Sequence[Move], safety_bays: float) -> Iterator[_Timing]:
    own = {name: [move for move in moves if move.crane == name] for name in CRANE_NAMES}

    def is_hindered(name: CraneName, from_s: float, until_s: float, spots: Sequence[Spot]) -> bool:
        others, outward = own[other_crane(name)], 1 if name == "sea" else -1
        first, last = (bisect_left(others, time_s, key=lambda move: move.put_s) for time_s in (from_s, until_s))
        theirs = (spot for move in others[first : last + 1] for spot in (move.origin, move.destination))
        farthest = max(outward * spot.gantry_bay for spot in spots)
        return any(outward * spot.gantry_bay - farthest < safety_bays + _NEAR_BAYS for spot in theirs)

    for name, sequence in own.items():
        for last, move in zip([None, *sequence], sequence, strict=False):
            if not move.is_timed:
                continue
            last = last if last and last.is_timed else None
            carry = move.origin, move.destination
            stretches: list[tuple[float, float, tuple[tuple[Spot, Spot], ...]]] = []
            if move.fetch_s is not None:
                stretches.append((move.fetch_s, move.put_s, (carry,)))
            if last and move.fetch_s is not None:
                stretches.append((last.put_s, move.fetch_s, ((last.destination, move.origin),)))
            elif last:
                stretches.append((last.put_s, move.put_s, ((last.destination, move.origin), carry)))
            for from_s, until_s, steps in stretches:
                is_carry, is_awaited = steps == (carry,), move.arrived_s is not None and move.arrived_s < from_s
                hindered = is_hindered(name, from_s, until_s, [end for _, end in steps])
                needs_vehicle = move.leaves if is_carry else move.side is not None
                yield _Timing(until_s - from_s, steps, _Kind(is_carry, needs_vehicle, is_awaited, hindered))


class _Model:
    """The timings as arrays. The free fields are known by their logarithms."""

    def __init__(self, block: Block, given: Cranes, free: list[str], timings: list[_Timing]) -> None:
        self._block, self._given, self._free = block, given, free
        priors = np.array([_PRIORS[name] for name in free]).reshape(-1, len(_Prior._fields))
        self._usual, self._precision = np.log(priors[:, 0]), priors[:, 1] ** -2
        self._powers, self._largest = priors[:, 2], np.log(priors[:, 3])
        self.seconds = np.array([timing.seconds for timing in timings], np.float64)
        kinds = {kind: number for number, kind in enumerate({timing.kind: None for timing in timings})}
        self._kinds = np.array([kinds[timing.kind] for timing in timings], np.int64)
        self._is_carry = np.array([timing.kind.is_carry for timing in timings], np.bool_)
        motion = Motion(block, given)
        steps = [
            (index, abs(round(2 * (end.gantry_bay - start.gantry_bay))), rows_between(motion, start, end), end)
            for index, timing in enumerate(timings)
            for start, end in timing.steps
        ]
        self._owners, self._half_bays, self._rows = np.array([step[:3] for step in steps], np.int64).reshape(-1, 3).T
        places = [(end.tier, 1 if block.contains(end.bay) else end.bay) for *_, end in steps]
        self._places = {place: number for number, place in enumerate(dict.fromkeys(places))}
        self._place_of = np.array([self._places[place] for place in places], np.int64)

    def times(self, logs: Floats) -> tuple[Floats, Floats]:
        """Each timing without a wait, and the part of it that varies: the root of its squared handling times."""
        block, count = self._block, len(self.seconds)
        fields: Mapping[str, float] = dict(zip(self._free, np.exp(logs).tolist(), strict=True))
        motion = Motion(block, self._given.model_copy(update=fields))
        gantry_s = np.array([motion.gantry_s(half / 2) for half in range(2 * block.bays + 3)])
        trolley_s = np.array([motion.trolley_s(rows) for rows in range(block.rows + 1)])
        handling_s = np.array([motion.handling_s(*place) for place in self._places])[self._place_of]
        steps_s = np.maximum(gantry_s[self._half_bays], trolley_s[self._rows]) + handling_s
        totals, squares = (np.bincount(self._owners, values, count) for values in (steps_s, handling_s**2))
        return totals.astype(np.float64), np.sqrt(squares)

    def slopes(self, logs: Floats) -> Floats:
        """Of each timing, by each logarithm."""
        nudges, base = np.eye(len(logs)) * 0.01, self.times(logs)[0]
        return (
            np.array([(self.times(logs + nudge)[0] - base) / 0.01 for nudge in nudges]).reshape(len(logs), len(base)).T
        )

    def information(self, logs: Floats, weights: Floats) -> Floats:
        """The inverse of the logarithms' covariance."""
        slopes = self.slopes(logs)
        return np.asarray(slopes.T @ (weights[:, None] * slopes) + np.diag(self._precision))

    def solve(self, resolution_s: float) -> tuple[Floats, Floats, Floats, float]:
        """The logarithms, each timing's chance to hold no wait and its noise, and the spread of the handling times."""
        logs, spread, kinds = self._usual, _USUAL_SPREAD, self._kinds
        if not len(self.seconds):
            return logs, self.seconds, self.seconds, spread
        ratios = (self.seconds / self.times(logs)[0])[self._is_carry if self._is_carry.any() else slice(None)]
        logs = logs + self._powers * math.log(max(0.1, np.quantile(ratios, 0.4 if self._is_carry.any() else 0.25)))
        floor_s2, shares = _LEAST_NOISE_S**2 + resolution_s**2 / 6, np.full(kinds.max() + 1, 0.6)
        for _ in range(_ROUNDS):
            logs = np.clip(logs, math.log(0.02), self._largest)
            times_s, handling_s = self.times(logs)
            errors_s, noise_s = self.seconds - times_s, np.sqrt((spread * handling_s) ** 2 + floor_s2)
            scores = errors_s / noise_s
            without_wait = shares[kinds] * np.exp(-(scores**2) / 2) / (noise_s * math.sqrt(2 * math.pi))
            begins = (1 + np.tanh(0.85 * scores)) / 2  # nearly the normal distribution function
            with_wait = (1 - shares[kinds]) * begins * _WAIT_S / (_WAIT_S + np.maximum(errors_s, 0)) ** 2
            clean = without_wait / (without_wait + with_wait + _WRONG_TIMES)
            shares = (np.bincount(kinds, clean) + 1) / (np.bincount(kinds) + 2)
            if resolution_s <= 1 and clean.sum() >= _FEW_TIMINGS:
                variance = np.average((errors_s**2 - floor_s2) / handling_s**2, weights=clean)
                spread = min(0.5, math.sqrt(max(variance, 0)))
            weights = clean / noise_s**2
            pull = self.slopes(logs).T @ (weights * errors_s) + self._precision * (self._usual - logs)
            logs = logs + np.clip(np.linalg.solve(self.information(logs, weights), pull), -0.3, 0.3)
        return np.clip(logs, math.log(0.02), self._largest), clean, noise_s, spread
