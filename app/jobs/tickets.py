"""The DBOS queue. A ticket is a workflow that invites one worker to claim one job.

The job's row is the truth and its `ticket` number names the only valid ticket, so a stale or repeated ticket does
nothing, and a lost one is replaced by issuing the next.
"""

from collections.abc import Collection, Iterable
from contextlib import suppress

import sqlalchemy as sa
from dbos import DBOSClient, DBOSPortableJSONSerializer, EnqueueOptions

from app.jobs.database import UNAVAILABLE, Database
from app.jobs.tables import jobs

APPLICATION = "twincrane"
QUEUE = "jobs"
WORKFLOW = "run_job"
PROTOCOL = "1"  # DBOS's application version: fixed, or an upgrade would strand the waiting jobs

_TOP_PRIORITY = 100
_BATCH = 1_000


def queue_head(connection: sa.Connection, count: int, above_priority: int | None = None) -> list[tuple[str, int]]:
    """The id and ticket of the waiting jobs that run next, in the order of the queue."""
    query = sa.select(jobs.c.id, jobs.c.ticket).filter_by(status="queued").limit(count)
    if above_priority is not None:
        query = query.where(jobs.c.priority > above_priority)
    query = query.order_by(jobs.c.priority.desc(), jobs.c.ticket == 1, jobs.c.number)
    return [(row.id, row.ticket) for row in connection.execute(query)]


class Tickets:
    """The tickets in the queue."""

    def __init__(self, database: Database) -> None:
        self._client = DBOSClient(
            system_database_engine=database.engine,
            dbos_system_schema=database.queue_schema,
            serializer=DBOSPortableJSONSerializer(),
            application_name=APPLICATION,
            retry_connection_errors=False,
            lazy=True,
        )

    def open_queue(self) -> None:
        """Tells DBOS how workers take tickets."""
        self._client.register_queue(QUEUE, worker_concurrency=1, polling_interval_sec=0.05, on_conflict="always_update")

    def issue(self, connection: sa.Connection, job_id: str, ticket: int, priority: int) -> None:
        """Queues the job in the caller's transaction. One that is queued again goes first among its priority."""
        options: EnqueueOptions = {
            "queue_name": QUEUE,
            "workflow_name": WORKFLOW,
            "workflow_id": _workflow_id(job_id, ticket),
            "app_version": PROTOCOL,
            "priority": 2 * (_TOP_PRIORITY - priority) + (2 if ticket == 1 else 1),  # DBOS takes the lowest first
        }
        self._client.enqueue_in_transaction(connection, options, job_id, ticket)

    def withdraw(self, job_id: str, ticket: int) -> None:
        """Takes a ticket that is of no more use out of the queue, if the database allows."""
        with suppress(*UNAVAILABLE):  # a ticket left behind only costs a worker one look
            self._client.cancel_workflow(_workflow_id(job_id, ticket))

    def not_waiting(self, tickets: Iterable[tuple[str, int]]) -> list[tuple[str, int]]:
        """Those of the tickets that no worker will be offered any more."""
        by_id = {_workflow_id(*ticket): ticket for ticket in tickets}
        if not by_id:
            return []
        found = self._client.list_workflows(
            workflow_ids=list(by_id), status="ENQUEUED", load_input=False, load_output=False
        )
        waiting = {workflow.workflow_id for workflow in found}
        return [ticket for workflow_id, ticket in by_id.items() if workflow_id not in waiting]

    def sweep(self, live_workers: Collection[str]) -> None:
        """Deletes used tickets and those that dead workers held, so that DBOS's tables stay small."""
        taken = self._client.list_workflows(
            name=WORKFLOW,
            status=["PENDING", "SUCCESS", "ERROR", "CANCELLED"],
            limit=_BATCH,
            load_input=False,
            load_output=False,
        )
        spent = [one.workflow_id for one in taken if one.status != "PENDING" or one.executor_id not in live_workers]
        if spent:
            self._client.delete_workflows(spent)


def _workflow_id(job_id: str, ticket: int) -> str:
    return f"{job_id}.{ticket}"
