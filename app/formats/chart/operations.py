"""Picks and drops, with their handovers and task ids."""

from collections.abc import Iterator
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element

from app.formats.chart.frame import LEFT, RIGHT, Frame
from app.formats.chart.svg import (
    CRANE_COLOURS,
    CRANE_TEXT_COLOURS,
    INK,
    MUTED,
    PAPER,
    add,
    add_haloed_text,
    handling_pen,
    pen,
    shortened,
    text_width,
)
from app.model.base import CRANE_NAMES
from app.model.schedule import Leg, Operation

Purpose = Literal["task", "rehandle", "housekeeping"]
_LABEL_FONT_SIZE, _WIDEST_LABEL, _MARK_RADIUS, _LABEL_OFFSET = 10.5, 90, 7, 15.5


def draw_operations(chart: Element, frame: Frame) -> None:
    """A bar for each pick and drop and, where there is room, its mark and the two bays of a long box."""
    for name in CRANE_NAMES:
        colour, shown = CRANE_COLOURS[name], list(frame.operations(name))
        bars = "".join(frame.level(one.start_s, one.end_s, frame.middle(leg, one)[1]) for leg, one in shown)
        add(chart, "path", None, class_=f"handling {name}", d=bars, **handling_pen(colour, frame.pen))
        if not frame.has_room_for_marks:
            continue
        footprints = add(chart, "g", class_=f"long-boxes {name}", fill=colour, opacity=0.2)
        marks = add(chart, "g", class_=f"marks {name}")
        for leg, one in shown:
            if leg.size_ft > 20 and frame.request.block.contains(one.bay):
                left, top = frame.x(one.start_s), frame.y(one.bay + 1.5)
                add(
                    footprints,
                    "rect",
                    x=left,
                    y=top,
                    width=frame.x(one.end_s) - left,
                    height=frame.y(one.bay - 0.5) - top,
                )
            mark = add_mark(marks, *frame.middle(leg, one), colour, is_pick=one is leg.pick, purpose=purpose_of(leg))
            add(mark, "title", _in_words(frame, leg, one))


def draw_handovers(chart: Element, frame: Frame) -> None:
    """A ring where the box is put down, one where it is taken up, and dots for as long as it waits."""
    dots = pen(MUTED, 1.3, stroke_dasharray="0.1 3.5", stroke_linecap="round")
    for leg, drop, pick in _handovers(frame):
        if frame.shows(drop.start_s, pick.end_s):
            handover = add(chart, "g", class_="handover")
            if frame.has_room_for_marks:
                add(handover, "path", None, d=frame.level(drop.end_s, pick.start_s, frame.middle(leg, drop)[1]), **dots)
            for one in drop, pick:
                if frame.shows(one.start_s, one.end_s):
                    add_ring(handover, *frame.middle(leg, one), small=not frame.has_room_for_marks, scale=frame.pen)


def draw_task_labels(chart: Element, frame: Frame) -> None:
    """Task ids beside the picks and drops, wherever they fit."""
    if not frame.has_room_for_marks:
        return
    shown = [(name, leg, operation) for name in CRANE_NAMES for leg, operation in frame.operations(name)]
    taken = [_Patch(*frame.middle(leg, operation), _MARK_RADIUS, _MARK_RADIUS) for _, leg, operation in shown]
    labels = add(chart, "g", class_="task-labels", font_size=_LABEL_FONT_SIZE, text_anchor="middle")
    # Picks first, so that every leg is named once before any is named twice.
    for name, leg, operation in sorted(shown, key=lambda entry: (entry[2] is entry[1].drop, entry[1].task_id is None)):
        if leg.task_id is None and (leg.frees_task_id is None or operation is leg.drop):
            continue
        label = shortened(leg.task_id or f"for {leg.frees_task_id}", _WIDEST_LABEL, _LABEL_FONT_SIZE)
        half_width = text_width(label, _LABEL_FONT_SIZE) / 2 + 1
        x, y = frame.middle(leg, operation)
        x = min(max(x, LEFT + half_width + 1), RIGHT - half_width - 1)
        other_end = leg.drop if operation is leg.pick else leg.pick or leg.drop
        away_from_path = _LABEL_OFFSET if other_end.bay > operation.bay else -_LABEL_OFFSET
        for offset in away_from_path, -away_from_path:
            patch = _Patch(x, y + offset, half_width, _LABEL_FONT_SIZE / 2)
            if not any(map(patch.overlaps, taken)):
                taken.append(patch)
                add_haloed_text(labels, label, x, patch.y + 0.35 * _LABEL_FONT_SIZE, fill=CRANE_TEXT_COLOURS[name])
                break


def purpose_of(leg: Leg) -> Purpose:
    """Why the box is moved."""
    return "housekeeping" if leg.housekeeping else "rehandle" if leg.task_id is None else "task"


def add_mark(parent: Element, x: float, y: float, colour: str, *, is_pick: bool, purpose: Purpose = "task") -> Element:
    """A triangle that points the way the box goes, hollow for a rehandle; a hollow square for housekeeping."""
    up = -1 if is_pick else 1
    outline = f"M{x:.2f} {y + 7 * up:.2f}l6 {-11 * up}h-12z"
    if purpose == "housekeeping":
        outline = f"M{x - 4:.2f} {y - 4:.2f}h8v8h-8z"
    fill, stroke = (colour, PAPER) if purpose == "task" else (PAPER, colour)
    kind = f"{'pick' if is_pick else 'drop'} {purpose}"
    return add(parent, "path", class_=kind, d=outline, fill=fill, stroke=stroke, stroke_width=1.2)


def add_ring(parent: Element, x: float, y: float, *, small: bool = False, scale: float = 1) -> None:
    """The mark of a handover."""
    radius = 1 + 3 * scale if small else 8.5
    add(parent, "circle", cx=x, cy=y, r=radius, fill="none", stroke=INK, stroke_width=max(0.5, scale))


class _Patch(NamedTuple):
    x: float
    y: float
    half_width: float
    half_height: float

    def overlaps(self, other: "_Patch") -> bool:
        is_beside = abs(self.x - other.x) >= self.half_width + other.half_width
        return not is_beside and abs(self.y - other.y) < self.half_height + other.half_height


def _handovers(frame: Frame) -> Iterator[tuple[Leg, Operation, Operation]]:
    first_drops = {leg.task_id: leg.drop for leg in frame.legs if leg.task_id is not None and leg.leg == 1}
    for leg in frame.legs:
        if leg.leg == 2 and leg.pick and leg.task_id in first_drops:
            yield leg, first_drops[leg.task_id], leg.pick


def _in_words(frame: Frame, leg: Leg, operation: Operation) -> str:
    known = frame.boxes.find(leg.container, leg.task_id)
    facts = [
        leg.container,
        f"{leg.size_ft} ft" if leg.size_ft > 20 else None,
        "high cube" if known.high_cube else None,
        f"{known.weight_kg / 1000:g} t" if known.weight_kg else None,
        *(f"class {hazard}" for hazard in known.hazards),
        known.group and f"group {known.group}",
    ]
    box = ", ".join(filter(None, facts))
    place = operation.slot or f"bay {operation.bay}, row {operation.row}, tier {operation.tier}"
    where = f"in lane {operation.lane}" if operation.lane else f"at {place}"
    who = leg.task_id or purpose_of(leg).capitalize() + (f" for {leg.frees_task_id}" if leg.frees_task_id else "")
    return (
        f"{who}{f' ({box})' if box else ''}: "
        f"{'pick' if operation is leg.pick else 'drop'} {where}, "
        f"{frame.span(operation.start_s, operation.end_s)}"
    )
