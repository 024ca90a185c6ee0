"""The time-bay chart: both cranes' paths as a self-contained SVG."""

from xml.etree.ElementTree import tostring

from app.formats.chart.background import draw_axes, draw_block, draw_moments, draw_pauses
from app.formats.chart.captions import draw_heading, draw_legend, sheet_height
from app.formats.chart.due_times import draw_due_times
from app.formats.chart.frame import BOTTOM, LEFT, RIGHT, TOP, WIDTH, frame_for
from app.formats.chart.lanes import draw_lanes
from app.formats.chart.operations import draw_handovers, draw_operations, draw_task_labels
from app.formats.chart.svg import new_svg
from app.formats.chart.travel import draw_delays, draw_travel
from app.model.request import Request
from app.model.schedule import Schedule

__all__ = ["chart_svg"]


def chart_svg(request: Request, schedule: Schedule, *, from_s: float | None = None, to_s: float | None = None) -> str:
    """Draw the plan, or the part of it between `from_s` and `to_s`. Raises `ValueError` if that window is empty."""
    frame = frame_for(request, schedule, from_s, to_s)
    # The web page reads these to turn a pointer's position into a time.
    scale = {"data_plot": f"{LEFT} {TOP} {RIGHT} {BOTTOM}", "data_window": f"{frame.from_s} {frame.to_s}"}
    height = sheet_height(frame)
    chart = new_svg(viewBox=f"0 0 {WIDTH} {height}", width=WIDTH, height=height, **scale)
    back_to_front = (
        draw_heading,
        draw_block,
        draw_moments,
        draw_axes,
        draw_pauses,
        draw_delays,
        draw_lanes,
        draw_travel,
        draw_operations,
        draw_handovers,
        draw_due_times,
        draw_task_labels,
        draw_legend,
    )
    for draw in back_to_front:
        draw(chart, frame)
    return tostring(chart, encoding="unicode") + "\n"
