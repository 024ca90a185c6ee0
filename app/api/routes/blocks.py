"""Routes of live blocks: a terminal says what happens, and is told what each crane and vehicle does next."""

import json
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from pydantic import Field

from app.api import examples
from app.api.access import CallerKeys, keys_for
from app.api.demonstrations import start_demonstration
from app.api.openapi import BODY_PROBLEMS, REQUEST_PARTS, form, problems, request_body
from app.api.preparing import prepare_events, prepare_opening
from app.api.problems import Refusal
from app.api.routes.submit import ScheduleOptions
from app.api.service import CurrentService
from app.api.uploads import JSON, MULTIPART, json_body, task_list_body
from app.jobs.blocks.log import Entry
from app.jobs.blocks.store import BlockSummary
from app.live import LiveBlock
from app.live.answer import Answer, View
from app.live.events import Events
from app.model.base import Document
from app.model.request import Request as SchedulingRequest
from app.model.schedule import Schedule
from app.settings import BLOCK_NAME

_TAGS = "Run a live block"
_WAIT_FOR_PLAN = "Hold the answer until any plan that this calls for is in it, for at most this many seconds."
router = APIRouter(prefix="/blocks/{name}", tags=[_TAGS], responses=problems(404, 409))
list_router = APIRouter(tags=[_TAGS])  # it takes any key, and shows what that key opens

Name = Annotated[str, Path(pattern=f"^{BLOCK_NAME}$", description="Up to 64 letters, digits and . _ -")]


class OpeningOptions(ScheduleOptions):
    """The query of `PUT /blocks/{name}`."""

    wait: float = Field(0, ge=0, allow_inf_nan=False, description=_WAIT_FOR_PLAN)


class Demonstration(Document):
    """The query of `POST /blocks/{name}/demonstration`."""

    speed: float = Field(10, ge=1, le=1_000)
    """Times real time, as far as the machine keeps up."""
    seed: int = Field(0, ge=0, le=2**31)
    """Of the stock and the traffic."""


class Following(Document):
    """The query with which a caller follows a block."""

    after_version: int | None = Field(None, ge=0, le=10**15)
    """The `version` that the caller has."""
    wait: float = Field(0, ge=0, allow_inf_nan=False)
    """Hold the answer until there is a version after `after_version`, for at most this many seconds."""


class LogFilter(Document):
    """The query of `GET /blocks/{name}/events`."""

    after: int = Field(0, ge=0, le=10**15)
    """Only entries with a higher `number`."""
    limit: int = Field(200, ge=1, le=1_000)
    """Entries a page."""


class LogPage(Document):
    """What a block was told and what it ordered, oldest first."""

    events: list[Entry]
    next: str | None
    """The address of the next page; null on the last."""


class BlockList(Document):
    """The open blocks, by name."""

    blocks: list[BlockSummary]


@list_router.get("/blocks")
async def list_blocks(service: CurrentService, keys: CallerKeys) -> BlockList:
    """The open blocks that the key may see, with their waits and alerts."""
    return BlockList(blocks=[one for one in await service.read(service.blocks.summaries) if keys_for(keys, one.name)])


@router.put(
    "",
    responses=problems(*BODY_PROBLEMS),
    openapi_extra=request_body(SchedulingRequest, examples.OPENING, {MULTIPART: form(REQUEST_PARTS)}),
)
async def open_block(
    name: Name, request: Request, service: CurrentService, options: Annotated[OpeningOptions, Query()]
) -> Answer:
    """Opens the block from a request with `start_time` and `inventory`. On an open block it replaces the state."""
    uploads = await task_list_body(request, needs_tasks=False)
    work = partial(prepare_opening, uploads, service.settings.limits, **options.model_dump(exclude={"wait"}))
    opening, warnings = await service.pool.run(work, size=uploads.size)
    receipt = await service.write(service.blocks.open, name, opening, warnings, options.wait > 0)
    return await service.answer_with_plan(name, receipt, options.wait)


@router.post("/events", responses=problems(*BODY_PROBLEMS), openapi_extra=request_body(Events, examples.EVENTS))
async def post_events(
    name: Name,
    request: Request,
    service: CurrentService,
    wait: Annotated[float, Query(ge=0, allow_inf_nan=False, description=_WAIT_FOR_PLAN)] = 0,
) -> Answer:
    """Takes what has happened, in order. The events are on disk when the answer comes."""
    body = await json_body(request)
    events = await service.pool.run(partial(prepare_events, body, service.settings.limits), size=len(body))
    return await service.answer_with_plan(name, await service.write(service.blocks.tell, name, events, wait > 0), wait)


@router.post("/demonstration")
async def run_demonstration(name: Name, service: CurrentService, options: Annotated[Demonstration, Query()]) -> Answer:
    """Opens a block of this name and works it on simulated traffic, for a simulated day or until it is closed."""
    return await start_demonstration(service, name, options.speed, options.seed)


@router.get("")
async def get_answer(name: Name, service: CurrentService, following: Annotated[Following, Query()]) -> Answer:
    """The orders and calls that are open."""
    await service.wait_for_version(name, following.after_version, following.wait)
    return await service.read(service.blocks.answer, name)


@router.get("/view")
async def get_view(name: Name, service: CurrentService, following: Annotated[Following, Query()]) -> View:
    """The cranes, stacks, lanes, vehicles and alerts, for a person to look at."""
    await service.wait_for_version(name, following.after_version, following.wait)
    return await service.read(service.blocks.look, name, LiveBlock.view)


@router.get("/request", response_model=SchedulingRequest)
async def get_block_request(name: Name, service: CurrentService) -> Response:
    """The present state, as a request for `POST /schedule`. Its second 0 is the block's present time."""
    text = await service.read(service.blocks.look, name, lambda engine: json.dumps(engine.request()))
    return Response(text, media_type=JSON)


@router.get("/schedule", response_model=Schedule)
async def get_block_schedule(name: Name, service: CurrentService) -> Response:
    """The last plan that a search has made. Its second 0 is the block's time when that search began."""
    if (schedule := await service.read(service.blocks.schedule, name)) is None:
        raise Refusal(409, "No search has made a plan for this block yet. Its `alerts` say so if one cannot.")
    return Response(schedule, media_type=JSON)


@router.get("/events", response_model_exclude_unset=True)
async def list_events(
    name: Name, request: Request, service: CurrentService, wanted: Annotated[LogFilter, Query()]
) -> LogPage:
    """What the block was told and what it ordered, in pages. Old entries are pruned."""
    entries = await service.read(service.blocks.log_entries, name, wanted.after, wanted.limit + 1)
    if len(entries) <= wanted.limit:
        return LogPage(events=entries, next=None)
    query = request.url.include_query_params(after=entries[-2].number).query
    return LogPage(events=entries[:-1], next=f"{service.settings.root_path}/blocks/{name}/events?{query}")


@router.delete("", status_code=204)
async def close_block(name: Name, service: CurrentService) -> None:
    """Closes the block, and forgets its state."""
    await service.write(service.blocks.close, name)
