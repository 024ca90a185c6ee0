"""What the API and the workers do with live blocks. Each change is one transaction that holds the block's row."""

import logging
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from typing import NamedTuple, TypeVar

import sqlalchemy as sa

from app.jobs.blocks import log as block_log
from app.jobs.blocks.change import Change, Receipt, stop_plan
from app.jobs.blocks.states import (
    BlockConflict,
    State,
    States,
    UnknownBlock,
    find_block,
    load_block_document,
    stored_state,
)
from app.jobs.database import UNAVAILABLE, Database, insert, now
from app.jobs.documents import pack
from app.jobs.heartbeat import has_ready_worker
from app.jobs.job import ENDED
from app.jobs.tables import Row, jobs, live_blocks, live_documents
from app.jobs.tickets import Tickets
from app.live import LiveBlock, Plan, PlanRequest
from app.live.answer import Alert, Answer, Figures
from app.live.events import Events
from app.model.base import Document
from app.model.request import Request
from app.model.schedule import Schedule
from app.settings import Settings

log = logging.getLogger(__name__)
T = TypeVar("T")
# A snapshot takes as long as many steps. So it is left to a worker, where no terminal waits for it, if there is one.
_STEPS_FOR_A_WORKER, _STEPS_FOR_THE_API = 50, 100
_MOST_DEMONSTRATIONS = 3


class BlockSummary(Document):
    """An open block."""

    name: str
    demonstration: bool
    """Its traffic is simulated."""
    opened_at: datetime
    """When it was opened, or its state was last replaced."""
    updated_at: datetime
    """When it last took events or a plan."""
    figures: Figures
    alerts: list[Alert]


class Awaited(NamedTuple):
    """What a caller waits for: a plan that knows of this step, or else an answer after this version."""

    name: str
    step: int | None = None
    version: int | None = None


class BlockStore:
    """The open blocks. A method that takes a name raises `UnknownBlock` unless it says otherwise."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        self._tickets = Tickets(database)
        self._states = States(settings.max_blocks)

    def open(
        self, name: str, request: Request, warnings: Sequence[str], await_plan: bool, is_demonstration: bool = False
    ) -> Receipt:
        """Opens the block, or replaces its state. Raises `InvalidRequest` or `BlockConflict`."""
        with self._states.using(name), self._database.write() as connection:
            row = self._row_to_open(connection, name, is_demonstration)
            old = stored_state(connection, row).engine if row.step else None
            engine = LiveBlock(request, replaces=old, await_plan=await_plan, limits=self._settings.limits)
            self._states.keep(name, state := State(row.number, row.step + 1, engine))
            connection.execute(live_documents.delete().filter_by(block=row.number, role="schedule"))
            change = Change(connection, row, state, self._tickets)
            change.begin_afresh(warnings)
            receipt = change.finish(_STEPS_FOR_THE_API)
        log.info("block opened", extra={"block": name})
        return receipt

    def tell(self, name: str, events: Events, await_plan: bool, block: int | None = None) -> Receipt:
        """Takes the events. With `block`, only that row's block does, and not a later one of the same name.

        A demonstration takes events only in that way. Otherwise it raises `BlockConflict`.
        """
        with self._changing(name) as change:
            if block not in (None, change.row.number):
                raise UnknownBlock
            if block is None and change.row.is_demonstration:
                raise BlockConflict("This block is a demonstration, which makes its own events.")
            change.tell(events, await_plan)
            return change.finish(_STEPS_FOR_THE_API)

    def answer_after_waiting(self, name: str, receipt: Receipt) -> Answer:
        """The present answer. If the plan for the receipt has not come, the orders no longer wait for it."""
        with self._database.read() as connection:
            row = find_block(connection, name)
        if row.planned_step >= receipt.step:
            answer = Answer.model_validate(row.answer)
        else:
            answer = self.tell(name, Events(events=[]), await_plan=False, block=receipt.block).answer
        return answer.model_copy(update={"rejected": receipt.answer.rejected})

    def plan_request(self, name: str, job_id: str) -> tuple[int, PlanRequest | None]:
        """For a worker: the block's newest step, and what is to be planned, if anything."""
        with self._states.using(name), self._database.read() as connection:
            state = self._states.of(connection, row := find_block(connection, name))
            return state.step, state.engine.plan_request() if row.job_id == job_id and state.engine.wants_plan else None

    def take_plan(self, name: str, job_id: str, step: int, plan: Plan | None, schedule: Schedule | None) -> None:
        """For a worker: ends the block's wait for this job. A job that the block has given up on changes nothing."""
        packed = pack(schedule.model_dump_json(), quickly=True) if schedule else None
        with self._changing(name) as change:
            if change.row.job_id == job_id:
                change.take_plan(step, plan, packed)
                change.finish(_STEPS_FOR_A_WORKER)

    def close(self, name: str, block: int | None = None) -> None:
        """Deletes the block. Its log stays until it is pruned, since deleting a long one would hold up other blocks."""
        with self._database.write() as connection:
            named = live_blocks.delete().filter_by(name=name)
            deletion = named if block is None else named.filter_by(number=block)
            if not (closed := connection.execute(deletion.returning(live_blocks.c.job_id)).first()):
                raise UnknownBlock
            stop_plan(connection, closed.job_id)
        log.info("block closed", extra={"block": name})

    def save_snapshots(self) -> None:
        """For a process that leaves: the next release must not have to repeat steps, which it might take otherwise."""
        behind = sa.select(live_blocks.c.name).where(live_blocks.c.snapshot_step < live_blocks.c.step)
        with suppress(*UNAVAILABLE):
            with self._database.read() as connection:
                names = connection.scalars(behind).all()
            for name in names:
                with suppress(UnknownBlock, BlockConflict), self._changing(name) as change:
                    change.save_snapshot()
                    change.update_row()

    def answer(self, name: str) -> Answer:
        """The present answer."""
        with self._database.read() as connection:
            return Answer.model_validate(find_block(connection, name).answer)

    def look(self, name: str, at: Callable[[LiveBlock], T]) -> T:
        """What a function that changes nothing finds in the block's engine."""
        with self._states.using(name), self._database.read() as connection:
            return at(self._states.of(connection, find_block(connection, name)).engine)

    def schedule(self, name: str) -> str | None:
        """The last plan that a search has made, as JSON."""
        with self._database.read() as connection:
            stored = load_block_document(connection, find_block(connection, name).number, "schedule")
        return stored and stored[1]

    def log_entries(self, name: str, after: int, limit: int) -> list[block_log.Entry]:
        """A page of the block's log."""
        with self._database.read() as connection:
            return block_log.read_entries(connection, find_block(connection, name).number, after, limit)

    def summaries(self) -> list[BlockSummary]:
        """Every open block, by name."""
        with self._database.read() as connection:
            return block_summaries(connection)

    def still_awaited(self, awaited: Collection[Awaited]) -> set[Awaited]:
        """Those for which it is worth waiting longer."""
        blocks = live_blocks.c
        query = sa.select(blocks.name, blocks.version, blocks.planned_step, jobs.c.status)
        query = query.outerjoin(jobs, jobs.c.id == blocks.job_id).where(blocks.name.in_({one.name for one in awaited}))
        with self._database.read() as connection:
            rows = {row.name: row for row in connection.execute(query)}
            has_worker = any(one.step is not None for one in awaited) and has_ready_worker(connection)

        def is_open(one: Awaited, row: Row) -> bool:
            if one.step is None:
                return bool(row.version <= one.version)
            return has_worker and row.planned_step < one.step and row.status not in (None, *ENDED)

        return {one for one in awaited if one.name in rows and is_open(one, rows[one.name])}

    @contextmanager
    def _changing(self, name: str) -> Iterator[Change]:
        with self._states.using(name):
            with self._database.read() as connection:  # first without a lock, for which on SQLite all blocks wait
                self._states.of(connection, find_block(connection, name))
            with self._database.write() as connection:
                row = find_block(connection, name, lock=True)
                yield Change(connection, row, self._states.of(connection, row), self._tickets)

    def _row_to_open(self, connection: sa.Connection, name: str, is_demonstration: bool) -> Row:
        if is_demonstration:  # a new row stops the traffic of the last
            connection.execute(live_blocks.delete().filter_by(name=name, is_demonstration=True))
        values = dict.fromkeys(("step", "snapshot_step", "planned_step", "version"), 0)
        times = dict.fromkeys(("opened_at", "updated_at"), now(connection))
        new = insert(connection, live_blocks).values(name=name, is_demonstration=is_demonstration, **values, **times)
        is_new = connection.execute(new.on_conflict_do_nothing().returning(live_blocks.c.number)).first()
        row = find_block(connection, name, lock=True)
        if row.is_demonstration != is_demonstration:
            what = "a demonstration" if row.is_demonstration else "no demonstration"
            raise BlockConflict(f"The open block of this name is {what}. Take another name, or close it first.")
        kinds = connection.scalars(sa.select(live_blocks.c.is_demonstration)).all()
        if is_demonstration and sum(kinds) > _MOST_DEMONSTRATIONS:
            raise BlockConflict(f"{_MOST_DEMONSTRATIONS} demonstrations run, which is the limit. Close one first.")
        if is_new and len(kinds) > (most := self._settings.max_blocks):
            raise BlockConflict(f"{most} blocks are open, which is the limit (TWINCRANE_MAX_BLOCKS). Close one first.")
        return row


def block_summaries(connection: sa.Connection) -> list[BlockSummary]:
    """Every open block, by name."""
    return [
        BlockSummary(
            name=row.name,
            demonstration=row.is_demonstration,
            opened_at=row.opened_at,
            updated_at=row.updated_at,
            figures=row.figures,
            alerts=row.answer["alerts"],
        )
        for row in connection.execute(live_blocks.select().order_by(live_blocks.c.name))
    ]
