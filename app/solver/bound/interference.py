"""Forced interference: while the sea crane is past a bay, the land crane is a safety distance farther still.

So the time that the one spends beyond that bay and the time that the other spends short of its own mark never overlap.
"""

import math

import numpy as np
from numpy.typing import NDArray

from app.solver.arrays import SEA

Floats = NDArray[np.float64]


class Occupancy:
    """Where each variable of a programme puts a crane."""

    def __init__(self, safety: float, cruising: float) -> None:
        self._safety, self._cruising = safety, cruising
        self._stretches: list[tuple[int, int, int, int, int, int]] = []

    def add(self, variable: int, crane: int, source: int, target: int, at_source: int = 0, at_target: int = 0) -> None:
        """A trip between two bays, with the handling at either end."""
        self._stretches.append((variable, crane, source, target, at_source, at_target))

    def most_contested(self, values: Floats) -> Floats:
        """By variable, its time in the zone that these values keep busy the longest."""
        stretches = np.array(self._stretches)
        used = stretches[values[stretches[:, 0]] > 1e-9]
        bays = np.arange(used[:, 2:4].max() + 1)
        busiest = (self._times_in_zone(used, bays[:, None]) @ values[used[:, 0]]).argmax()
        return np.bincount(stretches[:, 0], self._times_in_zone(stretches, bays[busiest]), len(values)).astype(float)

    def _times_in_zone(self, stretches: NDArray[np.int64], bay: NDArray[np.int64]) -> Floats:
        _, crane, source, target, at_source, at_target = stretches.T
        is_sea, last_blocked = crane == SEA, bay + math.ceil(self._safety) - 1
        low, high = np.where(is_sea, bay, 0), np.where(is_sea, np.inf, bay + self._safety)
        times = abs(source.clip(low, high) - target.clip(low, high)) * self._cruising
        for place, handling in (source, at_source), (target, at_target):
            times = times + handling * np.where(is_sea, place >= bay, place <= last_blocked)
        return np.asarray(times)
