"""Which cranes can work where."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self

from app.model.base import CRANE_NAMES, CraneName
from app.problem.data import CraneState, Stack


class Options(NamedTuple):
    cranes: tuple[CraneName, ...]
    handover_bays: tuple[int, ...]

    @property
    def possible(self) -> bool:
        return bool(self.cranes or self.handover_bays)


class Reach:
    """The working cranes. A bay of None is one not known yet, which rules nothing out."""

    def __init__(self, ranges: Mapping[CraneName, tuple[int, int]], handshake_stacks: Iterable[Stack]) -> None:
        self.ranges = ranges
        bays = sorted({bay for bay, _ in handshake_stacks})
        self.shared_bays = tuple(bay for bay in bays if all(self.reaches(name, bay) for name in CRANE_NAMES))

    @classmethod
    def in_service(cls, states: Mapping[CraneName, CraneState], handshake_stacks: Iterable[Stack]) -> Self:
        ranges = {name: (state.first_bay, state.last_bay) for name, state in states.items() if state.in_service}
        return cls(ranges, handshake_stacks)

    def reaches(self, name: CraneName, bay: int | None) -> bool:
        return name in self.ranges and (bay is None or self.ranges[name][0] <= bay <= self.ranges[name][1])

    def options(self, origin: int | None, destination: int | None, only: CraneName | None) -> Options:
        allowed = (only,) if only else CRANE_NAMES
        cranes = tuple(name for name in allowed if self.reaches(name, origin) and self.reaches(name, destination))
        if only:
            return Options(cranes, ())
        landward = self.handover_bays("sea", origin, destination)
        seaward = self.handover_bays("land", origin, destination)
        return Options(cranes, tuple(sorted({*landward, *seaward})) if landward and seaward else landward or seaward)

    def handover_bays(self, giver: CraneName, origin: int | None, destination: int | None) -> tuple[int, ...]:
        sea_end, land_end = (origin, destination) if giver == "sea" else (destination, origin)
        if not (self.reaches("sea", sea_end) and self.reaches("land", land_end)):
            return ()
        first = bisect_right(self.shared_bays, -math.inf if sea_end is None else sea_end)
        return self.shared_bays[first : bisect_left(self.shared_bays, math.inf if land_end is None else land_end)]

    def range_text(self, name: CraneName) -> str:
        first, last = self.ranges[name]
        return f"the {name} crane works " + (f"bays {first} to {last}" if first <= last else "no bay")
