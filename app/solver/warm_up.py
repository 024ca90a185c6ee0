"""Compiling the kernels, or loading them from the cache, before a clock is running."""

import logging
import threading
from collections.abc import Callable

import numpy as np
from numba.core import event

from app.model.request import Request
from app.problem.build import build_problem
from app.solver import algorithms
from app.solver.arrange import legs_in_move_order, link_legs
from app.solver.conflicts import with_best_conflicts
from app.solver.encode import encode
from app.solver.ga.fixed_slots.individuals import Sequences
from app.solver.list_order import plan_in_list_order
from app.solver.search import Search
from app.solver.solution import solution_of
from app.solver.yard.decode import take_back
from app.solver.yard.encode import encode_yard

log = logging.getLogger(__name__)
_lock = threading.Lock()
_warm = threading.Event()


def warm_up(report: Callable[[str], None] | None = None) -> None:
    """Run every kernel once. `report`, or else the log, is told if that means compiling."""
    with _lock:
        if _warm.is_set():
            return
        with event.install_listener("numba:compile", _Announcer(report or log.warning)):
            _run_every_kernel()
        _warm.set()


class _Announcer(event.Listener):  # type: ignore[misc]
    def __init__(self, report: Callable[[str], None]) -> None:
        self._report: Callable[[str], None] | None = report

    def on_start(self, _event: object) -> None:
        if self._report:
            self._report("Compiling the scheduler; this happens once and takes about a minute.")
        self._report = None

    def on_end(self, _event: object) -> None:
        pass


def _run_every_kernel() -> None:
    for request in _exercises():
        algorithms.run(Search(encode(build_problem(request)), threads=1))
    encoded = encode(build_problem(_exercises()[0]))
    plan = encoded.new_plan()
    plan_in_list_order(encoded.problem, plan)
    with_best_conflicts(encoded.problem, solution_of(plan), 1)
    link_legs(plan, legs_in_move_order(plan))
    take_back(encode_yard(encoded), 0)
    sequences = Sequences(encoded)
    next(sequences.initial(np.random.default_rng(0))).improve(1, 1, 1, 1)


def _exercises() -> list[Request]:
    # Overdue, so that no search can meet its bound and skip a kernel.
    tasks = [{"id": name, "origin": "sea", "destination": "land", "due_s": 0} for name in "AB"]
    solver = {"max_generations": 1, "time_limit_s": 3600}
    requests: list[dict[str, object]] = [{"solver": solver | {"algorithm": name}} for name in algorithms.ALGORITHMS]
    box = {"container": "X", "bay": 1, "row": 1, "tier": 1, "leaves_s": 0}
    shift = {"id": "X", "container": "X", "destination": "yard"}
    requests += [
        {"solver": solver, "tasks": [shift], "inventory": [box], "housekeeping_until_s": 1},
    ]
    return [Request.model_validate({"tasks": tasks, **request}) for request in requests]
