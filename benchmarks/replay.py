"""Replays of logs that the simulation writes, where the truth is known. With --write, it only writes such a log."""

import argparse
import csv
import io
import json
import re
import statistics
import time
from datetime import timedelta
from pathlib import Path

from app.formats.upload import Upload
from app.model.block import Block
from app.model.cranes import Cranes
from app.model.motion import Motion
from app.model.places import Spot
from app.model.slot_names import Naming
from app.replay import replay
from app.simulation.demo import TYPICAL_BLOCK, demonstration
from app.simulation.moves import step_s
from app.simulation.run import Run
from app.simulation.settings import HOUR_S, Conditions
from app.simulation.terminal import Terminal
from app.simulation.traffic import Period
from benchmarks.report import print_hardware, print_heading, print_row

NAMES = {"name": "A1", "slot_names": {"pattern": "{block}{bay:2}{row}.{tier}", "bays": "odd_even", "rows": "ABCDEFGHJ"}}
KINDS = {("sea", True): "Discharge", ("sea", False): "Load", ("land", True): "Receival", ("land", False): "Delivery"}
BOX_HEADINGS = ["Unit Nbr", "Type ISO", "Category", "Est Departure"]
MOVE_HEADINGS = ["From Position", "To Position", "Put CHE Name", "Time of Fetch", "Time of Put", "Time Arrived TZ"]
# From a vessel, to a truck, a rehandle, and a long way.
TYPICAL_MOVES = [
    (Spot(0, 4, 1, 0), Spot(12, 2, 3, 12)),
    (Spot(30, 7, 3, 30), Spot(41, 5, 1, 41)),
    (Spot(15, 3, 4, 15), Spot(17, 5, 3, 17)),
    (Spot(5, 1, 2, 5), Spot(28, 6, 4, 28)),
]


def worked_by_rule(seed: int, hours: float, boxes_per_day: float) -> Terminal:
    changes = {"block": NAMES, "rates": {"boxes_per_day": boxes_per_day}, "days": hours / 24}
    terminal = demonstration(seed, changes | {"start_time": "2026-03-02T06:00:00+01:00"})
    result = Run(terminal, "nearest_task", Conditions(), Period(0, hours * HOUR_S), seed).finish()
    if result.outcome != "completed":
        raise SystemExit(f"Seed {seed}: {result.note}")
    return terminal


def export(terminal: Terminal) -> dict[str, str]:
    """The run as a terminal system would export it, by file name. The settings leave out the cranes' pace."""
    layout, inventory = terminal.layout, terminal.request["inventory"]
    boxes = {box["container"]: box for box in (*inventory, *(v.box for v in terminal.vehicles if v.brings))}
    numbers, naming = {name: f"TCRU{4_000_000 + index}" for index, name in enumerate(boxes)}, Naming(layout.block)

    def clock(seconds: float | None) -> str:
        return "" if seconds is None else f"{layout.start_time + timedelta(seconds=round(seconds)):%Y-%m-%d %H:%M:%S}"

    def described(name: str) -> list[str]:
        box = boxes[name]
        category = "Export" if box["leaves_by"] == "sea" else "Import"
        return [numbers[name], "22G1" if box["size_ft"] == 20 else "42G1", category, clock(box.get("leaves_s"))]

    def position(spot: Spot) -> str:
        if end := layout.block.end_at(spot.bay):
            return "V-AURORA" if end == "sea" else "T-TRUCK"
        return f"Y-ABC-{naming.write(spot.bay, spot.row, spot.tier, spot.gantry_bay > spot.bay)}"

    units = [
        [*described(box.container), position(Spot(box.bay, box.row, box.tier, box.bay + box.is_long / 2))]
        for box in layout.inventory
    ]
    moves = [
        [
            KINDS.get((move.side, move.brings), "Yard Shift"),
            *described(move.container),
            *map(position, (move.origin, move.destination)),
            "ASC01" if move.crane == "sea" else "ASC02",
            *map(clock, (move.fetch_s, move.put_s, move.arrived_s)),
        ]
        for move in terminal.moves
    ]
    parts = (f"    {json.dumps(name)}: {json.dumps(value)}" for name, value in (NAMES | TYPICAL_BLOCK["block"]).items())
    cranes = json.dumps({"safety_distance_bays": layout.cranes.safety_distance_bays})
    return {
        "moves.csv": _csv([["Move Kind", *BOX_HEADINGS, *MOVE_HEADINGS], *moves]),
        "units.csv": _csv([[*BOX_HEADINGS, "Position"], *units]),
        "block.json": '{\n  "block": {\n' + ",\n".join(parts) + f'\n  }},\n  "cranes": {cranes}\n}}\n',
    }


def worst_error(block: dict, fitted_cranes: dict) -> float:
    """Of the typical moves' times, as a share of those with the simulation's own cranes."""
    fitted, true = (Motion(Block(**block), Cranes(**cranes)) for cranes in (fitted_cranes, TYPICAL_BLOCK["cranes"]))

    def time_s(motion: Motion, origin: Spot, destination: Spot) -> float:
        return motion.handling_s(origin.tier, origin.bay) + step_s(motion, origin, destination)

    return max(abs(time_s(fitted, *move) / time_s(true, *move) - 1) for move in TYPICAL_MOVES)


def cut_to_the_minute(text: str) -> str:
    return re.sub(r"(\d\d:\d\d):\d\d", r"\1", text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--logs", type=int, default=10, help="how many, each with its own seed")
    parser.add_argument("--hours", type=float, default=24)
    parser.add_argument("--boxes-per-day", type=float, default=360)
    parser.add_argument("--no-planning", action="store_true", help="leave out the whole replay of the first log")
    parser.add_argument("--write", metavar="FOLDER", type=Path)
    options = parser.parse_args()
    terminals = (worked_by_rule(seed, options.hours, options.boxes_per_day) for seed in range(options.logs))
    if options.write:
        options.write.mkdir(parents=True, exist_ok=True)
        for name, text in export(next(terminals)).items():
            (options.write / name).write_text(text)
        return

    print_hardware()
    logs = [export(terminal) for terminal in terminals]
    headings = "Times", "Worst error of a typical move", "Worst error of the moves run again"
    print_heading(f"{options.logs} logs of {options.hours:g} h: the mean, and the worst log", *headings)
    for title, cut in ("To the second", str), ("Cut to the minute", cut_to_the_minute):
        reports = [_replayed(log | {"moves.csv": cut(log["moves.csv"])}, seeds=0) for log in logs]
        fits = [worst_error(report.block, report.fitted_cranes) for report in reports]
        reruns = [max(abs(each.share) for each in report.model.comparisons) for report in reports]
        print_row(title, *(f"{statistics.fmean(errors):.1%} ({max(errors):.1%})" for errors in (fits, reruns)))
    if not options.no_planning:
        began = time.perf_counter()
        summary = _replayed(logs[0]).summary
        print(f"\nThe whole replay of the first log took {time.perf_counter() - began:.0f} s.", *summary, sep="\n- ")


def _replayed(log: dict[str, str], **changes: object):
    moves, units = (Upload(log[name].encode()) for name in ("moves.csv", "units.csv"))
    return replay(moves, units, json.loads(log["block.json"]) | changes)


def _csv(rows: list[list[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


if __name__ == "__main__":
    main()
