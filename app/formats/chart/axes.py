"""The scales of time and bay."""

import math
from datetime import datetime
from xml.etree.ElementTree import Element

from app.formats.chart.frame import BOTTOM, LEFT, RIGHT, TOP, Frame
from app.formats.chart.looks import GRID, MUTED
from app.formats.chart.svg import add
from app.formats.chart.wording import figure

STRIP_HEIGHT = 26  # the delay strip lies between the plot and the time scale
_SCALE_Y = BOTTOM + STRIP_HEIGHT


def draw_axes(chart: Element, frame: Frame) -> None:
    grid = add(chart, "g", stroke=GRID)
    _draw_time_scale(add(chart, "g", class_="time-scale", text_anchor="middle"), grid, frame)
    _draw_bay_scale(add(chart, "g", class_="bay-scale", text_anchor="end"), grid, frame)
    add(chart, "rect", x=LEFT, y=TOP, width=RIGHT - LEFT, height=_SCALE_Y - TOP, fill="none", stroke=MUTED)
    add(chart, "path", d=f"M{LEFT} {BOTTOM}H{RIGHT}", stroke=MUTED, stroke_width=0.5)


def _draw_time_scale(scale: Element, grid: Element, frame: Frame) -> None:
    zero = frame.request.start_time
    step = max(0.001, _round_step((frame.to_s - frame.from_s) / 11))
    for count in range(math.ceil(frame.from_s / step), math.floor(frame.to_s / step) + 1):
        x = frame.x(count * step)
        add(grid, "line", x1=x, x2=x, y1=TOP, y2=_SCALE_Y)
        add(scale, "line", x1=x, x2=x, y1=_SCALE_Y, y2=_SCALE_Y + 4, stroke=MUTED)
        add(scale, "text", figure(count * step, 3), x=x, y=_SCALE_Y + 17)
        if zero:
            add(scale, "text", _clock(zero, count * step), x=x, y=_SCALE_Y + 30, font_size=10.5, fill=MUTED)
    title = f"Time (s) from {zero.isoformat(' ', 'seconds')}" if zero else "Time (s)"
    add(scale, "text", title, x=(LEFT + RIGHT) / 2, y=_SCALE_Y + (47 if zero else 38))


def _draw_bay_scale(scale: Element, grid: Element, frame: Frame) -> None:
    land = frame.request.block.bays + 1
    step = max(1, round(_round_step(land / 11)))
    numbered = {bay: str(bay) for bay in range(step, land, step) if frame.y(bay) - frame.y(land) > 14}
    for bay, label in (numbered | {0: "Sea 0", land: f"Land {land}"}).items():
        y = frame.y(bay)
        add(grid, "line", x1=LEFT, x2=RIGHT, y1=y, y2=y)
        add(scale, "line", x1=LEFT - 4, x2=LEFT, y1=y, y2=y, stroke=MUTED)
        add(scale, "text", label, x=LEFT - 7, y=y + 4)
    add(scale, "text", "Bay", text_anchor="middle", transform=f"translate({LEFT - 42} {(TOP + BOTTOM) / 2})rotate(-90)")


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least)


def _clock(zero: datetime, time_s: float) -> str:
    minutes, seconds = divmod(int(zero.hour * 3600 + zero.minute * 60 + zero.second + time_s), 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}:{seconds:02}"
