"""One task list in both modes and over several layouts, side by side."""

from app.model.base import Document, Mode, Number, Whole
from app.model.parse_variants import parse_comparison
from app.model.variants import ComparisonRequest, Variants
from app.model.wording import printable

__all__ = ["Comparison", "ComparisonRequest", "ComparisonRow", "Variants", "parse_comparison"]

_HEADINGS = ("Mode", "Handshake", "Reach", "Makespan s", "Bound s", "Gap", "Delay s", "Lateness s", "Handovers")
_LONGEST_REMARK = 1_000


class ComparisonRow(Document):
    """One layout, with the figures of its plan or the `reason` why it has none."""

    mode: Mode
    handshake_bays: tuple[Whole, Whole]
    reach_bays: tuple[Whole, Whole]
    """The farthest bay of the sea crane and of the land crane; in `relay` mode, the ends of the handshake area."""
    makespan_s: Number | None = None
    lower_bound_s: Number | None = None
    gap: Number | None = None
    optimal: bool = False
    total_delay_s: Number | None = None
    total_lateness_s: Number | None = None
    weighted_lateness_s: Number | None = None
    handovers: Whole | None = None
    unscheduled: Whole | None = None
    """How many tasks are left undone because a crane is out of service."""
    note: str | None = None
    """What else to know in reading the figures."""
    reason: str | None = None
    """Why this layout has no plan."""

    def cells(self) -> list[str]:
        figures = [
            (self.makespan_s, ",.1f"),
            (self.lower_bound_s, ",.1f"),
            (self.gap, ".2%"),
            (self.total_delay_s, ",.1f"),
            (self.total_lateness_s, ",.1f"),
            (self.handovers, "d"),
        ]
        layout = [self.mode, "{}-{}".format(*self.handshake_bays), "{},{}".format(*self.reach_bays)]
        return [*layout, *("-" if value is None else format(value, style) for value, style in figures)]


class Comparison(Document):
    """The layouts side by side. Times are seconds."""

    name: str | None = None
    rows: list[ComparisonRow]
    """For each handshake area, relay mode and then mixed mode at each pair of reaches."""
    recommended: Whole | None = None
    """The index in `rows` of the plan with the most tasks done, then the least lateness, makespan and delay."""

    def as_text(self) -> str:
        """A table for a terminal."""
        table = [list(_HEADINGS), *(row.cells() for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        heading, *aligned = ("  ".join(map(str.rjust, cells, widths)) for cells in table)
        lines, remarks = [f"  {heading}"], dict[str, int]()
        for index, (row, line) in enumerate(zip(self.rows, aligned, strict=True)):
            remark = row.reason or row.note
            mark = f"  [{remarks.setdefault(remark, len(remarks) + 1)}]" if remark else ""
            lines.append(f"{'*' if index == self.recommended else ' '} {line}{mark}")
        lines += ["", "No layout has a plan." if self.recommended is None else "* Recommended."]
        lines += [f"[{number}] {printable(remark, _LONGEST_REMARK)}" for remark, number in remarks.items()]
        return "\n".join([printable(self.name, _LONGEST_REMARK), *lines] if self.name else lines)
