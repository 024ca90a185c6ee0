"""What the genetic algorithm needs from a way of encoding plans."""

from typing import Protocol, TypeVar

import numpy as np

from app.solver.core.solution import Solution
from app.solver.ga.climate import Climate


class Individual(Protocol):
    @property
    def best(self) -> Solution:
        """The best plan that it has passed through."""

    def improve(self, climate: Climate, effort: int) -> None:
        """Anneal for a batch, without holding the interpreter lock."""


Kind = TypeVar("Kind", bound=Individual)


class Breed(Protocol[Kind]):
    heat: float  # scales the temperature at which annealing starts

    def offspring(self, mother: Kind, father: Kind, random: np.random.Generator) -> Kind:
        """The start of the mother's best plan, continued as in the father's. A clone if they are the same."""

    def stranger(self, random: np.random.Generator) -> Kind | None:
        """A random plan; None if the draw cannot be carried out."""


def draw_seed(random: np.random.Generator) -> int:
    return int(random.integers(1 << 63))
