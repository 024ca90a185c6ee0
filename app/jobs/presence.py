"""Which workers are alive, for `/ready`, the metrics and the janitor."""

from datetime import timedelta
from typing import Literal

import sqlalchemy as sa

from app.jobs.database import insert, now
from app.jobs.tables import workers

WorkerState = Literal["compiling", "ready", "draining"]


def announce_worker(connection: sa.Connection, worker_id: str, state: WorkerState, lease_s: float) -> None:
    moment = now(connection)
    values = {"state": state, "lease_ends_at": moment + timedelta(seconds=lease_s)}
    statement = insert(connection, workers).values(id=worker_id, **values)
    connection.execute(statement.on_conflict_do_update(index_elements=["id"], set_=values))


def remove_worker(connection: sa.Connection, worker_id: str) -> None:
    connection.execute(workers.delete().filter_by(id=worker_id))


def forget_dead_workers(connection: sa.Connection) -> None:
    dead = sa.select(workers.c.id).where(workers.c.lease_ends_at < now(connection)).with_for_update(skip_locked=True)
    connection.execute(workers.delete().where(workers.c.id.in_(dead)))


def live_workers(connection: sa.Connection) -> dict[str, WorkerState]:
    rows = connection.execute(workers.select().where(workers.c.lease_ends_at >= now(connection)))
    return {row.id: row.state for row in rows}
