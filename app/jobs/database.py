"""Connections to SQLite or Postgres, set up so that trouble shows as a prompt error and never as a hang."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from app.settings import Settings, SetupError

# Down, restarting, locked, full or read-only: worth trying again later.
UNAVAILABLE = (sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.InternalError, sa.exc.TimeoutError)


class Database:
    def __init__(self, settings: Settings) -> None:
        self.url = _parse_url(settings.database_url.get_secret_value())
        self.is_sqlite = self.url.get_backend_name() == "sqlite"
        self.engine = (_sqlite_engine if self.is_sqlite else _postgres_engine)(self.url, settings)
        self._timeout_s = settings.database_timeout_s
        self._sqlite_writer = threading.Lock()

    def read(self) -> sa.Connection:
        return self.engine.connect()

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """One transaction. On SQLite it holds the write lock from the start, so what it reads stays true."""
        if not self.is_sqlite:
            with self.engine.begin() as connection:
                yield connection
            return
        # SQLite's own waiting sleeps and retries, which starves some of many threads.
        if not self._sqlite_writer.acquire(timeout=self._timeout_s):
            raise sa.exc.TimeoutError("database is locked")
        try:
            with self.engine.begin() as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
                yield connection
        finally:
            self._sqlite_writer.release()


def now(connection: sa.Connection) -> datetime:
    """The database's clock, so that machines whose clocks differ still agree on leases."""
    if connection.dialect.name == "sqlite":
        return datetime.now(UTC)
    moment: datetime = connection.execute(sa.select(sa.func.clock_timestamp())).scalar_one()
    return moment


def insert(connection: sa.Connection, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
    """An INSERT that can say ON CONFLICT."""
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def cause_of(error: BaseException) -> str:
    """The driver's first line, without the statement."""
    return str(getattr(error, "orig", None) or error).partition("\n")[0]


def _parse_url(text: str) -> sa.URL:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url.set(drivername="sqlite")
    raise SetupError("TWINCRANE_DATABASE_URL must be sqlite:///FILE or postgresql://USER:PASSWORD@HOST/DATABASE.")


def _pooled_engine(url: sa.URL, settings: Settings, **options: Any) -> sa.Engine:
    timeout_s = settings.database_timeout_s
    return sa.create_engine(url, pool_size=10, max_overflow=0, pool_timeout=timeout_s, hide_parameters=True, **options)


def _sqlite_engine(url: sa.URL, settings: Settings) -> sa.Engine:
    arguments = {"timeout": settings.database_timeout_s, "isolation_level": "IMMEDIATE"}
    engine = _pooled_engine(url, settings, connect_args=arguments)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute("PRAGMA synchronous = FULL")  # an accepted job survives a power cut

    return engine


def _postgres_engine(url: sa.URL, settings: Settings) -> sa.Engine:
    defaults = {
        "application_name": "twincrane",
        "connect_timeout": math.ceil(settings.database_timeout_s),
        "keepalives_idle": 10,
        "keepalives_interval": 5,
        "tcp_user_timeout": 30_000,
    }
    arguments = {name: value for name, value in defaults.items() if name not in url.query}
    engine = _pooled_engine(url, settings, pool_pre_ping=True, connect_args=arguments)
    timeouts_s = {
        "lock_timeout": settings.database_timeout_s,
        "idle_in_transaction_session_timeout": settings.lease_s,  # frees the rows that a frozen process holds
    }

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        for name, seconds in timeouts_s.items():
            connection.execute("SELECT set_config(%s, %s, false)", (name, str(math.ceil(seconds * 1000))))
        connection.commit()

    return engine
