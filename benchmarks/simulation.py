"""The live engine on the simulation: its waits as a share of a rule's, and a week of empties and exports."""

import argparse
from collections.abc import Sequence
from typing import Any, NamedTuple

from app.formats.settings import merged
from app.simulation import simulate
from app.simulation.demo import TYPICAL_BLOCK
from app.simulation.report import WAIT
from app.simulation.run import RunResult
from benchmarks.report import mean, print_hardware, print_heading, print_row

Settings = dict[str, Any]

RULE, SEARCH = "nearest_task", "ga_housekeeping"  # the second is a live block with default settings
BOXES_PER_DAY = 360  # keeps the rule's cranes about 80% busy
SHIFT = merged(
    TYPICAL_BLOCK, {"rates": {"boxes_per_day": BOXES_PER_DAY}, "warm_up_hours": 1, "days": 8 / 24, "seeds": 5}
)
RACKS = [lane | {"rack": True} for lane in TYPICAL_BLOCK["block"]["lanes"]["sea"]]


class Case(NamedTuple):
    title: str
    changes: Settings
    target: float
    """The most that the search may wait, as a share of the rule's wait."""
    against: str | None = None
    """The case whose rule it is compared with, if not its own."""


CASES = {
    "shift": Case("A shift", {}, 0.5),
    "racks": Case("Racks at the sea end", {"block": {"lanes": {"sea": RACKS}}}, 0.6),
    "unpunctual": Case("Twice the error in arrival times", {"sea": {"spread": 0.4}, "land": {"spread": 0.4}}, 0.65),
    "stalls": Case("Six stalls a day, of 10 minutes", {"stalls_per_day": 6, "mean_stall_s": 600}, 0.65),
    "busier": Case("20% more traffic than the rule has", {"rates": {"boxes_per_day": 1.2 * BOXES_PER_DAY}}, 1, "shift"),
    "second-day": Case(
        "The second day, with 15% less traffic",
        {"rates": {"boxes_per_day": 0.85 * BOXES_PER_DAY}, "warm_up_hours": 24, "days": 1, "seeds": 2},
        0.3,
    ),
}

# Boxes stay for two days, so the first stock has nearly gone when the week begins.
WEEK = merged(
    TYPICAL_BLOCK,
    {
        "block": {"bays": 16, "rows": 9, "tiers": 4, "long_box_bays": list(range(1, 16, 2))},
        "rates": {
            "boxes_per_day": 100,
            "fill": 0.6,
            "import_share": 0.4,
            "empty_share": 0.25,
            "empty_lines": 1,  # so that a group is as large as with three lines in a block of full length
            "ports": 3,
            "vessels_per_day": 1,
            "berth_share": 0.4,
        },
        "warm_up_hours": 48,
        "days": 7,
        "seeds": 1,
        "max_generations": 1,
    },
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(CASES)} and week (default: all)")
    for option in "--seeds", "--first-seed", "--max-generations":
        parser.add_argument(option, type=int, help="as in a simulation's settings")
    parser.add_argument("--days", type=float, help="the measured time of each run")
    parser.add_argument("--processes", type=int)
    options = vars(parser.parse_args())
    parts, processes = options.pop("parts") or [*CASES, "week"], options.pop("processes")
    if unknown := set(parts) - {*CASES, "week"}:
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    runs = Runs({name: value for name, value in options.items() if value is not None}, processes)
    print_hardware()
    if cases := [CASES[part] for part in parts if part in CASES]:
        print_waits(cases, runs)
    if "week" in parts:
        print_week(runs)
    print(f"\nCPU time: {sum(run.cpu_s for own in runs.done.values() for run in own) / 60:.1f} min.")


class Runs:
    """Runs each planner with each settings once."""

    def __init__(self, overrides: Settings, processes: int | None) -> None:
        self._overrides, self._processes = overrides, processes
        self.done: dict[str, list[RunResult]] = {}

    def of(self, planner: str, settings: Settings) -> list[RunResult]:
        settings = settings | self._overrides | {"planners": [planner]}
        if (key := repr(settings)) not in self.done:
            report = simulate(settings=settings, processes=self._processes)
            if report.stopped:
                raise SystemExit("Stopped.")
            self.done[key] = report.rows[0].runs
        return self.done[key]


def print_waits(cases: Sequence[Case], runs: Runs) -> None:
    columns = "Rule s", "Search s", "Share", "Target", "Each seed", "Trucks' share", "Worst truck s", "Longest hold s"
    print_heading(f"Weighted wait of `{SEARCH}` and of `{RULE}`, on the same seeds", "Case", *columns)
    notes = []
    for case in cases:
        rule = runs.of(RULE, merged(SHIFT, (CASES[case.against] if case.against else case).changes))
        ours = runs.of(SEARCH, merged(SHIFT, case.changes))
        notes += _notes(case.title, {RULE: rule, SEARCH: ours})
        if any(run.outcome != "completed" for run in (*rule, *ours)):
            print_row(case.title, "A run was cut short.")
            continue
        shares = [own.figures[WAIT] / other.figures[WAIT] for own, other in zip(ours, rule, strict=True)]
        print_row(
            case.title,
            *(f"{_mean(own, WAIT):,.0f}" for own in (rule, ours)),
            f"{_mean(ours, WAIT) / _mean(rule, WAIT):.2f}",
            f"{case.target:g}",
            f"{min(shares):.2f} to {max(shares):.2f}",
            f"{_mean(ours, 'land_wait_s') / _mean(rule, 'land_wait_s'):.2f}",
            *(f"{max(run.figures[name] for run in ours):,.0f}" for name in ("land_wait_max_s", "longest_hold_s")),
        )
    print("", *notes, sep="\n")


def print_week(runs: Runs) -> None:
    figures = "rehandles_per_empty", "rehandles_per_export", "rehandles_per_box"
    title = "Rehandles of `ga` (targets: under 0.05 for an empty, and half as many for an export)"
    print_heading(title, "Stacked and fetched", "For an empty", "For an export", "For any box")
    notes = []
    for title, use_groups in ("By estimate and number", False), ("By group and weight", True):
        own = runs.of("ga", WEEK | {"use_groups": use_groups})
        notes += _notes(title, {"ga": own})
        if all(run.outcome == "completed" for run in own):
            print_row(title, *(f"{_mean(own, name):.3f}" for name in figures))
        else:
            print_row(title, "A run was cut short.")
    print("", *notes, sep="\n")


def _mean(runs: Sequence[RunResult], figure: str) -> float:
    return mean(run.figures[figure] for run in runs)


def _notes(title: str, runs: dict[str, list[RunResult]]) -> list[str]:
    return [f"- {title}, {name}, seed {run.seed}: {run.note}" for name, own in runs.items() for run in own if run.note]


if __name__ == "__main__":
    main()
