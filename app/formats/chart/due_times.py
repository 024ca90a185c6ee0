"""Due times, and for a late task when its vehicle came and what it waited for."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from app.formats.causes import wait_parts
from app.formats.chart.frame import Frame
from app.formats.chart.svg import LATE, MUTED, PAPER, add, figure, pen
from app.model.schedule import Leg, Operation, TaskReport

_OFFSETS = (13, 19, 25)  # taken in turn, so that the lines of a queue do not hide each other


class _Service(NamedTuple):
    due_s: float
    release_s: float | None
    report: TaskReport
    leg: Leg
    operation: Operation


def draw_due_times(chart: Element, frame: Frame) -> None:
    """A diamond beside the bay where a task is served. If it is late, a line runs on to the end of its service."""
    group, late_so_far = add(chart, "g", class_="due-times"), 0
    for service in sorted(_services(frame), key=lambda service: service.due_s):
        due_s, release_s, report, leg, operation = service
        is_late, inward = report.lateness_s > 0, -1 if operation.bay <= frame.request.block.bays / 2 else 1
        late_so_far += is_late
        y = frame.middle(leg, operation)[1] + inward * _OFFSETS[late_so_far % len(_OFFSETS) if is_late else 0]
        marks, task = [], {"data_task": report.task_id}
        if is_late and frame.shows(due_s, report.service_end_s):
            outline = frame.level(due_s, report.service_end_s, y) + f"v{-4 * inward}"
            looks = pen(LATE, max(0.6, 1.3 * frame.pen)) | task
            marks.append(add(group, "path", None, class_="lateness", d=outline, **looks))
        has_arrival = is_late and frame.has_room_for_marks and report.vehicle_wait_s is not None
        if has_arrival and release_s is not None and frame.from_s <= release_s <= frame.to_s:
            if release_s < due_s:
                looks = pen(LATE, 0.7, stroke_dasharray="1 2")
                add(group, "path", None, class_="wait", d=frame.level(release_s, due_s, y), **looks)
            marks.append(add_arrival(group, frame.x(release_s), y, **task))
        if frame.from_s <= due_s <= frame.to_s and (is_late or frame.has_room_for_marks):
            marks.append(add_diamond(group, frame.x(due_s), y, is_late=is_late, scale=frame.pen, **task))
        for mark in marks:
            add(mark, "title", _in_words(frame, service))


def add_diamond(parent: Element, x: float, y: float, *, is_late: bool, scale: float = 1, **data: str) -> Element:
    """The mark of a due time, filled if it is missed."""
    side = round(1.5 + 2.5 * scale, 2)
    outline = f"M{x:.2f} {y - side:.2f}l{side} {side} {-side} {side} {-side} {-side}z"
    kind, fill, stroke = ("due late", LATE, LATE) if is_late else ("due", PAPER, MUTED)
    return add(parent, "path", None, class_=kind, d=outline, fill=fill, stroke=stroke, **data)


def add_arrival(parent: Element, x: float, y: float, **data: str) -> Element:
    """The mark of the time at which a late task's vehicle comes."""
    return add(
        parent, "path", None, class_="arrival", d=f"M{x:.2f} {y - 5.5:.2f}v11", stroke=LATE, stroke_width=2, **data
    )


def _services(frame: Frame) -> Iterator[_Service]:
    operations: dict[str | None, list[tuple[Leg, Operation]]] = {}
    for leg in frame.legs:
        operations.setdefault(leg.task_id, []).extend((leg, one) for one in leg.operations)
    for task, report in frame.tasks.values():
        if report and (due_s := frame.request.due_of(task)) is not None and (own := operations.get(task.id)):
            # At a rack the service is the vehicle's moment, which lies before or after the crane's operation.
            at_lane = [found for found in own if report.lane and found[1].lane == report.lane]
            end_s = report.service_end_s
            found = min(at_lane or own, key=lambda found: abs(found[1].end_s - end_s))
            yield _Service(due_s, frame.request.release_of(task), report, *found)


def _in_words(frame: Frame, service: _Service) -> str:
    report = service.report
    due = f"{report.task_id}: due at {frame.moment(service.due_s)}"
    if not report.lateness_s:
        return f"{due}, on time"
    words = f"{due}, {figure(report.lateness_s)} s late"
    if service.release_s is None or report.vehicle_wait_s is None:
        return words
    parts = wait_parts([report.wait_causes] if report.wait_causes else [])
    causes = ": " + ", ".join(f"{figure(wait_s)} s {cause}" for wait_s, cause in parts) if parts else ""
    return (
        f"{words}. Its vehicle comes at {frame.moment(service.release_s)} "
        f"and waits {figure(report.vehicle_wait_s)} s{causes}"
    )
