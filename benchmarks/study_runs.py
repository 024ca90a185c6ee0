"""The study's searches: running them side by side, and keeping their results so that it can be resumed."""

import hashlib
import json
import multiprocessing
import os
import sys
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from multiprocessing.queues import SimpleQueue
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import app
from app.check import UnsafePlan, check
from app.cpus import usable_cores
from app.model.parse import parse_request
from app.output.schedule import write_schedule
from app.planning import warm_up
from app.problem.build import build_problem
from app.solver import algorithms
from app.solver.encode import encode
from app.solver.list_order import plan_in_list_order
from app.solver.search import Search
from app.solver.solution import solution_of
from benchmarks.generate import Json
from benchmarks.known_cases import load_case

LIST_ORDER, COLD_EXACT = "list order", "exact, no warm start"
SOLVERS: dict[str, Json] = {
    LIST_ORDER: {},
    "classic_ga": {"algorithm": "classic_ga"},
    "aco": {"algorithm": "aco"},
    "exact": {"algorithm": "exact"},
    COLD_EXACT: {"algorithm": "exact", "exact": {"warm_start": False}},
    "ga": {"algorithm": "ga"},
}


class Run(NamedTuple):
    method: str
    kind: str
    tasks: int
    mode: str
    seed: int
    time_limit_s: float
    threads: int


class Result(NamedTuple):
    makespan_s: float
    delay_s: float
    bound_s: float
    optimal: bool
    seconds: float
    improvements: list[tuple[float, float]]  # elapsed seconds, and the makespan reached then

    def first_reached_s(self, makespan_s: float) -> float | None:
        return next((elapsed_s for elapsed_s, reached_s in self.improvements if reached_s <= makespan_s), None)


Results = dict[Run, Result]


def results_of(runs: Sequence[Run], cache: Path) -> Results:
    """Makes the runs that `cache` lacks, each on cores of its own."""
    digest = _code_digest()
    stored = json.loads(cache.read_text()) if cache.exists() else {}
    results = {Run(*run): Result(*result) for run, result in stored["results"]} if stored.get("code") == digest else {}
    if missing := sorted((run for run in runs if run not in results), key=lambda run: -run.time_limit_s):
        warm_up()  # or each process would compile
        with _pool(missing[0].threads) as pool:
            running = {pool.submit(perform, run): run for run in missing}
            try:
                for count, future in enumerate(as_completed(running), start=1):
                    results[running[future]] = future.result()
                    _store(cache, {"code": digest, "results": list(results.items())})
                    print(f"\r{count} of {len(missing)} runs", end="", file=sys.stderr, flush=True)
            finally:
                pool.shutdown(cancel_futures=True)
                print(file=sys.stderr)
    return {run: results[run] for run in runs}


def perform(run: Run) -> Result:
    """The clock starts with the parsed request, and stops before the schedule is drawn up and checked."""
    solver = SOLVERS[run.method] | {"seed": run.seed, "time_limit_s": run.time_limit_s}
    request = parse_request(load_case(f"{run.kind}-{run.tasks}") | {"mode": run.mode, "solver": solver})
    began = time.perf_counter()
    search = Search(encode(build_problem(request)), began=began, threads=run.threads)
    if run.method == LIST_ORDER:
        plan = search.encoded.new_plan()
        plan_in_list_order(search.encoded.problem, plan)
        search.offer(solution_of(plan))
    else:
        # The lower bound is no part of classic_ga or aco, and its time would make them look slower than they are.
        with patch("app.solver.baselines.batches.bound_search", lambda _search: None):
            algorithms.run(search)
    seconds, schedule = search.elapsed_s, write_schedule(search.encoded, search.result())
    if violations := check(request, schedule, None):
        raise UnsafePlan(violations)
    improvements = [(elapsed_s, rank.makespan / 1000) for elapsed_s, rank in search.improvements]
    return Result(
        schedule.makespan_s, schedule.total_delay_s, search.bound / 1000, schedule.optimal, seconds, improvements
    )


def _pool(threads: int) -> ProcessPoolExecutor:
    context, processes = multiprocessing.get_context("spawn"), max(1, usable_cores() // threads)
    turns = context.SimpleQueue()
    for turn in range(processes):
        turns.put(turn)
    return ProcessPoolExecutor(processes, context, _settle_in, (turns, threads))


def _settle_in(turns: "SimpleQueue[int]", threads: int) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[turns.get() * threads :][:threads])
    warm_up()


def _code_digest() -> str:
    """Results of another version of the solver are not reused."""
    sources = sorted(path for part in ("model", "solver") for path in (Path(app.__file__).parent / part).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


def _store(cache: Path, content: Json) -> None:
    cache.parent.mkdir(parents=True, exist_ok=True)
    draft = cache.with_suffix(".draft")
    draft.write_text(json.dumps(content))
    draft.replace(cache)
