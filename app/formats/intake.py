"""Uploaded files and settings as one validated request."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from app.formats.grid import Grid
from app.formats.headings import INVENTORY, TASKS, Layout
from app.formats.inventory_rows import read_inventory
from app.formats.located_faults import located, without_echoes
from app.formats.ragged_rows import check_row_lengths
from app.formats.refusal import quoted, refusal
from app.formats.settings import land_bay, merged, overridden
from app.formats.sheet_choice import choose_sheet
from app.formats.table import Table
from app.formats.task_rows import read_tasks
from app.formats.upload import Upload, open_upload
from app.model.faults import Fault, InvalidRequest, capped
from app.model.limits import Limits
from app.model.parse import parse_request
from app.model.request import Request
from app.validation.screening import screen_cells

__all__ = ["Intake", "Upload", "read_request"]

_DEFAULT_LIMITS = Limits()


@dataclass(frozen=True)
class Intake:
    request: Request
    warnings: list[str]
    """What was ignored or assumed in reading the files."""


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
    """Read a JSON request, or a task list in CSV or XLSX, or raise `InvalidRequest` with every fault found.

    `settings` holds the request's other fields and overrides a JSON file's; `mode` and `time_limit_s` override both.
    `encoding` names the code page of text files that have no byte-order mark.
    """
    if settings is not None and not isinstance(settings, dict):
        raise refusal("The settings are not a JSON object.", 'The request\'s other fields, such as {"mode": "relay"}.')
    reader = _Reader(overridden(settings or {}, mode, time_limit_s), encoding, limits)
    reader.add_tasks(tasks)
    if inventory is not None:
        reader.add_inventory(inventory)
    return Intake(reader.request(), reader.warnings)


class _Reader:
    """Gathers the request's parts, and remembers which file each came from."""

    def __init__(self, settings: dict[str, object], encoding: str | None, limits: Limits) -> None:
        self.warnings: list[str] = []
        self._data, self._encoding, self._limits = settings, encoding, limits
        self._tables: list[Table] = []
        self._fatal: list[Fault] = []
        self._inventory_name = ""

    def add_tasks(self, upload: Upload) -> None:
        with self._reading():
            opened = open_upload(upload, TASKS, self._encoding, self._limits)
            self.warnings += opened.warnings
            if not opened.grids:
                self._add_document(opened.document)
                return
            stock = choose_sheet(opened.grids, INVENTORY) if len(opened.grids) > 1 else None
            sheet = choose_sheet(opened.grids, TASKS) or next(grid for grid in opened.grids if grid is not stock)
            self._warn_of_other_sheets(opened.grids, sheet, stock)
            if stock:
                with self._reading(inventory=f"Inventory sheet {quoted(stock.name)}"):
                    self._add_table(stock, INVENTORY)
            self._add_table(sheet, TASKS)

    def add_inventory(self, upload: Upload) -> None:
        with self._reading(inventory=f"Inventory file {quoted(upload.filename)}" if upload.filename else "Inventory"):
            opened = open_upload(upload, INVENTORY, self._encoding, self._limits)
            self.warnings += opened.warnings
            self._claim(INVENTORY)
            if opened.grids:
                sheet = choose_sheet(opened.grids, INVENTORY) or opened.grids[0]
                self._warn_of_other_sheets(opened.grids, sheet)
                self._add_table(sheet, INVENTORY)
            elif isinstance(boxes := opened.document, dict) and "inventory" in boxes:
                self._data["inventory"] = boxes["inventory"]
            else:
                self._data["inventory"] = boxes

    def request(self) -> Request:
        unreadable = [fault for table in self._tables for fault in table.faults]
        if self._fatal:
            raise self._refusal(unreadable)
        try:
            request = parse_request(self._data, self._limits)
        except InvalidRequest as invalid:
            raise self._refusal(unreadable + without_echoes(invalid.faults, unreadable)) from None
        if unreadable:
            raise self._refusal(unreadable)
        return request

    @contextmanager
    def _reading(self, inventory: str = "") -> Iterator[None]:
        """A file that cannot be read must not hide the other one's faults."""
        first_warning = len(self.warnings)
        self._inventory_name = inventory or self._inventory_name
        try:
            yield
        except InvalidRequest as invalid:
            self._fatal += [_from_inventory(fault, inventory) if inventory else fault for fault in invalid.faults]
        if inventory:
            self.warnings[first_warning:] = [f"{inventory}: {warning}" for warning in self.warnings[first_warning:]]

    def _add_document(self, document: object) -> None:
        if not isinstance(document, dict):
            raise refusal("The JSON is not an object.", 'A request, such as {"tasks": [...]}.')
        if "tasks" in document:
            self._claim(TASKS)
        self._data = merged(document, self._data)

    def _add_table(self, grid: Grid, layout: Layout) -> None:
        self._claim(layout)
        table = Table(grid, layout)
        limit = self._limits.max_tasks if layout is TASKS else self._limits.max_inventory
        if len(table.rows) > limit:
            detail = f"The {layout.title} has {len(table.rows):,} rows."
            raise refusal(detail, f"At most {limit:,}.", pointer=f"/{layout.key}", row=table.rows[limit].number)
        screen_cells((row[i] for row in table.rows for i in table.columns.values()), f"/{layout.key}", self._limits)
        self._data[layout.key] = read_tasks(table, land_bay(self._data)) if layout is TASKS else read_inventory(table)
        if grid.separator:
            check_row_lengths(table)
        self._tables.append(table)
        self.warnings += table.warnings

    def _claim(self, layout: Layout) -> None:
        if self._data.get(layout.key) is not None:
            accepted = "One source for it: a file, a sheet or the JSON."
            raise refusal(f"The {layout.title} is given twice.", accepted, pointer=f"/{layout.key}")

    def _warn_of_other_sheets(self, grids: list[Grid], *used: Grid | None) -> None:
        if names := [quoted(grid.name) for grid in grids if not any(grid is sheet for sheet in used)]:
            self.warnings.append(f"Ignored sheets: {', '.join(names)}.")

    def _refusal(self, faults: list[Fault]) -> InvalidRequest:
        for table in self._tables:
            faults = located(faults, table)
        if self._tables:
            faults.sort(key=lambda fault: (_is_in_inventory(fault), fault.row or 0))
        name = self._inventory_name
        named = [_from_inventory(fault, name) if name and _is_in_inventory(fault) else fault for fault in faults]
        return InvalidRequest(capped([*self._fatal, *named], self._limits.max_faults))


def _is_in_inventory(fault: Fault) -> bool:
    return fault.pointer.startswith("/inventory/")


def _from_inventory(fault: Fault, name: str) -> Fault:
    pointer = fault.pointer if fault.pointer.startswith("/inventory") else f"/inventory{fault.pointer}"
    return fault.model_copy(update={"pointer": pointer, "detail": f"{name}: {fault.detail}"})
