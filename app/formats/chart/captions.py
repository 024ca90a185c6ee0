"""The heading and the legend."""

from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

from app.formats.chart import looks
from app.formats.chart.frame import BOTTOM, HEIGHT, LEFT, RIGHT, TOP, WIDTH, Frame
from app.formats.chart.looks import MUTED, Pen
from app.formats.chart.operations import add_mark, add_ring
from app.formats.chart.svg import add, add_haloed_text, shortened, text_width
from app.formats.chart.wording import counted, figure
from app.model.base import CRANE_NAMES

_Swatch = Callable[[Element], object]
_SWATCH_WIDTH, _LEGEND_FONT_SIZE = 22, 11.5


def draw_heading(chart: Element, frame: Frame) -> None:
    name, facts = frame.request.name or "Crane schedule", " · ".join(_facts(frame))
    add(chart, "title", name)
    add(chart, "desc", f"The sea and land cranes' bays from {figure(frame.from_s)} to {figure(frame.to_s)} s. {facts}.")
    add(chart, "rect", width=WIDTH, height=HEIGHT, fill=looks.PAPER)
    add(chart, "text", shortened(name, RIGHT - LEFT, 17), x=LEFT, y=23, font_size=15, font_weight="bold")
    add(chart, "text", facts, x=LEFT, y=42, fill=MUTED)


def draw_legend(chart: Element, frame: Frame) -> None:
    legend = add(chart, "g", class_="legend", font_size=_LEGEND_FONT_SIZE)
    x, y = float(LEFT), HEIGHT - 35
    for label, draw_swatch in _entries(frame):
        width = _SWATCH_WIDTH + 6 + text_width(label, _LEGEND_FONT_SIZE)
        if x + width > WIDTH:
            x, y = LEFT, y + 22
        entry = add(legend, "g", transform=f"translate({x:.2f} {y})")
        draw_swatch(entry)
        add(entry, "text", label, x=_SWATCH_WIDTH + 6, y=4)
        x += width + 13
    if not frame.has_room_for_marks:
        hint = "A narrower time window shows each pick and drop with its task."
        add(legend, "text", hint, x=RIGHT, y=HEIGHT - 9, text_anchor="end", fill=MUTED, font_style="italic")
    if not any(frame.schedule.cranes[name].sequence for name in CRANE_NAMES):
        x, height = (LEFT + RIGHT) / 2, (3 * TOP + BOTTOM) / 4 - 24
        add_haloed_text(chart, "No moves are planned.", x, height, text_anchor="middle", font_size=15, fill=MUTED)


def _facts(frame: Frame) -> Iterator[str]:
    plan = frame.schedule
    yield f"{plan.mode.capitalize()} mode"
    yield counted(len(frame.request.tasks), "task")
    yield f"makespan {figure(plan.makespan_s)} s"
    if plan.optimal:
        yield "proven optimal"
    elif plan.lower_bound_s and plan.gap is not None:
        yield f"{plan.gap:.2%} above the bound of {figure(plan.lower_bound_s)} s"
    yield f"delay {figure(plan.total_delay_s)} s"
    if plan.total_lateness_s:
        yield f"lateness {figure(plan.total_lateness_s)} s"
    if plan.handovers:
        yield counted(plan.handovers, "handover")
    if plan.unscheduled:
        yield f"{len(plan.unscheduled):,} unscheduled"


def _entries(frame: Frame) -> Iterator[tuple[str, _Swatch]]:
    middle = _SWATCH_WIDTH / 2
    for name in CRANE_NAMES:
        yield f"{name.capitalize()} crane", _stroke(looks.handling_pen(looks.CRANE_COLOURS[name]))
    yield "Loaded", _stroke(looks.loaded_pen(MUTED))
    yield "Empty", _stroke(looks.empty_pen(MUTED))
    if frame.has_room_for_marks:
        yield "Pick", lambda entry: add_mark(entry, middle, 1, MUTED, is_pick=True)
        yield "Drop", lambda entry: add_mark(entry, middle, -1, MUTED, is_pick=False)
        if any(leg.task_id is None for name in CRANE_NAMES for leg, _ in frame.operations(name)):
            yield "Rehandle", lambda entry: add_mark(entry, middle, 1, MUTED, is_pick=True, is_rehandle=True)
    yield "Handover", lambda entry: add_ring(entry, middle, 0, small=not frame.has_room_for_marks)
    yield "Delayed", _stroke(looks.delay_pen())
    yield "Reach", _stroke(looks.reach_pen(looks.INK))
    yield "Handshake bays", _stroke({"stroke": looks.BAND, "stroke_width": 13})
    if any(stack.row is None for stack in frame.request.block.closed_stacks):
        yield "Closed bay", _stroke({"stroke": looks.CLOSED, "stroke_width": 7})


def _stroke(pen: Pen) -> _Swatch:
    return lambda entry: add(entry, "path", None, d=f"M0 0h{_SWATCH_WIDTH}", **pen)
