"""The `ga` algorithm."""

from typing import Any

from app.solver.bound import bound_search
from app.solver.ga.evolve import Evolution
from app.solver.ga.sequences import SequenceBreed
from app.solver.search import Search
from app.solver.stocked.breed import StockedBreed


def run_ga(search: Search) -> None:
    encoded = search.encoded
    evolution: Evolution[Any]
    if encoded.work.piles is None:
        evolution = Evolution(search, SequenceBreed(encoded))
    else:
        evolution = Evolution(search, StockedBreed(encoded))
    evolution.found()
    bound_search(search)
    evolution.evolve()
