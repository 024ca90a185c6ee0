"""The large documents that belong to a job. They are stored compressed."""

import bz2
import zlib

import sqlalchemy as sa

from app.jobs.database import insert
from app.jobs.job import Role
from app.jobs.tables import documents

# Raise this when a stored document no longer parses as its type, and convert the old ones in `load_bytes`.
FORMAT_VERSION = 2
_PLAIN_TEXT = 1  # the format of releases 0.1.0 and 0.2.0
_LARGEST_FOR_BZIP2 = 1_000_000  # it makes a stocked request 40% smaller than zlib does, but takes ten times as long


class NewerFormat(Exception):
    """A newer release wrote the document, as can happen in the middle of a rolling upgrade."""


def pack(content: str | bytes, *, quickly: bool = False) -> bytes:
    """The content as it is stored. Unless `quickly`, this takes time, so do it before the transaction."""
    data = content.encode() if isinstance(content, str) else content
    return zlib.compress(data, 3) if quickly or len(data) > _LARGEST_FOR_BZIP2 else bz2.compress(data)


def unpack(packed: bytes) -> bytes:
    """What was packed, with either method."""
    return bz2.decompress(packed) if packed.startswith(b"BZh") else zlib.decompress(packed)


def save_document(connection: sa.Connection, job_id: str, role: Role, packed: bytes) -> None:
    """Stores the document in place of any earlier one."""
    values = {"format_version": FORMAT_VERSION, "content": "", "packed": packed}
    statement = insert(connection, documents).values(job_id=job_id, role=role, **values)
    replacement = {name: statement.excluded[name] for name in values}
    connection.execute(statement.on_conflict_do_update(index_elements=["job_id", "role"], set_=replacement))


def load_bytes(connection: sa.Connection, job_id: str, role: Role) -> bytes | None:
    """The document; None if the job is gone or has no such document."""
    row = connection.execute(documents.select().filter_by(job_id=job_id, role=role)).first()
    if row is None:
        return None
    if row.format_version > FORMAT_VERSION:
        raise NewerFormat(f"The job's {role} has format {row.format_version}; this release reads {FORMAT_VERSION}.")
    return str(row.content).encode() if row.format_version == _PLAIN_TEXT else unpack(row.packed)


def load_document(connection: sa.Connection, job_id: str, role: Role) -> str | None:
    """The same for a JSON text."""
    content = load_bytes(connection, job_id, role)
    return None if content is None else content.decode()
