"""A report as a table for the terminal, as a workbook, and as a plot."""

import io
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from app.formats.schedule_sheet import Value, fill_sheet
from app.model.wording import printable
from app.simulation.report import WAIT, Difference, Estimate, Report, Row

_LONGEST_LINE = 1_000


class _Column(NamedTuple):
    figure: str
    heading: tuple[str, str]
    style: str


_COLUMNS = (
    _Column(WAIT, ("Weighted", "wait s"), ",.0f"),
    _Column("sea_wait_s", ("Sea", "wait s"), ",.0f"),
    _Column("sea_wait_p95_s", ("Sea", "p95 s"), ",.0f"),
    _Column("land_wait_s", ("Land", "wait s"), ",.0f"),
    _Column("land_wait_p95_s", ("Land", "p95 s"), ",.0f"),
    _Column("sea_queue", ("Sea", "queue"), ".1f"),
    _Column("land_queue", ("Land", "queue"), ".1f"),
    _Column("sea_lane_use", ("Sea", "lane use"), ".0%"),
    _Column("land_lane_use", ("Land", "lane use"), ".0%"),
    _Column("boxes_per_hour", ("Boxes", "an hour"), ".1f"),
    _Column("rehandles_per_box", ("Rehandles", "a box"), ".2f"),
    _Column("housekeeping_per_box", ("Other shifts", "a box"), ".2f"),
    _Column("handovers_per_box", ("Handovers", "a box"), ".2f"),
    _Column("sea_crane_use", ("Sea", "crane use"), ".0%"),
    _Column("land_crane_use", ("Land", "crane use"), ".0%"),
)
_WIDEST = 9  # columns; the rest go into a second table
_FIGURES = [
    *(column.figure for column in _COLUMNS),
    *(f"{side}_{figure}" for figure in ("wait_max_s", "queue_max") for side in ("sea", "land")),
    *("rehandles_per_export", "rehandles_per_empty", "longest_hold_s", "fill"),
]


def report_text(report: Report) -> str:
    """A table for each layout and traffic level, then the differences in words."""
    lines = [*([report.name] if report.name else []), _scope(report)]
    for (layout, level), group in groupby(report.rows, key=lambda row: (row.layout, row.level)):
        rows = list(group)
        lines += ["", f"{layout.capitalize()}; traffic level {level:g}"]
        lines += [*_table(rows, _COLUMNS[:_WIDEST]), *_table(rows, _COLUMNS[_WIDEST:])]
        lines += [
            f"(!) {row.planner}, seed {run.seed}: {run.outcome.replace('_', ' ')}. {run.note}"
            for row in rows
            for run in row.runs
            if run.note
        ]
    if report.differences:
        lines += ["", "Weighted mean wait, compared seed by seed:"]
        lines += [f"- {_in_words(report, difference)}" for difference in report.differences]
    if report.warnings:
        lines += ["", *(f"Note: {warning}" for warning in report.warnings)]
    return "".join(f"{printable(line, _LONGEST_LINE)}\n" for line in lines)


def report_xlsx(report: Report) -> bytes:
    """Sheets of the means with their margins, of the differences, of every run and of the notes; and the plot."""
    from openpyxl import Workbook  # slow to import, and seldom needed
    from openpyxl.drawing.image import Image

    variant: list[Value] = ["layout", "level", "planner"]
    summary: list[list[Value]] = [
        [*variant, "outcome", "seeds", *(name + part for name in _FIGURES for part in ("", "_margin"))]
    ]
    runs: list[list[Value]] = [[*variant, "seed", "outcome", "note", "vehicles", "closest_bays", *_FIGURES]]
    for row in report.rows:
        estimates = (row.figures.get(name) for name in _FIGURES)
        values = [value for each in estimates for value in ((each.mean, each.margin) if each else (None, None))]
        summary.append([*_variant(row), row.outcome, len(row.runs), *values])
        runs += [
            [*_variant(row), r.seed, r.outcome, r.note, r.vehicles, r.closest_bays, *map(r.figures.get, _FIGURES)]
            for r in row.runs
        ]
    compared: list[list[Value]] = [
        [*variant, "against_layout", "against_planner", "wait_s", "margin", "share", "verdict"]
    ]
    for each in report.differences:
        other = report.rows[each.against]
        figures: list[Value] = [each.wait_s.mean, each.wait_s.margin, each.share, each.verdict]
        compared.append([*_variant(report.rows[each.row]), other.layout, other.planner, *figures])
    notes: list[list[Value]] = [[text] for text in ("notes", report.name, _scope(report), *report.warnings) if text]

    book = Workbook(write_only=True)
    for title, rows in {"Summary": summary, "Differences": compared, "Runs": runs, "Notes": notes}.items():
        fill_sheet(book.create_sheet(title), rows)
    book.create_sheet("Plot").add_image(Image(io.BytesIO(report_plot(report, "png"))), "A1")
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def report_plot(report: Report, file_format: str) -> bytes:
    """Wait against traffic, with a panel for each layout. `file_format` is `png`, `svg` or `pdf`."""
    from matplotlib.figure import Figure  # slow to import

    layouts = list(dict.fromkeys(row.layout for row in report.rows)) or [""]
    across = min(3, len(layouts))
    down = -(-len(layouts) // across)
    figure = Figure(figsize=(1 + 4.5 * across, 4.2 * down), layout="constrained")
    panels = figure.subplots(down, across, sharex=True, sharey=True, squeeze=False).flatten()
    planners = list(dict.fromkeys(row.planner for row in report.rows))
    for layout, panel in zip(layouts, panels, strict=False):
        for index, planner in enumerate(planners):
            rows = [row for row in report.rows if (row.layout, row.planner) == (layout, planner)]
            points = [
                (row.level, row.figures[WAIT]) for row in rows if row.outcome == "completed" and WAIT in row.figures
            ]
            panel.errorbar(
                [level for level, _ in points],
                [wait.mean for _, wait in points],
                yerr=[wait.margin or 0 for _, wait in points],
                label=planner,
                color=f"C{index}",
                marker="os^vD"[index],
                capsize=3,
                elinewidth=0.7,
            )
            broken = [row.level for row in rows if row.outcome in ("overflow", "queue_grows")]
            heights = [0.98 - 0.03 * index] * len(broken)
            panel.plot(broken, heights, "x", color=f"C{index}", transform=panel.get_xaxis_transform())
        panel.set_title(layout.capitalize(), fontsize="medium")
        panel.set_xticks(sorted({row.level for row in report.rows}))
        panel.grid(alpha=0.3)
    for unused in panels[len(layouts) :]:
        unused.set_visible(False)
    panels[0].set_ylim(bottom=0)
    if planners:
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=3, frameon=False)
    overloaded = any(row.outcome in ("overflow", "queue_grows") for row in report.rows)
    figure.supxlabel("Traffic level" + "  (x: the block overflows or the queue grows)" * overloaded, fontsize="medium")
    figure.supylabel("Weighted mean wait in seconds, with 95% interval", fontsize="medium")
    content = io.BytesIO()
    figure.savefig(content, format=file_format)
    return content.getvalue()


def _table(rows: list[Row], columns: Sequence[_Column]) -> list[str]:
    """Without the columns that no row has."""
    if not (columns := [column for column in columns if any(column.figure in row.figures for row in rows)]):
        return []
    table = [[first, *(column.heading[line] for column in columns)] for line, first in enumerate(("", "Planner"))]
    for row in rows:
        name = row.planner + ("" if row.outcome == "completed" else " (!)")
        table.append([name, *(_cell(row.figures.get(column.figure), column.style) for column in columns)])
    return aligned(table)


def aligned(table: list[list[str]]) -> list[str]:
    """The lines of a table whose first column is text, and whose others are numbers."""
    widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
    return ["  ".join([first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]) for first, *rest in table]


def _scope(report: Report) -> str:
    start = f", from day {report.start_day:.1f} of the traffic" if report.start_day else ""
    seeds = max((len(row.runs) for row in report.rows), default=0)
    means = f"Means of {seeds} seeds, ± their 95% interval." if seeds > 1 else "One seed."
    stopped = " Stopped early: some runs are missing or short." * report.stopped
    return f"Measured {report.days * 24:.4g} h after a warm-up of {report.warm_up_hours:.3g} h{start}. {means}{stopped}"


def _cell(value: Estimate | None, style: str) -> str:
    if value is None:
        return "-"
    return format(value.mean, style) + ("" if value.margin is None else f" ±{value.margin:{style}}".removesuffix("%"))


def _variant(row: Row) -> list[Value]:
    return [row.layout, row.level, row.planner]


def _in_words(report: Report, difference: Difference) -> str:
    row, other = report.rows[difference.row], report.rows[difference.against]
    if row.layout == other.layout:
        what = f"{row.planner} against {other.planner} ({row.layout})"
    else:
        what = f"{row.planner} ({row.layout}) against {other.planner} ({other.layout})"
    margin = "" if difference.wait_s.margin is None else f" ±{difference.wait_s.margin:,.0f}"
    share = "" if difference.share is None else f" ({difference.share:+.0%})"
    return f"Level {row.level:g}, {what}: {difference.wait_s.mean:+,.0f}{margin} s{share}, {difference.verdict}."
