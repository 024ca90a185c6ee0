"""From stored JSON to the files that people download. These may run in a helper process."""

from app.formats.chart import chart_svg
from app.formats.schedule_sheet import schedule_csv, schedule_xlsx
from app.model.faults import Fault, InvalidRequest
from app.model.request import Request
from app.model.schedule import Schedule


def render_csv(schedule: str) -> bytes:
    return schedule_csv(Schedule.model_validate_json(schedule))


def render_xlsx(request: str, schedule: str) -> bytes:
    return schedule_xlsx(Schedule.model_validate_json(schedule), Request.model_validate_json(request))


def render_chart(request: str, schedule: str, from_s: float | None, to_s: float | None) -> str:
    asked, planned = Request.model_validate_json(request), Schedule.model_validate_json(schedule)
    try:
        return chart_svg(asked, planned, from_s=from_s, to_s=to_s)
    except ValueError as error:
        accepted = f"a `from_s` before `to_s` and before the plan's end at {planned.makespan_s} s"
        raise InvalidRequest([Fault(pointer="/query/from_s", detail=str(error), accepted=accepted)]) from None
