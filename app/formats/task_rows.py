"""A task table as the request's `tasks`."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from app.formats.cell_numbers import number, seconds
from app.formats.cell_text import keyword, label, labels
from app.formats.cell_times import heading_zone, timestamp
from app.formats.grid import Cell
from app.formats.record import Record
from app.formats.refusal import BadCell
from app.formats.table import Table
from app.formats.task_ends import ENDS, place_fields, read_ends


def read_tasks(table: Table, land_bay: int) -> list[dict[str, object]]:
    _check_columns(table)
    readers: dict[str, Callable[[Cell], object]] = {
        "id": label,
        "container": label,
        "crane": keyword,
        "release_s": partial(seconds, mark=table.decimal_mark),
        "due_s": partial(seconds, mark=table.decimal_mark),
        "release_at": partial(timestamp, zone=heading_zone(table.heading_of("release_at") or "")),
        "due_at": partial(timestamp, zone=heading_zone(table.heading_of("due_at") or "")),
        "priority": partial(number, mark=table.decimal_mark),
        "after": partial(labels, known=_ids(table)),
    }
    tasks = []
    for index in range(len(table.rows)):
        record = Record(table, index)
        task = {field: record.read(field, reader) for field, reader in readers.items()} | read_ends(record, land_bay)
        tasks.append({field: value for field, value in task.items() if value is not None})
    return tasks


def _check_columns(table: Table) -> None:
    origin, destination = (any(map(table.has, place_fields(end))) for end in ENDS)
    if origin or destination:
        table.ignore(place_fields("slot"), "the origin and destination columns give the places")
    table.require(
        {
            "id": table.has("id"),
            "the origin, a container or a move kind": origin or table.has("container") or table.has("kind"),
            "the destination or a move kind": destination or table.has("kind"),
        }
    )


def _ids(table: Table) -> set[str]:
    ids = set()
    for row in table.rows:
        with suppress(BadCell):  # reported when its own row is read
            ids.add(label(table.cell(row, "id")))
    return ids - {""}
