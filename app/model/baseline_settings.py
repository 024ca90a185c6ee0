"""The parameters of the two published methods that serve as baselines."""

from typing import Annotated

from pydantic import Field

from app.model.base import Input, Number, Whole

Share = Annotated[Number, Field(ge=0, le=1)]
Generations = Annotated[Whole, Field(ge=1, le=1_000_000_000)]


class ClassicGaSettings(Input):
    """For `classic_ga` only. The defaults are the published ones."""

    population: Annotated[Whole, Field(ge=2, le=1_000)] = 60
    crossover_rate: Share = 0.9
    """The chance that two parents are crossed rather than copied."""
    mutation_rate: Share = 0.1
    """The chance, for each crane's part of a child, that two legs are swapped."""
    generations: Generations = 10_000
    """It stops after this many generations, or after `max_generations` if that is less."""
    stall_generations: Generations = 500
    """It stops after this many generations with no gain in lateness or makespan."""


class AcoSettings(Input):
    """For `aco` only."""

    ants: Annotated[Whole, Field(ge=1, le=1_000)] = 10
    """Plans built in each generation."""
    explorations: Annotated[Number, Field(ge=0, le=100_000)] = 6
    """How many of its choices an ant draws at random, on average; the others go to the most attractive option."""
    heuristic_weight: Annotated[Whole, Field(ge=0, le=10)] = 2
    """The power to which an option's own merit is raised before it is multiplied by its pheromone."""
    evaporation: Share = 0.1
    """How far each generation moves the pheromone on the best plan towards its ceiling."""
    local_evaporation: Share = 0.05
    """How far an ant moves the pheromone on its own choices back towards the initial level."""
    candidates: Annotated[Whole, Field(ge=1, le=1_000)] = 60
    """How many of a crane's open legs an ant weighs at each step."""
    stall_generations: Generations = 5_000
    """It stops after this many generations with no gain in lateness or makespan."""
