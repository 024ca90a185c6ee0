"""The worker process: compiles the solver, then runs jobs from the queue until it is told to leave."""

import gc
import logging
import os
import signal
import sys
import threading
import time
import uuid

from dbos import DBOS, DBOSConfig, DBOSPortableJSONSerializer
from dbos import error as dbos_errors

from app.jobs.database import Database
from app.jobs.heartbeat import Heartbeat
from app.jobs.janitor import Janitor
from app.jobs.migrate import open_database
from app.jobs.runner import Runner
from app.jobs.tickets import APPLICATION, PROTOCOL, QUEUE, WORKFLOW, Tickets
from app.settings import Settings

log = logging.getLogger(__name__)
EXIT_WITHIN_S = 10  # after the drain


def run_worker(settings: Settings) -> None:
    database = open_database(settings)
    tickets = Tickets(database)
    tickets.open_queue()
    worker_id = uuid.uuid4().hex  # never reused, or DBOS would replay what another process is running
    with Heartbeat(database, Janitor(database, tickets, settings), worker_id, settings) as heartbeat:
        # Imported only now, so that `/ready` can say that a worker is compiling.
        from app import planning
        from app.jobs.searches import search

        planning.warm_up(log.info)
        runner = Runner(database, settings, search)
        signals: list[int] = []
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda received, _frame: signals.append(received))
        _listen(database, worker_id, runner)
        gc.freeze()  # a full collection of the libraries' objects would take 0.1 s out of some job's time limit
        heartbeat.set_state("ready")
        log.info("worker ready", extra={"worker_id": worker_id})

        while not signals:
            time.sleep(0.1)
        log.info("worker draining", extra={"worker_id": worker_id})
        _exit_at_the_latest(settings.drain_s + EXIT_WITHIN_S)
        heartbeat.set_state("draining")
        runner.drain(tickets)
        DBOS.destroy()
    log.info("worker stopped", extra={"worker_id": worker_id})


def leave_when_stdin_closes() -> None:
    """The supervisor holds the other end of the pipe, which closes however the supervisor dies."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, name="lifeline", daemon=True).start()


def is_worth_logging(record: logging.LogRecord) -> bool:
    """DBOS logs an error when a job is stopped or deleted just as its ticket is taken, though nothing is amiss."""
    return not (record.exc_info and isinstance(record.exc_info[1], dbos_errors.DBOSAwaitedWorkflowCancelledError))


def _listen(database: Database, worker_id: str, runner: Runner) -> None:
    config: DBOSConfig = {
        "name": APPLICATION,
        "system_database_url": database.url.render_as_string(hide_password=False),
        "system_database_engine": database.engine,
        "application_version": PROTOCOL,
        "executor_id": worker_id,
        "serializer": DBOSPortableJSONSerializer(),
        "run_migrations": False,
        "use_listen_notify": False,
        "log_level": "WARNING",
    }
    DBOS(config=config)
    logging.getLogger("dbos").addFilter(is_worth_logging)

    @DBOS.workflow(name=WORKFLOW)
    def run_job(job_id: str, ticket: int) -> None:
        runner.run(job_id, ticket)

    DBOS.listen_queues([QUEUE])
    DBOS.launch()


def _exit_at_the_latest(seconds: float) -> None:
    """DBOS's threads wait for an absent database without end; the lease covers whatever is left undone."""
    timer = threading.Timer(seconds, os._exit, [1])
    timer.daemon = True
    timer.start()
