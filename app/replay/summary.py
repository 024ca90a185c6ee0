"""A replay's result in a few sentences."""

from collections.abc import Iterator

from app.replay.report import Planned, ReplayReport
from app.replay.rerun import AGREEMENT

TITLES = {
    "sea_turn_s": "turn time at the sea end",
    "land_turn_s": "turn time at the land end",
    "carry_s": "time from fetch to put",
    "cycle_s": "time for a move of a busy crane",
}


def summary_of(report: ReplayReport) -> list[str]:
    """A model that disagrees with the log comes first."""
    model, happened = _of_model(report), _of_actual(report)
    sentences = [happened, model] if report.model.agrees else [model, happened]
    if count := report.contradiction_count:
        sentences.append(f"{count:,} {'row' if count == 1 else 'rows'} cannot be read or cannot be true.")
    if report.planned:
        sentences += _of_planned(report, report.planned)
    elif broken := next((run for run in report.runs if run.outcome not in ("completed", "stopped")), None):
        sentences.append(
            f"There is no result of ours, since the run with seed {broken.seed} ended early. {broken.note}"
        )
    if report.stopped:
        sentences.append(f"The replay was stopped, so {'some' if report.planned else 'our'} runs are missing.")
    return sentences


def _of_model(report: ReplayReport) -> str:
    comparisons = report.model.comparisons
    if not comparisons:
        return "The log has too few moves to test the model, so do not rely on our figures."
    if report.model.agrees:
        worst = max(abs(each.share) for each in comparisons)
        return f"Run again with the fitted cranes, the log's moves take its own times to within {worst:.0%}."
    off = [
        f"the {TITLES[each.figure]} is {each.model:,.0f} s in the model and {each.logged:,.0f} s in the log"
        for each in comparisons
        if abs(each.share) > AGREEMENT
    ]
    return f"The model and the log disagree, so do not rely on our figures: {'; '.join(off)}."


def _of_actual(report: ReplayReport) -> str:
    actual, hours = report.actual, (report.end_at - report.start_at).total_seconds() / 3600
    text = f"In {hours:,.1f} hours the cranes served {actual.vehicles:,.0f} vehicles with {actual.moves:,.0f} moves."
    return (
        text
        if report.has_waits
        else f"{text} The log does not show when they arrived and were served, so no waits are compared."
    )


def _of_planned(report: ReplayReport, planned: Planned) -> Iterator[str]:
    for figure, title, unit, scale in (
        ("sea_turn_s", f"The mean {TITLES['sea_turn_s']}", " s", 1),
        ("land_turn_s", f"The mean {TITLES['land_turn_s']}", " s", 1),
        ("rehandles", "The number of rehandles", "", 1),
        ("crane_time_s", "The cranes' working time", " min", 60),
    ):
        logged, ours, margin = getattr(report.actual, figure), getattr(planned, figure), planned.margins.get(figure)
        if logged is None or ours is None:
            continue
        interval = "" if margin is None else f" ± {margin / scale:,.0f}"
        change = f" ({ours / logged - 1:+.0%})" if logged > 0 and ours >= 0 and abs(ours / logged - 1) > 0.005 else ""
        noise = ", which is within the noise" if margin is not None and abs(ours - logged) <= margin else ""
        yield (
            f"{title} was {logged / scale:,.0f}{unit}, and with us would have been "
            f"{ours / scale:,.0f}{interval}{unit}{change}{noise}."
        )
