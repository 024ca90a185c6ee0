"""What is done to one crane's permutation of legs."""

from app.solver.core.arrays import Integers, Plan
from app.solver.core.chance import below
from app.solver.core.jit import inlined, kernel


@kernel
def pmx(child: Integers, donor: Integers, first: int, last: int, places: Integers) -> None:
    """Partially mapped crossover: `child`, a copy of one parent, takes the other's genes from `first` to `last`.

    Swapping each gene into place follows the mapping chains. `places` is room to work in, indexed by gene.
    """
    for place in range(len(child)):
        places[child[place]] = place
    for place in range(first, last + 1):
        incoming, outgoing = donor[place], child[place]
        vacated = places[incoming]
        child[place], child[vacated] = incoming, outgoing
        places[incoming], places[outgoing] = place, vacated


@inlined
def swap_two(plan: Plan, legs: Integers) -> None:
    if len(legs) > 1:
        one = below(plan, len(legs))
        other = (one + 1 + below(plan, len(legs) - 1)) % len(legs)
        legs[one], legs[other] = legs[other], legs[one]


@inlined
def shuffle(plan: Plan, legs: Integers) -> None:
    for place in range(len(legs) - 1, 0, -1):
        other = below(plan, place + 1)
        legs[place], legs[other] = legs[other], legs[place]
