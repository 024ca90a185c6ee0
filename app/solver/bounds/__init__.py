"""Lower bounds on the makespan."""

from app.solver.bounds.stages import Choices, Stages
from app.solver.search import Search


def bound_search(search: Search) -> Choices | None:
    """Raise the search's bound as far as a small share of its time allows.

    Returns the ways and stacks that balance the cranes' work, as `assign_ways` takes them, if the bound found any.
    """
    data = search.encoded.data
    if not data.moves:
        return None
    stages = Stages(search)
    stages.closed_forms()
    if data.state.stacks is None:
        stages.programmes()
    return stages.choices
