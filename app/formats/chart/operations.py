"""Picks and drops, with their handovers, due times and task ids."""

from collections.abc import Iterator
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element

from app.formats.chart.frame import LEFT, RIGHT, Frame
from app.formats.chart.svg import (
    CRANE_COLOURS,
    CRANE_TEXT_COLOURS,
    INK,
    LATE,
    MUTED,
    PAPER,
    add,
    add_haloed_text,
    figure,
    handling_pen,
    pen,
    shortened,
    text_width,
)
from app.model.base import CRANE_NAMES
from app.model.schedule import Leg, Operation

Purpose = Literal["task", "rehandle", "housekeeping"]
_LABEL_FONT_SIZE, _WIDEST_LABEL, _MARK_RADIUS, _LABEL_OFFSET = 10.5, 90, 7, 15.5
_DUE_OFFSETS = (13, 19, 25)  # taken in turn, so that the lines of a queue do not hide each other


def draw_operations(chart: Element, frame: Frame) -> None:
    """A bar for each pick and drop and, where there is room, its mark and the two bays of a long box."""
    for name in CRANE_NAMES:
        colour, shown = CRANE_COLOURS[name], list(frame.operations(name))
        bars = "".join(_level(frame, one.start_s, one.end_s, frame.middle(leg, one)[1]) for leg, one in shown)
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
        if shown := [one for one in (drop, pick) if frame.shows(one.start_s, one.end_s)]:
            handover = add(chart, "g", class_="handover")
            if frame.has_room_for_marks:
                add(
                    handover,
                    "path",
                    None,
                    d=_level(frame, drop.end_s, pick.start_s, frame.middle(leg, drop)[1]),
                    **dots,
                )
            for one in shown:
                add_ring(handover, *frame.middle(leg, one), small=not frame.has_room_for_marks, scale=frame.pen)


def draw_due_times(chart: Element, frame: Frame) -> None:
    """A diamond beside the bay where a task is served. If it is late, a line runs on to the end of its service."""
    group, late_so_far = add(chart, "g", class_="due-times"), 0
    for leg, service, due_s, lateness_s in _services_with_due_times(frame):
        inward = -1 if service.bay <= frame.request.block.bays / 2 else 1
        late_so_far += lateness_s > 0
        y = frame.middle(leg, service)[1] + inward * _DUE_OFFSETS[late_so_far % len(_DUE_OFFSETS) if lateness_s else 0]
        if lateness_s and frame.shows(due_s, service.end_s):
            outline = _level(frame, due_s, service.end_s, y) + f"v{-4 * inward}"
            add(group, "path", None, class_="lateness", d=outline, **pen(LATE, max(0.6, 1.3 * frame.pen)))
        if frame.from_s <= due_s <= frame.to_s and (lateness_s or frame.has_room_for_marks):
            mark = add_diamond(group, frame.x(due_s), y, is_late=lateness_s > 0, scale=frame.pen)
            outcome = f"{figure(lateness_s)} s late" if lateness_s else "on time"
            add(mark, "title", f"{leg.task_id}: due at {frame.moment(due_s)}, {outcome}")


def draw_task_labels(chart: Element, frame: Frame) -> None:
    """Task ids beside the picks and drops, wherever they fit."""
    if not frame.has_room_for_marks:
        return
    shown = [(name, leg, operation) for name in CRANE_NAMES for leg, operation in frame.operations(name)]
    taken = [_Patch(*frame.middle(leg, operation), _MARK_RADIUS, _MARK_RADIUS) for _, leg, operation in shown]
    labels = add(chart, "g", class_="task-labels", font_size=_LABEL_FONT_SIZE, text_anchor="middle")
    # Picks first, so that every leg is named once before any is named twice.
    for name, leg, operation in sorted(shown, key=lambda entry: entry[2] is entry[1].drop):
        if leg.task_id is None:
            continue
        label = shortened(leg.task_id, _WIDEST_LABEL, _LABEL_FONT_SIZE)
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


def add_diamond(parent: Element, x: float, y: float, *, is_late: bool, scale: float = 1) -> Element:
    """The mark of a due time, filled if it is missed."""
    side = round(1.5 + 2.5 * scale, 2)
    outline = f"M{x:.2f} {y - side:.2f}l{side} {side} {-side} {side} {-side} {-side}z"
    kind, fill, stroke = ("due late", LATE, LATE) if is_late else ("due", PAPER, MUTED)
    return add(parent, "path", class_=kind, d=outline, fill=fill, stroke=stroke)


class _Patch(NamedTuple):
    x: float
    y: float
    half_width: float
    half_height: float

    def overlaps(self, other: "_Patch") -> bool:
        is_beside = abs(self.x - other.x) >= self.half_width + other.half_width
        return not is_beside and abs(self.y - other.y) < self.half_height + other.half_height


def _level(frame: Frame, start_s: float, end_s: float, y: float) -> str:
    return f"M{frame.x(start_s):.2f} {y:.2f}H{frame.x(end_s):.2f}"


def _handovers(frame: Frame) -> Iterator[tuple[Leg, Operation, Operation]]:
    first_drops = {leg.task_id: leg.drop for leg in frame.legs if leg.task_id is not None and leg.leg == 1}
    for leg in frame.legs:
        if leg.leg == 2 and leg.pick and leg.task_id in first_drops:
            yield leg, first_drops[leg.task_id], leg.pick


def _services_with_due_times(frame: Frame) -> list[tuple[Leg, Operation, float, float]]:
    """Each with its leg, due time and lateness, the earliest due first."""
    due_times = {task.id: frame.request.due_of(task) for task in frame.request.tasks}
    operations = {(leg.task_id, one.end_s): (leg, one) for leg in frame.legs for one in leg.operations}
    services = [
        (*found, due_s, report.lateness_s)
        for report in frame.schedule.tasks
        if (due_s := due_times.get(report.task_id)) is not None
        and (found := operations.get((report.task_id, report.service_end_s)))
    ]
    return sorted(services, key=lambda service: service[2])


def _in_words(frame: Frame, leg: Leg, operation: Operation) -> str:
    box = ", ".join(filter(None, [leg.container, f"{leg.size_ft} ft" if leg.size_ft > 20 else None]))
    place = operation.slot or f"bay {operation.bay}, row {operation.row}, tier {operation.tier}"
    return (
        f"{leg.task_id or purpose_of(leg).capitalize()}{f' ({box})' if box else ''}: "
        f"{'pick' if operation is leg.pick else 'drop'} at {place}, "
        f"{frame.moment(operation.start_s).removesuffix(' s')} to {frame.moment(operation.end_s)}"
    )
