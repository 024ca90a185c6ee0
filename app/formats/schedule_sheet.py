"""A schedule as a spreadsheet: a row for each leg and, in a workbook, sheets of figures, tasks and final positions."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from app.formats.moved_boxes import MovedBoxes
from app.formats.tables.grid import column_letter
from app.model.base import CRANE_NAMES
from app.model.block import Block
from app.model.container import HEIGHT_MM, Container
from app.model.request import Request
from app.model.schedule import Leg, Operation, PlannedBlock, Schedule, WaitCauses

Value = str | int | float | datetime | None
Rows = list[list[Value]]  # the first holds the headings

# A slot takes three columns, because Excel would read 12-3-1 as a date.
_OPERATION_FIELDS = ("bay", "row", "tier", "start_s", "end_s")
_CLOCK_FIELDS = ("start_at", "end_at")
_DELAY_CAUSES = ("other_crane_s", "handover_s", "release_s", "precedence_s", "unavailable_s")
_ENDS = ("pick", "drop")
# Programs read columns and figures by their position, so new ones go last.
_LATER_FIELDS = ("slot", "waits_for_step", "waits_for_operation", "not_before_s")
_LATEST_CAUSES = ("lane_s", "pause_s")
_SUMMARY_FIELDS = (
    *("mode", "algorithm", "makespan_s", "lower_bound_s", "gap", "optimal"),
    *("total_delay_s", "total_lateness_s", "handovers", "weighted_lateness_s", "lateness_lower_bound_s"),
)
_TASK_TIMES = ("release", "due", "service_start", "service_end")
_BOX_FIELDS = ("group", "weight_kg", "high_cube", "hazards")

# Also after a separator or a line break: where Excel expects semicolons it ignores our quotes and starts a cell there.
_FORMULA_START = re.compile(r"(?:\A|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_WIDEST_COLUMN = 60
_FIRST_EXCEL_YEAR = 1901


def schedule_csv(schedule: Schedule) -> bytes:
    """The sea crane's legs in order, then the land crane's."""
    text = io.StringIO()
    csv.writer(text).writerows([_csv_value(value) for value in row] for row in _leg_rows(schedule))
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes the local code page


def schedule_xlsx(schedule: Schedule, request: Request | None = None) -> bytes:
    """The workbook. Its sheets of tasks and final positions need the `request` that the schedule answers."""
    from openpyxl import Workbook  # slow to import, and seldom needed

    book = Workbook(write_only=True)
    sheets = {"Schedule": _leg_rows(schedule), "Summary": _summary_rows(schedule, request)}
    if request:
        sheets |= {"Tasks": _task_rows(schedule, request), "Final positions": _position_rows(schedule, request)}
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        if name != "Summary":
            sheet.auto_filter.ref = f"A1:{column_letter(len(rows[0]) - 1)}{len(rows)}"
        fill_sheet(sheet, rows)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def block_text(block: Block | PlannedBlock) -> str:
    """Such as `A1: 40 bays, 8 rows, 5 tiers`."""
    return f"{block.name + ': ' if block.name else ''}{block.bays} bays, {block.rows} rows, {block.tiers} tiers"


def _leg_rows(schedule: Schedule) -> Rows:
    legs = [(name, step, leg) for name in CRANE_NAMES for step, leg in enumerate(schedule.cranes[name].sequence, 1)]
    has_clock = any(operation.start_at for _, _, leg in legs for operation in leg.operations)
    fields = _OPERATION_FIELDS + (_CLOCK_FIELDS if has_clock else ())
    headings: list[Value] = [
        *("crane", "step", "task_id", "leg", "purpose", "container"),
        *(f"{end}_{field}" for end in _ENDS for field in fields),
        *("delay_s", *(f"delay_{cause}" for cause in _DELAY_CAUSES), "size_ft", "housekeeping"),
        *(f"{end}_{field}" for field in _LATER_FIELDS for end in _ENDS),
        *("pick_lane", "drop_lane", "frees_task_id", *(f"delay_{cause}" for cause in _LATEST_CAUSES)),
    ]
    relayed = {leg.task_id for _, _, leg in legs if leg.leg == 2}
    rows: Rows = [
        [
            *(name, step, leg.task_id, leg.leg, _purpose(leg, relayed), leg.container),
            *(_operation_value(operation, field) for operation in (leg.pick, leg.drop) for field in fields),
            *(leg.delay_s, *(getattr(leg.delay_causes, cause, None) for cause in _DELAY_CAUSES)),
            *(leg.size_ft, leg.housekeeping),
            *(_operation_value(operation, field) for field in _LATER_FIELDS for operation in (leg.pick, leg.drop)),
            *(_operation_value(operation, "lane") for operation in (leg.pick, leg.drop)),
            *(leg.frees_task_id, *(getattr(leg.delay_causes, cause, None) for cause in _LATEST_CAUSES)),
        ]
        for name, step, leg in legs
    ]
    return [headings, *rows]


def _purpose(leg: Leg, relayed: set[str | None]) -> str:
    if leg.task_id is None:
        return "rehandle"
    if leg.leg == 2:
        return "from handover"
    return "to handover" if leg.task_id in relayed else "direct"


def _operation_value(operation: Operation | None, field: str) -> Value:
    if operation is None:
        return None
    if field == "waits_for_step":  # as the column `step` counts
        return operation.waits_for.index + 1 if operation.waits_for else None
    if field == "waits_for_operation":
        return operation.waits_for.operation if operation.waits_for else None
    value: Value = getattr(operation, field)
    # As text, because a spreadsheet's dates have no offset.
    return value.isoformat(timespec="milliseconds") if isinstance(value, datetime) else value


def _summary_rows(schedule: Schedule, request: Request | None) -> Rows:
    block, expected = request.block if request else schedule.block, schedule.expected_rehandles
    rows: Rows = [
        ["item", "value"],
        *([field, getattr(schedule, field)] for field in _SUMMARY_FIELDS),
        ["rehandles", len(schedule.rehandles)],
        ["block", block_text(block) if block else None],
    ]
    if expected:
        rows += [["expected_rehandles_before", expected.before], ["expected_rehandles_after", expected.after]]
    rows += _parts_of_totals(schedule)
    if schedule.total_lateness_s:
        rows.append(["note", "gap and lower_bound_s speak only of the makespan, not of the lateness."])
    rows += [["unscheduled", f"{task.task_id}: {task.reason}"] for task in schedule.unscheduled]
    return rows + [["warning", warning] for warning in schedule.warnings]


def _parts_of_totals(schedule: Schedule) -> Rows:
    legs = _legs_in_time(schedule)
    delays = [leg.delay_causes for leg in legs if leg.delay_causes]
    waits = [task.wait_causes for task in schedule.tasks if task.wait_causes]
    rows: Rows = [["housekeeping_rehandles", sum(leg.housekeeping for leg in legs)]]
    for name, causes in ("total_delay", delays), ("total_wait", waits):
        fields = type(causes[0]).model_fields if causes else ()
        rows += [[f"{name}_{field}", round(sum(getattr(one, field) for one in causes), 3)] for field in fields]
    return rows


def _task_rows(schedule: Schedule, request: Request) -> Rows:
    """In the order of the request, with the tasks that were left out."""
    reports = {report.task_id: report for report in schedule.tasks}
    reasons = {task.task_id: task.reason for task in schedule.unscheduled}
    legs = _legs_in_time(schedule)
    first, last = ({leg.task_id: leg for leg in order} for order in (reversed(legs), legs))
    rehandles, boxes = Counter(leg.frees_task_id for leg in legs), MovedBoxes(request)
    rows: Rows = [
        [
            *("task_id", "container", "size_ft", "origin", "destination", *_clock_headings(request, _TASK_TIMES)),
            *(*(f"{name}_s" for name in _TASK_TIMES), "vehicle_wait_s", "lateness_s", "priority", "unscheduled"),
            *("lane", "vehicle", "any_of", *_clock_headings(request, ("latest",)), "latest_s"),
            *(*(f"wait_{cause}" for cause in WaitCauses.model_fields), "rehandles", *_BOX_FIELDS),
        ]
    ]
    for task in request.tasks:
        report, start, end = reports.get(task.id), first.get(task.id), last.get(task.id)
        served = (report.service_start_s, report.service_end_s) if report else (None, None)
        times = (request.release_of(task), request.due_of(task), *served)
        held = f"{task.held_by} crane" if task.held_by else None
        rows.append(
            [
                *(task.id, end.container if end else task.container, end.size_ft if end else task.size_ft),
                held or (_place_text(start.pick, request) if start else None),
                _place_text(end.drop, request) if end else None,
                *(*_clock_times(request, times), *times),
                *((report.vehicle_wait_s, report.lateness_s) if report else (None, None)),
                *(task.priority, reasons.get(task.id)),
                *(report.lane if report else task.lane, task.vehicle, task.any_of),
                *(*_clock_times(request, (request.latest_of(task),)), request.latest_of(task)),
                *(getattr(report and report.wait_causes, cause, None) for cause in WaitCauses.model_fields),
                *(rehandles[task.id], *_box_values(boxes.find(end.container if end else None, task.id))),
            ]
        )
    return rows


def _position_rows(schedule: Schedule, request: Request) -> Rows:
    last, boxes = {leg.container: leg for leg in _legs_in_time(schedule)}, MovedBoxes(request)
    headings = ("container", "size_ft", "position", "bay", "row", "tier", *_clock_headings(request, ("dropped",)))
    rows: Rows = [[*headings, "dropped_s", *_BOX_FIELDS]]
    for box in schedule.final_positions:
        leg = last[box.container]
        rows.append(
            [
                *(box.container, leg.size_ft, _place_text(leg.drop, request), box.bay, box.row, box.tier),
                *(*_clock_times(request, (leg.drop.end_s,)), leg.drop.end_s, *_box_values(boxes.find(box.container))),
            ]
        )
    return rows


def _box_values(box: Container) -> list[Value]:
    return [box.group, box.weight_kg, box.height_mm > HEIGHT_MM, ", ".join(box.hazards) or None]


def _legs_in_time(schedule: Schedule) -> list[Leg]:
    return sorted((*schedule.cranes.sea.sequence, *schedule.cranes.land.sequence), key=lambda leg: leg.drop.end_s)


def _place_text(operation: Operation | None, request: Request) -> str | None:
    if operation is None:
        return None
    if not request.block.contains(operation.bay):
        return "land" if operation.bay else "sea"
    return operation.slot or f"{operation.bay}-{operation.row}-{operation.tier}"


def _clock_headings(request: Request, names: tuple[str, ...]) -> list[str]:
    """A date cell has no offset, so the heading gives it."""
    if request.start_time is None:
        return []
    offset = f"{request.start_time:%z}"
    return [f"{name}_at (UTC{offset[:3]}:{offset[3:5]})" for name in names]


def _clock_times(request: Request, times: tuple[float | None, ...]) -> list[Value]:
    if request.start_time is None:
        return []
    start = request.start_time.replace(tzinfo=None)
    return [None if time_s is None else start + timedelta(seconds=time_s) for time_s in times]


def _csv_value(value: Value) -> Value:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.3f}".rstrip("0").removesuffix(".")
    return _FORMULA_START.sub("'", value.replace("\0", "")) if isinstance(value, str) else value


def fill_sheet(sheet: Any, rows: Rows) -> None:
    """Write rows under their heading row into a write-only sheet. Text stays text."""
    sheet.freeze_panes = "A2"
    for column, values in enumerate(zip(*rows, strict=True)):
        widest = max(len(str(value)) for value in values)
        sheet.column_dimensions[column_letter(column)].width = min(widest + 4, _WIDEST_COLUMN)
    for number, row in enumerate(rows):
        sheet.append(list(_xlsx_cells(sheet, row, is_heading=number == 0)))


def _xlsx_cells(sheet: Any, row: list[Value], *, is_heading: bool) -> Iterator[object]:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font

    for value in row:
        if isinstance(value, datetime) and value.year < _FIRST_EXCEL_YEAR:
            value = value.isoformat(" ")
        if not isinstance(value, str):
            yield value
            continue
        # Excel's own escape, which it turns back into the character.
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", value))
        # openpyxl takes "=..." for a formula; the Text format keeps it text when someone edits the cell, too.
        cell.data_type, cell.number_format = "s", "@"
        if is_heading:
            cell.font = Font(name="Calibri", size=11, bold=True)
        yield cell
