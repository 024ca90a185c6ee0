"""Routes for load balancers and monitoring."""

from typing import Literal

from fastapi import APIRouter, Depends, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from app.api.access import require_access
from app.api.metrics import ServiceMetrics
from app.api.openapi import file_answer, problems
from app.api.problems import RETRY_SOON, Refusal
from app.api.service import CurrentService
from app.jobs.heartbeat import WorkerState, live_workers
from app.jobs.store import JobStore
from app.model.base import Document

router = APIRouter(tags=["Operations"])


class Health(Document):
    """The process lives."""

    status: Literal["ok"]


class Readiness(Document):
    """A job posted now will be run."""

    status: Literal["ready"]
    workers: int
    """How many workers take jobs."""


@router.head("/health", include_in_schema=False)  # what many monitors send
@router.get("/health")
async def get_health() -> Health:
    """200 while the process lives. It needs no key."""
    return Health(status="ok")


@router.head("/ready", include_in_schema=False)
@router.get("/ready", responses=problems(503))
async def get_readiness(service: CurrentService) -> Readiness:
    """200 when the database takes writes and a worker takes jobs. It needs no key."""
    await service.write(service.store.try_writing)
    states, is_stalled = await service.read(_workers_and_queue, service.store)
    if "ready" in states and is_stalled:
        raise Refusal(503, "A job is waiting, but no worker has taken it. See the workers' logs.", RETRY_SOON)
    if "ready" in states:
        return Readiness(status="ready", workers=states.count("ready"))
    if "compiling" in states:
        raise Refusal(503, "A worker is compiling the solver, which takes a minute the first time.", RETRY_SOON)
    raise Refusal(503, "No worker is running, so jobs will wait. Start one with `twincrane worker`.", RETRY_SOON)


@router.get(
    "/metrics",
    response_class=Response,
    dependencies=[Depends(require_access)],
    responses=file_answer("text/plain", "Prometheus text format.") | problems(401, 403, 503),
)
async def get_metrics(service: CurrentService) -> Response:
    """Queue depth, workers, waiting and solving times, gaps and failures, and the figures of each live block."""
    text = await service.read(generate_latest, ServiceMetrics(service.store.database))
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


def _workers_and_queue(store: JobStore) -> tuple[list[WorkerState], bool]:
    with store.database.read() as connection:
        states = list(live_workers(connection).values())
    return states, store.is_stalled()
