"""Colours and pens. The hues are Okabe and Ito's, safe for colour-blind readers, and no meaning rests on hue alone."""

from app.model.base import CraneName

INK, MUTED, GRID, PAPER = "#1b2733", "#55626f", "#e3e7eb", "#ffffff"
BAND, CLOSED, DELAY = "#e9edf1", "#c9cfd6", "#f0e442"
CRANE_COLOURS: dict[CraneName, str] = {"sea": "#0072b2", "land": "#d55e00"}
CRANE_TEXT_COLOURS: dict[CraneName, str] = {"sea": "#005a8d", "land": "#a84a00"}

Pen = dict[str, str | float]


def loaded_pen(colour: str, scale: float = 1) -> Pen:
    return _pen(colour, 2.2 * scale)


def empty_pen(colour: str, scale: float = 1) -> Pen:
    return _pen(colour, 1.1 * scale) | {"stroke_dasharray": "4 3"}


def handling_pen(colour: str, scale: float = 1) -> Pen:
    return _pen(colour, 2 + 2.5 * scale)


def delay_pen(scale: float = 1) -> Pen:
    return _pen(DELAY, 3 + 8 * scale)


def handover_pen() -> Pen:
    return _pen(MUTED, 1.3) | {"stroke_dasharray": "0.1 3.5", "stroke_linecap": "round"}


def reach_pen(colour: str) -> Pen:
    return _pen(colour, 0.8) | {"stroke_dasharray": "10 3 2 3", "opacity": 0.7}


def _pen(colour: str, width: float) -> Pen:
    return {"fill": "none", "stroke": colour, "stroke_width": width, "stroke_linejoin": "round"}
