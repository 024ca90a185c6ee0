"""How long the cranes take to travel and to handle a box."""

import math
from dataclasses import dataclass

from app.model.block import Block
from app.model.cranes import Cranes


@dataclass(frozen=True)
class Motion:
    """The times of one block and its cranes."""

    block: Block
    cranes: Cranes

    def gantry_s(self, bays: float) -> float:
        """From rest to rest over so many bays."""
        metres = abs(bays) * self.block.bay_length_m
        return _rest_to_rest_s(metres, self.cranes.gantry_speed_mps, self.cranes.gantry_acceleration_mps2)

    def trolley_s(self, rows: int) -> float:
        """From rest to rest over so many rows."""
        metres = abs(rows) * self.block.row_width_m
        return _rest_to_rest_s(metres, self.cranes.trolley_speed_mps, self.cranes.trolley_acceleration_mps2)

    def travel_s(self, bays: float, rows: int) -> float:
        """Gantry and trolley move together."""
        return max(self.gantry_s(bays), self.trolley_s(rows))

    def handling_s(self, tier: int, bay: float = 1) -> float:
        """A pick or a drop, with the hoist's way down and up. The bay matters only at a transfer point."""
        cranes = self.cranes
        own_s = cranes.sea_handling_s if bay == 0 else cranes.land_handling_s if bay == self.block.bays + 1 else None
        if cranes.hoist_speed_mps is None:
            return own_s or cranes.handling_s
        depth_m = (self.block.tiers + 1 - tier) * self.block.tier_height_m
        empty_mps = cranes.hoist_empty_speed_mps or cranes.hoist_speed_mps
        return (own_s or cranes.handling_s) + (depth_m / cranes.hoist_speed_mps + depth_m / empty_mps)


def to_ms(seconds: float) -> int:
    """Whole milliseconds, rounded up so that a plan never asks more of a crane than it can do."""
    return math.ceil(seconds * 1000 - 1e-5)


def _rest_to_rest_s(metres: float, speed: float, acceleration: float | None) -> float:
    if acceleration is None or metres == 0:
        return metres / speed
    peak = min(speed, math.sqrt(metres * acceleration))
    return metres / peak + peak / acceleration
