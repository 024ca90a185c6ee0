"""Removes old jobs."""

from datetime import timedelta

import sqlalchemy as sa

from app.jobs.database import Database, now
from app.jobs.tables import jobs

_BATCH = 200  # short transactions, so that the service goes on meanwhile


def prune_batch(database: Database, older_than_days: float) -> int:
    """Deletes some of the jobs that ended longer ago, with their documents, and counts them. 0: none is left."""
    with database.write() as connection:
        cutoff = now(connection) - timedelta(days=older_than_days)
        old = sa.select(jobs.c.number).where(jobs.c.finished_at < cutoff).limit(_BATCH)
        return connection.execute(
            jobs.delete().where(jobs.c.number.in_(old.with_for_update(skip_locked=True)))
        ).rowcount
