// A simulation's report: the waits of each layout, traffic level and planner, and which differences are real.

import { card, hint, html, table } from "../dom.js";
import { capitalised, counted, figure, percent } from "../words.js";
import { notesCard } from "./job.js";
import { bars, highest, legend, lines, withMargin } from "./plots.js";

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
const DOUBTS = { "within the noise": " That is within the noise.", "unknown with one seed": " One run may be chance." };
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

/** What may set one row apart from another, in words. */
const LAYOUT = [
  ({ mode }) => `${mode} mode`,
  ({ handshake_bays }) => `handshake bays ${handshake_bays.join("–")}`,
  ({ mode, reach_bays }) => mode === "mixed" && `reaches ${reach_bays.join("/")}`,
  ({ lanes }) => (lanes ? `${lanes.join("+")} lanes` : "lanes not counted"),
];
const LEVEL = ({ level }) => `traffic level ${level}`;
const PLANNER = ({ planner }) => PLANNERS[planner].name;

export function simulationReport(report) {
  const { rows, differences, stopped } = report;
  const note = stopped && html("p", { class: "note warning" }, "It was stopped, so some runs are missing or short.");
  if (rows.length === 0) return note;
  const [layout, variant] = [LAYOUT, [...LAYOUT, LEVEL]].map((aspects) => differing(aspects, rows));
  const groups = (aspects, otherwise) => [...Map.groupBy(rows, (row) => capitalised(named(row, aspects) || otherwise))];
  const troubles = rows.flatMap((row) =>
    row.runs
      .filter((run) => run.note)
      .map(({ seed, outcome, note }) => {
        const what = outcome in OUTCOMES ? `${OUTCOMES[outcome]}. ` : "";
        return `${named(row, [PLANNER, ...variant])}, seed ${seed}: ${what}${note}`;
      }),
  );
  const common = [...LAYOUT, LEVEL].filter((aspect) => !variant.includes(aspect));
  return [
    note,
    hint(scope(report), common.length > 0 && ` In every run: ${named(rows[0], common)}.`),
    notesCard(
      "What differs",
      differences.map((difference) => inWords(rows, difference, variant)),
    ),
    waitsCard(groups(layout, "by planner")),
    notesCard("Runs that went wrong", troubles),
    html("div", { class: "side-by-side" }, groups(variant, "all figures").map(figuresCard)),
    notesCard("What was assumed", report.warnings),
  ];
}

const differing = (aspects, rows) => aspects.filter((aspect) => new Set(rows.map(aspect).filter(Boolean)).size > 1);

const named = (row, aspects) => aspects.flatMap((aspect) => aspect(row) || []).join(", ");

function scope({ rows, days, warm_up_hours, start_day }) {
  const seeds = Math.max(...rows.map(({ runs }) => runs.length));
  const from = start_day ? `, from day ${figure(start_day)} of the table` : "";
  const means = seeds > 1 ? `the mean of ${counted(seeds, "run")}, ± its 95% interval` : "from one run";
  const time = `The measured time is ${figure(24 * days)} h, after a warm-up of ${figure(warm_up_hours)} h${from}.`;
  return `${time} Each figure is ${means}.`;
}

function inWords(rows, { row, against, wait_s: { mean, margin }, share: part, verdict }, variant) {
  const [one, other] = [rows[row], rows[against]];
  const own = differing([PLANNER, ...variant], [one, other]);
  const shared = named(
    one,
    [PLANNER, ...variant].filter((aspect) => !own.includes(aspect)),
  );
  const amount = `${withMargin(Math.abs(mean), margin)} s${part === null ? "" : ` (${share(Math.abs(part))})`}`;
  const compared = `${mean < 0 ? "less" : "more"} with ${named(one, own)} than with ${named(other, own)}`;
  return `Vehicles wait ${amount} ${compared}${shared && ` (${shared})`}.${DOUBTS[verdict] ?? ""}`;
}

/** The plots share their scale. A row that was cut short has no wait, and so no bar or point. */
function waitsCard(layouts) {
  const wait = ({ figures }) => ({ value: figures[WAIT]?.mean ?? null, margin: figures[WAIT]?.margin });
  const all = layouts.flatMap(([, rows]) => rows);
  if (!all.some(({ figures }) => figures[WAIT])) return null;
  const [hasLevels, most] = [differing([LEVEL], all).length > 0, highest(all.map(wait))];
  function plot([title, rows]) {
    const entries = rows.map((row) => ({ ...PLANNERS[row.planner], x: row.level, ...wait(row) }));
    if (!hasLevels) return bars(title, entries, most);
    const series = [...Map.groupBy(entries, ({ name }) => name).values()].map((points) => ({ ...points[0], points }));
    return lines(title, series, (level) => `level ${level}`, most);
  }
  const planners = [...new Set(all.map(({ planner }) => planner))].map((planner) => PLANNERS[planner]);
  return card(
    FIGURES[WAIT][0],
    hasLevels && legend(planners),
    html("div", { class: hasLevels ? "plots" : "plots bars" }, layouts.map(plot)),
    all.some(({ figures }) => !figures[WAIT]) && hint("No wait is shown where a run was cut short."),
  );
}

function figuresCard([title, rows]) {
  const cell = (row) => (name) => {
    const estimate = row.figures[name];
    return estimate ? withMargin(estimate.mean, estimate.margin, FIGURES[name][1]) : "–";
  };
  const heading = ({ planner, outcome }) => PLANNERS[planner].name + (outcome === "completed" ? "" : " (cut short)");
  const columns = [["Figure", (name) => FIGURES[name][0]], ...rows.map((row) => [heading(row), cell(row), "number"])];
  const names = Object.keys(FIGURES).filter((name) => rows.some(({ figures }) => figures[name]));
  return card(title, null, table(title, columns, names));
}
