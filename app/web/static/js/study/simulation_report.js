// A simulation's report: the waits of each layout, traffic level and planner, and which differences are real.

import { card, hint, html, table } from "../dom.js";
import { capitalised, counted, figure, layoutName, percent } from "../words.js";
import { notesCard } from "./job.js";
import { bars, legend, lines, rounded, withMargin } from "./plots.js";

export const PLANNERS = {
  ga: { name: "twincrane", style: "ours" },
  ga_housekeeping: { name: "twincrane, tidying", style: "tidying" },
  nearest_task: { name: "Nearest task", style: "logged" },
  first_come: { name: "First come", style: "first-come" },
  earliest_due: { name: "Earliest due", style: "earliest-due" },
};
const OUTCOMES = {
  overflow: "The block overflowed",
  queue_grows: "The queue kept growing",
  stopped: "It was stopped",
  failed: "It failed",
};
const WAIT = "weighted_wait_s";
const share = (value) => percent(value, 0);
const hundredths = (value) => value.toFixed(2);
const FIGURES = {
  [WAIT]: ["Weighted mean wait (s)"],
  sea_wait_s: ["Wait at the sea end (s)"],
  sea_wait_p95_s: ["Wait at the sea end, 95th percentile (s)"],
  land_wait_s: ["Wait at the land end (s)"],
  land_wait_p95_s: ["Wait at the land end, 95th percentile (s)"],
  sea_queue: ["Mean queue at the sea end", hundredths],
  land_queue: ["Mean queue at the land end", hundredths],
  sea_lane_use: ["Use of the sea lanes", share],
  land_lane_use: ["Use of the land lanes", share],
  sea_crane_use: ["Use of the sea crane", share],
  land_crane_use: ["Use of the land crane", share],
  boxes_per_hour: ["Boxes an hour", figure],
  rehandles_per_box: ["Rehandles for each box", hundredths],
  handovers_per_box: ["Handovers for each box", hundredths],
  housekeeping_per_box: ["Other shifts for each box", hundredths],
};

export function simulationReport(report) {
  const { rows, differences, stopped } = report;
  const layouts = [...Map.groupBy(rows, layoutOf)];
  const cutShort = rows.flatMap((row) =>
    row.runs
      .filter(({ note }) => note)
      .map(({ seed, outcome, note }) => {
        const run = `${PLANNERS[row.planner].name}, ${variantOf(row)}, seed ${seed}`;
        return `${run}: ${outcome in OUTCOMES ? `${OUTCOMES[outcome]}. ` : ""}${note}`;
      }),
  );
  return [
    stopped && html("p", { class: "note warning" }, "The simulation was stopped, so some runs are missing or short."),
    rows.length > 0 && hint(scope(report)),
    notesCard(
      "What differs",
      differences.map((difference) => inWords(rows, difference)),
    ),
    waitsCard(layouts),
    notesCard("Runs that went wrong", cutShort),
    rows.length > 0 && html("div", { class: "side-by-side" }, [...Map.groupBy(rows, variantOf)].map(figuresCard)),
    notesCard("What was assumed", report.warnings),
  ];
}

function layoutOf(row) {
  const lanes = row.lanes ? ` · lanes ${row.lanes.join("+")}` : "";
  return `${capitalised(row.mode)} · ${layoutName(row).toLowerCase()}${lanes}`;
}

const variantOf = (row) => `${layoutOf(row)} · traffic level ${row.level}`;

function scope({ rows, days, warm_up_hours, start_day }) {
  const seeds = Math.max(...rows.map(({ runs }) => runs.length));
  const from = start_day ? `, from day ${figure(start_day)} of the table` : "";
  const means = seeds > 1 ? `the mean of ${counted(seeds, "run")}, ± its 95% interval` : "from one run";
  return `${figure(24 * days)} h were measured, after a warm-up of ${figure(warm_up_hours)} h${from}. Each figure is ${means}.`;
}

function inWords(rows, { row, against, wait_s: { mean, margin }, share: part, verdict }) {
  const [one, other] = [rows[row], rows[against]];
  const named = (each) =>
    PLANNERS[each.planner].name + (layoutOf(one) === layoutOf(other) ? "" : ` (${layoutOf(each)})`);
  const amount = `${withMargin(Math.abs(mean), margin)} s${part === null ? "" : ` (${share(Math.abs(part))})`}`;
  const doubt = {
    "within the noise": " That is within the noise.",
    "unknown with one seed": " One run may be chance.",
  };
  const setting = layoutOf(one) === layoutOf(other) ? variantOf(one) : `Traffic level ${one.level}`;
  const sentence = `vehicles wait ${amount} ${mean < 0 ? "less" : "more"} with ${named(one)} than with ${named(other)}.`;
  return `${setting}: ${sentence}${doubt[verdict] ?? ""}`;
}

/** A row that was cut short has no wait, and so no bar or point. */
function waitsCard(layouts) {
  const wait = ({ figures }) => ({ value: figures[WAIT]?.mean ?? null, margin: figures[WAIT]?.margin });
  const all = layouts.flatMap(([, rows]) => rows);
  if (!all.some(({ figures }) => figures[WAIT])) return null;
  const hasLevels = all.some(({ level }) => level !== all[0].level);
  function plot([layout, rows]) {
    const entries = rows.map((row) => ({ ...PLANNERS[row.planner], ...wait(row) }));
    if (!hasLevels)
      return bars(
        layout,
        entries.filter(({ value }) => value !== null),
      );
    const series = [...Map.groupBy(rows, ({ planner }) => planner)].map(([planner, own]) => ({
      ...PLANNERS[planner],
      points: own.map((row) => ({ x: row.level, ...wait(row) })),
    }));
    return lines(layout, series, (level) => `level ${level}`);
  }
  const planners = [...new Set(all.map(({ planner }) => planner))].map((planner) => PLANNERS[planner]);
  return card(
    FIGURES[WAIT][0],
    hasLevels && legend(planners),
    html("div", { class: "plots" }, layouts.map(plot)),
    all.some(({ figures }) => !figures[WAIT]) && hint("No wait is shown where a run was cut short."),
  );
}

function figuresCard([title, rows]) {
  const cell = (row) => (name) => {
    const estimate = row.figures[name];
    return estimate ? withMargin(estimate.mean, estimate.margin, FIGURES[name][1] ?? rounded) : "–";
  };
  const heading = ({ planner, outcome }) => PLANNERS[planner].name + (outcome === "completed" ? "" : " (cut short)");
  const columns = [["Figure", (name) => FIGURES[name][0]], ...rows.map((row) => [heading(row), cell(row), "number"])];
  const names = Object.keys(FIGURES).filter((name) => rows.some(({ figures }) => figures[name]));
  return card(title, null, table(title, columns, names));
}
