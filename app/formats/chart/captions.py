"""The heading and the legend."""

from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element

from app.formats.chart import svg
from app.formats.chart.background import CLOSURE_LOOKS, break_looks
from app.formats.chart.due_times import add_arrival, add_diamond
from app.formats.chart.frame import BOTTOM, HEIGHT, LEFT, RIGHT, STRIP_HEIGHT, TOP, WIDTH, Frame
from app.formats.chart.lanes import HELD_OPACITY
from app.formats.chart.operations import add_mark, add_ring, purpose_of
from app.formats.chart.svg import MUTED, Pen, add, add_haloed_text, figure, shortened, text_width
from app.model.base import CRANE_NAMES
from app.model.schedule import Schedule

_Swatch = Callable[[Element], object]
_SWATCH_WIDTH, _LEGEND_FONT_SIZE, _LINE_HEIGHT = 22, 11.5, 22


def draw_heading(chart: Element, frame: Frame) -> None:
    """The name, then a line on the plan's quality and a line on its block and work."""
    name = frame.request.name or "Crane schedule"
    lines = [" · ".join(_results(frame)), " · ".join(_circumstances(frame))]
    window = f"from {figure(frame.from_s)} to {figure(frame.to_s)} s"
    add(chart, "title", name)
    add(chart, "desc", f"The sea and land cranes' bays {window}. {'. '.join(lines)}.")
    add(chart, "rect", width=WIDTH, height=sheet_height(frame), fill=svg.PAPER)
    add(chart, "text", shortened(name, RIGHT - LEFT, 17), x=LEFT, y=21, font_size=15, font_weight="bold")
    add(chart, "text", lines[0], class_="results", x=LEFT, y=39)
    add(chart, "text", shortened(lines[1], WIDTH - LEFT), x=LEFT, y=55, fill=MUTED)


def sheet_height(frame: Frame) -> int:
    """With room for the lanes and the legend."""
    lines = len({y for *_, y in _placed_entries(frame)})
    return round(_legend_y(frame) + 35 + _LINE_HEIGHT * max(0, lines - 2 + (not frame.has_room_for_marks)))


def draw_legend(chart: Element, frame: Frame) -> None:
    """What the marks in this window mean."""
    legend = add(chart, "g", class_="legend", font_size=_LEGEND_FONT_SIZE)
    for label, draw_swatch, x, y in _placed_entries(frame):
        entry = add(legend, "g", transform=f"translate({x:.2f} {y:g})")
        draw_swatch(entry)
        add(entry, "text", label, x=_SWATCH_WIDTH + 6, y=4)
    if not frame.has_room_for_marks:
        hint = "A narrower time window shows each pick and drop with its task."
        add(
            legend, "text", hint, x=RIGHT, y=sheet_height(frame) - 9, text_anchor="end", fill=MUTED, font_style="italic"
        )
    if not frame.legs:
        x, height = (LEFT + RIGHT) / 2, (3 * TOP + BOTTOM) / 4 - 24
        add_haloed_text(chart, "No moves are planned.", x, height, text_anchor="middle", font_size=15, fill=MUTED)


def _legend_y(frame: Frame) -> float:
    return HEIGHT - 35 + frame.scale_y - BOTTOM - STRIP_HEIGHT


def _placed_entries(frame: Frame) -> Iterator[tuple[str, _Swatch, float, float]]:
    x, y = float(LEFT), _legend_y(frame)
    for label, draw_swatch in _entries(frame):
        width = _SWATCH_WIDTH + 6 + text_width(label, _LEGEND_FONT_SIZE)
        if x + width > WIDTH - 12:
            x, y = LEFT, y + _LINE_HEIGHT
        yield label, draw_swatch, x, y
        x += width + 17


def _results(frame: Frame) -> Iterator[str]:
    plan = frame.schedule
    if plan.total_lateness_s or frame.has_due_times:
        yield _lateness(plan)
    makespan = f"Makespan {figure(plan.makespan_s)} s"
    if plan.lower_bound_s and plan.gap is not None and not plan.optimal:
        makespan += f", {plan.gap:.2%} above its bound of {figure(plan.lower_bound_s)} s"
    yield makespan
    if plan.optimal:
        yield "Proven optimal"
    if plan.unscheduled:
        yield f"{len(plan.unscheduled):,} unscheduled"


def _lateness(plan: Schedule) -> str:
    if not plan.total_lateness_s:
        return "No task is late"
    words = f"Lateness {figure(plan.total_lateness_s)} s"
    if plan.weighted_lateness_s not in (None, plan.total_lateness_s):
        words += f"; weighted {figure(plan.weighted_lateness_s or 0)} s"
    bound_s = plan.lateness_lower_bound_s
    return words if bound_s is None else f"{words}, with a bound of {figure(bound_s)} s"


def _circumstances(frame: Frame) -> Iterator[str]:
    plan, block = frame.schedule, frame.request.block
    name = f" {shortened(block.name, 120)}," if block.name else ""
    yield f"Block{name} {block.bays} \u00d7 {block.rows} \u00d7 {block.tiers}"
    yield f"{plan.mode} mode"
    tasks = _counted(len(frame.request.tasks), "task")
    yield f"{len(frame.request.tasks) - len(plan.unscheduled):,} of {tasks}" if plan.unscheduled else tasks
    waited_s = sum(leg.delay_causes.release_s for leg in frame.legs if leg.delay_causes)
    yield f"crane delay {figure(plan.total_delay_s)} s" + (f" ({figure(waited_s)} s for vehicles)" if waited_s else "")
    if plan.handovers:
        yield _counted(plan.handovers, "handover")
    if expected := plan.expected_rehandles:
        yield f"expected rehandles {figure(expected.before)} before, {figure(expected.after)} after"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _entries(frame: Frame) -> Iterator[tuple[str, _Swatch]]:
    middle, block = _SWATCH_WIDTH / 2, frame.request.block
    for name in CRANE_NAMES:
        yield f"{name.capitalize()} crane", _stroke(svg.handling_pen(svg.CRANE_COLOURS[name]))
    yield "Loaded", _stroke(svg.loaded_pen(MUTED))
    yield "Empty", _stroke(svg.empty_pen(MUTED))
    if frame.has_room_for_marks:
        legs = [leg for name in CRANE_NAMES for leg, _ in frame.operations(name)]
        yield "Pick", lambda entry: add_mark(entry, middle, 1, MUTED, is_pick=True)
        yield "Drop", lambda entry: add_mark(entry, middle, -1, MUTED, is_pick=False)
        if "rehandle" in map(purpose_of, legs):
            yield "Rehandle", lambda entry: add_mark(entry, middle, 1, MUTED, is_pick=True, purpose="rehandle")
        if "housekeeping" in map(purpose_of, legs):
            yield "Housekeeping", lambda entry: add_mark(entry, middle, 0, MUTED, is_pick=True, purpose="housekeeping")
        if any(leg.size_ft > 20 for leg in legs):
            yield "40 or 45 ft", _stroke(svg.pen(svg.CRANE_COLOURS["sea"], 14, opacity=0.2))
    yield "Handover", lambda entry: add_ring(entry, middle, 0, small=not frame.has_room_for_marks)
    if frame.has_due_times:
        yield "Due", lambda entry: add_diamond(entry, middle, 0, is_late=False)
        yield "Late", lambda entry: (_stroke(svg.pen(svg.LATE, 1.3))(entry), add_diamond(entry, 3, 0, is_late=True))
        if any(task.lateness_s and task.vehicle_wait_s is not None for task in frame.schedule.tasks):
            yield "Its vehicle comes", lambda entry: add_arrival(entry, middle, 0)
    yield "Delayed", _stroke(svg.delay_pen())
    if any(leg.delay_causes and leg.delay_causes.release_s for leg in frame.legs):
        yield "Waiting for a vehicle", _stroke(svg.wait_pen())
    yield "Reach", _stroke(svg.reach_pen(svg.INK))
    if not frame.request.hands_over_anywhere:
        yield "Handshake bays", _stroke(svg.pen(svg.BAND, 13))
    if block.zones:
        yield "Zone", _stroke(svg.pen(svg.ZONE, 13, opacity=0.15))
    if any(stack.row is None for stack in block.closed_stacks):
        yield "Closed bay", _stroke(svg.pen(svg.CLOSED, 7))
    for travel in sorted({closure.travel for closure, *_ in frame.closures}, reverse=True):
        yield "Closure" if travel else "Closure, no travel", _box(CLOSURE_LOOKS[travel])
    if frame.breaks:
        yield "Break", _box(break_looks(MUTED))
    if frame.lanes:
        yield "Lane served", _stroke(svg.pen(MUTED, 9))
        yield "Box on rack, or vehicle in lane", _stroke(svg.pen(MUTED, 9, opacity=HELD_OPACITY))


def _box(looks: Pen) -> _Swatch:
    return lambda entry: add(entry, "rect", None, x=0, y=-6, width=_SWATCH_WIDTH, height=12, **looks)


def _stroke(pen: Pen) -> _Swatch:
    return lambda entry: add(entry, "path", None, d=f"M0 0h{_SWATCH_WIDTH}", **pen)
