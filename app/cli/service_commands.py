"""The commands that use the database: serve, demo, worker and prune."""

import argparse
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from typing import TypeVar

from app.cli.terminal import CommandError
from app.collector import starting_up
from app.logs import configure_logging
from app.settings import PREFIX, Settings, load_settings, unknown_variables

log = logging.getLogger(__name__)
N = TypeVar("N", int, float)


def add_to(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    """Adds these commands to the command line."""
    serve = commands.add_parser("serve", help="run the API and its workers")
    serve.add_argument("--host", default="127.0.0.1", help="default: %(default)s; beyond loopback, set API keys")
    serve.add_argument("--port", type=_up_to(65_535), default=8000, help="default: %(default)s; 0 takes a free one")
    serve.add_argument("--workers", metavar="N", type=_up_to(256), default=1, help="default: 1; 0 for the API alone")
    serve.set_defaults(run=_serve)

    demo = commands.add_parser("demo", help="run a live block on simulated traffic, to watch on the page")
    demo.add_argument("--port", type=_up_to(65_535), default=8000, help="default: %(default)s; 0 takes a free one")
    demo.add_argument("--speed", type=_up_to(1_000.0, 1), default=10, help="times real time (default: %(default)s)")
    demo.set_defaults(run=_demonstrate)

    worker = commands.add_parser("worker", help="run one worker, which takes jobs from the database")
    worker.add_argument("--supervised", action="store_true", help="leave when standard input closes, as under serve")
    worker.set_defaults(run=_work)

    prune = commands.add_parser("prune", help="delete jobs that ended long ago")
    prune.add_argument(
        "--older-than-days", metavar="DAYS", type=_up_to(36_500.0), help="default: TWINCRANE_RETENTION_DAYS"
    )
    prune.add_argument("--compact", action="store_true", help="also rewrite the tables; other writers wait meanwhile")
    prune.set_defaults(run=_prune)


def _serve(arguments: argparse.Namespace, settings: Settings) -> None:
    _start_logging(settings)
    with starting_up():
        from app.api.server import serve

    serve(settings, arguments.host, arguments.port, arguments.workers)


def _demonstrate(arguments: argparse.Namespace, _: Settings) -> None:
    with tempfile.TemporaryDirectory(prefix="twincrane-demo-") as folder:
        os.environ[f"{PREFIX}DATABASE_URL"] = f"sqlite:///{folder}/demo.db"  # for the worker too
        _start_logging(settings := load_settings())
        with starting_up():
            from app.api.server import serve

        serve(settings, "127.0.0.1", arguments.port, 1, arguments.speed)


def _work(arguments: argparse.Namespace, settings: Settings) -> None:
    _start_logging(settings)
    if sys.platform != "win32":
        os.nice(settings.worker_nice)  # a search uses every core, and an API on the same machine must still answer
    with starting_up():
        from app.jobs.worker import leave_when_stdin_closes, run_worker

    if arguments.supervised:
        leave_when_stdin_closes()
    run_worker(settings)


def _prune(arguments: argparse.Namespace, settings: Settings) -> None:
    days = settings.retention_days if arguments.older_than_days is None else arguments.older_than_days
    if days is None and not arguments.compact:
        raise CommandError("give --older-than-days, or set TWINCRANE_RETENTION_DAYS")
    _start_logging(settings)
    from app.jobs.blocks.log import prune_entries
    from app.jobs.database import UNAVAILABLE, cause_of
    from app.jobs.maintenance import prune_batch
    from app.jobs.migrate import compact, open_database

    database, total = open_database(settings), 0
    try:
        while days is not None and (count := prune_batch(database, days)):
            total += count
        while prune_entries(database, settings.event_retention_days):
            pass
        database.checkpoint()
        if arguments.compact:
            compact(settings)
    except UNAVAILABLE as error:
        raise CommandError(f"the database failed after {total} jobs were deleted: {cause_of(error)}") from None
    print(f"Jobs deleted: {total}")


def _start_logging(settings: Settings) -> None:
    configure_logging(settings)
    for name in unknown_variables():
        log.warning("unknown setting ignored", extra={"variable": name})


def _up_to(most: N, least: int = 0) -> Callable[[str], N]:
    def number(text: str) -> N:
        value = type(most)(text)
        if not least <= value <= most:
            raise argparse.ArgumentTypeError(f"must be from {least} to {most:g}")
        return value

    return number
