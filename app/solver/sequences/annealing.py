"""What annealing minimises and how hot it is, on scales taken from the problem so that they suit any block."""

from typing import Any, NamedTuple

import numpy as np

from app.solver.arrays import ProblemArrays
from app.solver.jit import inlined

HOT, COLD = 0.1, 0.008  # temperatures, in typical trips
MOST_HEAT = 12.0
LATENESS_WEIGHTS = 0.015, 1000.0  # light at first, so that the order can still change; in the end it comes first
TRAVEL_WEIGHT = 0.1  # keeps the crane that has time to spare from wasting it
CHANGE_WEIGHT = 2.0  # in temperatures: a re-plan stays close to the old plan unless leaving it pays


class Annealing(NamedTuple):
    """Costs are in milliseconds of makespan."""

    temperature: float
    lateness_weight: float
    travel_weight: float
    change_weight: float
    leg_time: int  # of a typical leg: the scale of spans and biases
    detour: int  # an edit that adds more travel than this is seldom worth timing


@inlined
def cost_of(score: Any, annealing: Annealing) -> float:
    """The plan's cost at this stage of the annealing."""
    return float(
        score.makespan
        + annealing.lateness_weight * score.lateness
        + annealing.travel_weight * score.travel
        + annealing.change_weight * score.changes
    )


class Cooling:
    """The scales of one problem."""

    def __init__(self, problem: ProblemArrays) -> None:
        self._trip = max(1, problem.gantry[len(problem.gantry) // 4], problem.trolley[len(problem.trolley) // 2])
        self._leg_time = int(2 * problem.handling[-1] + 2 * self._trip)
        weights = problem.rules["weight"]
        self._usual_priority = float(np.median(weights[weights > 0])) if weights.any() else 1.0

    def heat_for(self, excess: float) -> float:
        """A plan that loses `excess` on each move is held by barriers of about that height."""
        return min(MOST_HEAT, max(1.0, 2 * excess / (HOT * self._trip)))

    def annealing(self, heat: float, progress: float) -> Annealing:
        """`heat` scales the temperature at which a round starts; `progress` runs from 0 to 1 in it."""
        temperature = float(self._trip * _between(max(heat * HOT, COLD), COLD, progress))
        return Annealing(
            temperature=temperature,
            lateness_weight=_between(*LATENESS_WEIGHTS, progress**2) / self._usual_priority,
            travel_weight=TRAVEL_WEIGHT,
            change_weight=CHANGE_WEIGHT * temperature,
            leg_time=self._leg_time,
            detour=int(self._trip),
        )


def _between(first: float, last: float, progress: float) -> float:
    return float(first * (last / first) ** progress)
