"""The large JSON documents that belong to a job."""

import json
import re

import sqlalchemy as sa

from app.jobs.database import insert, narrow_encoding
from app.jobs.job import Role
from app.jobs.tables import documents

# Raise this when a stored document no longer parses as its type, and convert the old ones in `load_document`.
FORMAT_VERSION = 1


class NewerFormat(Exception):
    """A newer release wrote the document, as can happen in the middle of a rolling upgrade."""


def save_document(connection: sa.Connection, job_id: str, role: Role, content: str) -> None:
    """Stores the JSON text in place of any earlier one."""
    if narrow_encoding(connection):
        content = re.sub(r"[^\x00-\x7f]+", lambda text: json.dumps(text[0])[1:-1], content)
    values = {"format_version": FORMAT_VERSION, "content": content}
    statement = insert(connection, documents).values(job_id=job_id, role=role, **values)
    replacement = {name: statement.excluded[name] for name in values}
    connection.execute(statement.on_conflict_do_update(index_elements=["job_id", "role"], set_=replacement))


def load_document(connection: sa.Connection, job_id: str, role: Role) -> str | None:
    """The JSON text; None if the job is gone or has no such document."""
    row = connection.execute(documents.select().filter_by(job_id=job_id, role=role)).first()
    if row is None:
        return None
    if row.format_version > FORMAT_VERSION:
        raise NewerFormat(f"The job's {role} has format {row.format_version}; this release reads {FORMAT_VERSION}.")
    return str(row.content)
