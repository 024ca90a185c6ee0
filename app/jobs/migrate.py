"""Brings a database up to this release. Any number of processes may do so at once."""

import logging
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

from app.jobs.database import MAX_CONNECTIONS, UNAVAILABLE, Database, cause_of, narrow_encoding
from app.jobs.postgres import without_prepared_statements
from app.jobs.tables import documents, metadata
from app.settings import Settings, SetupError

log = logging.getLogger(__name__)
_MIGRATION_LOCK = int.from_bytes(b"twincran")
_MIGRATION_TIMEOUT_S = 3_600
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


def _migrate_sqlite(database: Database) -> None:
    with database.read() as connection:
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")  # readers never wait for the writer
    DBOS.migrate(database.url.render_as_string(hide_password=False))
    with database.write() as connection:
        _upgrade(connection)


def _migrate_postgres(database: Database, settings: Settings) -> None:
    with database.read() as connection:
        encoding = narrow_encoding(connection)
    timeouts = {"database_timeout_s": _MIGRATION_TIMEOUT_S, "lease_s": _MIGRATION_TIMEOUT_S}
    patient = Database(settings.model_copy(update=timeouts), connections=1)
    patient.engine.update_execution_options(isolation_level="READ COMMITTED")
    try:
        with _migration_lock(patient) as connection:
            logging.getLogger("dbos").addFilter(_is_worth_logging)
            with without_prepared_statements():
                DBOS.migrate(database.url.render_as_string(hide_password=False))
            _upgrade(connection)
    finally:
        patient.engine.dispose()
    if encoding:
        log.warning(
            "the database is not UTF8: a job name that it cannot store is refused", extra={"encoding": encoding}
        )


@contextmanager
def _migration_lock(database: Database) -> Iterator[sa.Connection]:
    """A transaction that holds our lock. DBOS's own lock belongs to a session, which PgBouncer does not keep.

    An index that DBOS builds waits for the end of each transaction in which it has seen a snapshot. So the statement
    leaves none (no waiting, no parameters), and a try that fails ends its transaction.
    """
    while True:
        with database.write() as connection:
            if connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock({_MIGRATION_LOCK})").scalar():
                yield connection
                return
        time.sleep(0.05)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """DBOS warns if the database `postgres` is closed to it, though it only wants to see there that ours exists."""
    return "to verify existence" not in str(record.msg)


def _upgrade(connection: sa.Connection) -> None:
    has_table = sa.inspect(connection).has_table
    if not has_table(version_table(connection)) and (taken := next(filter(has_table, metadata.tables), None)):
        raise SetupError(f'The database has another application\'s table "{taken}". Give twincrane its own database.')
    try:
        command.upgrade(alembic_config(connection), "head")
    except CommandError as error:
        raise SetupError(f"The database was written by a newer release of twincrane: {error}") from None
