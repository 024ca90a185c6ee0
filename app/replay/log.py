"""A terminal's files, read into the moves of one block and its stacks at the start."""

import math
import os
import statistics
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any

from app.formats.refusal import refusal
from app.formats.settings import as_object
from app.formats.tables.layouts import INVENTORY
from app.formats.tables.selection import select_rows
from app.formats.tables.table import Table
from app.formats.tables.words import Words
from app.formats.tables.work_list import BlockWords, check_columns
from app.formats.upload import Upload, open_table
from app.model.base import HORIZON_S
from app.model.faults import InvalidRequest
from app.model.limits import Limits
from app.model.parse import parse_request
from app.model.places import Spot
from app.model.request import Request
from app.replay.block import block_to_read, completed, counts_from_land, guessed_slot_names
from app.replay.history import history_of
from app.replay.opening import Entry, Opening, Standing, opening_of, rolled_forward
from app.replay.report import Contradiction
from app.replay.rows import MOVES, BoxRow, MoveRow, Rows, check_move_columns
from app.replay.settings import ReplaySettings
from app.simulation.moves import Move
from app.simulation.planners import effort_of, refuse_over_limit
from app.simulation.settings import DAY_S, HOUR_S
from app.simulation.vehicles import Json

File = str | os.PathLike[str] | Upload

_DEFAULT_LIMITS = Limits()
_LEAD_S = 120  # the first move began about this long before its first logged time
_LONGEST_DAYS = 90
_HINDSIGHT_S = 900  # estimates that are typically this close to the truth were written afterwards


@dataclass(frozen=True)
class MoveLog:
    """A log that has been read and checked. Its times are seconds from the layout's `start_time`."""

    settings: ReplaySettings
    layout: Request
    """The block, and the cranes as the settings give them."""
    opening: Opening
    has_inventory: bool
    names_cranes: bool
    resolution_s: float
    """60 if its times are cut to the minute, and otherwise 1."""
    contradictions: list[Contradiction]
    assumptions: list[str]
    warnings: list[str]

    @cached_property
    def moved(self) -> set[str]:
        """The boxes that it names."""
        return {move.container for move in self.moves}

    @property
    def moves(self) -> list[Move]:
        """In the order of their drops."""
        return [entry.move for entry in self.opening.entries]

    @property
    def end_s(self) -> float:
        """The last drop."""
        return self.opening.entries[-1].move.put_s


@dataclass
class _Files:
    moves: list[MoveRow]
    boxes: list[BoxRow] | None
    block: Json
    unreadable: list[Contradiction]
    assumptions: list[str]
    warnings: list[str]


def read_log(
    moves: File,
    inventory: File | None = None,
    settings: ReplaySettings | Mapping[str, Any] | None = None,
    *,
    encoding: str | None = None,
    limits: Limits = _DEFAULT_LIMITS,
    max_hours: float | None = None,
) -> MoveLog:
    """Read what `replay` takes, and run nothing. Raises `InvalidRequest` if the files or the settings cannot be used.

    `max_hours` limits the simulated hours of all runs together.
    """
    if isinstance(settings, ReplaySettings):
        settings = settings.model_dump(mode="json", exclude_unset=True)
    given = as_object(dict(settings) if isinstance(settings, Mapping) else settings)
    # A block's usual settings may be those of a request.
    unused = [
        name for name in given if name in (*Request.model_fields, "sheets") and name not in ReplaySettings.model_fields
    ]
    block = given.get("block") or {}
    later = [*unused, "block"] if isinstance(block, dict) else unused  # the files may complete the block
    parsed = ReplaySettings.parse({name: value for name, value in given.items() if name not in later})
    assert isinstance(block, dict)
    block = {name: value for name, value in block.items() if value is not None}
    files = _read_files(_upload(moves), _upload(inventory) if inventory else None, parsed, block, encoding, limits)
    if unused:
        files.warnings.append(f"These settings have no effect on a replay: {', '.join(unused)}.")
    cranes = parsed.cranes.model_dump(mode="json", exclude_unset=True)
    log = _log_of(files, parsed, {"mode": parsed.mode, "block": files.block, "cranes": cranes, "tasks": []}, limits)
    refuse_over_limit(effort_of(parsed.planner) * parsed.seeds * log.end_s / HOUR_S, max_hours, "days or seeds")
    return log


def _upload(file: File) -> Upload:
    return file if isinstance(file, Upload) else Upload(Path(file).read_bytes(), Path(file).name)


@contextmanager
def _in_inventory() -> Iterator[None]:
    try:
        yield
    except InvalidRequest as invalid:
        raise InvalidRequest(
            f.model_copy(update={"detail": f"Inventory: {f.detail}"}) for f in invalid.faults
        ) from None


def _read_files(
    moves: Upload, inventory: Upload | None, settings: ReplaySettings, block: Json, encoding: str | None, limits: Limits
) -> _Files:
    words, clock = Words(settings.words), settings.clock
    layouts = [one.with_mapping(settings.columns, two) for one, two in ((MOVES, INVENTORY), (INVENTORY, MOVES))]
    tables = [open_table(moves, layouts[0].with_groups(settings.group_by), encoding, limits)]
    check_move_columns(tables[0])
    if inventory:
        with _in_inventory():
            tables.append(open_table(inventory, layouts[1].with_groups(settings.group_by), encoding, limits))
            check_columns(tables[1])
    for table in tables:
        words.translate(table)
    guess = None if "slot_names" in block else guessed_slot_names(tables)
    if guess:
        block = block | {"slot_names": guess}
    read_as = block_to_read(block, tables, limits)

    def rows_of(table: Table) -> Rows:
        select_rows(table, read_as, words)
        return Rows(table, read_as, clock, BlockWords.of(block))

    rows = rows_of(tables[0])
    files = _Files(rows.moves(), None, block, rows.unreadable("moves", limits), [], list(tables[0].warnings))
    if not files.moves:
        raise refusal("The log has no move in this block.", "A row for each move.", pointer="/moves")
    if inventory:
        with _in_inventory():
            rows = rows_of(tables[1])
            files.boxes = rows.boxes()
            files.unreadable += rows.unreadable("inventory", limits)
        files.warnings += [f"Inventory: {warning}" for warning in tables[1].warnings]
    places = (place for row in files.moves for place in (row.origin, row.destination))
    spots = [*(place for place in places if isinstance(place, Spot)), *(row.spot for row in files.boxes or ())]
    files.block = completed(block, read_as, spots, files.assumptions)
    if guess and counts_from_land(files.moves):
        guess = guess | {"from": "land"}
        files = _read_files(
            moves, inventory, settings, block | {"bays": files.block["bays"], "slot_names": guess}, encoding, limits
        )
    elif counts_from_land(files.moves):
        files.warnings.append("The land end's moves are nearer to bay 1 than the sea end's. Check `block.slot_names`.")
    if guess:
        end = guess.get("from", "sea")
        evens = " Even bay numbers are those of long boxes." if guess["bays"] == "odd_even" else ""
        files.assumptions.insert(0, f"Slots are read as {guess['pattern']}, with bay 1 at the {end} end.{evens}")
    return files


def _log_of(files: _Files, settings: ReplaySettings, request: Json, limits: Limits) -> MoveLog:
    block = parse_request(request | {"start_time": settings.start_time}, limits).block
    history = history_of(files.moves, block)
    inventory = None if files.boxes is None else [Standing(row.box, row.spot, row.number) for row in files.boxes]
    before, entries = _split(history.entries, settings)
    if inventory is not None:
        inventory = rolled_forward(inventory, before)
    times = [time_s for _, move, _ in entries for time_s in (move.fetch_s, move.put_s, move.arrived_s) if time_s]
    start_s = math.floor(min(*times, min(move.fetch_s or move.put_s for _, move, _ in entries) - _LEAD_S))
    assumptions = files.assumptions + history.assumptions
    knows_estimates = not _has_hindsight(entries, inventory or ())
    if not knows_estimates:
        assumptions.append("The estimated departures are nearly the true ones, so they are not used.")

    def on_clock(box: Json) -> Json:
        estimate = {"leaves_s": round(max(-HORIZON_S, min(HORIZON_S, box.get("leaves_s", 0) - start_s)))}
        rest = {field: value for field, value in box.items() if field != "leaves_s"}
        return rest | estimate if knows_estimates and "leaves_s" in box else rest

    opening = opening_of(
        [Entry(row, _from(start_s, move), on_clock(box)) for row, move, box in entries],
        None if inventory is None else [each._replace(box=on_clock(each.box)) for each in inventory],
        block,
    )
    clock = settings.clock
    start = datetime.fromtimestamp(start_s, clock.start.tzinfo if clock.start else clock.zone or UTC)
    named = {
        (each.file, each.row): each for each in (*opening.contradictions, *history.contradictions, *files.unreadable)
    }
    return MoveLog(
        settings=settings,
        layout=parse_request(request | {"start_time": start.isoformat()}, limits),
        opening=opening,
        has_inventory=inventory is not None,
        names_cranes=history.names_cranes,
        resolution_s=60 if all(row.put_s % 60 == 0 for row in files.moves) else 1,
        contradictions=sorted(named.values(), key=lambda each: (each.file != "moves", each.row or 0)),
        assumptions=assumptions,
        warnings=files.warnings,
    )


def _split(entries: Sequence[Entry], settings: ReplaySettings) -> tuple[list[Entry], list[Entry]]:
    """The entries before the part that is replayed, and those in it."""
    from_s = entries[0].move.put_s + settings.start_day * DAY_S
    until_s = from_s + (settings.days or math.inf) * DAY_S
    part = [entry for entry in entries if from_s <= entry.move.put_s < until_s]
    if not part:
        detail = f"The log has no move in the time from day {settings.start_day:g}."
        raise refusal(detail, "An earlier day, or more days.", pointer="/start_day")
    if (days := (part[-1].move.put_s - from_s) / DAY_S) > _LONGEST_DAYS:
        raise refusal(f"The log covers {days:,.0f} days.", f"At most {_LONGEST_DAYS} `days` of it.", pointer="/days")
    return [entry for entry in entries if entry.move.put_s < from_s], part


def _has_hindsight(entries: Sequence[Entry], inventory: Sequence[Standing]) -> bool:
    """Whether the estimates were overwritten when the boxes left, as in an export that is made afterwards."""
    boxes = {each.box["container"]: each.box for each in inventory}
    errors_s = []
    for _, move, box in entries:
        first = boxes.setdefault(move.container, box)
        if move.leaves and "leaves_s" in boxes.pop(move.container):
            errors_s.append(abs(first["leaves_s"] - move.put_s))
    return bool(errors_s) and statistics.median(errors_s) < _HINDSIGHT_S


def _from(start_s: float, move: Move) -> Move:
    fetch_s, arrived_s = (None if time_s is None else time_s - start_s for time_s in (move.fetch_s, move.arrived_s))
    return replace(move, fetch_s=fetch_s, put_s=move.put_s - start_s, arrived_s=arrived_s)
