"""Compiling the kernels, or loading them from the cache, before a clock is running."""

import threading
from collections.abc import Callable

from app.model.open_work import open_work
from app.model.request import Request
from app.solver import algorithms
from app.solver.core.arrange import legs_in_move_order, link_legs
from app.solver.core.encode import encode
from app.solver.core.jit import cache_directory
from app.solver.list_order import plan_in_list_order
from app.solver.search import Search

_lock = threading.Lock()
_warm = threading.Event()


def warm_up(report: Callable[[str], None] | None = None) -> None:
    """Run every kernel once. `report` is told when that means compiling, which takes about a minute."""
    with _lock:
        if _warm.is_set():
            return
        compiled = cache_directory() / "compiled"
        if report and not compiled.exists():
            report("Compiling the scheduler; this happens once and takes about a minute.")
        for request in _exercises():
            algorithms.run(Search(encode(open_work(request)), threads=1))
        encoded = encode(open_work(_exercises()[0]))
        plan = encoded.new_plan()
        plan_in_list_order(encoded.problem, plan)
        link_legs(plan, legs_in_move_order(plan))
        compiled.touch()
        _warm.set()


def _exercises() -> list[Request]:
    # Overdue, so that no search can meet its bound and skip a kernel.
    tasks = [{"id": name, "origin": "sea", "destination": "land", "due_s": 0} for name in "AB"]
    solver = {"max_generations": 1, "time_limit_s": 3600}
    requests: list[dict[str, object]] = [{"solver": solver | {"algorithm": name}} for name in algorithms.ALGORITHMS]
    requests.append({"solver": solver, "inventory": []})
    return [Request.model_validate({"tasks": tasks, **request}) for request in requests]
