"""What the tests of `classic_ga` and `aco` share."""

from app.check import check
from app.model.parse import parse_request
from app.output.schedule import write_schedule
from app.problem.build import build_problem
from app.solver import algorithms
from app.solver.encode import encode
from app.solver.search import Search


def schedule_of(search):
    return write_schedule(search.encoded, search.result())


def searched(data, algorithm, *, should_stop=None, parameters=None, **solver):
    """The finished search, whose plan has passed the checker."""
    solver = data.get("solver", {}) | {"algorithm": algorithm, algorithm: parameters, "time_limit_s": 3600} | solver
    request = parse_request(data | {"solver": solver})
    search = Search(encode(build_problem(request)), should_stop=should_stop)
    algorithms.run(search)
    assert check(request, schedule_of(search), None) == []
    return search


def overdue(data):
    """With a task that must be late, no search ends by meeting its bound."""
    return data | {"tasks": [*data["tasks"], {"id": "late", "origin": "sea", "destination": "land", "due_s": 0}]}


def crossing_one_slot(pairs):
    """Boxes cross the block both ways, and the handshake area has room for one."""
    ends = [("sea", "land"), ("land", "sea")] * pairs
    tasks = [{"id": f"T{n}", "origin": origin, "destination": end} for n, (origin, end) in enumerate(ends)]
    return {"block": {"rows": 1, "tiers": 1, "handshake_bays": [25, 25]}, "tasks": tasks}
