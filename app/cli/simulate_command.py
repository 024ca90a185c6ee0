"""`twincrane simulate`."""

import argparse
import os
from pathlib import Path
from typing import TYPE_CHECKING, get_args

from app.cli.files import output_file, read_upload, write_output
from app.cli.planning_commands import load_solver
from app.cli.terminal import CommandError, WrongInput, say_on_terminal
from app.formats.settings import merged, read_settings
from app.interrupts import ctrl_c_as_flag
from app.model.base import Mode
from app.model.limits import Limits
from app.settings import Settings

if TYPE_CHECKING:
    from app.simulation.settings import SimulationSettings
    from app.simulation.traffic_files import Traffic


def add_to(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add the command and its options."""
    parser = commands.add_parser("simulate", help="work days of traffic, and report how long the vehicles wait")
    parser.add_argument(
        "traffic", metavar="TRAFFIC", help="a table of boxes (CSV, XLSX), a ConFlowGen folder, or settings with rates"
    )
    parser.add_argument("--settings", metavar="FILE", help="the block, the cranes and what to compare, as JSON")
    parser.add_argument("--days", metavar="N", type=float, help="the time to measure (default: 1)")
    parser.add_argument("--seeds", metavar="N", type=int, help="how often to run each variant (default: 3)")
    parser.add_argument("--mode", choices=get_args(Mode), help="default: both")
    parser.add_argument("--levels", metavar="X,Y", type=_numbers, help="traffic levels, such as 0.8,1,1.2")
    parser.add_argument(
        "--planners",
        metavar="A,B",
        type=lambda text: [name.strip() for name in text.split(",")],
        help="of ga, ga_housekeeping, first_come, earliest_due and nearest_task",
    )
    parser.add_argument("--encoding", help="of a CSV file, where it cannot be told from the file")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=output_file(".json", ".xlsx", ".txt"),
        help="also write the report as .json, .xlsx or .txt; - is JSON on standard output, in place of the table",
    )
    parser.add_argument(
        "--plot",
        metavar="FILE",
        type=output_file(".png", ".svg", ".pdf"),
        help="draw wait against traffic as .png, .svg or .pdf",
    )
    parser.set_defaults(run=_simulate)


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("give numbers with commas between them, such as 0.8,1,1.2") from None


def _simulate(arguments: argparse.Namespace, service: Settings) -> None:
    from tqdm import tqdm

    from app.simulation import report_plot, report_text, report_xlsx, simulate
    from app.simulation.settings import RULES

    _refuse_clashes(arguments)
    traffic, settings = _read(arguments, service.limits)
    if any(planner not in RULES for planner in settings.planners):
        load_solver(say_on_terminal)
    line = "{percentage:3.0f}% |{bar:30}| {elapsed}, about {remaining} left  (Ctrl-C keeps what is done)"
    tqdm.monitor_interval = 0  # its thread would be forked
    with (
        ctrl_c_as_flag(own_process=True) as interrupted,
        tqdm(total=1, bar_format=line, disable=None, leave=False, smoothing=0, miniters=0) as bar,
    ):

        def show(share: float) -> None:
            bar.update(share - bar.n)

        report = simulate(traffic, settings, processes=service.threads, on_progress=show, should_stop=interrupted)

    if arguments.output != "-":
        write_output("-", report_text(report).encode())
    if arguments.output:
        suffix = Path(arguments.output).suffix.lower()
        text = report_text(report) if suffix == ".txt" else report.model_dump_json(indent=2) + "\n"
        write_output(arguments.output, report_xlsx(report) if suffix == ".xlsx" else text.encode())
    if arguments.plot:
        write_output(arguments.plot, report_plot(report, Path(arguments.plot).suffix.lower()[1:]))
    if failed := [run for row in report.rows for run in row.runs if run.outcome == "failed"]:
        raise CommandError(f"a run failed: {failed[0].note}")
    if report.stopped:
        raise KeyboardInterrupt


def _refuse_clashes(arguments: argparse.Namespace) -> None:
    if arguments.traffic == arguments.settings == "-":
        raise WrongInput("only one file can be read from standard input")
    if arguments.plot == "-":
        raise WrongInput("the plot needs a file name that ends in .png, .svg or .pdf")
    inputs = {os.path.realpath(name) for name in (arguments.traffic, arguments.settings) if name}
    if arguments.output not in (None, "-") and os.path.realpath(arguments.output) in inputs:
        raise WrongInput(f"{arguments.output} is an input and would be overwritten: give the result another name")


def _read(arguments: argparse.Namespace, limits: Limits) -> "tuple[Traffic | None, SimulationSettings]":
    """The options are laid over --settings, and that over the settings given as TRAFFIC."""
    from app.simulation.settings import parse_settings
    from app.simulation.traffic_files import read_conflowgen, read_table

    upload = None if Path(arguments.traffic).is_dir() else read_upload(arguments.traffic, limits)
    contents = [read_upload(arguments.settings, limits).content] if arguments.settings else []
    has_rates = upload is not None and upload.content.translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()[:1] == b"{"
    data: dict[str, object] = {}
    for content in [upload.content, *contents] if upload and has_rates else contents:
        if not isinstance(layer := read_settings(content, limits), dict):
            raise WrongInput("the settings must be a JSON object")
        data = merged(data, layer)
    options = {name: getattr(arguments, name) for name in ("days", "seeds", "mode", "levels", "planners")}
    settings = parse_settings(data | {name: value for name, value in options.items() if value is not None})
    if upload is None:
        return read_conflowgen(Path(arguments.traffic), settings), settings
    return None if has_rates else read_table(upload, settings, arguments.encoding, limits), settings
