"""Colours, pens, text and SVG elements.

The hues are Okabe and Ito's, safe for colour-blind readers, and no meaning rests on hue alone. Looks are set by
attributes, which print tools and a strict Content-Security-Policy both accept.
"""

import re
import unicodedata
from xml.etree.ElementTree import Element, SubElement

from app.model.base import CraneName

INK, MUTED, GRID, PAPER = "#1b2733", "#55626f", "#e3e7eb", "#ffffff"
BAND, CLOSED, DELAY, WAIT = "#e9edf1", "#c9cfd6", "#f0e442", "#cfd6dd"
LATE, ZONE, ZONE_TEXT = "#a3231a", "#009e73", "#00694d"
CRANE_COLOURS: dict[CraneName, str] = {"sea": "#0072b2", "land": "#d55e00"}
CRANE_TEXT_COLOURS: dict[CraneName, str] = {"sea": "#005a8d", "land": "#a84a00"}
FONT_SIZE = 12
_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Pen = dict[str, str | float]


def pen(colour: str, width: float, **more: str | float) -> Pen:
    """The attributes of a line."""
    return {"fill": "none", "stroke": colour, "stroke_width": width, "stroke_linejoin": "round", **more}


def loaded_pen(colour: str, scale: float = 1) -> Pen:
    """For travel with a box."""
    return pen(colour, 2.2 * scale)


def empty_pen(colour: str, scale: float = 1) -> Pen:
    """For travel without a box."""
    return pen(colour, 1.1 * scale, stroke_dasharray="4 3")


def handling_pen(colour: str, scale: float = 1) -> Pen:
    """For a pick or a drop."""
    return pen(colour, 2 + 2.5 * scale)


def delay_pen(scale: float = 1) -> Pen:
    """A highlight for lost time."""
    return pen(DELAY, 3 + 8 * scale)


def wait_pen(scale: float = 1) -> Pen:
    """A highlight for the time until a vehicle comes."""
    return pen(WAIT, 2 + 5 * scale)


def reach_pen(colour: str) -> Pen:
    """For the end of a crane's range."""
    return pen(colour, 0.8, stroke_dasharray="10 3 2 3", opacity=0.7)


def new_svg(**attributes: str | float) -> Element:
    """The root element."""
    root = Element("svg", xmlns="http://www.w3.org/2000/svg", role="img")
    _set(root, font_family="Helvetica, Arial, sans-serif", font_size=FONT_SIZE, fill=INK, **attributes)
    return root


def add(parent: Element, tag: str, content: str | None = None, **attributes: str | float) -> Element:
    """`stroke_width=2` becomes `stroke-width="2"`, and `class_` becomes `class`."""
    element = SubElement(parent, tag)
    _set(element, **attributes)
    if content is not None:
        element.text = _ILLEGAL_IN_XML.sub("\ufffd", content)
    return element


def add_haloed_text(parent: Element, content: str, x: float, y: float, **attributes: str | float) -> None:
    """Text that stays readable over lines. Drawn twice, since few print tools know `paint-order`."""
    group = add(parent, "g", None, **attributes)
    add(group, "text", content, x=x, y=y, stroke=PAPER, stroke_width=3, stroke_linejoin="round", opacity=0.85)
    add(group, "text", content, x=x, y=y)


def text_width(content: str, font_size: float = FONT_SIZE) -> float:
    """An estimate: the reader's font is not known."""
    return font_size * sum(map(_width_in_ems, content))


def shortened(content: str, width: float, font_size: float = FONT_SIZE) -> str:
    """Cut to the width, with an ellipsis."""
    if text_width(content, font_size) <= width:
        return content
    while text_width(content + "…", font_size) > width:
        content = content[:-1]
    return content + "…"


def figure(value: float, decimals: int = 1) -> str:
    """A number with thousands separators and without trailing zeros."""
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def _width_in_ems(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1
    return 0.7 if character.isupper() else 0.56 if character.isdigit() else 0.51


def _set(element: Element, **attributes: str | float) -> None:
    for name, value in attributes.items():
        text = _ILLEGAL_IN_XML.sub("\ufffd", value) if isinstance(value, str) else f"{round(value, 2):g}"
        element.set(name.rstrip("_").replace("_", "-"), text)
