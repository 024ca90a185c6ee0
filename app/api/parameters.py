"""Parameters that several routes share."""

import re
from typing import Annotated

from fastapi import Depends, Header, Path, Query

from app.jobs.store import UnknownJob


async def _job_id(job_id: Annotated[str, Path(alias="id", description="The job's `id`.")]) -> str:
    if not re.fullmatch("[0-9a-f]{32}", job_id):
        raise UnknownJob
    return job_id


JobId = Annotated[str, Depends(_job_id)]
Row = Annotated[int | None, Query(ge=0, description="For a comparison: the index of the row whose plan is meant.")]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Sent again with the same request, it gives the first job back; with another, a 422.",
    ),
]
