"""SVG elements. Looks are set by attributes, which print tools and a strict Content-Security-Policy both accept."""

import re
import unicodedata
from xml.etree.ElementTree import Element, SubElement

from app.formats.chart.frame import BOTTOM, HEIGHT, LEFT, RIGHT, TOP, WIDTH, Frame
from app.formats.chart.looks import INK, PAPER

_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
FONT_SIZE = 12


def new_chart(frame: Frame) -> Element:
    chart = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {WIDTH} {HEIGHT}", role="img")
    _set(chart, width=WIDTH, height=HEIGHT, font_family="Helvetica, Arial, sans-serif", font_size=FONT_SIZE, fill=INK)
    # The web page reads these to turn a pointer's position into a time.
    _set(chart, data_plot=f"{LEFT} {TOP} {RIGHT} {BOTTOM}", data_window=f"{frame.from_s} {frame.to_s}")
    return chart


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
    if text_width(content, font_size) <= width:
        return content
    while text_width(content + "…", font_size) > width:
        content = content[:-1]
    return content + "…"


def _width_in_ems(character: str) -> float:
    if unicodedata.east_asian_width(character) in "WF":
        return 1
    return 0.7 if character.isupper() else 0.56 if character.isdigit() else 0.51


def _set(element: Element, **attributes: str | float) -> None:
    for name, value in attributes.items():
        element.set(name.rstrip("_").replace("_", "-"), value if isinstance(value, str) else f"{round(value, 2):g}")
