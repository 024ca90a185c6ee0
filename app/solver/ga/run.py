"""The `ga` algorithm."""

from functools import partial

from app.solver.bounds import bound_search
from app.solver.encode import Encoded
from app.solver.ga.evolution import Evolution
from app.solver.ga.fixed_slots.individuals import Sequences
from app.solver.ga.individuals import LegLists
from app.solver.previous import mostly_planned
from app.solver.search import Search


def run_ga(search: Search) -> None:
    """Evolve lists of legs or, where that is the better search, the cranes' sequences."""
    if has_fixed_slots(search.encoded):
        _evolve_sequences(search)
    else:
        evolve_leg_lists(search)


def has_fixed_slots(encoded: Encoded) -> bool:
    """Whether all that is left to decide is the cranes' sequences and the handovers, for the least makespan."""
    data, moves = encoded.data, encoded.data.moves
    is_free = not any(move.held_by for move in moves) and not any(c.first_moves for c in data.state.cranes.values())
    return (
        data.state.stacks is None and is_free and not data.has_long_boxes and not encoded.problem.rules["weight"].any()
    )


def evolve_leg_lists(search: Search) -> None:
    """The search for any request."""
    lists = LegLists(search.encoded)
    evolution = Evolution(search, lists)
    evolution.seed(partial(lists.initial, search=search))
    evolution.descend()
    bound_search(search)
    evolution.evolve()


def _evolve_sequences(search: Search) -> None:
    sequences = Sequences(search.encoded)
    evolution = Evolution(search, sequences)
    evolution.seed(sequences.initial)
    evolution.descend()
    choices = bound_search(search)
    if choices and not (search.finished() or mostly_planned(search.encoded.data)):
        evolution.seed(partial(sequences.built_with, *choices))
    evolution.evolve()
