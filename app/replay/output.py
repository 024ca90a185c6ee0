"""A replay's report as text for the terminal, and as a workbook."""

import io
from collections.abc import Iterator, Sequence

from app.formats.schedule_sheet import Value, fill_sheet
from app.model.wording import printable
from app.replay.report import ReplayReport, Work, WorkFigures
from app.simulation.output import aligned

_LONGEST_LINE = 1_000
_PRINTED_CONTRADICTIONS = 10
_HEADINGS = {
    "sea_turn_s": "Sea turn time s",
    "sea_turn_p95_s": "Sea turn time, p95 s",
    "land_turn_s": "Land turn time s",
    "land_turn_p95_s": "Land turn time, p95 s",
    "vehicles": "Vehicles",
    "moves": "Moves",
    "rehandles": "Rehandles",
    "handovers": "Handovers",
    "other_shifts": "Other shifts",
    "moves_per_hour": "Moves an hour",
    "crane_time_s": "Crane time s",
}


def report_text(report: ReplayReport) -> str:
    """The summary, the figures side by side, the cranes, and what was assumed."""
    lines = [*([report.name] if report.name else []), *report.summary, ""]
    margins = report.planned.margins if report.planned else {}
    table = [["", *(title for title, _ in _results(report))]]
    for name, heading in _HEADINGS.items():
        if getattr(report.actual, name) is not None:
            cells = (
                _cell(getattr(f, name), margins.get(name) if f is report.planned else None) for _, f in _results(report)
            )
            table.append([heading, *cells])
    lines += aligned(table)
    fit = report.fit
    error = "" if fit.leg_margin is None else f"; a typical time is known to ±{fit.leg_margin:.1%}"
    lines += ["", f"Cranes, from {fit.timings_used:,} of {fit.timings:,} timings{error}:"]
    lines += aligned(
        [
            [f"  {each.field}", f"{each.value:g}", "" if each.margin is None else f"±{each.margin:g}", each.source]
            for each in fit.values
        ]
    )
    named = [
        f"{'Inventory row' if each.file == 'inventory' else 'Row'} {each.row or '?'}"
        f"{f', {each.container}' if each.container else ''}: {each.detail}"
        for each in report.contradictions[:_PRINTED_CONTRADICTIONS]
    ]
    if (more := report.contradiction_count - len(named)) > 0:
        named.append(f"And {more:,} more.")
    for title, notes in [("Rows that cannot be true", named), *_notes(report)]:
        lines += ["", f"{title}:", *(f"- {note}" for note in notes)] if notes else []
    return "".join(f"{printable(line, _LONGEST_LINE)}\n" for line in lines)


def report_xlsx(report: ReplayReport) -> bytes:
    """Sheets of the summary, the figures in all, by hour and by crane, the fitted cranes, bad rows and notes."""
    from openpyxl import Workbook  # slow to import, and seldom needed

    def values(work: Work) -> list[Value]:
        return [getattr(work, name) for name in _HEADINGS]

    results, margins = list(_results(report)), report.planned.margins if report.planned else {}
    sheets: dict[str, list[Sequence[Value]]] = {
        "Summary": [[report.name or "Replay"], *([sentence] for sentence in report.summary)],
        "Figures": [
            ["Figure", *(title for title, _ in results), "95% margin"],
            *([title, *(getattr(f, name) for _, f in results), margins.get(name)] for name, title in _HEADINGS.items()),
        ],
        "By hour": [
            ["Result", "Hour", *_HEADINGS.values()],
            *([title, h.start_at.replace(tzinfo=None), *values(h)] for title, f in results for h in f.by_hour),
        ],
        "By crane": [
            ["Result", "Crane", *_HEADINGS.values()],
            *([title, name, *values(work)] for title, f in results for name, work in f.by_crane.items()),
        ],
        "Cranes": [
            ["Field", "Value", "95% margin", "Source"],
            *([each.field, each.value, each.margin, each.source] for each in report.fit.values),
        ],
        "Model": [
            ["Figure", "Logged", "Run again", "Share"],
            *([each.figure, each.logged, each.model, each.share] for each in report.model.comparisons),
        ],
        "Bad rows": [
            ["File", "Row", "Container", "Detail"],
            *([each.file, each.row, each.container, each.detail] for each in report.contradictions),
        ],
        "Notes": [["Kind", "Note"], *([title, note] for title, notes in _notes(report) for note in notes)],
    }
    book, content = Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        fill_sheet(book.create_sheet(title), [list(row) for row in rows])
    book.save(content)
    return content.getvalue()


def _results(report: ReplayReport) -> Iterator[tuple[str, WorkFigures]]:
    yield "Logged", report.actual
    yield "Run again", report.model
    if report.planned:
        yield "Planned", report.planned


def _notes(report: ReplayReport) -> list[tuple[str, list[str]]]:
    return [("Not in the log", report.fit.notes), ("Assumed", report.assumptions), ("Warnings", report.warnings)]


def _cell(value: float | None, margin: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}" + ("" if margin is None else f" ±{margin:,.0f}")
