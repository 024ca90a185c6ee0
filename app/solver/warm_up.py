"""Compiling the kernels, or loading them from the cache, before a clock is running."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress

import numpy as np
from numba.core import event

from app.collector import starting_up
from app.cpus import default_threads
from app.model.request import Request
from app.problem.build import build_problem
from app.solver import algorithms, jit
from app.solver.encode import Encoded, encode
from app.solver.legs.decode import take_back
from app.solver.legs.opening_yard import encode_yard
from app.solver.list_order import plan_in_list_order
from app.solver.search import Search
from app.solver.sequences.arrange import legs_in_move_order, link_legs
from app.solver.sequences.breeding import Sequences
from app.solver.sequences.conflicts import with_best_conflicts
from app.solver.solution import solution_of

log = logging.getLogger(__name__)
_lock = threading.Lock()
_warm = threading.Event()


def warm_up(report: Callable[[str], None] | None = None, *, second_process: bool = False) -> None:
    """Run every kernel once. `report`, or else the log, is told if that means compiling.

    With `second_process` and a second core, another Python process does half of the compiling.
    """
    with _lock, ExitStack() as stack:
        if _warm.is_set():
            return
        helpers = []

        def on_first_compile() -> None:
            (report or log.warning)("Compiling the scheduler; this happens once and takes about a minute.")
            if second_process and default_threads() > 1:
                with suppress(OSError):
                    helpers.append(stack.enter_context(helper := _start_helper()))
                    stack.callback(helper.kill)

        with jit.jit_enabled(), event.install_listener("numba:compile", _FirstCompile(on_first_compile)):
            _run_first_half()
            for helper in helpers:
                helper.wait()
            _run_second_half()  # loads what the helper has compiled, and compiles whatever it has not
        _warm.set()


class _FirstCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, call: Callable[[], None]) -> None:
        self._call: Callable[[], None] | None = call

    def on_start(self, _event: object) -> None:
        call, self._call = self._call, None
        if call:
            call()

    def on_end(self, _event: object) -> None:
        pass


def _start_helper() -> "subprocess.Popen[bytes]":
    # -P and our own import path: a folder called `app` in the working directory must not stand in for us.
    variables = {"PYTHONPATH": os.pathsep.join(sys.path), "TWINCRANE_CACHE_DIR": str(jit.cache_directory().parent)}
    command, nothing = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    return subprocess.Popen(command, env=os.environ | variables, stdin=nothing, stdout=nothing, stderr=nothing)


def _run_first_half() -> None:
    """The yard, the search on lists of legs, and `classic_ga`."""
    box = {"container": "X", "bay": 1, "row": 1, "tier": 1, "leaves_s": 0}
    shift = {"id": "X", "container": "X", "destination": "yard"}
    _solve(_exercise("ga", tasks=[shift], inventory=[box], housekeeping_until_s=1))
    _solve(encoded := _exercise("classic_ga"))
    take_back(encode_yard(encoded), 0)
    plan = encoded.new_plan()
    plan_in_list_order(encoded.problem, plan)
    with_best_conflicts(encoded.problem, solution_of(plan), 1)
    link_legs(plan, legs_in_move_order(plan))


def _run_second_half() -> None:
    """The search on fixed slots, and the other algorithms."""
    for name in algorithms.ALGORITHMS:
        if name != "classic_ga":
            _solve(_exercise(name))
    next(Sequences(_exercise("ga")).initial(np.random.default_rng(0))).improve(1, 1, 1, 1)


def _exercise(algorithm: str, **fields: object) -> Encoded:
    # Overdue, so that no search can meet its bound and skip a kernel.
    tasks = [{"id": name, "origin": "sea", "destination": "land", "due_s": 0} for name in "AB"]
    solver = {"algorithm": algorithm, "max_generations": 1, "time_limit_s": 3600}
    return encode(build_problem(Request.model_validate({"tasks": tasks, "solver": solver} | fields)))


def _solve(encoded: Encoded) -> None:
    algorithms.run(Search(encoded, threads=1))


if __name__ == "__main__":
    with starting_up(), jit.jit_enabled():
        _run_second_half()
