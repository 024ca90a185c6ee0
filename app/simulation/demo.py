"""A block on simulated traffic, for a client that drives a live block of the service."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from app.formats.settings import merged
from app.simulation.scenario import terminal_for
from app.simulation.settings import DAY_S, SimulationSettings
from app.simulation.terminal import Terminal
from app.simulation.traffic import at_level, draw_traffic, fitted_to

TYPICAL_BLOCK: dict[str, Any] = {
    "mode": "mixed",
    "block": {
        "bays": 40,
        "rows": 9,
        "tiers": 5,
        "bay_length_m": 6.5,
        "row_width_m": 2.9,
        "tier_height_m": 2.9,
        "long_box_bays": list(range(1, 40, 2)),
        "lanes": {
            "sea": [{"name": f"S{number}", "row": 2 * number} for number in range(1, 5)],
            "land": [{"name": f"L{number}", "row": 2 * number - 1} for number in range(1, 6)],
        },
    },
    "cranes": {
        "gantry_speed_mps": 4,
        "gantry_acceleration_mps2": 0.35,
        "trolley_speed_mps": 1,
        "hoist_speed_mps": 0.75,
        "hoist_empty_speed_mps": 1.5,
        "handling_s": 12,
        "sea_handling_s": 15,
        "land_handling_s": 30,
        "safety_distance_bays": 3,
    },
    "rates": {"boxes_per_day": 280, "fill": 0.62, "berth_share": 1},
}
"""The settings of a block with 560 vehicles a day, and about 660 boxes."""


def demonstration(seed: int = 0, changes: Mapping[str, Any] | None = None, start: datetime | None = None) -> Terminal:
    """The typical block, with a simulation's settings laid over it. Its traffic ends after `days`.

    Raises `InvalidRequest` for faults in the changes, and `NoRoom` if the first stock does not fit.
    """
    settings = SimulationSettings.parse(merged(TYPICAL_BLOCK | {"start_time": start}, dict(changes or {})))
    assert settings.rates
    end_s = settings.days * DAY_S
    visits = at_level(draw_traffic(settings.rates, settings.block, end_s, seed), 0, 1)
    visits, _ = fitted_to(settings.block, [visit for visit in visits if visit.comes_s < end_s])
    return terminal_for(settings.layouts()[0], visits, settings, seed)
