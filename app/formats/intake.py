"""Uploaded files and settings as one validated request."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TypeVar

from pydantic import ValidationError

from app.formats.refusal import quoted, refusal, some
from app.formats.settings import READER_SETTINGS, as_object, merged, overridden, with_start_in_zone
from app.formats.tables.grid import Grid
from app.formats.tables.headings import Layout
from app.formats.tables.layouts import INVENTORY, TASKS, Layouts
from app.formats.tables.selection import block_key, blocks_named, select_rows
from app.formats.tables.table import Table
from app.formats.tables.times import Clock
from app.formats.tables.words import Words
from app.formats.tables.work_list import BlockWords, RowReader, check_columns, located, without_echoes
from app.formats.upload import Upload, ignored_sheets, open_upload
from app.model.block import Block
from app.model.comparison import ComparisonRequest, parse_comparison
from app.model.faults import Fault, InvalidRequest, capped
from app.model.limits import Limits
from app.model.parse import faults_of, parse_request
from app.model.request import LONGEST_INPUT_WARNING, MAX_INPUT_WARNINGS, Request
from app.model.wording import printable
from app.validation.screening import screen_cells

__all__ = ["Intake", "Reader", "Source", "Upload", "read_comparison", "read_request"]

_DEFAULT_LIMITS = Limits()
_NOT_FILE_NAMES = ("", "-", "blob", "tasks")  # what HTTP clients send where there is no file
_NO_NAME = "{block}"  # stands for the block's name until a file tells it
_LONGEST_NAME = 200

_Request = TypeVar("_Request", bound=Request)


@dataclass(frozen=True)
class Intake:
    """A request that was read from files."""

    request: Request
    warnings: list[str]
    """What was ignored or assumed in reading the files. The request has them too, in `input_warnings`."""


def read_request(
    tasks: Upload,
    *,
    inventory: Upload | None = None,
    settings: object | None = None,
    mode: str | None = None,
    time_limit_s: float | None = None,
    encoding: str | None = None,
    limits: Limits = _DEFAULT_LIMITS,
) -> Intake:
    """Read a JSON request, or a task list as CSV or a workbook, or raise `InvalidRequest` with every fault found.

    `settings` holds the request's other fields and overrides a JSON file's; `mode` and `time_limit_s` override both.
    `encoding` names the code page of text files that have no byte-order mark.
    """
    reader = Reader(overridden(as_object(settings), mode, time_limit_s), encoding, limits)
    reader.read(tasks, inventory)
    return Intake(reader.validated(parse_request), reader.warnings)


def read_comparison(
    tasks: Upload,
    *,
    inventory: Upload | None,
    settings: object | None,
    time_limit_s: float | None,
    encoding: str | None,
    limits: Limits,
) -> tuple[ComparisonRequest, list[str]]:
    """Like `read_request`, but the JSON may hold `variants`, and one workable layout is enough."""
    reader = Reader(overridden(as_object(settings), None, time_limit_s), encoding, limits)
    reader.read(tasks, inventory)
    return reader.validated(parse_comparison), reader.warnings


@dataclass
class Source:
    """A task list or an inventory, and what has been read from it."""

    table: Table
    name: str  # with which its messages begin; empty for the task list
    is_usable: bool = False  # it has the columns that it needs
    blocks: list[str] = field(default_factory=list)
    entries: list[dict[str, object]] = field(default_factory=list)


class Reader:
    """Gathers the request's parts, and remembers which file each came from."""

    def __init__(self, settings: dict[str, object], encoding: str | None, limits: Limits) -> None:
        self.data = dict(settings)
        """The request as JSON, as far as it has been read."""
        self.sources: list[Source] = []
        self.warnings: list[str] = []
        self._encoding, self._limits = encoding, limits
        self._layouts, self._words = Layouts(settings), Words(settings.get("words"))
        self._fatal: list[Fault] = []
        self._file_name = self._inventory_name = ""

    def read(self, tasks: Upload | None, inventory: Upload | None, *, expects_inventory: bool = False) -> None:
        """Read the files into `data`. Their faults are kept for `faults` and `validated`.

        With `expects_inventory`, a task list is read as if an inventory had been given too.
        """
        if tasks is not None:
            with self._reading():
                self._add_tasks(tasks)
        if inventory is not None:
            self._inventory_name = f"Inventory file {quoted(inventory.filename)}" if inventory.filename else "Inventory"
            with self._reading(self._inventory_name):
                self._add_inventory(inventory)
        with self._reading():
            self.data = with_start_in_zone(self.data)
        has_inventory = expects_inventory or bool(self._inventory_name) or self.data.get("inventory") is not None
        if any(source.is_usable for source in self.sources):
            with self._reading():
                self._read_rows(has_inventory)
        self.data = {name: value for name, value in self.data.items() if name not in READER_SETTINGS}
        for source in self.sources:
            self.warnings += [_named(warning, source.name) for warning in source.table.warnings]

    def faults(self, of_validation: list[Fault] | None = None) -> list[Fault]:
        """Those of reading and those given, each with its row and column, in the order of the rows."""
        tables = [source.table for source in self.sources]
        faults = [fault for table in tables for fault in table.faults] + without_echoes(of_validation or [], tables)
        for source in self.sources:
            faults = [located(fault, source.table, source.entries) for fault in faults]
        if self.sources:
            faults.sort(key=lambda fault: (_is_in_inventory(fault), fault.row or 0))
        name = self._inventory_name
        named = [_from_inventory(fault, name) if name and _is_in_inventory(fault) else fault for fault in faults]
        return capped([*self._fatal, *named], self._limits.max_faults)

    def validated(self, parse: Callable[[object, Limits], _Request]) -> _Request:
        """The request, or `InvalidRequest` with the faults of reading and of validation together."""
        if self._fatal:
            raise InvalidRequest(self.faults())
        try:
            request = parse(self.data, self._limits)
        except InvalidRequest as invalid:
            raise InvalidRequest(self.faults(invalid.faults)) from None
        if faults := self.faults():
            raise InvalidRequest(faults)
        if request.name is None and self._file_name not in _NOT_FILE_NAMES:
            request.name = printable(self._file_name, len(self._file_name))[:_LONGEST_NAME]
            request.model_fields_set.discard("name")  # a call that is repeated with a renamed file is the same call
        self._warn_of_unused_mapping()
        warnings = [printable(text, len(text))[:LONGEST_INPUT_WARNING] for text in self.warnings]
        request.input_warnings = list(dict.fromkeys([*request.input_warnings, *warnings]))[:MAX_INPUT_WARNINGS]
        return request

    @contextmanager
    def _reading(self, inventory: str = "") -> Iterator[None]:
        """A file that cannot be read must not hide the other one's faults."""
        first_warning = len(self.warnings)
        try:
            yield
        except InvalidRequest as invalid:
            found = (_from_inventory(fault, inventory) if inventory else fault for fault in invalid.faults)
            self._fatal += [fault for fault in found if fault not in self._fatal]
        self.warnings[first_warning:] = [_named(warning, inventory) for warning in self.warnings[first_warning:]]

    def _add_tasks(self, upload: Upload) -> None:
        layouts, self._file_name = self._layouts, re.split(r"[/\\]", upload.filename or "")[-1]
        opened = open_upload(upload, layouts.tasks, self._encoding, self._limits)
        self.warnings += opened.warnings
        if not opened.grids:
            self._add_document(opened.document)
            return
        stock = layouts.choose_sheet(opened.grids, layouts.inventory) if len(opened.grids) > 1 else None
        sheet = layouts.choose_sheet(opened.grids, layouts.tasks) or next(g for g in opened.grids if g is not stock)
        self.warnings += ignored_sheets(opened.grids, sheet, stock)
        with self._reading():
            self._add_table(sheet, layouts.tasks, "")
        if stock:
            self._inventory_name = f"Inventory sheet {quoted(stock.name)}"
            with self._reading(self._inventory_name):
                self._add_table(stock, layouts.inventory, self._inventory_name)

    def _add_inventory(self, upload: Upload) -> None:
        layout = self._layouts.inventory
        opened = open_upload(upload, layout, self._encoding, self._limits)
        self.warnings += opened.warnings
        if opened.grids:
            sheet = self._layouts.choose_sheet(opened.grids, layout) or opened.grids[0]
            self.warnings += ignored_sheets(opened.grids, sheet)
            self._add_table(sheet, layout, self._inventory_name)
            return
        self._claim(layout)
        boxes = opened.document
        self.data["inventory"] = boxes["inventory"] if isinstance(boxes, dict) and "inventory" in boxes else boxes

    def _add_document(self, document: object) -> None:
        if not isinstance(document, dict):
            raise refusal("The JSON is not an object.", 'A request, such as {"tasks": [...]}.')
        if "tasks" in document:
            self._claim(TASKS)
        self.data = merged(document, self.data)
        self._layouts, self._words = Layouts(self.data), Words(self.data.get("words"))

    def _add_table(self, grid: Grid, layout: Layout, name: str) -> None:
        self._claim(layout)
        self.sources.append(source := Source(Table(grid, layout), name))
        check_columns(source.table)
        source.is_usable = True

    def _claim(self, layout: Layout) -> None:
        if self.data.get(layout.key) is not None or any(s.table.layout.key == layout.key for s in self.sources):
            accepted = "One source for it: a file, a sheet or the JSON."
            raise refusal(f"The {layout.title} is given twice.", accepted, pointer=f"/{layout.key}")

    def _read_rows(self, has_inventory: bool) -> None:
        sources = [source for source in self.sources if source.is_usable]
        block, names = self._block(), BlockWords.of(self.data.get("block"))
        has_clock_times = any(field.endswith("_at") for source in sources for field in source.table.columns)
        of_clock = map(self.data.get, ("start_time", "time_zone", "date_order"))
        clock = Clock.of(*of_clock) if has_clock_times else Clock(None)
        skips = self.data.get("on_bad_task") in ("skip", "bypass")
        for source in sources:
            self._words.translate(source.table)
            source.blocks = blocks_named(source.table, block)
        if block.name == _NO_NAME:
            block = self._named_after_the_files(block, sources)
        for source in sources:
            with self._reading(source.name):
                table = source.table
                select_rows(table, block, self._words)
                self._check_size(table)
                rows = RowReader(table, block, clock, names)
                if table.layout.key == INVENTORY.key:
                    source.entries = rows.inventory()
                else:
                    source.entries = rows.tasks(has_inventory=has_inventory, skips_bad_rows=skips)
                self.data[table.layout.key] = source.entries

    def _block(self) -> Block:
        """What reading the places needs. Other faults of the block are reported later, with everything else."""
        given = self.data.get("block")
        fields = given if isinstance(given, dict) else {}
        block = {name: fields.get(name) for name in ("name", "bays", "rows", "tiers", "slot_names")}
        block["name"] = _NO_NAME if block["name"] is None else block["name"]
        try:
            return Block.model_validate(block)
        except ValidationError as error:
            if block["slot_names"] is None and isinstance(block["name"], str):
                return Block.model_construct(name=block["name"])
            faults = faults_of(error, block, self._limits.max_faults)
            raise InvalidRequest(f.model_copy(update={"pointer": f"/block{f.pointer}"}) for f in faults) from None

    def _named_after_the_files(self, block: Block, sources: list[Source]) -> Block:
        names = list({block_key(name): name for source in reversed(sources) for name in source.blocks}.values())
        if len(names) > 1:
            detail = (
                f"The rows are in several blocks ({some(sorted(map(quoted, names)))}), and one is planned at a time."
            )
            raise refusal(detail, "The name of that block, as `block.name` in the settings.", pointer="/block/name")
        if not names:
            return block
        self.data = merged(self.data, {"block": {"name": names[0]}})
        return block.model_copy(update={"name": names[0]})

    def _check_size(self, table: Table) -> None:
        layout, limits = table.layout, self._limits
        limit = limits.max_inventory if layout.key == INVENTORY.key else limits.max_tasks
        if len(table.rows) > limit:
            detail = f"The {layout.title} has {len(table.rows):,} rows."
            raise refusal(detail, f"At most {limit:,}.", pointer=f"/{layout.key}", row=table.rows[limit].number)
        lists = [table.columns[name] for name in ("after", "needs", "hazards") if table.has(name)]
        screen_cells((row[column] for row in table.rows for column in lists), f"/{layout.key}", limits)

    def _warn_of_unused_mapping(self) -> None:
        tables = [source.table for source in self.sources]
        unused = [set(table.layout.unused_mapping(table.headings)) for table in tables]
        used = {
            h for table, absent in zip(tables, unused, strict=True) for h in table.layout.mapping if h not in absent
        }
        if headings := sorted(set().union(*unused) - used):
            self.warnings.append(f"No table has these headings of `columns`: {some([quoted(h) for h in headings])}.")
        if self._layouts.tasks.group_by and not any(table.grouping for table in tables):
            self.warnings.append("No table has the headings of `group_by`, so no groups are made.")


def _named(warning: str, name: str) -> str:
    return f"{name}: {warning}" if name else warning


def _is_in_inventory(fault: Fault) -> bool:
    return fault.pointer.startswith("/inventory/")


def _from_inventory(fault: Fault, name: str) -> Fault:
    pointer = fault.pointer if fault.pointer.startswith("/inventory") else f"/inventory{fault.pointer}"
    return fault.model_copy(update={"pointer": pointer, "detail": f"{name}: {fault.detail}"})
