"""Picks, drops and handovers."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from app.formats.chart.frame import Frame
from app.formats.chart.looks import CRANE_COLOURS, INK, PAPER, handling_pen, handover_pen
from app.formats.chart.svg import add
from app.formats.chart.wording import operation_in_words
from app.model.base import CRANE_NAMES
from app.model.schedule import Operation


def draw_operations(chart: Element, frame: Frame) -> None:
    for name in CRANE_NAMES:
        colour, shown = CRANE_COLOURS[name], list(frame.operations(name))
        bars = "".join(_level(frame, one.start_s, one.end_s, one.bay) for _, one in shown)
        add(chart, "path", None, class_=f"handling {name}", d=bars, **handling_pen(colour, frame.pen))
        if frame.has_room_for_marks:
            marks = add(chart, "g", class_=f"marks {name}")
            for leg, operation in shown:
                is_pick, is_rehandle = operation is leg.pick, leg.task_id is None
                mark = add_mark(marks, *frame.middle(operation), colour, is_pick=is_pick, is_rehandle=is_rehandle)
                add(mark, "title", operation_in_words(leg, operation))


def draw_handovers(chart: Element, frame: Frame) -> None:
    """A ring where the box is put down, one where it is taken up, and dots for as long as it waits."""
    for drop, pick in _handovers(frame):
        if shown := [one for one in (drop, pick) if frame.shows(one.start_s, one.end_s)]:
            handover = add(chart, "g", class_="handover")
            if frame.has_room_for_marks:
                add(handover, "path", None, d=_level(frame, drop.end_s, pick.start_s, drop.bay), **handover_pen())
            for operation in shown:
                add_ring(handover, *frame.middle(operation), small=not frame.has_room_for_marks, scale=frame.pen)


def add_mark(parent: Element, x: float, y: float, colour: str, *, is_pick: bool, is_rehandle: bool = False) -> Element:
    """A triangle that points the way the box goes; hollow for a rehandle."""
    up = -1 if is_pick else 1
    outline = f"M{x:.2f} {y + 7 * up:.2f}l6 {-11 * up}h-12z"
    fill, stroke = (PAPER, colour) if is_rehandle else (colour, PAPER)
    kind = ("pick" if is_pick else "drop") + (" rehandle" if is_rehandle else "")
    return add(parent, "path", class_=kind, d=outline, fill=fill, stroke=stroke, stroke_width=1.2)


def add_ring(parent: Element, x: float, y: float, *, small: bool = False, scale: float = 1) -> None:
    radius = 1 + 3 * scale if small else 8.5
    add(parent, "circle", cx=x, cy=y, r=radius, fill="none", stroke=INK, stroke_width=max(0.5, scale))


def _level(frame: Frame, start_s: float, end_s: float, bay: float) -> str:
    return f"M{frame.x(start_s):.2f} {frame.y(bay):.2f}H{frame.x(end_s):.2f}"


def _handovers(frame: Frame) -> Iterator[tuple[Operation, Operation]]:
    legs = [leg for name in CRANE_NAMES for leg in frame.schedule.cranes[name].sequence if leg.task_id is not None]
    first_drops = {leg.task_id: leg.drop for leg in legs if leg.leg == 1}
    return ((first_drops[leg.task_id], leg.pick) for leg in legs if leg.leg == 2 and leg.task_id in first_drops)
