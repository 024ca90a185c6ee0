"""What rough departure estimates say about which box leaves first.

Each box has a *rate*, and leaves first of several with a chance in proportion to it (the Plackett-Luce model). So a box
must be rehandled with the chance `beneath / (beneath + own)`, where `beneath` is the sum of the rates under it.
"""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from app.problem.data import ProblemData

# A rate is 1 / (time left + VAGUENESS) ** SHARPNESS, in typical times left. So of two typical boxes, one with a tenth
# less time left leaves first in about two cases of three, and a box past its estimate leaves soon, but not at once.
SHARPNESS, VAGUENESS = 16.0, 1.0
LEAST_TYPICAL_S = 3_600


def departure_rates(data: ProblemData) -> NDArray[np.float64]:
    """In the order of `data.boxes`. A typical box has the rate 1, and so has one without an estimate."""
    now_s = min(crane.free_s for crane in data.state.cranes.values())
    left_s = (np.array([data.request.leaves_of(box) for box in data.boxes.values()], float) - now_s).clip(min=0)
    typical_s = LEAST_TYPICAL_S if np.isnan(left_s).all() else max(float(np.nanmedian(left_s)), LEAST_TYPICAL_S)
    rates: NDArray[np.float64] = ((1 + VAGUENESS) / (left_s / typical_s + VAGUENESS)) ** SHARPNESS
    return np.nan_to_num(rates, nan=1.0)


def urgencies(rates: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each box, the share of boxes that are expected to leave later."""
    ranked = np.sort(rates)
    return (ranked.searchsorted(rates, "left") + ranked.searchsorted(rates, "right")) / (2 * len(rates))


def expected_rehandles(data: ProblemData, rates: NDArray[np.float64], *yards: Iterable[Sequence[str]]) -> list[float]:
    """For each set of stacks, how many boxes are expected to lie on one of another group that leaves sooner."""
    rate_of = dict(zip(data.boxes, rates.tolist(), strict=True))

    @cache  # a plan leaves most stacks as they are
    def in_stack(stack: tuple[str, ...]) -> float:
        total, beneath, of_group = 0.0, 0.0, dict[str | None, float]()
        for box in stack:
            group, rate = data.boxes[box].group, rate_of[box]
            buried = max(0.0, beneath - of_group.get(group, 0)) if group else beneath
            total += buried / (buried + rate)
            beneath, of_group[group] = beneath + rate, of_group.get(group, 0) + rate
        return total

    return [sum(in_stack(tuple(stack)) for stack in stacks) for stacks in yards]
