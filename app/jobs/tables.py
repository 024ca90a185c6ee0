"""The tables. A change here needs a migration in alembic/versions."""

from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

Row = sa.Row[*tuple[Any, ...]]


class UtcDateTime(sa.TypeDecorator[datetime]):
    """An aware time on either database: SQLite stores no offset."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        """To UTC, for storing."""
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        """In UTC. SQLite returns no zone."""
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)
_json = sa.JSON(none_as_null=True)
_serial = sa.BigInteger().with_variant(sa.Integer, "sqlite")

# Small rows only, so that a poll costs the same whatever the size of the request or the schedule.
jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("number", _serial, primary_key=True),  # order of arrival
    sa.Column("id", sa.String(32), nullable=False, unique=True),
    sa.Column("kind", sa.String(16), nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("status", sa.String(16), nullable=False),
    sa.Column("priority", sa.Integer, nullable=False),
    sa.Column("parent_id", sa.String(32)),  # no foreign key: a re-plan outlives a pruned parent
    sa.Column("idempotency_key", sa.String(64), unique=True),  # its SHA-256
    sa.Column("fingerprint", sa.String(64), nullable=False),
    sa.Column("created_at", UtcDateTime, nullable=False),
    sa.Column("started_at", UtcDateTime),
    sa.Column("finished_at", UtcDateTime, index=True),
    sa.Column("ticket", sa.Integer, nullable=False),  # a fencing token: it rises with each queuing
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("lease_ends_at", UtcDateTime),
    sa.Column("stop_requested", sa.Boolean, nullable=False),
    sa.Column("progress", _json),
    sa.Column("summary", _json),
    sa.Column("error", _json),
    sa.Column("warnings", _json, nullable=False),
    sa.Column("share_done", sa.Double),
    sa.Index(None, "status", "number"),
    sa.Index(None, "kind", "finished_at"),
    sqlite_autoincrement=True,
)

documents = sa.Table(
    "job_documents",
    metadata,
    sa.Column("job_id", sa.String(32), sa.ForeignKey(jobs.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("role", sa.String(16), primary_key=True),
    sa.Column("format_version", sa.Integer, nullable=False),
    sa.Column("content", sa.Text, nullable=False),  # in format 1
    sa.Column("packed", sa.LargeBinary),  # in later formats
)

workers = sa.Table(
    "workers",
    metadata,
    sa.Column("id", sa.String(32), primary_key=True),
    sa.Column("state", sa.String(16), nullable=False),
    sa.Column("lease_ends_at", UtcDateTime, nullable=False),
)

counters = sa.Table(
    "tallies",
    metadata,
    sa.Column("name", sa.String(32), primary_key=True),
    sa.Column("label", sa.String(32), primary_key=True),
    sa.Column("value", sa.Double, nullable=False),
)

# Whoever changes a block holds the lock on its row here. The steps count its inputs.
live_blocks = sa.Table(
    "live_blocks",
    metadata,
    sa.Column("number", _serial, primary_key=True),  # never reused, unlike the name
    sa.Column("name", sa.String(64), nullable=False, unique=True),
    sa.Column("is_demonstration", sa.Boolean, nullable=False),
    sa.Column("opened_at", UtcDateTime, nullable=False),
    sa.Column("updated_at", UtcDateTime, nullable=False),
    sa.Column("step", sa.BigInteger, nullable=False),
    sa.Column("snapshot_step", sa.BigInteger, nullable=False),
    sa.Column("planned_step", sa.BigInteger, nullable=False),  # no step up to this one waits for a plan
    sa.Column("job_id", sa.String(32)),  # of the job that makes its next plan
    sa.Column("version", sa.BigInteger, nullable=False),
    sa.Column("answer", _json),
    sa.Column("figures", _json),
    sqlite_autoincrement=True,
)

live_documents = sa.Table(
    "live_documents",
    metadata,
    sa.Column("block", _serial, sa.ForeignKey(live_blocks.c.number, ondelete="CASCADE"), primary_key=True),
    sa.Column("role", sa.String(16), primary_key=True),
    sa.Column("step", sa.BigInteger, nullable=False),
    sa.Column("packed", sa.LargeBinary, nullable=False),
)

live_inputs = sa.Table(
    "live_inputs",
    metadata,
    sa.Column("block", _serial, sa.ForeignKey(live_blocks.c.number, ondelete="CASCADE"), primary_key=True),
    sa.Column("step", sa.BigInteger, primary_key=True),
    sa.Column("content", _json, nullable=False),
)

live_log = sa.Table(
    "live_log",
    metadata,
    sa.Column("number", _serial, primary_key=True),
    sa.Column("block", _serial, nullable=False),  # no foreign key: it outlives a closed block
    sa.Column("stored_at", UtcDateTime, nullable=False, index=True),
    sa.Column("content", _json, nullable=False),
    sa.Index(None, "block", "number"),
    sqlite_autoincrement=True,
)
