"""Runs migrations on the connection that the service passes in or, under `alembic`, on TWINCRANE_DATABASE_URL."""

from alembic import context

from app.jobs.database import Database
from app.jobs.migrate import version_table
from app.jobs.tables import metadata
from app.settings import load_settings


def is_ours(name, kind, _parents):
    """On SQLite, DBOS keeps its tables beside ours; autogenerate must not offer to drop them."""
    return kind != "table" or name in metadata.tables


def migrate(connection):
    context.configure(
        connection=connection,
        target_metadata=metadata,
        include_name=is_ours,
        render_as_batch=True,
        version_table=version_table(connection),
    )
    with context.begin_transaction():
        context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    migrate(given)
else:
    with Database(load_settings()).write() as opened:
        migrate(opened)
