"""What lies behind the paths: the scales, the parts of the block, reaches, pauses and a re-plan's past."""

import math
from datetime import timedelta
from xml.etree.ElementTree import Element

from app.formats.chart.frame import BOTTOM, LEFT, RIGHT, TOP, Frame
from app.formats.chart.svg import (
    BAND,
    CLOSED,
    CRANE_COLOURS,
    CRANE_TEXT_COLOURS,
    GRID,
    INK,
    LATE,
    MUTED,
    ZONE,
    ZONE_TEXT,
    Pen,
    add,
    add_haloed_text,
    figure,
    reach_pen,
    shortened,
    text_width,
)
from app.model.base import CRANE_NAMES, CraneName
from app.model.block import Block

_DAY_S, _MOST_DAY_MARKS = 86_400, 10
CLOSURE_LOOKS: dict[bool, Pen] = {  # by whether a gantry may pass
    True: {"fill": MUTED, "fill_opacity": 0.2, "stroke": MUTED, "stroke_dasharray": "3 2"},
    False: {"fill": LATE, "fill_opacity": 0.16, "stroke": LATE},
}
_CLOCK_STEPS_S = (10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400)


def draw_block(chart: Element, frame: Frame) -> None:
    """The handshake bays, the zones, closed bays and each crane's reach."""
    block = frame.request.block
    if not frame.request.hands_over_anywhere:
        _draw_band(chart, frame, *block.handshake, class_="handshake", fill=BAND)
    _draw_zones(chart, frame)
    for bay in sorted({stack.bay for stack in block.closed_stacks if stack.row is None}):
        _draw_band(chart, frame, bay, bay, class_="closed", fill=CLOSED)
    for name in CRANE_NAMES:
        _draw_reach(chart, frame, name)


def draw_pauses(chart: Element, frame: Frame) -> None:
    """A box over the bays and the time of each closure, and one where a crane stands in each break."""
    for closure, from_s, until_s in frame.closures:
        first, last = sorted(closure.bays)
        name = "Closed" if closure.travel else "No travel"
        words = f"{name} in {f'bay {first}' if first == last else f'bays {first} to {last}'}"
        edges = frame.y(last + 0.5), frame.y(first - 0.5)
        group = add(chart, "g", class_="closure")
        _draw_pause(group, frame, (from_s, until_s), edges, (name, words), CLOSURE_LOOKS[closure.travel])
    for crane, bay, from_s, until_s in frame.breaks:
        words, edges = f"The {crane} crane's break at bay {bay:g}", (frame.y(bay) - 8, frame.y(bay) + 8)
        group = add(chart, "g", class_=f"break {crane}")
        _draw_pause(group, frame, (from_s, until_s), edges, ("Break", words), break_looks(CRANE_COLOURS[crane]))


def break_looks(colour: str) -> Pen:
    """The attributes of a break's box."""
    return {"fill": colour, "fill_opacity": 0.12, "stroke": colour, "rx": 5}


def _draw_pause(
    group: Element,
    frame: Frame,
    times: tuple[float, float],
    edges: tuple[float, float],
    words: tuple[str, str],
    looks: Pen,
) -> None:
    (left, right), (top, bottom), (label, title) = map(frame.x, times), edges, words
    box = add(group, "rect", None, x=left, y=top, width=right - left, height=bottom - top, **looks)
    add(box, "title", f"{title}, {frame.span(*times)}")
    if right - left > text_width(label, 10):
        add_haloed_text(
            group, label, (left + right) / 2, top - 3, font_size=10, text_anchor="middle", fill=looks["stroke"]
        )


def draw_moments(chart: Element, frame: Frame) -> None:
    """The present time of a re-plan, and the makespan if housekeeping goes on after it."""
    plan = frame.schedule
    if (now_s := plan.replanned_at_s) is not None and now_s >= frame.from_s:
        past = add(chart, "g", class_="replan")
        add(past, "rect", x=LEFT, y=TOP, width=frame.x(now_s) - LEFT, height=BOTTOM - TOP, fill=MUTED, opacity=0.08)
        _draw_moment(past, frame, now_s, "Re-planned at")
    if 0 < plan.makespan_s < max(plan.cranes[name].finish_s for name in CRANE_NAMES):
        _draw_moment(add(chart, "g", class_="makespan"), frame, plan.makespan_s, "Tasks done at")


def draw_axes(chart: Element, frame: Frame) -> None:
    """The scales of time and bay, with their grid."""
    grid = add(chart, "g", stroke=GRID)
    _draw_time_scale(add(chart, "g", class_="time-scale", text_anchor="middle"), grid, frame)
    _draw_bay_scale(add(chart, "g", class_="bay-scale", text_anchor="end"), grid, frame)
    add(chart, "rect", x=LEFT, y=TOP, width=RIGHT - LEFT, height=frame.scale_y - TOP, fill="none", stroke=MUTED)
    add(chart, "path", d=f"M{LEFT} {BOTTOM}H{RIGHT}", stroke=MUTED, stroke_width=0.5)
    _draw_days(chart, frame)


def _draw_days(chart: Element, frame: Frame) -> None:
    """A line at midnight, with the new date. A window that begins on a later day than the plan names that too."""
    if (zero := frame.request.start_time) is None:
        return
    first, last = (math.floor((time_s + frame.second_of_day) / _DAY_S) for time_s in (frame.from_s, frame.to_s))
    days = range(first + 1, last + 1, math.ceil((last - first + 1) / _MOST_DAY_MARKS))
    if last > (zero.max.date() - zero.date()).days or first < 0:
        return
    marks = [(day, frame.x(day * _DAY_S - frame.second_of_day)) for day in days]
    has_room = not marks or marks[0][1] > LEFT + 80
    for day, x in [(first, LEFT)] * (first > 0 and has_room) + marks:
        mark, label = add(chart, "g", class_="day"), f"{zero.date() + timedelta(days=day)}"
        add(mark, "line", x1=x, x2=x, y1=TOP, y2=frame.scale_y, stroke=INK)
        add_haloed_text(mark, label, min(x + 4, RIGHT - text_width(label, 11) - 2), TOP + 12, font_size=11)


def _draw_time_scale(scale: Element, grid: Element, frame: Frame) -> None:
    """With a start time, the ticks fall on round clock times and the seconds stand under them."""
    zero, least = frame.request.start_time, (frame.to_s - frame.from_s) / 11
    step, offset = max(0.001, _round_step(least)), 0.0
    if zero and least > 5:
        step = next((step for step in _CLOCK_STEPS_S if step >= least), step)
        offset = frame.second_of_day
    for count in range(math.ceil((frame.from_s + offset) / step), math.floor((frame.to_s + offset) / step) + 1):
        time_s = count * step - offset
        x = frame.x(time_s)
        add(grid, "line", x1=x, x2=x, y1=TOP, y2=frame.scale_y)
        add(scale, "line", x1=x, x2=x, y1=frame.scale_y, y2=frame.scale_y + 4, stroke=MUTED)
        if zero:
            add(scale, "text", figure(time_s, 3), x=x, y=frame.scale_y + 30, font_size=10.5, fill=MUTED)
            add(scale, "text", frame.moment(time_s)[: 5 if step >= 60 else 8], x=x, y=frame.scale_y + 17)
        else:
            add(scale, "text", figure(time_s, 3), x=x, y=frame.scale_y + 17)
    title = f"Clock time, and seconds from {zero.isoformat(' ', 'seconds')}" if zero else "Time (s)"
    add(scale, "text", title, x=(LEFT + RIGHT) / 2, y=frame.scale_y + (47 if zero else 38))


def _draw_bay_scale(scale: Element, grid: Element, frame: Frame) -> None:
    block = frame.request.block
    land = block.bays + 1
    step = max(1, round(_round_step(land / 11)))
    is_renamed = _named_bay(block, block.bays) != block.bays
    numbered = {
        bay: f"{bay} ({_named_bay(block, bay)})" if is_renamed else str(bay)
        for bay in range(step, land, step)
        if frame.y(bay) - frame.y(land) > 14
    }
    for bay, label in (numbered | {0: "Sea 0", land: f"Land {land}"}).items():
        y = frame.y(bay)
        add(grid, "line", x1=LEFT, x2=RIGHT, y1=y, y2=y)
        add(scale, "line", x1=LEFT - 4, x2=LEFT, y1=y, y2=y, stroke=MUTED)
        add(scale, "text", label, x=LEFT - 7, y=y + 4)
    title = "Bay, and in brackets its number in slot names" if is_renamed else "Bay"
    add(scale, "text", title, text_anchor="middle", transform=f"translate(11 {(TOP + BOTTOM) / 2})rotate(-90)")


def _named_bay(block: Block, bay: int) -> int:
    """The bay's number in the name of a 20 ft slot."""
    if block.slot_names is None:
        return bay
    counted = bay if block.slot_names.from_ == "sea" else block.bays + 1 - bay
    return 2 * counted - 1 if block.slot_names.bays == "odd_even" else counted


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _draw_zones(chart: Element, frame: Frame) -> None:
    """A label is left out where it would cover another."""
    last_label_y = math.inf
    for (first, last), offers in sorted({(zone.bays, ", ".join(zone.offers)) for zone in frame.request.block.zones}):
        zone = add(chart, "g", class_="zone")
        _draw_band(zone, frame, first, last, class_="band", fill=ZONE, opacity=0.09)
        if (y := frame.y((first + last) / 2) + 3.5) < last_label_y - 11:
            label, last_label_y = shortened(offers, 150, 10), y
            add(zone, "text", label, x=RIGHT - 5, y=y, text_anchor="end", font_size=10, fill=ZONE_TEXT)


def _draw_band(parent: Element, frame: Frame, first: int, last: int, **looks: str | float) -> None:
    top, bottom = frame.y(last + 0.5), frame.y(first - 0.5)
    add(parent, "rect", None, x=LEFT, y=top, width=RIGHT - LEFT, height=bottom - top, **looks)


def _draw_reach(chart: Element, frame: Frame, name: CraneName) -> None:
    first, last = frame.request.range_of(name)
    bottom, top = frame.y(first), frame.y(last)
    x, colour = RIGHT + (9 if name == "sea" else 31), CRANE_COLOURS[name]
    reach = add(chart, "g", class_=f"reach {name}")
    limit = top if name == "sea" else bottom
    add(reach, "path", None, d=f"M{LEFT} {limit:.2f}H{RIGHT}", **reach_pen(colour))
    add(reach, "line", x1=x, x2=x, y1=top, y2=bottom, stroke=colour, stroke_width=3)
    label = f"{name.capitalize()} crane: bays {first} to {last}"
    # Set against the crane's own end of the block, where even a short reach leaves room for it.
    y, anchor = (bottom, "start") if name == "sea" else (top, "end")
    place = f"translate({x + 15} {y:.2f})rotate(-90)"
    add(reach, "text", label, transform=place, text_anchor=anchor, font_size=11, fill=CRANE_TEXT_COLOURS[name])


def _draw_moment(parent: Element, frame: Frame, time_s: float, words: str) -> None:
    if frame.from_s <= time_s <= frame.to_s:
        x, label = frame.x(time_s), f"{words} {frame.moment(time_s)}"
        half = text_width(label, 11) / 2
        add(parent, "line", x1=x, x2=x, y1=TOP, y2=BOTTOM, stroke=INK, stroke_dasharray="6 3")
        x = min(max(x, LEFT + half), RIGHT - half)
        add_haloed_text(parent, label, x, TOP - 4, font_size=11, text_anchor="middle")
