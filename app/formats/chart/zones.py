"""What lies behind the paths: the handshake band, closed bays, the cranes' reaches and a re-plan's past."""

from xml.etree.ElementTree import Element

from app.formats.chart.frame import BOTTOM, LEFT, RIGHT, TOP, Frame
from app.formats.chart.looks import BAND, CLOSED, CRANE_COLOURS, CRANE_TEXT_COLOURS, INK, MUTED, reach_pen
from app.formats.chart.svg import add, add_haloed_text, text_width
from app.formats.chart.wording import figure
from app.model.base import CRANE_NAMES, CraneName


def draw_zones(chart: Element, frame: Frame) -> None:
    block = frame.request.block
    _draw_band(chart, frame, *block.handshake, class_="handshake", fill=BAND)
    for bay in sorted({stack.bay for stack in block.closed_stacks if stack.row is None}):
        _draw_band(chart, frame, bay, bay, class_="closed", fill=CLOSED)
    for name in CRANE_NAMES:
        _draw_reach(chart, frame, name)
    if (now_s := frame.schedule.replanned_at_s) is not None and now_s >= frame.from_s:
        _draw_past(add(chart, "g", class_="replan"), frame, now_s)


def _draw_band(chart: Element, frame: Frame, first: int, last: int, *, class_: str, fill: str) -> None:
    top, bottom = frame.y(last + 0.5), frame.y(first - 0.5)
    add(chart, "rect", class_=class_, x=LEFT, y=top, width=RIGHT - LEFT, height=bottom - top, fill=fill)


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


def _draw_past(past: Element, frame: Frame, now_s: float) -> None:
    x = frame.x(now_s)
    add(past, "rect", x=LEFT, y=TOP, width=x - LEFT, height=BOTTOM - TOP, fill=MUTED, opacity=0.08)
    if now_s <= frame.to_s:
        label = f"Re-planned at {figure(now_s)} s"
        half = text_width(label, 11) / 2
        add(past, "line", x1=x, x2=x, y1=TOP, y2=BOTTOM, stroke=INK, stroke_dasharray="6 3")
        add_haloed_text(
            past, label, min(max(x, LEFT + half), RIGHT - half), TOP - 4, font_size=11, text_anchor="middle"
        )
