"""Lower bounds on the makespan and on the weighted lateness."""

from app.solver.bounds.stages import Choices, Stages
from app.solver.search import Search


def bound_search(search: Search) -> Choices | None:
    """Raise the search's bounds as far as a small share of its time allows.

    Returns the ways and stacks that balance the cranes' work, as `assign_ways` takes them, if the bound found any.
    """
    if not search.encoded.data.moves:
        return None
    stages = Stages(search)
    stages.run()
    return stages.choices if stages.has_same_ways else None
