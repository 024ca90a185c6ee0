"""The route that judges a caller's own plan."""

import math
from functools import partial

from fastapi import APIRouter, Request, Response

from app.api import examples
from app.api.judging import CheckRequest, Verdict, judge
from app.api.openapi import BODY_PROBLEMS, problems, request_body
from app.api.service import CurrentService
from app.api.uploads import JSON, json_body

router = APIRouter(tags=["Check a plan"], responses=problems(*BODY_PROBLEMS))


@router.post("/check", response_model=Verdict, openapi_extra=request_body(CheckRequest, examples.ORDER))
async def check_plan(request: Request, service: CurrentService) -> Response:
    """Lists the rules that a schedule breaks, or times a task order as it is. It answers at once and stores nothing."""
    work = partial(judge, await json_body(request), service.settings.limits)
    return Response(await service.pool.run(work, size=math.inf), media_type=JSON)
