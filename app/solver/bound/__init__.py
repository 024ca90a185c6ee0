"""Lower bounds on the makespan."""

from app.solver.search import Search


def bound_search(search: Search) -> None:
    """Raise the search's bound as far as a small share of its time allows."""
    problem = search.encoded.problem
    search.raise_bound(len(problem.moves) * int(problem.handling.min()))
