"""The route that shows how files would be read."""

import math
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.api.openapi import BODY_PROBLEMS, problems
from app.api.service import CurrentService, Service
from app.api.uploads import JSON, MULTIPART, form_parts
from app.formats.preview import Preview, Previewer, preview, preview_json
from app.model.base import Document
from app.replay.preview import preview_log

router = APIRouter(tags=["Look at files"], responses=problems(*BODY_PROBLEMS))

_PARTS = {
    "files": {
        "type": "array",
        "items": {"type": "string", "format": "binary"},
        "description": "Any of the files. A part named `tasks`, `moves` or `inventory` is taken to be that.",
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
    return await _answer(preview, request, service, options)


@router.post("/replay/preview", response_model=Preview, openapi_extra=_BODY)
async def preview_replay(
    request: Request, service: CurrentService, options: Annotated[PreviewOptions, Query()]
) -> Response:
    """The same for the move log and the inventory of a replay."""
    return await _answer(preview_log, request, service, options)


async def _answer(previewer: Previewer, request: Request, service: Service, options: PreviewOptions) -> Response:
    work = partial(preview_json, previewer, await form_parts(request), options.encoding, service.settings.limits)
    return Response(await service.pool.run(work, size=math.inf), media_type=JSON)
