// A replay's report: the log beside twincrane's result.

import { card, hint, html, table } from "../dom.js";
import { inPlainWords } from "../form/plain_words.js";
import { CRANES, blockName, counted, craneName, figure } from "../words.js";
import { cranesCard, withFieldNames } from "./fitted_block.js";
import { notesCard } from "./job.js";
import { bars, legend, lines, withMargin } from "./plots.js";
import { PLANNERS } from "./simulation_report.js";

const HOUR_MS = 3_600_000;
const SLACK_MS = 600_000; // an hour that lacks no more than this counts as whole
/** Each figure's title, and what divides it to give the title's unit. */
const FIGURES = {
  sea_turn_s: ["Turn time at the sea end (s)"],
  sea_turn_p95_s: ["Turn time at the sea end, 95th percentile (s)"],
  land_turn_s: ["Turn time at the land end (s)"],
  land_turn_p95_s: ["Turn time at the land end, 95th percentile (s)"],
  vehicles: ["Vehicles"],
  moves: ["Moves"],
  rehandles: ["Rehandles"],
  handovers: ["Handovers"],
  other_shifts: ["Other shifts"],
  moves_per_hour: ["Moves an hour"],
  crane_time_s: ["Cranes’ working time (min)", 60],
};
const PLOTTED = ["sea_turn_s", "land_turn_s", "rehandles", "crane_time_s"];

export function replayReport(report, id) {
  const results = [
    { name: "The log", style: "logged", ...report.actual },
    { name: "Run again", style: "again", ...report.model },
    ...(report.planned ? [{ ...PLANNERS[report.planned.planner], style: "ours", ...report.planned }] : []),
  ];
  const has = (name) => report.actual[name] !== null;
  return [
    summary(report),
    card(
      report.planned ? "The log beside our result" : "The log beside its model",
      null,
      html("div", { class: "plots bars" }, PLOTTED.filter(has).map(barsOf(results))),
      hint(
        report.has_waits && "A turn time runs from a vehicle’s arrival to the end of the crane’s work at it. ",
        "“Run again” is the log’s own moves with the fitted cranes, which tests the model.",
        report.planned && ` Our figures are the mean of ${counted(report.planned.seeds, "run")}`,
        report.planned && (report.planned.seeds > 1 ? ", ± their 95% interval." : ", so they have no margin."),
      ),
    ),
    notesCard("What was assumed", [...report.assumptions, ...report.fit.notes.map(withFieldNames)]),
    byHour(
      report,
      results.filter(({ style }) => style !== "again"),
      PLOTTED.filter(has),
    ),
    html(
      "div",
      { class: "side-by-side" },
      figuresCard(results, Object.keys(FIGURES).filter(has)),
      cranesCard(report, id),
    ),
    badRows(report),
    notesCard("How the files were read", report.warnings),
  ];
}

/** The service puts a disagreement of the model first. */
function summary({ summary: sentences, model, block, start_at, end_at }) {
  const [doubt, rest] = model.agrees ? [null, sentences] : [sentences[0], sentences.slice(1)];
  const clock = (text) => text.slice(0, 16).replace("T", " ");
  return [
    doubt && html("p", { class: "note error verdict" }, doubt),
    notesCard(`${blockName(block)}, ${clock(start_at)} to ${clock(end_at)}`, rest),
  ];
}

function scaled(name, value) {
  return value === null || value === undefined ? null : value / (FIGURES[name][1] ?? 1);
}

const estimate = (result, name) => ({
  value: scaled(name, result[name]),
  margin: scaled(name, result.margins?.[name]),
});

const barsOf = (results) => (name) =>
  bars(
    FIGURES[name][0],
    results.map((result) => ({ ...result, ...estimate(result, name) })),
  );

/** Without a first or last hour of which the log has only a part, since its counts would look like a lull. */
function byHour({ actual, start_at: from, end_at: until }, results, names) {
  const isWhole = ({ start_at }) =>
    new Date(from) - new Date(start_at) <= SLACK_MS && new Date(until) - new Date(start_at) >= HOUR_MS - SLACK_MS;
  if (actual.by_hour.filter(isWhole).length < 2) return null;
  const hourOf = ({ start_at }) => new Date(start_at) / HOUR_MS;
  const labels = new Map(results.flatMap(({ by_hour }) => by_hour.map((hour) => [hourOf(hour), hour.start_at])));
  // As the log writes them, whatever the browser's time zone.
  const nameOf = (hour) =>
    labels
      .get(hour)
      .slice(labels.size > 24 ? 5 : 11, 16)
      .replace("T", " ");
  const series = (name) =>
    results.map((result) => ({
      ...result,
      points: result.by_hour.filter(isWhole).map((hour) => ({ x: hourOf(hour), value: scaled(name, hour[name]) })),
    }));
  const plots = names.map((name) => lines(FIGURES[name][0], series(name), nameOf));
  return card("Hour by hour", legend(results), html("div", { class: "plots" }, plots));
}

function figuresCard(results, names) {
  const written = ({ value, margin }) => (value === null ? "–" : withMargin(value, margin));
  const rows = [
    ...names.map((name) => [FIGURES[name][0], (result) => written(estimate(result, name))]),
    ...CRANES.map((crane) => [`${craneName(crane)}’s moves`, (result) => withMargin(result.by_crane[crane].moves)]),
  ];
  const columns = [["Figure", ([title]) => title], ...results.map((one) => [one.name, ([, of]) => of(one), "number"])];
  return card("All figures", null, table("All figures", columns, rows));
}

function badRows({ contradictions, contradiction_count: count }) {
  const title = "Rows that cannot be read or cannot be true";
  const columns = [
    ["Row", ({ file, row }) => `${file === "inventory" ? "Inventory" : "Log"}${row === null ? "" : `, row ${row}`}`],
    ["Container", ({ container }) => container],
    ["What is wrong, and what was done", ({ detail }) => inPlainWords(detail), "words"],
  ];
  const more =
    count > contradictions.length && hint(`These are the first ${contradictions.length} of ${figure(count)}.`);
  return count > 0 && card(title, null, table(title, columns, contradictions), more);
}
