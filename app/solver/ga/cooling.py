"""The scales of the annealing, taken from the problem so that they suit any block."""

import numpy as np

from app.solver.core.arrays import Problem
from app.solver.ga.climate import Climate

TUNE = dict(
    t0=1.0,
    t1=0.06,
    tw=0.1,
    k0=20000,
    k1=0.3,
    k2=0.5,
    k3=0.5,
    k4=20,
    k5=0.4,
    k10=0.2,
    k11=0.02,
    k12=0.15,
    k13=0.15,
    k14=0.15,
    k15=0.12,
    k16=0.06,
    k17=0.1,
)


class Cooling:
    def __init__(self, problem: Problem) -> None:
        typical_trip = max(problem.gantry[len(problem.gantry) // 4], problem.trolley[len(problem.trolley) // 2])
        self._leg_time = int(2 * problem.handling[-1] + 2 * typical_trip)
        self._unit = max(1.0, typical_trip / 6)  # what a small change of order costs or saves
        weights = problem.rules["weight"]
        self._usual_priority = float(np.median(weights[weights > 0])) if weights.any() else 1.0
        self._knobs = np.zeros(20)
        for key, value in TUNE.items():
            if key[0] == "k":
                self._knobs[int(key[1:])] = value

    def climate(self, heat: float, progress: float) -> Climate:
        """`heat` scales the temperature at which a round starts; `progress` runs from 0 to 1 in it."""
        hot, cold = heat * TUNE["t0"] * self._unit, TUNE["t1"] * self._unit
        temperature = hot * (cold / hot) ** progress
        return Climate(
            temperature=temperature,
            lateness_weight=0.2 * 1000**progress / self._usual_priority,
            travel_weight=float(TUNE["tw"]),
            change_weight=2 * temperature,
            leg_time=self._leg_time,
            knobs=self._knobs,
        )
