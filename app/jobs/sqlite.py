"""Connections to a SQLite file that several processes share, and the care of that file."""

import os
import sqlite3
from contextlib import closing, suppress
from typing import Any

import sqlalchemy as sa

from app.settings import Settings, SetupError

_OLDEST = (3, 35)  # for RETURNING
_LONGEST_LOG_BYTES = 4_000_000


def sqlite_engine(url: sa.URL, settings: Settings, **options: Any) -> sa.Engine:
    """An engine whose commits survive a power cut. Its connections leave the write-ahead log to `checkpoint`."""
    if sqlite3.sqlite_version_info < _OLDEST:
        raise SetupError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and twincrane needs 3.35 or later. "
            "Use a newer Python, or set TWINCRANE_DATABASE_URL to a Postgres database."
        )
    arguments = {"timeout": settings.database_timeout_s, "isolation_level": "IMMEDIATE"}
    engine = sa.create_engine(url, connect_args=arguments, **options)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _record: object) -> None:
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute(flushing(True))
        connection.execute("PRAGMA wal_autocheckpoint = 0")
        connection.execute(f"PRAGMA journal_size_limit = {_LONGEST_LOG_BYTES}")

    return engine


def flushing(flush: bool) -> str:
    """The statement that says whether a connection's commits wait for the disk. The file stays sound either way."""
    return f"PRAGMA synchronous = {'FULL' if flush else 'NORMAL'}"


def has_long_log(path: str) -> bool:
    """Whether it is time for a checkpoint."""
    with suppress(OSError):
        return os.path.getsize(f"{path}-wal") > _LONGEST_LOG_BYTES
    return False


def checkpoint(path: str, timeout_s: float) -> None:
    """Copies the write-ahead log into the file, if the database allows it now.

    Before SQLite 3.51.3, a checkpoint that begins just as another connection starts the log afresh can lose commits.
    SQLite's automatic checkpoints hold no lock against that. Here a second connection keeps all writers out.
    """
    with (
        suppress(sqlite3.OperationalError),  # locked or full: the next write tries again
        closing(sqlite3.connect(path, timeout_s, isolation_level=None)) as guard,
        closing(sqlite3.connect(path, timeout_s, isolation_level=None)) as copier,
    ):
        guard.execute("BEGIN IMMEDIATE")
        copier.execute(flushing(True))
        copier.execute("PRAGMA wal_checkpoint(PASSIVE)")


def shrinks_by_itself(connection: sa.Connection) -> bool:
    """Whether the file gives the space of deleted rows back. One that an older release made does not."""
    return bool(connection.exec_driver_sql("PRAGMA auto_vacuum").scalar())


def rewrite(connection: sa.Connection) -> None:
    """Writes the whole file again, without free space and so that it shrinks by itself from now on."""
    connection.exec_driver_sql("PRAGMA auto_vacuum = FULL")
    connection.exec_driver_sql("VACUUM")
