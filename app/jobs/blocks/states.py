"""A block's state is its last snapshot and the inputs since. Each input is one step, and the engine repeats it exactly.

Every process keeps the engines that it has used, and takes only the steps that other processes have added.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from app.jobs.database import insert
from app.jobs.documents import pack, unpack
from app.jobs.tables import Row, live_blocks, live_documents, live_inputs
from app.live import LiveBlock, Plan
from app.live.answer import Answer
from app.live.events import Events
from app.model.base import Document

log = logging.getLogger(__name__)
_LOCKS = 256


class UnknownBlock(LookupError):
    """No block of this name is open."""


class BlockConflict(Exception):
    """The block cannot be opened, or takes no events; the message says why."""


class Step(Document):
    """One input of the engine: events or a plan."""

    events: Events | None = None
    await_plan: bool = False
    plan: Plan | None = None

    def take(self, engine: LiveBlock) -> Answer:
        """Gives it to the engine."""
        if self.plan is not None:
            return engine.take_plan(self.plan)
        return engine.tell(self.events or [], await_plan=self.await_plan)


@dataclass
class State:
    """A block's engine after so many steps. `block` is the number of its row."""

    block: int
    step: int
    engine: LiveBlock

    def take(self, connection: sa.Connection, step: Step) -> Answer:
        """Takes a new step and stores it. The transaction must hold the lock on the block's row."""
        answer = step.take(self.engine)
        self.step += 1
        content = step.model_dump(mode="json", exclude_unset=True)
        connection.execute(live_inputs.insert(), {"block": self.block, "step": self.step, "content": content})
        return answer

    def agrees_with(self, row: Row) -> bool:
        """Whether it has the orders and calls that the row says were given. A row that is older cannot tell."""
        if self.step > row.step:
            return True
        own, given = self.engine.answer(), Answer.model_validate(row.answer)
        return (own.orders, own.calls) == (given.orders, given.calls)

    def save_snapshot(self, connection: sa.Connection, keep_after_step: int) -> None:
        """The inputs after `keep_after_step` stay, so that a process which is a little behind need not load it."""
        save_block_document(connection, self, "snapshot", pack(self.engine.snapshot(), quickly=True))
        old = live_inputs.c.block == self.block, live_inputs.c.step <= keep_after_step
        connection.execute(live_inputs.delete().where(*old))


class States:
    """The states that this process has in memory."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._states: dict[str, State] = {}  # the one that was used last is at the end
        self._locks = [threading.Lock() for _ in range(_LOCKS)]

    @contextmanager
    def using(self, name: str) -> Iterator[None]:
        """For one thread at a time. After an error the state may be ahead of the database, so it is forgotten."""
        with self._locks[hash(name) % _LOCKS]:
            try:
                yield
            except BaseException:
                self._states.pop(name, None)
                raise

    def of(self, connection: sa.Connection, row: Row) -> State:
        """The state of the block, at least as new as its row. Raises `BlockConflict` rather than change an order."""
        state = self._states.get(row.name)
        # It is ahead of the row, or differs from it, if the database has lost commits, as when a standby takes over.
        is_usable = state and state.block == row.number and state.step <= row.step
        if not (state and is_usable and _catch_up(connection, state, row.step) and state.agrees_with(row)):
            state = stored_state(connection, row)
            if not state.agrees_with(row):
                log.error("the block's steps no longer lead to its orders", extra={"block": row.name})
                raise BlockConflict(
                    "The block's stored events no longer lead to the orders that it gave, as can happen when the "
                    "service is killed and then upgraded. PUT its present state to open it again."
                )
        self.keep(row.name, state)
        return state

    def keep(self, name: str, state: State) -> None:
        """Remembers the state, in place of the one that has been unused for longest if there are too many."""
        self._states.pop(name, None)
        self._states[name] = state
        for unused in list(self._states)[: -self._most]:
            self._states.pop(unused, None)


def find_block(connection: sa.Connection, name: str, *, lock: bool = False) -> Row:
    """The block's row. With `lock`, nobody else can change the block until the transaction ends."""
    query = live_blocks.select().filter_by(name=name)
    if (row := connection.execute(query.with_for_update() if lock else query).first()) is None:
        raise UnknownBlock
    return row


def save_block_document(connection: sa.Connection, state: State, role: str, packed: bytes) -> None:
    """Stores the block's `snapshot` or `schedule` in place of the last."""
    values: dict[str, Any] = {"step": state.step, "packed": packed}
    statement = insert(connection, live_documents).values(block=state.block, role=role, **values)
    replacement = {name: statement.excluded[name] for name in values}
    connection.execute(statement.on_conflict_do_update(index_elements=["block", "role"], set_=replacement))


def load_block_document(connection: sa.Connection, block: int, role: str) -> tuple[int, str] | None:
    """The step at which it was stored, and its JSON."""
    row = connection.execute(live_documents.select().filter_by(block=block, role=role)).first()
    return None if row is None else (row.step, unpack(row.packed).decode())


def stored_state(connection: sa.Connection, row: Row) -> State:
    """The last snapshot of the block, with the steps since then."""
    state = _from_snapshot(connection, row.number)
    while not _catch_up(connection, state, row.step):
        reached, state = state.step, _from_snapshot(connection, row.number)
        if state.step <= reached:
            raise RuntimeError(f"The stored inputs of the block {row.name} end at step {reached} of {row.step}.")
    return state


def _from_snapshot(connection: sa.Connection, block: int) -> State:
    if (snapshot := load_block_document(connection, block, "snapshot")) is None:
        raise UnknownBlock  # it was closed this very moment
    return State(block, snapshot[0], LiveBlock.restore(snapshot[1]))


def _catch_up(connection: sa.Connection, state: State, to_step: int) -> bool:
    """False if a newer snapshot has replaced some of the inputs."""
    if state.step < to_step:
        newer = live_inputs.select().filter_by(block=state.block).where(live_inputs.c.step > state.step)
        for row in connection.execute(newer.order_by(live_inputs.c.step)).all():
            if row.step != state.step + 1:
                break
            Step.model_validate(row.content).take(state.engine)
            state.step += 1
    return state.step >= to_step
