"""A strip for each lane: when it serves a vehicle, and when a rack holds a box."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from app.formats.chart.frame import BOTTOM, LEFT, RIGHT, STRIP_HEIGHT, Frame
from app.formats.chart.svg import CLOSED, CRANE_COLOURS, CRANE_TEXT_COLOURS, MUTED, Pen, add, shortened
from app.model.block import Lane
from app.model.schedule import Leg, Operation

HELD_OPACITY = 0.3
_FONT_SIZE = 10
_LOOKS: dict[str, Pen] = {"served": {}, "held": {"opacity": HELD_OPACITY}, "taken": {"fill": CLOSED}}


def draw_lanes(chart: Element, frame: Frame) -> None:
    """Between the delays and the time scale, the land end's lanes first."""
    if not frame.lanes:
        return
    top, height = BOTTOM + STRIP_HEIGHT, frame.lane_height
    add(chart, "path", d=f"M{LEFT} {top}H{RIGHT}", stroke=MUTED, stroke_width=0.5)
    served: dict[tuple[str | None, str | None], list[tuple[Leg, Operation]]] = {}
    for leg in frame.legs:
        for operation in leg.operations:
            served.setdefault((frame.request.block.end_at(operation.bay), operation.lane), []).append((leg, operation))
    for index, (end, lane) in enumerate(frame.lanes):
        y = top + 2 + index * height
        strip = add(chart, "g", class_=f"lane {end}", fill=CRANE_COLOURS[end])
        if height >= _FONT_SIZE:
            label = shortened(lane.name, LEFT - (36 if lane.rack else 10), _FONT_SIZE) + " rack" * lane.rack
            looks: Pen = {"font_size": _FONT_SIZE, "fill": CRANE_TEXT_COLOURS[end]}
            add(strip, "text", label, x=LEFT - 7, y=y + height - 3, text_anchor="end", **looks)
        for kind, start_s, end_s, words in _uses(frame, lane, served.get((end, lane.name), [])):
            if start_s < end_s and frame.shows(start_s, end_s):
                left, width = frame.x(start_s), max(frame.x(end_s) - frame.x(start_s), 0.5)
                looks = _LOOKS[kind]
                bar = add(strip, "rect", None, class_=kind, x=left, y=y + 1, width=width, height=height * 0.75, **looks)
                add(bar, "title", f"{lane.name}: {words}, {frame.span(start_s, end_s)}")


def _uses(frame: Frame, lane: Lane, served: list[tuple[Leg, Operation]]) -> Iterator[tuple[str, float, float, str]]:
    yield "taken", 0, frame.request.taken_until_of(lane), "taken by something that is no task"
    for leg, operation in served:
        is_pick, (task, report) = operation is leg.pick, frame.tasks.get(leg.task_id, (None, None))
        yield "served", operation.start_s, operation.end_s, f"{'pick' if is_pick else 'drop'} for {leg.task_id}"
        # The report speaks of the origin if a box goes straight through.
        if task is None or report is None or not (is_pick or _is_only_service(frame, leg)):
            continue
        if lane.rack:
            held = (report.service_end_s, operation.start_s) if is_pick else (operation.end_s, report.service_end_s)
            yield "held", *held, f"the box of {task.id} is on the rack"
        elif task.vehicle == "in_lane":
            yield "held", 0, operation.start_s, f"the vehicle of {task.id} stands in the lane"


def _is_only_service(frame: Frame, leg: Leg) -> bool:
    first = frame.first_legs[leg.task_id].pick
    return first is None or frame.request.block.contains(first.bay)
