"""Random numbers from a generator that each plan carries, so that threads cannot affect a result."""

import numpy as np

from app.solver.arrays import Plan
from app.solver.jit import inlined


@inlined
def uniform(plan: Plan) -> float:
    """In [0, 1), by SplitMix64."""
    plan.random[0] += np.uint64(0x9E3779B97F4A7C15)
    word = plan.random[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@inlined
def below(plan: Plan, count: int) -> int:
    return int(uniform(plan) * count)


@inlined
def chance(plan: Plan, probability: float) -> bool:
    return uniform(plan) < probability


@inlined
def nearby(plan: Plan, span: int) -> int:
    """An offset of 1 to `span` either way, small ones more often."""
    draw = 2 * uniform(plan) - 1
    size = 1 + int(draw * draw * span)
    return size if draw >= 0 else -size
