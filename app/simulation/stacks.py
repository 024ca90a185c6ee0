"""The simulated block's real stacks."""

from collections import defaultdict

from app.model.places import Spot
from app.simulation.rail import UnsafeRun


class Stacks:
    """Where every box is. A long box is in the stacks of both bays that it covers."""

    def __init__(self, tiers: int) -> None:
        self._tiers = tiers
        self._stacks: defaultdict[tuple[int, int], list[str]] = defaultdict(list)
        self.spots: dict[str, Spot] = {}

    @property
    def teu(self) -> int:
        """The 20 ft slots that are taken."""
        return sum(map(len, self._stacks.values()))

    def under(self, spot: Spot) -> list[list[str]]:
        """The one or two stacks on the ground that a box covers there, each from the bottom up."""
        return [self._stacks[spot.bay + extra, spot.row or 0] for extra in range(1 + (spot.gantry_bay > spot.bay))]

    def top_for(self, spot: Spot) -> Spot | None:
        """Where a box would land in that bay and row: on the ground, or on a box that covers the same bays."""
        stacks = self.under(spot)
        height = max(map(len, stacks))
        is_even = not height or (bool(stacks[0]) and self.spots[stacks[0][-1]].gantry_bay == spot.gantry_bay)
        return spot._replace(tier=height + 1) if is_even and height < self._tiers else None

    def put(self, container: str, spot: Spot) -> None:
        """Raises `UnsafeRun` unless the box lands in that slot."""
        if self.top_for(spot) != spot:
            raise UnsafeRun(f"{container} cannot stand at bay {spot.bay}, row {spot.row}, tier {spot.tier}.")
        for stack in self.under(spot):
            stack.append(container)
        self.spots[container] = spot

    def lift(self, container: str, spot: Spot) -> None:
        """Raises `UnsafeRun` unless the box is on top, in that slot."""
        if self.spots.get(container) != spot or self.under(spot)[0][-1] != container:
            raise UnsafeRun(f"{container} is not on top at bay {spot.bay}, row {spot.row}, tier {spot.tier}.")
        for stack in self.under(spot):
            stack.pop()
        del self.spots[container]
