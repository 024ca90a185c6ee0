"""Random numbers from a generator that each plan carries, so that threads cannot affect a result."""

import math
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from app.solver.jit import inlined


class Seeded(Protocol):
    """A plan or a search that has a generator of its own."""

    @property
    def random(self) -> NDArray[np.uint64]:
        """The generator's state: one word."""


@inlined
def uniform(owner: Seeded) -> float:
    """In [0, 1), by SplitMix64."""
    owner.random[0] += np.uint64(0x9E3779B97F4A7C15)
    word = owner.random[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(word >> np.uint64(11))) * 2.0**-53


@inlined
def below(owner: Seeded, count: int) -> int:
    """A whole number from 0 to `count - 1`."""
    return int(uniform(owner) * count)


@inlined
def chance(owner: Seeded, probability: float) -> bool:
    """True with this probability."""
    return uniform(owner) < probability


@inlined
def nearby(owner: Seeded, span: int) -> int:
    """An offset of 1 to `span` either way, small ones more often."""
    draw = 2 * uniform(owner) - 1
    size = 1 + int(draw * draw * span)
    return size if draw >= 0 else -size


@inlined
def draw_allowance(owner: Seeded, temperature: float) -> float:
    """How much worse the next trial of an annealing may be and still be kept."""
    return -temperature * math.log(1 - uniform(owner))
