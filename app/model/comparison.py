"""One task list in both modes and over several layouts, side by side."""

from typing import Self

from pydantic import model_validator

from app.model.base import Document, Mode, Number, Whole
from app.model.variants import ComparisonRequest, Variants
from app.model.wording import printable
from app.problem.parse_comparison import parse_comparison

__all__ = ["Comparison", "ComparisonRequest", "ComparisonRow", "Variants", "parse_comparison"]

_LAYOUT_HEADINGS = ("Mode", "Handshake", "Reach")
_HEADINGS = ("Makespan s", "Bound s", "Gap", "Delay s", "Lateness s", "Handovers")
_LATENESS_HEADINGS = ("Weighted lateness s", "Its bound s", "Makespan s", "Its bound s", "Its gap", *_HEADINGS[3:])
_LONGEST_REMARK = 1_000


class ComparisonRow(Document):
    """One layout, with the figures of its plan or the `reason` why it has none."""

    mode: Mode
    handshake_bays: tuple[Whole, Whole]
    reach_bays: tuple[Whole, Whole]
    """The farthest bay of the sea crane and of the land crane; in `relay` mode, the ends of the handshake area."""
    lanes_variant: Whole | None = None
    """The index in `variants.lanes` of the lanes that were used; null for the block's own."""
    makespan_s: Number | None = None
    lower_bound_s: Number | None = None
    gap: Number | None = None
    """Of the makespan alone."""
    optimal: bool = False
    total_delay_s: Number | None = None
    total_lateness_s: Number | None = None
    weighted_lateness_s: Number | None = None
    lateness_lower_bound_s: Number | None = None
    """With due times: no legal plan for this layout has less weighted lateness."""
    handovers: Whole | None = None
    unscheduled: Whole | None = None
    """How many tasks are left undone."""
    note: str | None = None
    """What else to know in reading the figures."""
    reason: str | None = None
    """Why this layout has no plan."""

    def cells(self, *, lateness_first: bool = False, with_lanes: bool = False) -> list[str]:
        """The row as a line of the text table."""
        lateness = [(self.weighted_lateness_s, ",.1f"), (self.lateness_lower_bound_s, ",.1f")]
        figures = [
            *(lateness if lateness_first else []),
            (self.makespan_s, ",.1f"),
            (self.lower_bound_s, ",.1f"),
            (self.gap, ".2%"),
            (self.total_delay_s, ",.1f"),
            (self.total_lateness_s, ",.1f"),
            (self.handovers, "d"),
        ]
        layout = [self.mode, "{}-{}".format(*self.handshake_bays), "{},{}".format(*self.reach_bays)]
        layout += ["own" if self.lanes_variant is None else str(self.lanes_variant)] * with_lanes
        return [*layout, *("-" if value is None else format(value, style) for value, style in figures)]


class Comparison(Document):
    """The layouts side by side. Times are seconds."""

    name: str | None = None
    rows: list[ComparisonRow]
    """For each set of lanes and handshake area, relay mode and then mixed mode at each pair of reaches."""
    recommended: Whole | None = None
    """The index in `rows` of the plan with the most tasks done, then the least lateness, makespan and delay."""
    decisive: bool = False
    """The bounds prove that no plan for another layout could match the recommended one."""
    verdict: str = ""
    """What the figures show, in words."""
    plans_kept: bool = False
    """The service has each row's plan: add `?row=INDEX` to the job's `/schedule` and its other results."""

    @model_validator(mode="after")
    def _judge(self) -> Self:
        self.decisive, self.verdict = _verdict(self.rows, self.recommended)
        return self

    def as_text(self) -> str:
        """A table for a terminal."""
        is_late = any(row.weighted_lateness_s for row in self.rows)
        with_lanes = any(row.lanes_variant is not None for row in self.rows)
        headings = [*_LAYOUT_HEADINGS, *["Lanes"] * with_lanes, *(_LATENESS_HEADINGS if is_late else _HEADINGS)]
        table = [headings, *(row.cells(lateness_first=is_late, with_lanes=with_lanes) for row in self.rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        heading, *aligned = ("  ".join(map(str.rjust, cells, widths)) for cells in table)
        lines, remarks = [f"  {heading}"], dict[str, int]()
        for index, (row, line) in enumerate(zip(self.rows, aligned, strict=True)):
            remark = row.reason or row.note
            mark = f"  [{remarks.setdefault(remark, len(remarks) + 1)}]" if remark else ""
            lines.append(f"{'*' if index == self.recommended else ' '} {line}{mark}")
        lines += ["", self.verdict]
        if self.recommended is not None:
            lines.append("* Recommended." if self.decisive else "* The best plan found.")
        lines += [f"[{number}] {printable(remark, _LONGEST_REMARK)}" for remark, number in remarks.items()]
        return "\n".join([printable(self.name, _LONGEST_REMARK), *lines] if self.name else lines)


def _verdict(rows: list[ComparisonRow], recommended: int | None) -> tuple[bool, str]:
    """Judged against the best of the layouts that might still match the recommended plan, if there is one."""
    if recommended is None:
        return False, "No layout has a plan."
    best = rows[recommended]
    others = [row for row in rows if row is not best and row.makespan_s is not None]
    one = _name(best, rows)
    if not others:
        return False, f"Only {one} has a plan."
    unbeaten = [row for row in others if _best_possible(row) <= _achieved(best)]
    rival = min(unbeaten or others, key=_achieved)
    other = _name(rival, rows)
    undone, lateness_s, makespan_s = (a - b for a, b in zip(_achieved(rival), _achieved(best), strict=True))
    if undone:
        lead = f"leaves fewer tasks undone than {other}"
    elif lateness_s:
        lead = f"has {_seconds(lateness_s)} less weighted lateness than {other}"
    elif makespan_s:
        lead = f"ends {_seconds(makespan_s)} ({makespan_s / (rival.makespan_s or 1):.1%}) sooner than {other}"
    else:
        return False, f"No clear winner. The plans for {one} and {other} are equally good."
    if not unbeaten:
        return True, f"{one.capitalize()} is better: it {lead}."
    _, lateness_gap_s, makespan_gap_s = (a - b for a, b in zip(_achieved(rival), _best_possible(rival), strict=True))
    room = f"have {_seconds(lateness_gap_s)} less" if lateness_gap_s else f"end {_seconds(makespan_gap_s)} sooner"
    if lateness_gap_s and not lateness_s:
        room += " weighted lateness"
    return False, f"No clear winner. {one.capitalize()} {lead}, but a better {rival.mode} plan might {room}."


def _achieved(row: ComparisonRow) -> tuple[float, float, float]:
    return row.unscheduled or 0, row.weighted_lateness_s or 0, row.makespan_s or 0


def _best_possible(row: ComparisonRow) -> tuple[float, float, float]:
    if row.optimal:
        return _achieved(row)
    return row.unscheduled or 0, row.lateness_lower_bound_s or 0, row.lower_bound_s or 0


def _name(row: ComparisonRow, rows: list[ComparisonRow]) -> str:
    """With as much of the layout as tells it from the others."""
    details = []
    if any(other.handshake_bays != row.handshake_bays for other in rows):
        details.append("handshake bays {} to {}".format(*row.handshake_bays))
    alike = (other for other in rows if (other.mode, other.handshake_bays) == (row.mode, row.handshake_bays))
    if any(other.reach_bays != row.reach_bays for other in alike):
        details.append("reaches {} and {}".format(*row.reach_bays))
    if any(other.lanes_variant != row.lanes_variant for other in rows):
        details.append("its own lanes" if row.lanes_variant is None else f"the lanes of variant {row.lanes_variant}")
    return f"{row.mode} mode" + (f" ({', '.join(details)})" if details else "")


def _seconds(value: float) -> str:
    return f"{value:,.{1 if value >= 1 else 3}f}".removesuffix(".0") + " s"
