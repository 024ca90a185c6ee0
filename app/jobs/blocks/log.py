"""What a block was told and what it ordered. It is a record for people: no state is ever read back from it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, Literal

import sqlalchemy as sa

from app.jobs.database import Database, now
from app.jobs.tables import live_log
from app.live.answer import Answer, Call, Order
from app.live.events import Events
from app.model.base import CRANE_NAMES, CraneName, Document

Content = dict[str, Any]
_PRUNED_AT_ONCE = 1_000


class Entry(Document):
    """One thing that a block was told, or that it ordered. Fields that do not fit its `kind` are left out."""

    number: int
    """It rises from entry to entry, with gaps."""
    stored_at: datetime
    version: int
    """Of the first answer that followed from it."""
    now_s: float
    """The block's clock at that answer."""
    kind: Literal["opened", "event", "order", "call"]
    warnings: list[str] | None = None
    """For `opened`: what looked odd in the request."""
    event: dict[str, Any] | None = None
    """As it was sent. One that was sent again is listed again."""
    rejected: str | None = None
    """Why the event cannot be true."""
    crane: CraneName | None = None
    order: Order | None = None
    call: Call | None = None


def told(events: Events, answer: Answer) -> Iterator[Content]:
    """The entries for events, given the answer to them."""
    reasons = {rejection.event_id: rejection.detail for rejection in answer.rejected}
    for event in events.events:
        rejected = {"rejected": reasons[event.id]} if event.id in reasons else {}
        yield {"kind": "event", "event": event.model_dump(mode="json", exclude_unset=True), **rejected}


def ordered(before: Mapping[str, Any] | None, answer: Answer) -> Iterator[Content]:
    """The entries for the orders and calls that the answer before did not have."""
    for crane in CRANE_NAMES:
        old = before and before["orders"][crane]
        if (order := answer.orders[crane]) and not (old and old["id"] == order.id):
            yield {"kind": "order", "crane": crane, "order": order.model_dump(exclude_none=True)}
    for call in answer.calls:
        if not (before and call.model_dump() in before["calls"]):
            yield {"kind": "call", "call": call.model_dump()}


def append(connection: sa.Connection, block: int, moment: datetime, answer: Answer, entries: Sequence[Content]) -> None:
    """Adds the entries to the block's log."""
    stamp = {"version": answer.version, "now_s": answer.now_s}
    if rows := [{"block": block, "stored_at": moment, "content": stamp | entry} for entry in entries]:
        connection.execute(live_log.insert(), rows)


def read_entries(connection: sa.Connection, block: int, after: int, limit: int) -> list[Entry]:
    """The oldest entries whose number is above `after`."""
    query = live_log.select().filter_by(block=block).where(live_log.c.number > after)
    rows = connection.execute(query.order_by(live_log.c.number).limit(limit))
    return [Entry(number=row.number, stored_at=row.stored_at, **row.content) for row in rows]


def prune_entries(database: Database, older_than_days: float) -> int:
    """Deletes some of the entries that were stored longer ago, and counts them. 0: none is left."""
    with database.write(flush=False) as connection:
        cutoff = now(connection) - timedelta(days=older_than_days)
        old = sa.select(live_log.c.number).where(live_log.c.stored_at < cutoff).limit(_PRUNED_AT_ONCE)
        chosen = live_log.c.number.in_(old.with_for_update(skip_locked=True))
        return connection.execute(live_log.delete().where(chosen)).rowcount
