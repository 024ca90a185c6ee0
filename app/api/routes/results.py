"""Routes that fetch what a job was asked and what it found."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Response

from app.api.openapi import file_answer, problems
from app.api.parameters import JobId, Row
from app.api.rendering import render_chart, render_csv, render_xlsx
from app.api.service import CurrentService
from app.api.stored import AskedChanges, stored_changes, stored_comparison, stored_request, stored_schedule
from app.api.uploads import CSV, JSON, XLSX
from app.model.base import HORIZON_S
from app.model.comparison import Comparison, ComparisonRequest
from app.model.request import Request
from app.model.schedule import Schedule

SVG = "image/svg+xml"
router = APIRouter(prefix="/jobs/{id}", tags=["Fetch a result"], responses=problems(404, 409))
BestSoFar = Annotated[bool, Query(alias="partial", description="While the job runs, give the best plan so far.")]
WindowEdge = Annotated[
    float | None, Query(ge=0, le=1_000 * HORIZON_S, description="An edge of the time window, in seconds.")
]


@router.get("/schedule", response_model=Schedule)
async def get_schedule(
    job_id: JobId, service: CurrentService, best_so_far: BestSoFar = False, row: Row = None
) -> Response:
    """What each crane does and when. Every plan has passed the checker, a partial one too."""
    return Response(await stored_schedule(service, job_id, row, best_so_far=best_so_far), media_type=JSON)


@router.get("/request", response_model=Request | ComparisonRequest)
async def get_request(job_id: JobId, service: CurrentService, row: Row = None) -> Response:
    """The request, defaults filled in."""
    return Response(await stored_request(service, job_id, row), media_type=JSON)


@router.get("/changes")
async def get_changes(job_id: JobId, service: CurrentService) -> AskedChanges:
    """For a re-plan: what it was asked to change."""
    return await service.read(stored_changes, service.store, job_id)


@router.get("/comparison", response_model=Comparison)
async def get_comparison(job_id: JobId, service: CurrentService) -> Response:
    """The result of `POST /compare`: each layout's figures, side by side."""
    return Response(await service.read(stored_comparison, service.store, job_id), media_type=JSON)


@router.get("/schedule.csv", response_class=Response, responses=file_answer(CSV, "A row per leg."))
async def get_schedule_csv(
    job_id: JobId, service: CurrentService, best_so_far: BestSoFar = False, row: Row = None
) -> Response:
    """The schedule as CSV."""
    schedule = await stored_schedule(service, job_id, row, best_so_far=best_so_far)
    content = await service.pool.run(partial(render_csv, schedule), size=len(schedule))
    return Response(content, media_type=CSV, headers=download(job_id, "csv"))


@router.get("/schedule.xlsx", response_class=Response, responses=file_answer(XLSX, "A row per leg."))
async def get_schedule_xlsx(
    job_id: JobId, service: CurrentService, best_so_far: BestSoFar = False, row: Row = None
) -> Response:
    """The schedule as an Excel workbook."""
    schedule = await stored_schedule(service, job_id, row, best_so_far=best_so_far)
    request = await stored_request(service, job_id, row)
    content = await service.pool.run(partial(render_xlsx, request, schedule), size=len(request) + len(schedule))
    return Response(content, media_type=XLSX, headers=download(job_id, "xlsx"))


@router.get("/chart.svg", response_class=Response, responses=file_answer(SVG, "The chart."))
async def get_chart(
    job_id: JobId,
    service: CurrentService,
    from_s: WindowEdge = None,
    to_s: WindowEdge = None,
    best_so_far: BestSoFar = False,
    row: Row = None,
) -> Response:
    """Both cranes' paths, time against bay; `from_s` and `to_s` narrow it to a window."""
    schedule = await stored_schedule(service, job_id, row, best_so_far=best_so_far)
    request = await stored_request(service, job_id, row)
    work = partial(render_chart, request, schedule, from_s, to_s)
    content = await service.pool.run(work, size=len(request) + len(schedule))
    no_scripts = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
    return Response(content, media_type=SVG, headers=no_scripts)


def download(job_id: str, extension: str, what: str = "schedule") -> dict[str, str]:
    """The headers with which a browser saves a job's result."""
    return {"Content-Disposition": f'attachment; filename="{what}-{job_id[:8]}.{extension}"'}
