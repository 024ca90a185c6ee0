"""Brings a database up to this release. Any number of processes may do so at once."""

import logging
import time
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from dbos import DBOS
from dbos import error as dbos_errors

from app.jobs.database import UNAVAILABLE, Database, cause_of
from app.settings import Settings, SetupError

log = logging.getLogger(__name__)
_MIGRATION_LOCK = int.from_bytes(b"twincran")


def open_database(settings: Settings) -> Database:
    """Migrates the database, waiting for one that is still starting."""
    database = Database(settings)
    deadline = time.monotonic() + settings.database_wait_s
    while True:
        try:
            _migrate(database)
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
    package = Path(__file__).parents[1]
    in_wheel, in_checkout = package / "migrations", package.parent / "alembic"
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(in_wheel if in_wheel.is_dir() else in_checkout).replace("%", "%%"))
    return config


def _migrate(database: Database) -> None:
    with database.read() as connection:
        if database.is_sqlite:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")  # readers never wait for the writer
    DBOS.migrate(database.url.render_as_string(hide_password=False))
    with database.write() as connection:
        if not database.is_sqlite:
            connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        try:
            command.upgrade(alembic_config(connection), "head")
        except CommandError as error:
            raise SetupError(f"The database was written by a newer release of twincrane: {error}") from None
