"""Brings a database up to this release. Any number of processes may do so at once.

On Postgres, `DBOS.migrate` makes connections of its own: it creates a database if it cannot see ours by name, and
leaves a setting and a lock on those that PgBouncer lends it. So its private steps are called here, on our connections,
and pyproject.toml caps the version of DBOS.
"""

import logging
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from dbos import DBOS
from dbos import error as dbos_errors
from dbos._migration import ensure_dbos_schema, run_dbos_migrations, should_migrate
from pydantic import SecretStr

from app.jobs.database import MAX_CONNECTIONS, UNAVAILABLE, Database, cause_of, narrow_encoding
from app.jobs.postgres import queue_schema
from app.jobs.sqlite import rewrite, shrinks_by_itself
from app.jobs.tables import documents, metadata
from app.settings import Settings, SetupError

log = logging.getLogger(__name__)
_MIGRATION_LOCK = int.from_bytes(b"twincran")
_MIGRATION_TIMEOUT_S = 3_600
_LARGEST_REWRITE_BYTES = 500_000_000  # a larger file would hold up the start for too long
_VERSION_TABLE = "twincrane_version"


def open_database(settings: Settings, connections: int = MAX_CONNECTIONS) -> Database:
    """Migrates the database, waiting for one that is still starting. Raises `SetupError`."""
    database = Database(settings, connections)
    deadline = time.monotonic() + settings.database_wait_s
    while True:
        try:
            _migrate_sqlite(database) if database.is_sqlite else _migrate_postgres(database, settings)
            return database
        except (sa.exc.SQLAlchemyError, dbos_errors.DBOSInitializationError) as error:
            cause = cause_of(error)
            passing = "locked" in cause if database.is_sqlite else isinstance(error, UNAVAILABLE)
            if not passing or time.monotonic() >= deadline:
                shown = database.url.set(query={})  # a query may hold a password too
                raise SetupError(f"Cannot open the database {shown}: {cause}") from None
            log.warning("waiting for the database", extra={"cause": cause})
            time.sleep(1)


def alembic_config(connection: sa.Connection) -> Config:
    """The configuration with which Alembic's commands run on this connection."""
    package = Path(__file__).parents[1]
    in_wheel, in_checkout = package / "migrations", package.parent / "alembic"
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(in_wheel if in_wheel.is_dir() else in_checkout).replace("%", "%%"))
    return config


def version_table(connection: sa.Connection) -> str:
    """Where the schema's version is kept. Release 0.1.0 used Alembic's default, as other applications do."""
    has_table = sa.inspect(connection).has_table
    is_old = not has_table(_VERSION_TABLE) and has_table(documents.name) and has_table("alembic_version")
    return "alembic_version" if is_old else _VERSION_TABLE


def compact(settings: Settings) -> None:
    """Writes the tables again without their free space. Other writers wait meanwhile, and on Postgres readers too."""
    database = _patient(settings)
    with database.read().execution_options(isolation_level="AUTOCOMMIT") as connection:
        if database.is_sqlite:
            rewrite(connection)
        else:
            connection.exec_driver_sql(f"VACUUM FULL {', '.join(metadata.tables)}")
    database.checkpoint()
    database.engine.dispose()


def _patient(settings: Settings) -> Database:
    """For statements that may take long. Connecting gets no more time than usual."""
    url = Database(settings).url.render_as_string(hide_password=False)
    timeouts = dict.fromkeys(("database_timeout_s", "lease_s"), _MIGRATION_TIMEOUT_S)
    return Database(settings.model_copy(update={"database_url": SecretStr(url), **timeouts}), connections=2)


def _migrate_sqlite(database: Database) -> None:
    with database.read() as connection:
        if not shrinks_by_itself(connection):
            _let_file_shrink(connection, Path(str(database.url.database)))
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")  # readers never wait for the writer
    DBOS.migrate(database.url.render_as_string(hide_password=False))
    with database.write() as connection:
        _upgrade(connection)


def _let_file_shrink(connection: sa.Connection, path: Path) -> None:
    size = path.stat().st_size
    if size <= _LARGEST_REWRITE_BYTES and shutil.disk_usage(path).free > 3 * size:
        rewrite(connection)
    else:
        log.warning("the database file will not shrink until `twincrane prune --compact` has run once")


def _migrate_postgres(database: Database, settings: Settings) -> None:
    with database.read() as connection:
        encoding = narrow_encoding(connection)
        database.queue_schema = schema = queue_schema(connection)
    patient = _patient(settings)
    patient.engine.update_execution_options(isolation_level="READ COMMITTED")
    try:
        with _migration_lock(patient) as connection:
            if should_migrate(patient.engine, schema, use_listen_notify=True):
                ensure_dbos_schema(patient.engine, schema)
                run_dbos_migrations(patient.engine, schema, use_listen_notify=True)
            _upgrade(connection)
    finally:
        patient.engine.dispose()
    if encoding:
        log.warning(
            "the database is not UTF8: a job name that it cannot store is refused", extra={"encoding": encoding}
        )


@contextmanager
def _migration_lock(database: Database) -> Iterator[sa.Connection]:
    """A transaction that holds our lock. A lock that belongs to a session would be lost behind PgBouncer.

    An index that DBOS builds waits for the end of each transaction in which it has seen a snapshot. So the statement
    leaves none (no waiting, no parameters), and a try that fails ends its transaction.
    """
    while True:
        with database.write() as connection:
            if connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock({_MIGRATION_LOCK})").scalar():
                yield connection
                return
        time.sleep(0.05)


def _upgrade(connection: sa.Connection) -> None:
    has_table = sa.inspect(connection).has_table
    if not has_table(version_table(connection)) and (taken := next(filter(has_table, metadata.tables), None)):
        raise SetupError(f'The database has another application\'s table "{taken}". Give twincrane its own database.')
    try:
        command.upgrade(alembic_config(connection), "head")
    except CommandError as error:
        raise SetupError(f"The database was written by a newer release of twincrane: {error}") from None
