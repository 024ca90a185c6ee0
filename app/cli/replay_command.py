"""`twincrane replay`."""

import argparse

from app.cli.files import read_upload
from app.cli.planning_commands import load_solver
from app.cli.studies import add_report_option, layered_settings, progress_bar, refuse_clashes, write_report
from app.cli.terminal import CommandError, say_on_terminal
from app.formats.settings import merged
from app.settings import Settings


def add_to(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Add the command and its options."""
    parser = commands.add_parser("replay", help="measure a terminal's move log, and show what we would have done")
    parser.add_argument("moves", metavar="MOVES", help="the move history, as CSV or a workbook")
    parser.add_argument("--inventory", metavar="FILE", help="the boxes in the block when the log begins")
    parser.add_argument("--settings", metavar="FILE", help="the block, and what is known of the cranes, as JSON")
    parser.add_argument("--block", metavar="NAME", help="the block to replay, if the log has several")
    parser.add_argument("--start-day", metavar="N", type=float, help="skip so many days of the log")
    parser.add_argument("--days", metavar="N", type=float, help="the time to replay (default: all)")
    parser.add_argument(
        "--seeds", metavar="N", type=int, help="how often we work the log (default: 4; 0 only measures)"
    )
    parser.add_argument("--planner", metavar="NAME", help="ga (default), or a rule such as nearest_task")
    parser.add_argument("--encoding", help="of a CSV file, where it cannot be told from the file")
    add_report_option(parser)
    parser.set_defaults(run=_replay)


def _replay(arguments: argparse.Namespace, service: Settings) -> None:
    from app.replay import read_log, replay, report_text, report_xlsx
    from app.simulation.settings import RULES

    limits = service.limits
    refuse_clashes([arguments.moves, arguments.inventory, arguments.settings], arguments.output)
    contents = [read_upload(arguments.settings, limits).content] if arguments.settings else []
    settings = layered_settings(contents, arguments, ("start_day", "days", "seeds", "planner"), limits)
    if arguments.block:
        settings = merged(settings, {"block": {"name": arguments.block}})
    inventory = read_upload(arguments.inventory, limits) if arguments.inventory else None
    log = read_log(
        read_upload(arguments.moves, limits), inventory, settings, encoding=arguments.encoding, limits=limits
    )
    if log.settings.seeds and log.settings.planner not in RULES:
        load_solver(say_on_terminal)
    with progress_bar() as (show, interrupted):
        report = replay(log, processes=service.threads, on_progress=show, should_stop=interrupted)
    write_report(arguments.output, report, report_text, report_xlsx)
    if failed := [run for run in report.runs if run.outcome == "failed"]:
        raise CommandError(f"a run failed: {failed[0].note}")
    if report.stopped:
        raise KeyboardInterrupt
