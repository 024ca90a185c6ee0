"""The four algorithms and list order on the stored cases, in both modes, with a plot of quality against time.

Successive seeds take the three kinds of case in turn. Every search has the same number of cores to itself.
`classic_ga` runs to its own stopping rule; `exact` without a warm start has a long limit, and so fewer seeds.
"""

import argparse
from collections.abc import Iterator
from itertools import cycle, product
from pathlib import Path

from benchmarks.generate import KINDS
from benchmarks.report import print_hardware
from benchmarks.study_plot import plot_quality_against_time
from benchmarks.study_runs import COLD_EXACT, SOLVERS, Run, results_of
from benchmarks.study_tables import SMALLEST_RACE, print_quality, print_race

ROOT = Path(__file__).parents[1]
SIZES = [10, 20, 50, 100, 200]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--tasks", type=int, nargs="+", choices=SIZES, default=SIZES, help="sizes")
    parser.add_argument("--seeds", type=int, default=3, help="runs for each size, mode and method")
    parser.add_argument("--cold-seeds", type=int, default=1, help="of those, how many for exact without a warm start")
    parser.add_argument("--time-limit", type=float, default=5, metavar="SECONDS", help="for ga, aco and exact")
    parser.add_argument("--long-limit", type=float, default=60, metavar="SECONDS", help="for the other two")
    parser.add_argument("--threads", type=int, default=1, help="cores for each search; classic_ga and aco use one")
    parser.add_argument("--cache", type=Path, default=ROOT / "build" / "study.json", help="raw results, to resume from")
    parser.add_argument(
        "--plot", type=Path, default=ROOT / "docs" / "images" / "quality-against-time.png", help="PNG or SVG"
    )
    options = parser.parse_args()

    results = results_of(list(_runs(options)), options.cache)
    print_hardware()
    print(
        f"\nCores for each search: {options.threads}. Time limit: {options.time_limit:g} s, "
        f"but {options.long_limit:g} s for classic_ga and for exact without a warm start. "
        "The times of ga and exact include their lower bound; classic_ga and aco run without one."
    )
    print_quality(results, [method for method in SOLVERS if method != COLD_EXACT])
    print_race(results, "classic_ga")
    print_race(results, COLD_EXACT)
    plot_quality_against_time(results, options.plot)


def _runs(options: argparse.Namespace) -> Iterator[Run]:
    for tasks, mode, method in product(sorted(options.tasks), ("relay", "mixed"), SOLVERS):
        limit_s = options.long_limit if method in ("classic_ga", COLD_EXACT) else options.time_limit
        for seed, kind in zip(range(options.seeds), cycle(KINDS)):
            if method != COLD_EXACT or (seed < options.cold_seeds and tasks >= SMALLEST_RACE):
                yield Run(method, kind, tasks, mode, seed, limit_s, options.threads)


if __name__ == "__main__":
    main()
