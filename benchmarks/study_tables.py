"""The study's results as Markdown."""

import math
from collections import defaultdict
from statistics import median

from benchmarks.report import mean, print_heading, print_row
from benchmarks.study_runs import Result, Results, Run

SMALLEST_RACE = 20  # tasks; below that, set-up is all there is to time


def common_bound_s(results: Results, run: Run) -> float:
    """The best bound that any method proved for the case."""
    same_case = (other for other in results if (other.kind, other.tasks, other.mode) == (run.kind, run.tasks, run.mode))
    return max(results[other].bound_s for other in same_case)


def grouped(results: Results, method: str) -> dict[tuple[int, str], list[Run]]:
    """One method's runs by size and mode."""
    groups = defaultdict(list)
    for run in results:
        if run.method == method:
            groups[run.tasks, run.mode].append(run)
    return groups


def print_quality(results: Results, methods: list[str]) -> None:
    columns = "Tasks", "Mode", "Method", "Makespan s", "Delay s", "Gap", "Worst gap", "Proven optimal", "Time s"
    print_heading("Quality: means over the runs, with gaps to the best bound proven for each case", *columns)
    for group in grouped(results, "ga"):
        for method in methods:
            runs = grouped(results, method)[group]
            found = [results[run] for run in runs]
            gaps = [results[run].makespan_s / common_bound_s(results, run) - 1 for run in runs]
            print_row(
                *group,
                method,
                f"{mean(result.makespan_s for result in found):,.0f}",
                f"{mean(result.delay_s for result in found):,.0f}",
                f"{mean(gaps):.2%}",
                f"{max(gaps):.2%}",
                f"{sum(result.optimal for result in found)} of {len(found)}",
                f"{mean(result.seconds for result in found):.3f}",
            )


def print_race(results: Results, rival: str) -> None:
    """A run in which `ga` never gets there counts as 0 times sooner."""
    print_heading(
        f"How much sooner ga reaches the final makespan of {rival}: medians (and the least)",
        *("Tasks", "Mode", "Runs", "Its makespan s", "It got there at s", "It ended at s", "ga got there at s"),
        *("Times sooner than it got there", "Times sooner than it ended"),
    )
    ga = {(run.kind, run.tasks, run.mode, run.seed): result for run, result in results.items() if run.method == "ga"}
    for (tasks, mode), runs in grouped(results, rival).items():
        if tasks < SMALLEST_RACE:
            continue
        theirs = [results[run] for run in runs]
        ours_s = [_reached_s(ga[run.kind, tasks, mode, run.seed], results[run].makespan_s) for run in runs]
        reached_s, ended_s = [_reached_s(one, one.makespan_s) for one in theirs], [one.seconds for one in theirs]
        times = [f"{median(seconds):.3f}".replace("inf", "never") for seconds in (reached_s, ended_s, ours_s)]
        ratios = [_ratios(seconds, ours_s) for seconds in (reached_s, ended_s)]
        print_row(tasks, mode, len(runs), f"{median(one.makespan_s for one in theirs):,.0f}", *times, *ratios)


def _reached_s(result: Result, makespan_s: float) -> float:
    seconds = result.first_reached_s(makespan_s)
    return math.inf if seconds is None else seconds


def _ratios(theirs_s: list[float], ours_s: list[float]) -> str:
    ratios = [their / our for their, our in zip(theirs_s, ours_s, strict=True)]
    return f"{median(ratios):,.1f} ({min(ratios):,.1f})"
