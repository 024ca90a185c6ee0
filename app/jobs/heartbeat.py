"""Which workers are alive: each says so regularly, and `/ready`, the metrics and the maintenance read it."""

import logging
import threading
import time
from contextlib import suppress
from datetime import timedelta
from typing import Literal, Self

import sqlalchemy as sa

from app.jobs.database import UNAVAILABLE, Database, cause_of, insert, now
from app.jobs.tables import workers
from app.settings import Settings

log = logging.getLogger(__name__)
WorkerState = Literal["compiling", "ready", "draining"]
_RETRY_S = 0.5


def live_workers(connection: sa.Connection) -> dict[str, WorkerState]:
    """The state of each worker whose lease has not ended, by its id."""
    rows = connection.execute(workers.select().where(workers.c.lease_ends_at >= now(connection)))
    return {row.id: row.state for row in rows}


def has_ready_worker(connection: sa.Connection) -> bool:
    """Whether a job that is queued now will be taken."""
    return "ready" in live_workers(connection).values()


def forget_dead_workers(connection: sa.Connection) -> None:
    """Deletes the workers whose lease has ended."""
    dead = sa.select(workers.c.id).where(workers.c.lease_ends_at < now(connection)).with_for_update(skip_locked=True)
    connection.execute(workers.delete().where(workers.c.id.in_(dead)))


class Heartbeat:
    """A thread that renews a worker's own lease and does nothing else. It thereby knows if the database works."""

    def __init__(self, database: Database, worker_id: str, settings: Settings) -> None:
        self._database = database
        self._worker_id = worker_id
        self._settings = settings
        self._state: WorkerState = "compiling"
        self._last_beat = self._steady_from = time.monotonic()
        self._closed = False
        self._database_works = threading.Event()
        self._wake = threading.Event()
        self._thread = threading.Thread(target=self._run, name="heartbeat", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed = True
        self._wake.set()
        self._thread.join()
        with suppress(*UNAVAILABLE), self._database.write() as connection:
            connection.execute(workers.delete().filter_by(id=self._worker_id))

    def set_state(self, state: WorkerState) -> None:
        """Announces the state at once."""
        self._state = state
        self._wake.set()

    def is_steady(self) -> bool:
        """False in and soon after an outage, when every lease looks lapsed and the living must renew theirs first."""
        return self._database_works.is_set() and not self._is_overdue() and time.monotonic() >= self._steady_from

    def report_database_error(self) -> None:
        """From now on, `wait_for_database` waits for the next beat that succeeds."""
        self._database_works.clear()
        self._wake.set()

    def wait_for_database(self) -> None:
        """Returns once the database takes writes."""
        self._database_works.wait()

    def _is_overdue(self) -> bool:
        return time.monotonic() - self._last_beat > self._settings.lease_s * 0.7

    def _run(self) -> None:
        failing = False
        while not self._closed:
            try:
                self._beat()
                failing = False
            except Exception as error:
                self._database_works.clear()
                if not failing:
                    unexpected = not isinstance(error, UNAVAILABLE)
                    log.warning("database unavailable", extra={"cause": cause_of(error)}, exc_info=unexpected)
                failing = True
            self._wake.wait(min(_RETRY_S, self._settings.heartbeat_s) if failing else self._settings.heartbeat_s)
            self._wake.clear()

    def _beat(self) -> None:
        with self._database.write(flush=False) as connection:
            lease_ends_at = now(connection) + timedelta(seconds=self._settings.lease_s)
            values = {"state": self._state, "lease_ends_at": lease_ends_at}
            statement = insert(connection, workers).values(id=self._worker_id, **values)
            connection.execute(statement.on_conflict_do_update(index_elements=["id"], set_=values))
        if self._is_overdue():
            self._steady_from = time.monotonic() + 2 * self._settings.heartbeat_s
        self._last_beat = time.monotonic()
        self._database_works.set()
