"""The route that shows how files would be read."""

import math
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.api.openapi import BODY_PROBLEMS, problems
from app.api.service import CurrentService
from app.api.uploads import JSON, MULTIPART, form_parts
from app.formats.preview import Preview, preview_json
from app.model.base import Document

router = APIRouter(tags=["Look at files"], responses=problems(*BODY_PROBLEMS))

_PARTS = {
    "files": {
        "type": "array",
        "items": {"type": "string", "format": "binary"},
        "description": "Task lists, inventories or JSON. A part named `tasks` or `inventory` is taken to be that.",
    },
    "settings": {"type": "string", "description": "The rest of the request, and `columns`, as JSON."},
}
_BODY = {
    "requestBody": {"required": True, "content": {MULTIPART: {"schema": {"type": "object", "properties": _PARTS}}}}
}


class PreviewOptions(Document):
    """The query of `POST /preview`."""

    encoding: str | None = Field(None, max_length=40)
    """The text encoding of CSV files, such as `cp1252`, where it cannot be told from the file."""


@router.post("/preview", response_model=Preview, openapi_extra=_BODY)
async def preview_files(
    request: Request, service: CurrentService, options: Annotated[PreviewOptions, Query()]
) -> Response:
    """Tells what each file is, how its columns would be read, and what is wrong with it. No job is made."""
    limits = service.settings.limits
    work = partial(preview_json, await form_parts(request), options.encoding, limits)
    return Response(await service.pool.run(work, size=math.inf), media_type=JSON)
