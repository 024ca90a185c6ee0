"""Transactions on SQLite or Postgres, set up so that trouble shows as a prompt error and never as a hang."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from app.jobs.database_url import parse_database_url
from app.jobs.postgres import postgres_engine, server_encoding, with_connection_options
from app.jobs.sqlite import checkpoint, flushing, has_long_log, sqlite_engine
from app.jobs.tables import UtcDateTime
from app.settings import Settings

# Down, restarting, locked, full or read-only: worth trying again later.
UNAVAILABLE = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.InternalError, sa.exc.TimeoutError)
MAX_CONNECTIONS = 10  # of one process

commit_deadline = ContextVar("commit_deadline", default=math.inf)
"""A write is rolled back after this `time.monotonic()`, because its caller is about to be told that it failed."""


class Database:
    """A pool of connections to the database of the settings."""

    def __init__(self, settings: Settings, connections: int = MAX_CONNECTIONS) -> None:
        url = parse_database_url(settings.database_url.get_secret_value())
        self.is_sqlite = url.get_backend_name() == "sqlite"
        self.url = url if self.is_sqlite else with_connection_options(url, settings)
        self._settings = settings
        self._sqlite_writer = threading.Lock()
        self.engine = self.new_engine(connections)
        self.queue_schema = "dbos"  # on Postgres, where the queue's tables are; `open_database` finds it
        self.has_refused_a_write = False

    def new_engine(self, connections: int, pool: type[sa.QueuePool] = sa.QueuePool) -> sa.Engine:
        """Another pool of connections to the same database."""
        return (sqlite_engine if self.is_sqlite else postgres_engine)(
            self.url,
            self._settings,
            poolclass=pool,
            pool_size=connections,
            max_overflow=0,
            pool_timeout=self._settings.database_timeout_s,
            hide_parameters=True,
        )

    def read(self) -> sa.Connection:
        """A connection for queries, to be used in a `with` block."""
        return self.engine.connect()

    @contextmanager
    def write(self, *, flush: bool = True) -> Iterator[sa.Connection]:
        """One transaction. On SQLite it holds the write lock from the start, so what it reads stays true.

        All writers there also wait while it is flushed to the disk. Without `flush`, a power cut may undo it.
        """
        try:
            with self._sqlite_transaction(flush) if self.is_sqlite else self.engine.begin() as connection:
                yield connection
                if time.monotonic() > commit_deadline.get():
                    raise sa.exc.TimeoutError("the write took too long")
        except UNAVAILABLE:
            self.has_refused_a_write = True
            raise

    def checkpoint(self) -> None:
        """On SQLite, brings the file up to date with its write-ahead log."""
        if self.is_sqlite:
            checkpoint(str(self.url.database), self._settings.database_timeout_s)

    @contextmanager
    def _sqlite_transaction(self, flush: bool) -> Iterator[sa.Connection]:
        # SQLite's own waiting sleeps and retries, which starves some of many threads.
        if not self._sqlite_writer.acquire(timeout=self._settings.database_timeout_s):
            raise sa.exc.TimeoutError("database is locked")
        try:
            if has_long_log(str(self.url.database)):
                self.checkpoint()
            with self.engine.begin() as connection:
                connection.exec_driver_sql(flushing(flush))
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
        finally:
            self._sqlite_writer.release()


def now(connection: sa.Connection) -> datetime:
    """The database's clock in UTC, so that machines whose clocks differ still agree on leases."""
    if connection.dialect.name == "sqlite":
        return datetime.now(UTC)
    return connection.execute(sa.select(sa.func.clock_timestamp(type_=UtcDateTime()))).scalar_one()


def insert(connection: sa.Connection, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that can say ON CONFLICT."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def narrow_encoding(connection: sa.Connection) -> str | None:
    """The database's encoding, if it cannot store every character. SQL_ASCII stores any bytes."""
    encoding = "UTF8" if connection.dialect.name == "sqlite" else server_encoding(connection)
    return None if encoding in ("UTF8", "SQL_ASCII") else encoding


def cause_of(error: BaseException) -> str:
    """The driver's first line, without the statement."""
    return str(getattr(error, "orig", None) or error).partition("\n")[0]
