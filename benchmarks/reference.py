"""The stored cases in both modes, through HTTP, against the best makespans known."""

import argparse
import json
from pathlib import Path
from typing import NamedTuple, get_args

from app.model.base import Algorithm
from benchmarks.known_cases import KnownCase, known_cases, load_case
from benchmarks.local_server import fetch_schedule, warm_server, worker_peak_mb
from benchmarks.report import mean, print_hardware, print_heading, print_row
from tests.harness.processes import Server

FIGURES = ("Over best known", "Over reference bound", "Proven gap", "Wall time s")


class Figures(NamedTuple):
    over_best_known: float
    over_reference_bound: float
    gap: float
    wall_s: float

    def cells(self) -> list[str]:
        shares = f"{self.over_best_known:+.2%}", f"{self.over_reference_bound:.2%}", f"{self.gap:.2%}"
        return [*shares, f"{self.wall_s:.2f}"]


def main() -> None:
    cases = known_cases()
    sizes = sorted({case.tasks for case in cases})
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="default: that of the service")
    parser.add_argument("--tasks", type=int, nargs="+", choices=sizes, default=sizes, help="only cases of these sizes")
    parser.add_argument("--algorithm", choices=get_args(Algorithm), default="ga")
    parser.add_argument("--seeds", type=int, default=1, help="how many to run each case with")
    parser.add_argument("--save", type=Path, metavar="DIR", help="keep each request and its schedule")
    options = parser.parse_args()

    print_hardware()
    with warm_server() as server:
        limit = f"a time limit of {options.time_limit:g} s" if options.time_limit else "the default time limit"
        print_heading(
            f"Stored cases with {limit}", "Case", "Mode", "Seed", "Makespan s", "Optimal", "Best known s", *FIGURES
        )
        chosen = [case for case in cases if case.tasks in options.tasks]
        results = [(case.tasks, _run(server, case, seed, options)) for case in chosen for seed in range(options.seeds)]
        peak_mb = worker_peak_mb(server)

    print_heading("Summary", "Tasks", "Runs", "", *FIGURES)
    groups = {str(size): [figures for tasks, figures in results if tasks == size] for size in sorted(options.tasks)}
    groups["all"] = [figures for _, figures in results]
    for name, group in groups.items():
        for label, summarise in (("mean", mean), ("worst", max)):
            print_row(name, len(group), label, *Figures(*map(summarise, zip(*group, strict=True))).cells())
    print(f"\nThe worker's peak memory was {peak_mb:.0f} MB.")


def _run(server: Server, case: KnownCase, seed: int, options: argparse.Namespace) -> Figures:
    solver = {"algorithm": options.algorithm, "seed": seed}
    solver |= {"time_limit_s": options.time_limit} if options.time_limit else {}
    request = load_case(case.name) | {"mode": case.mode, "solver": solver}
    schedule, wall_s = fetch_schedule(server, request)
    if options.save:
        options.save.mkdir(parents=True, exist_ok=True)
        for role, document in (("request", request), ("schedule", schedule)):
            (options.save / f"{case.name}-{case.mode}-seed{seed}.{role}.json").write_text(json.dumps(document))
    makespan_s = schedule["makespan_s"]
    figures = Figures(makespan_s / case.best_known_s - 1, makespan_s / case.lower_bound_s - 1, schedule["gap"], wall_s)
    print_row(
        case.name,
        case.mode,
        seed,
        f"{makespan_s:,.0f}",
        "proven" if schedule["optimal"] else "",
        f"{case.best_known_s:,.0f}",
        *figures.cells(),
    )
    return figures


if __name__ == "__main__":
    main()
