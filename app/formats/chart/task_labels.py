"""Task ids beside the picks and drops, wherever they fit."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from app.formats.chart.frame import LEFT, RIGHT, Frame
from app.formats.chart.looks import CRANE_TEXT_COLOURS
from app.formats.chart.svg import add, add_haloed_text, shortened, text_width
from app.model.base import CRANE_NAMES

_FONT_SIZE, _WIDEST, _MARK_RADIUS, _OFFSET = 10.5, 90, 7, 15.5


class _Patch(NamedTuple):
    x: float
    y: float
    half_width: float
    half_height: float

    def overlaps(self, other: "_Patch") -> bool:
        is_beside = abs(self.x - other.x) >= self.half_width + other.half_width
        return not is_beside and abs(self.y - other.y) < self.half_height + other.half_height


def draw_task_labels(chart: Element, frame: Frame) -> None:
    if not frame.has_room_for_marks:
        return
    shown = [(name, leg, operation) for name in CRANE_NAMES for leg, operation in frame.operations(name)]
    taken = [_Patch(*frame.middle(operation), _MARK_RADIUS, _MARK_RADIUS) for _, _, operation in shown]
    labels = add(chart, "g", class_="task-labels", font_size=_FONT_SIZE, text_anchor="middle")
    # Picks first, so that every leg is named once before any is named twice.
    for name, leg, operation in sorted(shown, key=lambda entry: entry[2] is entry[1].drop):
        if leg.task_id is None:
            continue
        label = shortened(leg.task_id, _WIDEST, _FONT_SIZE)
        half_width = text_width(label, _FONT_SIZE) / 2 + 1
        x, y = frame.middle(operation)
        x = min(max(x, LEFT + half_width + 1), RIGHT - half_width - 1)
        other_end = leg.drop if operation is leg.pick else leg.pick
        away_from_path = _OFFSET if other_end.bay > operation.bay else -_OFFSET
        for offset in away_from_path, -away_from_path:
            patch = _Patch(x, y + offset, half_width, _FONT_SIZE / 2)
            if not any(map(patch.overlaps, taken)):
                taken.append(patch)
                add_haloed_text(labels, label, x, patch.y + 0.35 * _FONT_SIZE, fill=CRANE_TEXT_COLOURS[name])
                break
