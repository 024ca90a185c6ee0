"""The `ga` algorithm."""

from functools import partial

from app.solver.bounds import bound_search
from app.solver.encode import Encoded
from app.solver.ga.evolution import Evolution
from app.solver.legs.individuals import LegLists
from app.solver.previous import mostly_planned
from app.solver.search import Search
from app.solver.sequences.breeding import Sequences

MOST_MOVES_WITH_DUE_TIMES = 800  # beyond this, judging an edit on a window gives less lateness


def run_ga(search: Search) -> None:
    """Evolve lists of legs or, where that is the better search, the cranes' sequences."""
    if has_fixed_slots(search.encoded):
        _evolve_sequences(search)
    else:
        evolve_leg_lists(search)


def has_fixed_slots(encoded: Encoded) -> bool:
    """Whether only the sequences and the handovers are left to decide, in a plan for which editing those is better."""
    data, moves = encoded.data, encoded.data.moves
    is_bound = any(move.held_by for move in moves) or any(crane.first_moves for crane in data.state.cranes.values())
    is_long = len(moves) > MOST_MOVES_WITH_DUE_TIMES and encoded.problem.rules["weight"].any()
    block, has_waits = data.request.block, bool(data.lanes or encoded.pauses or encoded.has_doubt)
    has_rules = block.max_stack_height_m or any(zone.max_tiers or zone.strict for zone in block.zones)
    has_rules = has_rules or (bool(block.segregation) and any(box.hazards for box in data.boxes.values()))
    return data.state.stacks is None and not (is_bound or data.has_long_boxes or is_long or has_waits or has_rules)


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
