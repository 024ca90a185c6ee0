"""Days of traffic in a block that is 65% full: `ga` against the best rule, with more traffic, and with housekeeping."""

import argparse
import json
import math
from pathlib import Path

from app.simulation import simulate
from app.simulation.report import WAIT, Estimate, Row, differences
from app.simulation.settings import RULES
from benchmarks.report import mean, print_hardware, print_heading, print_row

SAMPLE = Path(__file__).parents[1] / "sample_requests" / "traffic" / "rates.json"
BOXES_PER_DAY = 350  # keeps the best rule's cranes about 80% busy
COLUMNS = {
    WAIT: ("Weighted wait s", ",.0f"),
    "sea_wait_s": ("Sea wait s", ",.0f"),
    "land_wait_s": ("Land wait s", ",.0f"),
    "land_wait_p95_s": ("Land p95 s", ",.0f"),
    "rehandles_per_box": ("Rehandles a box", ".2f"),
    "housekeeping_per_box": ("Housekeeping a box", ".2f"),
    "handovers_per_box": ("Handovers a box", ".2f"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=float, default=7)
    parser.add_argument("--warm-up-hours", type=float, default=24)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--boxes-per-day", type=float, default=BOXES_PER_DAY)
    parser.add_argument("--more-traffic", type=float, default=1.2, help="the second traffic level; 1 leaves it out")
    parser.add_argument("--max-generations", type=int, help="the search effort of each plan")
    parser.add_argument("--no-housekeeping", action="store_true")
    parser.add_argument("--rules-only", action="store_true", help="quick, to find the traffic level")
    options = parser.parse_args()

    settings = json.loads(SAMPLE.read_text()) | {"mode": "mixed", "days": options.days, "seeds": options.seeds}
    settings["warm_up_hours"], settings["rates"]["boxes_per_day"] = options.warm_up_hours, options.boxes_per_day
    settings["max_generations"] = options.max_generations
    planners = [] if options.rules_only else ["ga"] if options.no_housekeeping else ["ga", "ga_housekeeping"]
    print_hardware()
    title = f"{options.days:g} days, {options.seeds} seeds, {options.boxes_per_day:g} boxes a day at level 1"
    headings = (heading for heading, _ in COLUMNS.values())
    print_heading(title, "Planner", "Level", *headings, "Crane use", "Fill", "CPU s for 700 moves")
    rows = _printed(settings | {"planners": [*RULES, *planners]})
    more = []
    if options.more_traffic != 1:
        more = _printed(settings | {"planners": [*RULES, *planners], "levels": [options.more_traffic]})

    print()
    for difference in differences(rows):
        row, other = rows[difference.row], rows[difference.against]
        change = f"{_shown(difference.wait_s, '+,.0f')} s ({difference.share:+.0%}), {difference.verdict}"
        print(f"- {row.planner} against {other.planner}: {change}.")
    waits = {(row.planner, row.level): row.figures[WAIT].mean for row in rows + more if row.outcome == "completed"}
    rule_s = min((waits[rule, 1] for rule in RULES if (rule, 1) in waits), default=None)
    for planner in planners:
        low_s, high_s = waits.get((planner, 1)), waits.get((planner, options.more_traffic))
        if rule_s and low_s and high_s and high_s > low_s:
            gain = (options.more_traffic - 1) * math.log(rule_s / low_s) / math.log(high_s / low_s)
            how = f"{'inter' if low_s <= rule_s <= high_s else 'extra'}polated, on log waits"
            print(f"- At the best rule's wait of {rule_s:,.0f} s, {planner} takes {gain:+.0%} traffic ({how}).")
    print(f"- CPU time: {sum(run.cpu_s for row in rows + more for run in row.runs) / 60:.1f} min.")


def _printed(settings: dict[str, object]) -> list[Row]:
    report = simulate(settings=settings)
    for row in report.rows:
        if row.outcome != "completed":
            print_row(row.planner, f"{row.level:g}", *(f"Seed {run.seed}: {run.note}" for run in row.runs if run.note))
            continue
        figures = row.figures
        use = mean(figures[f"{name}_crane_use"].mean for name in ("sea", "land"))
        moves = figures["boxes_per_hour"].mean * (24 * report.days + report.warm_up_hours) / row.level
        print_row(
            row.planner,
            f"{row.level:g}",
            *(_shown(figures[name], style) for name, (_, style) in COLUMNS.items()),
            f"{use:.0%}",
            f"{figures['fill'].mean:.0%}",
            f"{mean(run.cpu_s for run in row.runs) * 700 / moves:.0f}",
        )
    if report.stopped:
        raise SystemExit("Stopped.")
    return report.rows


def _shown(value: Estimate, style: str) -> str:
    return format(value.mean, style) + ("" if value.margin is None else f" ± {value.margin:{style.lstrip('+')}}")


if __name__ == "__main__":
    main()
