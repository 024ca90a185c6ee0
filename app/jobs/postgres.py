"""Connections to Postgres that never hang, and that keep no state between transactions, as PgBouncer demands."""

import hashlib
import math
import re
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, Self, cast

import psycopg
import sqlalchemy as sa

from app.settings import Settings

_GRACE_S = 1  # lets the server's own lock timeout come first, since that keeps the connection
_LOOK_EVERY_S = 0.1
_last_good_hosts: dict[str | None, tuple[str, str]] = {}  # by the list of hosts: host and port


def with_connection_options(url: sa.URL, settings: Settings) -> sa.URL:
    """The URL with our options for libpq. Its own come first, except for the encoding."""
    # The timeout is for each host, and a call must have time left for the last. libpq takes no less than 2 s.
    hosts = ",".join(url.normalized_query.get("host", ())).count(",") + 1
    defaults = {
        "application_name": "twincrane",
        "connect_timeout": str(max(2, int(settings.database_timeout_s / hosts))),
        "keepalives_idle": "10",
        "keepalives_interval": "5",
        "tcp_user_timeout": "30000",
    }
    return url.set(query={**defaults, **url.query, "client_encoding": "utf8"})


def postgres_engine(url: sa.URL, settings: Settings, **options: Any) -> sa.Engine:
    """An engine on which no call waits much longer than `database_timeout_s`."""
    engine = sa.create_engine(url, pool_pre_ping=True, **options)
    parameters = {
        "lock_timeout": math.ceil(settings.database_timeout_s * 1000),
        "idle_in_transaction_session_timeout": math.ceil(settings.lease_s * 1000),  # frees a frozen process's rows
        "TimeZone": "'UTC'",
        "DateStyle": "'ISO'",  # the only one that psycopg reads
    }
    set_parameters = "; ".join(f"SET LOCAL {name} = {value}" for name, value in parameters.items())

    @sa.event.listens_for(engine, "do_connect")
    def connect(_dialect: object, _record: object, arguments: list[Any], keywords: dict[str, Any]) -> _TimedConnection:
        ours: dict[str, Any] = {"prepare_threshold": None, "cursor_factory": _TimedCursor}
        connection = _TimedConnection.connect(*arguments, **_last_good_host_first(keywords) | ours)
        _last_good_hosts[keywords.get("host")] = connection.info.host, str(connection.info.port)
        connection.timeout_s = settings.database_timeout_s + _GRACE_S
        return connection

    @sa.event.listens_for(engine, "begin")
    def configure(connection: sa.Connection) -> None:
        connection.exec_driver_sql(set_parameters)

    return engine


def queue_schema(connection: sa.Connection) -> str:
    """The schema for the queue's tables. Installations in different schemas of one database must not share it."""
    ours = "SELECT nspname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace WHERE pg_class.oid = "
    schema = connection.scalar(sa.text(f"SELECT coalesce(({ours} to_regclass('job_documents')), current_schema())"))
    if schema in ("public", None):
        return "dbos"
    is_plain = re.fullmatch(r"[a-z0-9_]{1,58}", schema)  # a name has at most 63 bytes
    return f"dbos_{schema if is_plain else hashlib.sha256(schema.encode()).hexdigest()[:16]}"


def server_encoding(connection: sa.Connection) -> str:
    """The encoding in which the database stores text."""
    driver = cast(psycopg.Connection[Any], connection.connection.driver_connection)
    return driver.info.parameter_status("server_encoding") or "UTF8"


def _last_good_host_first(keywords: dict[str, Any]) -> dict[str, Any]:
    """Otherwise each new connection would wait again for a host that does not answer."""
    hosts, ports = (str(keywords.get(name) or "").split(",") for name in ("host", "port"))
    if len(hosts) == 1 or len(ports) not in (1, len(hosts)) or "hostaddr" in keywords:
        return keywords
    if not (good := _last_good_hosts.get(keywords["host"])):
        return keywords
    addresses = zip(hosts, ports * len(hosts), strict=False)
    hosts_and_ports = zip(*sorted(addresses, key=lambda one: (one[0], one[1] or "5432") != good), strict=True)
    return keywords | dict(zip(("host", "port"), map(",".join, hosts_and_ports), strict=True))


class _TimedConnection(psycopg.Connection[Any]):
    """libpq has no timeout for an answer, and the kernel of a frozen server still answers TCP's keep-alive probes."""

    timeout_s = math.inf

    def commit(self) -> None:
        with _watchdog().watching(self):
            super().commit()

    def rollback(self) -> None:
        with _watchdog().watching(self):
            super().rollback()


class _TimedCursor(psycopg.Cursor[Any]):
    def execute(self, *arguments: Any, **options: Any) -> Self:
        with _watchdog().watching(cast(_TimedConnection, self.connection)):
            return super().execute(*arguments, **options)

    def executemany(self, *arguments: Any, **options: Any) -> None:
        with _watchdog().watching(cast(_TimedConnection, self.connection)):
            super().executemany(*arguments, **options)


class _Watchdog:
    """Shuts the socket of a connection whose answer is overdue, which ends the call that waits for it."""

    def __init__(self) -> None:
        self._deadlines: dict[_TimedConnection, float] = {}
        self._lock = threading.Lock()
        threading.Thread(target=self._run, name="database watchdog", daemon=True).start()

    @contextmanager
    def watching(self, connection: _TimedConnection) -> Iterator[None]:
        with self._lock:
            self._deadlines[connection] = deadline = time.monotonic() + connection.timeout_s
        try:
            yield
        except psycopg.OperationalError as error:
            if connection.broken and time.monotonic() >= deadline:
                raise psycopg.OperationalError(f"no answer within {connection.timeout_s:g} s") from error
            raise
        finally:
            with self._lock:
                self._deadlines.pop(connection, None)

    def _run(self) -> None:
        while True:
            time.sleep(_LOOK_EVERY_S)
            with self._lock:
                for connection, deadline in self._deadlines.items():
                    if time.monotonic() >= deadline:
                        _shut_down(connection)


@cache
def _watchdog() -> _Watchdog:
    return _Watchdog()


def _shut_down(connection: _TimedConnection) -> None:
    with suppress(OSError, psycopg.OperationalError):  # it is closed already
        borrowed = socket.socket(fileno=connection.fileno())
        try:
            borrowed.shutdown(socket.SHUT_RDWR)
        finally:
            borrowed.detach()
