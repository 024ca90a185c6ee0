"""The tables. A change here needs a migration in alembic/versions."""

from datetime import UTC, datetime

import sqlalchemy as sa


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

# Small rows only, so that a poll costs the same whatever the size of the request or the schedule.
jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("number", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),  # order of arrival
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
