"""The gantries' paths, loaded and empty, and the time that they lose."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element

from app.formats.causes import delay_parts
from app.formats.chart.course import Delay
from app.formats.chart.frame import BOTTOM, LEFT, RIGHT, STRIP_HEIGHT, Frame
from app.formats.chart.svg import (
    CRANE_COLOURS,
    CRANE_TEXT_COLOURS,
    WAIT,
    add,
    add_haloed_text,
    delay_pen,
    empty_pen,
    figure,
    loaded_pen,
    wait_pen,
)
from app.model.base import CRANE_NAMES, CraneName
from app.model.schedule import DelayCauses


def draw_travel(chart: Element, frame: Frame) -> None:
    """Each gantry's path."""
    for name, course in frame.courses.items():
        colour = CRANE_COLOURS[name]
        empty, loaded = _outline(frame, name, course.empty()), _outline(frame, name, course.loaded())
        add(chart, "path", None, class_=f"empty {name}", d=empty, **empty_pen(colour, frame.pen))
        add(chart, "path", None, class_=f"loaded {name}", d=loaded, **loaded_pen(colour, frame.pen))
        if frame.request.cranes[name].out_of_service or frame.schedule.cranes[name].out_of_service:
            _note_out_of_service(chart, frame, name)


def draw_delays(chart: Element, frame: Frame) -> None:
    """A highlight under the path, and a strip that still shows the delays in greyscale and in a crowded chart."""
    for name in CRANE_NAMES:
        delays = [delay for delay in frame.courses[name].delays() if frame.shows(delay.start_s, delay.end_s)]
        for kind, pen, for_vehicle in ("waiting", wait_pen, True), ("delayed", delay_pen, False):
            spans = ((delay.start_s, delay.end_s) for delay in delays if delay.is_for_vehicle == for_vehicle)
            add(chart, "path", None, class_=f"{kind} {name}", d=_outline(frame, name, spans), **pen(frame.pen))
        top = BOTTOM + 3 + (STRIP_HEIGHT / 2 - 1 if name == "sea" else 0)
        label = f"{name.capitalize()} delay"
        add(chart, "text", label, x=LEFT - 7, y=top + 8, text_anchor="end", font_size=10, fill=CRANE_TEXT_COLOURS[name])
        strip = add(chart, "g", class_=f"delays {name}", fill=CRANE_COLOURS[name])
        waits = add(chart, "g", class_=f"waits {name}", fill=WAIT)
        for delay in delays:
            left, right = frame.x(delay.start_s), frame.x(delay.end_s)
            parent, height = (waits, 4) if delay.is_for_vehicle else (strip, 8)
            bar = add(parent, "rect", x=left, y=top + 4 - height / 2, width=max(right - left, 0.5), height=height)
            add(bar, "title", _in_words(delay))


def _outline(frame: Frame, name: CraneName, spans: Iterable[tuple[float, float]]) -> str:
    def point(time_s: float, bay: float) -> str:
        return f"{frame.x(time_s):.2f} {frame.y(bay):.2f}"

    steps = []
    for start_s, end_s in spans:
        for index, arc in enumerate(frame.courses[name].arcs(max(start_s, frame.from_s), min(end_s, frame.to_s))):
            if index == 0:
                steps.append(f"M{point(arc.start_s, arc.bay)}")
            # Constant acceleration is a parabola, which a quadratic Bézier curve draws exactly.
            half_s = (arc.end_s - arc.start_s) / 2
            command = f"Q{point(arc.start_s + half_s, arc.bay + arc.speed * half_s)} " if arc.acceleration else "L"
            steps.append(command + point(arc.end_s, arc.bay_at(arc.end_s)))
    return "".join(steps)


def _note_out_of_service(chart: Element, frame: Frame, name: CraneName) -> None:
    plan = frame.schedule.cranes[name]
    if plan.finish_s < frame.to_s:
        bay = plan.path[-1].bay if plan.path else frame.request.start_of(name).bay
        note, y = f"{name.capitalize()} crane out of service", frame.y(bay) + (15 if name == "sea" else -7)
        add_haloed_text(chart, note, RIGHT - 8, y, text_anchor="end", fill=CRANE_TEXT_COLOURS[name])


def _in_words(delay: Delay) -> str:
    leg, who = delay.leg, delay.leg.task_id or "A rehandle"
    if delay.is_for_vehicle:
        return f"{who} waits {figure(delay.end_s - delay.start_s)} s for its vehicle"
    parts = [f"{figure(lost_s)} s {words}" for lost_s, words in delay_parts(leg.delay_causes or DelayCauses())]
    return f"{who} loses {', '.join(parts) or figure(leg.delay_s) + ' s'}"
