"""The colony's memory and parameters, and the rule by which an ant chooses."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.solver.core.arrays import FIRST_OP, Integers, Plan, Records
from app.solver.core.chance import chance, uniform
from app.solver.core.jit import inlined, routine

Floats = NDArray[np.float64]

# A move's routes are SEA, LAND, RELAY at the seaward end of the handshake area, and RELAY + 1 at its landward end.
ROUTES = 4
INITIAL_PHEROMONE = 1.0


class Colony(NamedTuple):
    ants: int
    exploration: float  # the chance that a choice is drawn at random
    heuristic_weight: int
    evaporation: float
    local_evaporation: float
    ceiling: float  # of the pheromone
    candidates: int
    patience: float  # the wasted time that halves a leg's merit

    route_merits: Floats  # [move, route], raised to the heuristic weight; 0 if barred
    route_pheromone: Floats  # [move, route]
    step_pheromone: NDArray[np.float32]  # see `step_between`
    best_routes: Integers  # by move
    best_order: Integers  # the picks of all possible legs, as the best plan has them

    # The ant under way:
    routes: Integers
    ways: Integers
    stacks: Integers
    open_legs: Integers  # [crane, place]
    appeals: Floats  # of the options of one choice
    tally: Records


@inlined
def step_between(colony: Colony, previous: int, pick: int) -> int:
    """Where the pheromone lies for doing `pick` after the drop `previous`. In a long list, steps share places."""
    row = previous if previous < FIRST_OP else previous >> 1  # drops are odd, picks even
    return (row * (len(colony.best_order) + 2) + (pick >> 1)) % len(colony.step_pheromone)


@routine
def choose(plan: Plan, colony: Colony, options: int) -> int:
    """The most appealing of the first `options`, or now and then one drawn in proportion to its appeal."""
    appeals, favourite, total = colony.appeals, 0, 0.0
    for option in range(options):
        total += appeals[option]
        if appeals[option] > appeals[favourite]:
            favourite = option
    if chance(plan, colony.exploration):
        ticket = uniform(plan) * total
        for option in range(options):
            ticket -= appeals[option]
            if ticket < 0:
                return option
    return favourite
