"""The `ga` algorithm."""

from functools import partial

from app.solver.bound import bound_search
from app.solver.ga.evolution import Evolution
from app.solver.ga.fixed_slots.individuals import SequenceBreed
from app.solver.previous import mostly_planned
from app.solver.search import Search
from app.solver.stocked.breed import StockedBreed


def run_ga(search: Search) -> None:
    if search.encoded.data.piles is None:
        _evolve_sequences(search)
    else:
        _evolve_stocked(search)


def _evolve_sequences(search: Search) -> None:
    breed = SequenceBreed(search.encoded)
    evolution = Evolution(search, breed)
    evolution.found(breed.founders)
    evolution.quench()
    choices = bound_search(search)
    if choices and not (search.finished() or mostly_planned(search.encoded.data)):
        evolution.found(partial(breed.built_with, *choices))
    evolution.evolve()


def _evolve_stocked(search: Search) -> None:
    breed = StockedBreed(search.encoded)
    evolution = Evolution(search, breed)
    evolution.found(breed.founders)
    evolution.quench()
    bound_search(search)
    if not (search.finished() or mostly_planned(search.encoded.data)):
        evolution.found(partial(breed.sketched, search))
    evolution.evolve()
