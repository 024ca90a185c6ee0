"""Routes that make a replay or a simulation, and fetch its report."""

import math
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.api import examples
from app.api.openapi import BODY_PROBLEMS, FILE, file_answer, form, problems, request_body
from app.api.parameters import IdempotencyKey, JobId
from app.api.preparing import prepare_study
from app.api.rendering import render_report_xlsx
from app.api.routes.results import download
from app.api.routes.submit import ACCEPTED, FileOptions, accepted
from app.api.service import CurrentService, Service
from app.api.stored import stored_report
from app.api.uploads import JSON, MULTIPART, XLSX, is_form, json_body, named_parts
from app.formats.upload import Upload
from app.jobs.job import Job, StudyKind
from app.replay import ReplayReport
from app.simulation import Report, SimulationSettings

router = APIRouter(tags=["Replay and simulate"])
_MAKING = {202: ACCEPTED, **problems(*BODY_PROBLEMS, 429)}
_REPLAY_PARTS = {
    "moves": FILE | {"description": "The move log, as CSV or a workbook."},
    "inventory": FILE | {"description": "The boxes in the block when the log begins."},
    "settings": {"type": "string", "description": "The block, and what is known of the cranes, as JSON."},
}
_SIMULATION_PARTS = {
    "traffic": FILE | {"description": "A table of boxes, as CSV or a workbook. Without it, the settings' `rates`."},
    "settings": {"type": "string", "description": "What the JSON body would be."},
}


@router.post(
    "/replay",
    status_code=202,
    responses=_MAKING,
    openapi_extra={"requestBody": {"required": True, "content": {MULTIPART: form(_REPLAY_PARTS, "moves")}}},
)
async def post_replay(
    request: Request,
    response: Response,
    service: CurrentService,
    options: Annotated[FileOptions, Query()],
    key: IdempotencyKey = None,
) -> Job:
    """Queues a job that measures a terminal's move log, and shows what the live engine would have done."""
    parts = await named_parts(request, list(_REPLAY_PARTS), required="moves")
    return await accepted(service, await _submit(service, "replay", parts, options, key), options.wait, response)


@router.post(
    "/simulate",
    status_code=202,
    responses=_MAKING,
    openapi_extra=request_body(SimulationSettings, examples.SIMULATION, {MULTIPART: form(_SIMULATION_PARTS)}),
)
async def post_simulation(
    request: Request,
    response: Response,
    service: CurrentService,
    options: Annotated[FileOptions, Query()],
    key: IdempotencyKey = None,
) -> Job:
    """Queues a job that works days of traffic, and reports how long the vehicles wait."""
    if is_form(request):
        parts = await named_parts(request, list(_SIMULATION_PARTS))
    else:
        parts = {"settings": Upload(await json_body(request))}
    return await accepted(service, await _submit(service, "simulation", parts, options, key), options.wait, response)


@router.get("/jobs/{id}/report", response_model=ReplayReport | Report, responses=problems(404, 409))
async def get_report(job_id: JobId, service: CurrentService) -> Response:
    """The result of a replay or a simulation. That of a job which was stopped has what was done by then."""
    _, report = await service.read(stored_report, service.store, job_id)
    return Response(report, media_type=JSON)


@router.get(
    "/jobs/{id}/report.xlsx", response_class=Response, responses=file_answer(XLSX, "The report.") | problems(404, 409)
)
async def get_report_xlsx(job_id: JobId, service: CurrentService) -> Response:
    """The report as an Excel workbook."""
    kind, report = await service.read(stored_report, service.store, job_id)
    content = await service.pool.run(partial(render_report_xlsx, kind, report), size=math.inf)
    return Response(content, media_type=XLSX, headers=download(job_id, "xlsx", kind))


async def _submit(
    service: Service, kind: StudyKind, parts: dict[str, Upload], options: FileOptions, key: str | None
) -> Job:
    settings = service.settings
    work = partial(prepare_study, kind, parts, options.encoding, settings.limits, settings.max_simulated_hours)
    return await service.write(service.store.submit, await service.pool.run(work, size=math.inf), key)
