"""Which cranes can work where. All bays here are gantry bays."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from app.model.base import CRANE_NAMES, CraneName
from app.problem.data import CraneState
from app.validation.storage import Requirements, Storage


class Options(NamedTuple):
    """The ways in which a move may be done."""

    cranes: tuple[CraneName, ...]
    handover_bays: tuple[float, ...]

    @property
    def possible(self) -> bool:
        """Whether there is any."""
        return bool(self.cranes or self.handover_bays)


class Reach:
    """The ranges of the working cranes. A bay of None is one not known yet, which rules nothing out."""

    def __init__(self, ranges: Mapping[CraneName, tuple[float, float]], storage: Storage) -> None:
        self.ranges, self._storage = ranges, storage
        self._shared: dict[Requirements, tuple[float, ...]] = {}
        self._known: dict[tuple[object, ...], Options] = {}

    @classmethod
    def at_work(cls, states: Mapping[CraneName, CraneState], storage: Storage) -> Self:
        """The reach of those cranes that can work."""
        return cls({name: (state.first_bay, state.last_bay) for name, state in states.items() if state.works}, storage)

    def shared_bays(self, needed: Requirements) -> tuple[float, ...]:
        """Those in which the cranes can hand such a box over, ascending."""
        if needed not in self._shared:
            bays = (np.flatnonzero(self._storage.for_handover(needed).any(axis=1)) + (needed.size_ft > 20) / 2).tolist()
            self._shared[needed] = tuple(bay for bay in bays if self.reaches("sea", bay) and self.reaches("land", bay))
        return self._shared[needed]

    def reaches(self, name: CraneName, bay: float | None) -> bool:
        """Whether the crane can work there."""
        return name in self.ranges and (bay is None or self.ranges[name][0] <= bay <= self.ranges[name][1])

    def options(
        self, needed: Requirements, origin: float | None, destination: float | None, only: CraneName | None
    ) -> Options:
        """For a box that is not on a crane. With `only`, that crane must do it in one leg."""
        if (key := (needed, origin, destination, only)) not in self._known:
            self._known[key] = self._options(*key)
        return self._known[key]

    def _options(
        self, needed: Requirements, origin: float | None, destination: float | None, only: CraneName | None
    ) -> Options:
        allowed = (only,) if only else CRANE_NAMES
        cranes = tuple(name for name in allowed if self.reaches(name, origin) and self.reaches(name, destination))
        if only:
            return Options(cranes, ())
        landward = self.handover_bays(needed, "sea", origin, destination)
        seaward = self.handover_bays(needed, "land", origin, destination)
        return Options(cranes, tuple(sorted({*landward, *seaward})) if landward and seaward else landward or seaward)

    def handover_bays(
        self, needed: Requirements, giver: CraneName, origin: float | None, destination: float | None
    ) -> tuple[float, ...]:
        """Those that lie strictly between the two ends, if `giver` has the box first."""
        sea_end, land_end = (origin, destination) if giver == "sea" else (destination, origin)
        if not (self.reaches("sea", sea_end) and self.reaches("land", land_end)):
            return ()
        shared = self.shared_bays(needed)
        first = bisect_right(shared, -math.inf if sea_end is None else sea_end)
        return shared[first : bisect_left(shared, math.inf if land_end is None else land_end)]

    def range_text(self, name: CraneName) -> str:
        """The crane's range, for a message."""
        first, last = math.ceil(self.ranges[name][0]), math.floor(self.ranges[name][1])
        return f"the {name} crane works " + (f"bays {first} to {last}" if first <= last else "no bay")
