"""One change of a live block: its steps, the job for its next plan, its log and its answer are stored together."""

from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from app.jobs.blocks import log as block_log
from app.jobs.blocks.states import State, Step, save_block_document
from app.jobs.database import now
from app.jobs.heartbeat import has_ready_worker
from app.jobs.job import BLOCK_PRIORITY, DEMONSTRATION_PRIORITY, ENDED
from app.jobs.store import insert_job
from app.jobs.submission import Submission, storable_warnings
from app.jobs.tables import Row, jobs, live_blocks
from app.jobs.tickets import Tickets
from app.live import Plan
from app.live.answer import Answer
from app.live.events import Events


class Receipt(NamedTuple):
    """A change that is on disk. `block` is the number of the block's row."""

    block: int
    step: int
    answer: Answer
    is_plan_due: bool


def stop_plan(connection: sa.Connection, job_id: str | None) -> None:
    """Frees the worker that searches for a state which is gone. A job that still waits will find nothing to plan."""
    if job_id:
        connection.execute(jobs.update().filter_by(id=job_id, status="running").values(stop_requested=True))


class Change:
    """The steps of one block in one transaction."""

    def __init__(self, connection: sa.Connection, row: Row, state: State, tickets: Tickets) -> None:
        self._connection, self.row, self._state, self._tickets = connection, row, state, tickets
        self._columns = {name: getattr(row, name) for name in ("job_id", "planned_step", "snapshot_step")}
        self._entries: list[block_log.Content] = []
        self._answer: Answer | None = None

    def begin_afresh(self, warnings: Sequence[str]) -> None:
        """For a state that no step leads to. A plan that is being made is for the old one, so its job is given up."""
        stop_plan(self._connection, self.row.job_id)
        self._columns |= {"job_id": None, "opened_at": now(self._connection)}
        self._entries.append({"kind": "opened", "warnings": storable_warnings(warnings)})
        self.save_snapshot()

    def tell(self, events: Events, await_plan: bool) -> None:
        """Takes the events."""
        self._answer = self._state.take(self._connection, Step(events=events, await_plan=await_plan))
        self._entries += block_log.told(events, self._answer)

    def take_plan(self, step: int, plan: Plan | None, packed_schedule: bytes | None) -> None:
        """Takes what the block's job has made of the state at that step."""
        self._columns |= {"job_id": None, "planned_step": max(step, self.row.planned_step)}
        if plan is not None:
            self._state.take(self._connection, Step(plan=plan))
        if packed_schedule is not None:
            save_block_document(self._connection, self._state, "schedule", packed_schedule)

    def finish(self, steps_between_snapshots: int) -> Receipt:
        """Sees to the next plan, and stores the answer."""
        state, engine = self._state, self._state.engine
        if engine.wants_plan:
            self._see_to_plan()
        if not engine.wants_plan:
            self._columns["planned_step"] = state.step
        if state.step - self._columns["snapshot_step"] >= steps_between_snapshots:
            self.save_snapshot()
        answer, moment = engine.answer().model_copy(update={"rejected": []}), now(self._connection)
        self._entries += block_log.ordered(self.row.answer, answer)
        block_log.append(self._connection, state.block, moment, answer, self._entries)
        figures = engine.figures().model_dump(mode="json")
        self.update_row(
            updated_at=moment, version=answer.version, answer=answer.model_dump(mode="json"), figures=figures
        )
        answer.rejected = self._answer.rejected if self._answer else []
        return Receipt(state.block, state.step, answer, engine.wants_plan)

    def save_snapshot(self) -> None:
        """Stores the whole state."""
        self._state.save_snapshot(self._connection, keep_after_step=self._columns["snapshot_step"])
        self._columns["snapshot_step"] = self._state.step

    def update_row(self, **values: object) -> None:
        """Stores what has changed in the block's row, and these values."""
        update = live_blocks.update().filter_by(number=self._state.block)
        self._connection.execute(update, self._columns | values | {"step": self._state.step})

    def _see_to_plan(self) -> None:
        """A block has one job at a time. The job plans the state that it finds, so one that waits is never stale."""
        connection, job_id = self._connection, self._columns["job_id"]
        job = job_id and connection.execute(sa.select(jobs.c.status, jobs.c.error).filter_by(id=job_id)).first()
        if not has_ready_worker(connection):
            self._go_without_plan("No worker is ready to search.")
        elif job and job.error:
            self._columns["job_id"] = None
            self._go_without_plan(job.error["detail"])
        elif not job or job.status in ENDED:
            priority = DEMONSTRATION_PRIORITY if self.row.is_demonstration else BLOCK_PRIORITY
            new = insert_job(connection, Submission("block_plan", self.row.name, priority))
            assert new is not None  # it has no idempotency key
            self._tickets.issue(connection, new.id, new.ticket, new.priority)
            self._columns["job_id"] = new.id

    def _go_without_plan(self, reason: str) -> None:
        self._state.take(self._connection, Step(plan=Plan.failed(self._state.engine.plan_request(), reason)))
