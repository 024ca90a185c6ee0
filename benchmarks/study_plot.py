"""Quality against time: a panel for each size and mode."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from benchmarks.study_runs import COLD_EXACT, LIST_ORDER, Results, Run
from benchmarks.study_tables import common_bound_s, grouped

# Okabe and Ito's colours, each with a dash of its own, so that neither has to be relied on alone.
LOOKS = {
    LIST_ORDER: ("#777777", (0, (1, 3))),
    "classic_ga": ("#E69F00", (0, (5, 2))),
    "aco": ("#009E73", (0, (5, 1.5, 1, 1.5))),
    "exact": ("#CC79A7", (0, (1, 1))),
    COLD_EXACT: ("#D55E00", (0, (2.5, 2.5))),
    "ga": ("#0072B2", "solid"),
}
EARLIEST_S = 0.001


def plot_quality_against_time(results: Results, path: Path) -> None:
    sizes, modes = sorted({run.tasks for run in results}), list(dict.fromkeys(run.mode for run in results))
    figure = Figure(figsize=(max(10, 2.6 * len(sizes)), 2.8 * len(modes) + 0.9), layout="constrained")
    panels = figure.subplots(len(modes), len(sizes), sharex=True, sharey=True, squeeze=False)
    latest_s = max(result.seconds for result in results.values())
    for method in LOOKS:
        for (tasks, mode), runs in grouped(results, method).items():
            _draw_method(panels[modes.index(mode), sizes.index(tasks)], results, runs, latest_s)
    for (row, column), panel in np.ndenumerate(panels):
        _dress(panel, f"{sizes[column]} tasks, {modes[row]}", latest_s)
    figure.supxlabel("Seconds of search (mean over the runs; a dot marks the end of the longest)", fontsize=10)
    figure.supylabel("Makespan over the lower bound", fontsize=10)
    figure.legend(*panels[0, -1].get_legend_handles_labels(), loc="outside upper center", ncols=6, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=130)


def _draw_method(panel: Axes, results: Results, runs: list[Run], latest_s: float) -> None:
    method = runs[0].method
    end_s = latest_s if method == LIST_ORDER else max(results[run].seconds for run in runs)
    moments = np.geomspace(max(results[run].improvements[0][0] for run in runs), end_s, 300)
    gaps = []
    for run in runs:
        elapsed_s, makespans_s = np.array(results[run].improvements).T
        reached_s = makespans_s[np.searchsorted(elapsed_s, moments, side="right") - 1]
        gaps.append(100 * (reached_s / common_bound_s(results, run) - 1))
    colour, dash = LOOKS[method]
    marker = None if method == LIST_ORDER else "o"
    style = {"color": colour, "linestyle": dash, "marker": marker, "markevery": [-1], "markersize": 4}
    label = (
        f"{method} (fewer cases)" if len(runs) < len(grouped(results, "ga")[runs[0].tasks, runs[0].mode]) else method
    )
    panel.plot(moments, np.mean(gaps, axis=0), label=label, linewidth=1.7, drawstyle="steps-post", **style)


def _dress(panel: Axes, title: str, latest_s: float) -> None:
    panel.set_title(title, fontsize=10)
    panel.set_xscale("log")
    panel.set_yscale("symlog", linthresh=0.1, linscale=0.4)
    panel.set(xlim=(EARLIEST_S, 1.5 * latest_s), ylim=(-0.02, 120))
    panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    panel.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}%"))
    panel.xaxis.set_minor_locator(NullLocator())
    panel.tick_params(labelsize=8)
    panel.grid(color="#E6E6E6", linewidth=0.6)
    panel.spines[["top", "right"]].set_visible(False)
