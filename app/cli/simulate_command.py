"""`twincrane simulate`."""

import argparse
from pathlib import Path
from typing import get_args

from app.cli.files import output_file, read_upload, write_output
from app.cli.planning_commands import load_solver
from app.cli.studies import add_report_option, layered_settings, progress_bar, refuse_clashes, write_report
from app.cli.terminal import CommandError, WrongInput, say_on_terminal
from app.formats.upload import Upload
from app.model.base import Mode
from app.model.limits import Limits
from app.settings import Settings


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
        "--lane-counts", metavar="S+L,S+L", type=_pairs, help="also try so many sea and land lanes, such as 2+3,4+5"
    )
    parser.add_argument(
        "--planners",
        metavar="A,B",
        type=lambda text: [name.strip() for name in text.split(",")],
        help="of ga, ga_housekeeping, first_come, earliest_due and nearest_task",
    )
    parser.add_argument("--encoding", help="of a CSV file, where it cannot be told from the file")
    add_report_option(parser)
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


def _pairs(text: str) -> list[tuple[int, int]]:
    try:
        return [(int(sea), int(land)) for sea, land in (part.split("+") for part in text.split(","))]
    except ValueError:
        raise argparse.ArgumentTypeError("give pairs with commas between them, such as 2+3,4+5") from None


def _simulate(arguments: argparse.Namespace, service: Settings) -> None:
    from app.simulation import report_plot, report_text, report_xlsx, simulate
    from app.simulation.settings import RULES
    from app.simulation.study import read_study

    refuse_clashes([arguments.traffic, arguments.settings], arguments.output)
    if arguments.plot == "-":
        raise WrongInput("the plot needs a file name that ends in .png, .svg or .pdf")
    study = read_study(*_read(arguments, service.limits), encoding=arguments.encoding, limits=service.limits)
    if any(planner not in RULES for planner in study.settings.planners):
        load_solver(say_on_terminal)
    with progress_bar() as (show, interrupted):
        report = simulate(study, processes=service.threads, on_progress=show, should_stop=interrupted)
    write_report(arguments.output, report, report_text, report_xlsx)
    if arguments.plot:
        write_output(arguments.plot, report_plot(report, Path(arguments.plot).suffix.lower()[1:]))
    if failed := [run for row in report.rows for run in row.runs if run.outcome == "failed"]:
        raise CommandError(f"a run failed: {failed[0].note}")
    if report.stopped:
        raise KeyboardInterrupt


def _read(arguments: argparse.Namespace, limits: Limits) -> tuple[Path | Upload | None, dict[str, object]]:
    """The options are laid over --settings, and that over the settings given as TRAFFIC."""
    path = Path(arguments.traffic)
    traffic: Path | Upload | None = path if path.is_dir() else read_upload(arguments.traffic, limits)
    contents = [read_upload(arguments.settings, limits).content] if arguments.settings else []
    if isinstance(traffic, Upload) and traffic.content.translate(None, b"\0\xef\xbb\xbf\xfe\xff").lstrip()[:1] == b"{":
        contents.insert(0, traffic.content)
        traffic = None
    options = "days", "seeds", "mode", "levels", "planners", "lane_counts"
    return traffic, layered_settings(contents, arguments, options, limits)
