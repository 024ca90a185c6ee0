"""From stored JSON to what callers download. These may run in a helper process."""

from app.formats.chart import chart_svg
from app.formats.schedule_sheet import schedule_csv, schedule_xlsx
from app.jobs.job import Kind
from app.model.comparison import ComparisonRequest, ComparisonRow
from app.model.faults import Fault, InvalidRequest
from app.model.request import Request
from app.model.schedule import Schedule
from app.replay import ReplayReport
from app.replay import report_xlsx as replay_xlsx
from app.simulation import Report
from app.simulation import report_xlsx as simulation_xlsx


def render_csv(schedule: str) -> bytes:
    """The schedule as CSV."""
    return schedule_csv(Schedule.model_validate_json(schedule))


def render_xlsx(request: str, schedule: str) -> bytes:
    """The schedule as a workbook."""
    return schedule_xlsx(Schedule.model_validate_json(schedule), Request.model_validate_json(request))


def render_report_xlsx(kind: Kind, report: str) -> bytes:
    """The report of a replay or a simulation as a workbook."""
    if kind == "replay":
        return replay_xlsx(ReplayReport.model_validate_json(report))
    return simulation_xlsx(Report.model_validate_json(report))


def render_chart(request: str, schedule: str, from_s: float | None, to_s: float | None) -> str:
    """The chart as SVG. Raises `InvalidRequest` for a window that holds nothing."""
    asked, planned = Request.model_validate_json(request), Schedule.model_validate_json(schedule)
    try:
        return chart_svg(asked, planned, from_s=from_s, to_s=to_s)
    except ValueError as error:
        accepted = f"a `from_s` before `to_s` and before the plan's end at {planned.makespan_s} s"
        raise InvalidRequest([Fault(pointer="/query/from_s", detail=str(error), accepted=accepted)]) from None


def render_layout(comparison_request: str, row: ComparisonRow) -> str:
    """The request behind a row of a comparison, as JSON."""
    reaches = row.reach_bays if row.mode == "mixed" else (None, None)
    compared = ComparisonRequest.model_validate_json(comparison_request)
    return compared.layout(row.mode, row.handshake_bays, reaches).model_dump_json()
