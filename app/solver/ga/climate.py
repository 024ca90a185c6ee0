"""What a batch of annealing minimises, and how hot it is."""

import math
from typing import Any, NamedTuple

from app.solver.core.arrays import Plan
from app.solver.core.chance import uniform
from app.solver.core.jit import inlined


class Climate(NamedTuple):
    """Costs are in milliseconds of makespan."""

    temperature: float
    lateness_weight: float
    travel_weight: float
    change_weight: float
    leg_time: int  # of a typical leg: the scale of zones and biases
    detour: int  # an edit that adds more travel than this is seldom worth timing


@inlined
def cost_of(score: Any, climate: Climate) -> float:
    return float(
        score.makespan
        + climate.lateness_weight * score.lateness
        + climate.travel_weight * score.travel
        + climate.change_weight * score.changes
    )


@inlined
def draw_allowance(plan: Plan, climate: Climate) -> float:
    """How much worse the next trial may be and still be kept."""
    return -climate.temperature * math.log(1 - uniform(plan))
