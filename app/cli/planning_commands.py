"""The commands that need no server: solve, compare and compile."""

import argparse
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

from app.check import UnsafePlan
from app.cli.files import load_comparison, load_previous, load_request, output_file, refuse_clashes, write_output
from app.cli.terminal import CommandError, ProgressLine, say, say_on_terminal, summary_lines, warn
from app.collector import starting_up
from app.formats.chart import chart_svg
from app.formats.schedule_sheet import block_text, schedule_csv, schedule_xlsx
from app.interrupts import ctrl_c_as_flag
from app.model.base import Algorithm, Document, Mode
from app.model.parse import request_warnings
from app.settings import Settings


def add_to(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add these commands to the parser."""
    solve = commands.add_parser("solve", help="schedule a task list, without a server")
    _add_input_options(solve)
    solve.add_argument("--mode", choices=get_args(Mode))
    solve.add_argument("--previous", metavar="FILE", help="an older schedule (JSON), which is changed only for a gain")
    solve.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=output_file(".json", ".csv", ".xlsx"),
        default="-",
        help="write the schedule as .json, .csv or .xlsx (default: JSON on standard output)",
    )
    solve.add_argument("--chart", metavar="FILE", type=output_file(".svg"), help="draw the time-bay chart as .svg")
    solve.set_defaults(run=_solve)

    compare = commands.add_parser("compare", help="plan a task list in both modes, side by side")
    _add_input_options(compare)
    repeated: dict[str, Any] = {"type": _two_bays, "action": "append"}
    compare.add_argument(
        "--handshake", dest="handshake_bays", metavar="FIRST-LAST", help="try these handshake bays too", **repeated
    )
    compare.add_argument("--reach", dest="reach_bays", metavar="SEA,LAND", help="try these reaches too", **repeated)
    compare.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        type=output_file(".json"),
        help="write JSON, not a table; - is standard output",
    )
    compare.set_defaults(run=_compare)

    commands.add_parser("compile", help="compile the solver now, not before the first job").set_defaults(run=_compile)


def _add_input_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a request (JSON) or task list (CSV, XLSX, XLS, ODS); - is standard input"
    )
    parser.add_argument("--settings", metavar="FILE", help="the rest of the request, as JSON")
    parser.add_argument("--inventory", metavar="FILE", help="every box in the block")
    parser.add_argument("--encoding", help="of CSV files, where it cannot be told from the file")
    parser.add_argument("--time-limit", metavar="SECONDS", type=float, help="for each search")
    parser.add_argument("--algorithm", choices=get_args(Algorithm))
    parser.add_argument("--seed", type=int)


def _two_bays(text: str) -> list[int]:
    if not (bays := re.fullmatch(r"\s*(\d{1,9})\s*[-,]\s*(\d{1,9})\s*", text)):
        raise argparse.ArgumentTypeError("give two bay numbers, such as 24-27 or 38,13")
    return [int(bay) for bay in bays.groups()]


def _solve(arguments: argparse.Namespace, settings: Settings) -> None:
    refuse_clashes(arguments)
    request = load_request(arguments, settings.limits)
    previous = load_previous(arguments.previous, settings.limits) if arguments.previous else None
    load_solver(say_on_terminal)
    from app import planning

    line = ProgressLine()
    try:
        with _searching() as should_stop:
            schedule = planning.solve(
                request,
                previous=previous,
                on_progress=line.show,
                should_stop=should_stop,
                threads=settings.threads,
                limits=None,
            )
    finally:
        line.clear()
    told = request_warnings(request)
    warn(warning for warning in schedule.warnings if warning not in told)
    match Path(arguments.output).suffix.lower():
        case ".csv":
            write_output(arguments.output, schedule_csv(schedule))
        case ".xlsx":
            write_output(arguments.output, schedule_xlsx(schedule, request))
        case _:
            write_output(arguments.output, _as_json(schedule))
    if arguments.chart:
        write_output(arguments.chart, chart_svg(request, schedule).encode())
    for text in summary_lines(schedule, request.block):
        say_on_terminal(text)


def _compare(arguments: argparse.Namespace, settings: Settings) -> None:
    refuse_clashes(arguments)
    request = load_comparison(arguments, settings.limits)
    load_solver(say_on_terminal)
    from app.compare import compare

    layouts = sum(1 for _ in request.layouts())
    say_on_terminal(f"Block {block_text(request.block)}")
    say_on_terminal(f"Planning {layouts} layouts for up to {request.solver.time_limit_s:g} s each ...")
    with _searching() as should_stop:
        comparison = compare(request, should_stop=should_stop, threads=settings.threads, limits=None)
    if arguments.output:
        write_output(arguments.output, _as_json(comparison))
    else:
        write_output("-", f"{comparison.as_text()}\n".encode())


def _compile(_arguments: argparse.Namespace, _settings: Settings) -> None:
    load_solver(say)


def load_solver(report: Callable[[str], None]) -> None:
    """Import the solver, and load or compile its kernels."""
    with starting_up():
        from app import planning

        planning.warm_up(report, second_process=True)


@contextmanager
def _searching() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C ends the search and keeps its best plan; the second ends the command."""
    from app.solver.list_order import NoPlan

    try:
        with ctrl_c_as_flag(own_process=True) as interrupted:
            yield interrupted
    except (NoPlan, UnsafePlan) as error:
        raise CommandError(str(error)) from None


def _as_json(document: Document) -> bytes:
    return document.model_dump_json(indent=2).encode() + b"\n"
