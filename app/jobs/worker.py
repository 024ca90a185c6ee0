"""The worker process: compiles the solver, then runs jobs from the queue until it is told to leave."""

import gc
import logging
import os
import signal
import sys
import threading
import time
import uuid
from functools import partial

import sqlalchemy as sa
from dbos import DBOS, DBOSConfig, DBOSPortableJSONSerializer
from dbos import error as dbos_errors

from app.collector import starting_up
from app.jobs.blocks.store import BlockStore
from app.jobs.database import MAX_CONNECTIONS, UNAVAILABLE, Database
from app.jobs.heartbeat import Heartbeat
from app.jobs.maintenance import Maintenance
from app.jobs.migrate import open_database
from app.jobs.runner import Runner
from app.jobs.sqlite import flushing
from app.jobs.tickets import APPLICATION, PROTOCOL, QUEUE, WORKFLOW, Tickets
from app.settings import Settings

log = logging.getLogger(__name__)
EXIT_WITHIN_S = 10  # after the drain
_DBOS_CONNECTIONS = 4
# A simulation is mostly Python. At the usual 5 ms, a thread that holds SQLite's lock would wait that long at each step.
_SWITCH_THREADS_S = 0.0002


def run_worker(settings: Settings) -> None:
    """Returns after SIGTERM or SIGINT, once its jobs have ended or are handed back."""
    database = open_database(settings, MAX_CONNECTIONS - _DBOS_CONNECTIONS)
    Tickets(database).open_queue()
    worker_id = uuid.uuid4().hex  # never reused, or DBOS would replay what another process is running
    heartbeat = Heartbeat(database, worker_id, settings)
    with heartbeat, Maintenance(database, settings).in_background(heartbeat.is_steady):
        # Imported only now, so that `/ready` can say that a worker is compiling.
        with starting_up():
            from app import planning
            from app.jobs.searches import search

            planning.warm_up(log.info, second_process=True)
        blocks = BlockStore(database, settings)
        runner = Runner(database, settings, partial(search, settings=settings, blocks=blocks))
        signals: list[int] = []
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda received, _frame: signals.append(received))
        _listen(_engine_for_dbos(database, heartbeat), database.queue_schema, worker_id, runner)
        sys.setswitchinterval(_SWITCH_THREADS_S)
        gc.freeze()  # a full collection of the libraries' objects would take 0.1 s out of some job's time limit
        heartbeat.set_state("ready")
        log.info("worker ready", extra={"worker_id": worker_id})

        while not signals:
            time.sleep(0.1)
        log.info("worker draining", extra={"worker_id": worker_id})
        _exit_at_the_latest(settings.drain_s + EXIT_WITHIN_S)
        heartbeat.set_state("draining")
        runner.drain()
        DBOS.destroy()
        blocks.save_snapshots()
    log.info("worker stopped", extra={"worker_id": worker_id})


def leave_when_stdin_closes() -> None:
    """The supervisor holds the other end of the pipe, which closes however the supervisor dies."""
    # On Windows a pending read of standard input itself can block the loading of a library.
    pipe = os.dup(sys.stdin.fileno())
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())

    def watch() -> None:
        while os.read(pipe, 1):
            pass
        signal.raise_signal(signal.SIGTERM)

    threading.Thread(target=watch, name="standard input", daemon=True).start()


def is_worth_logging(record: logging.LogRecord) -> bool:
    """DBOS logs an error when a job is stopped or deleted just as its ticket is taken, though nothing is amiss."""
    return not (record.exc_info and isinstance(record.exc_info[1], dbos_errors.DBOSAwaitedWorkflowCancelledError))


def _engine_for_dbos(database: Database, heartbeat: Heartbeat) -> sa.Engine:
    """DBOS doubles its pause after each error, up to 90 s. So after one error it waits here, and meets no second."""

    class WaitingPool(sa.QueuePool):
        def connect(self) -> sa.PoolProxiedConnection:
            heartbeat.wait_for_database()
            return super().connect()

    engine = database.new_engine(_DBOS_CONNECTIONS, WaitingPool)
    if database.is_sqlite:  # a ticket that a power cut brings back or loses does no harm
        sa.event.listen(engine, "connect", lambda connection, _record: connection.execute(flushing(False)))

    @sa.event.listens_for(engine, "handle_error")
    def report(context: sa.ExceptionContext) -> None:
        if isinstance(context.sqlalchemy_exception, UNAVAILABLE):
            heartbeat.report_database_error()

    return engine


def _listen(engine: sa.Engine, schema: str, worker_id: str, runner: Runner) -> None:
    config: DBOSConfig = {
        "name": APPLICATION,
        "system_database_url": f"{engine.dialect.name}:///unused",  # DBOS refuses some forms that libpq takes
        "dbos_system_schema": schema,
        "system_database_engine": engine,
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
