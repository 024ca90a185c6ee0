// Relay beside mixed: one task list planned in both modes.

import { callForJson, jobPath } from "../api.js";
import { button, card, html, set } from "../dom.js";
import { goToJob } from "../navigation.js";
import { reporting } from "../notice.js";
import { capitalised, figure, percent, seconds } from "../words.js";

const FIGURES = {
  Makespan: (row) => seconds(row.makespan_s),
  "Gap to bound": (row) => (row.optimal ? "Optimal" : row.gap === null ? "–" : percent(row.gap)),
  Delay: (row) => seconds(row.total_delay_s),
  Lateness: (row) => seconds(row.total_lateness_s),
  Handovers: (row) => figure(row.handovers),
};

export const compareButton = (job) =>
  button("Relay beside mixed", () => resubmit(job, "compare", (request) => request));

export async function comparisonView(job, signal) {
  const { rows, recommended } = await callForJson(jobPath(job.id, "/comparison"), { signal });
  const best = rows[recommended];
  const ownLayout = rows.slice(0, 2);
  const longestS = Math.max(...ownLayout.map((row) => row.makespan_s));
  return [
    html("p", { class: "note verdict" }, verdict(...ownLayout)),
    html(
      "div",
      { class: "side-by-side modes" },
      ownLayout.map((row) => modeCard(job, row, row === best, longestS)),
    ),
    rows.length > 2 && layoutTable(job, rows, best),
    job.warnings.map((warning) => html("p", { class: "note warning" }, warning)),
  ];
}

function verdict(relay, mixed) {
  if (relay.reason || mixed.reason) return "The modes cannot be set side by side: not both have a plan.";
  const [fewer, more] = [relay, mixed].sort((one, other) => one.unscheduled - other.unscheduled);
  if (fewer.unscheduled < more.unscheduled) return `${capitalised(fewer.mode)} mode leaves fewer tasks undone.`;
  const savedS = relay.makespan_s - mixed.makespan_s;
  const change = `${seconds(Math.abs(savedS))} (${percent(Math.abs(savedS) / relay.makespan_s, 1)})`;
  const lateness = mixed.weighted_lateness_s < relay.weighted_lateness_s ? ", with less lateness" : "";
  if (savedS === 0) return `Mixed mode ends at the same time as relay${lateness}.`;
  return `Mixed mode ends ${change} ${savedS > 0 ? "sooner" : "later"} than relay${lateness}.`;
}

function modeCard(job, row, isBest, longestS) {
  const [title, layout] = [capitalised(row.mode), html("p", { class: "hint" }, layoutOf(row))];
  if (row.reason) return card(title, null, layout, html("p", { class: "note warning" }, row.reason));
  const bar = html("div", { class: "bar" });
  bar.style.width = percent(row.makespan_s / (longestS || 1));
  const figures = Object.entries(FIGURES).map(([label, of]) => [html("dt", {}, label), html("dd", {}, of(row))]);
  const note = row.note && html("p", { class: "hint" }, row.note);
  const element = card(
    title,
    isBest && recommendation(),
    layout,
    bar,
    html("dl", {}, figures),
    planButton(job, row),
    note,
  );
  return set(element, { class: isBest ? "card best" : "card" });
}

function layoutTable(job, rows, best) {
  const labels = Object.keys(FIGURES);
  const heading = (label, kind) => html("th", { scope: "col", class: kind }, label);
  const line = (row) =>
    html(
      "tr",
      {},
      html(
        "th",
        { scope: "row" },
        html("strong", {}, capitalised(row.mode), " ", row === best && recommendation()),
        [layoutOf(row), row.note].map((remark) => html("small", {}, remark)),
      ),
      row.reason
        ? html("td", { colspan: labels.length + 1, class: "reason" }, row.reason)
        : [
            Object.values(FIGURES).map((of) => html("td", { class: "number" }, of(row))),
            html("td", { class: "number" }, planButton(job, row)),
          ],
    );
  const headings = html(
    "tr",
    {},
    heading("Layout"),
    [...labels, "Plan"].map((label) => heading(label, "number")),
  );
  const table = html("table", {}, html("thead", {}, headings), html("tbody", {}, rows.map(line)));
  return card("All layouts", null, html("div", { class: "scrolling layouts" }, table));
}

const recommendation = () => html("span", { class: "badge succeeded" }, "Recommended");

const layoutOf = ({ handshake_bays: [first, last], reach_bays: [sea, land] }) =>
  `Handshake bays ${first}–${last} · reach: sea ${sea}, land ${land}`;

/** A comparison keeps figures only, so a layout's chart and work lists take a job of their own. */
function planButton(job, { mode, handshake_bays, reach_bays }) {
  function laidOut({ variants, ...request }) {
    request.block.handshake_bays = handshake_bays;
    if (mode === "mixed") [request.cranes.sea.reach_bay, request.cranes.land.reach_bay] = reach_bays;
    else request.cranes.sea.reach_bay = request.cranes.land.reach_bay = null;
    return { ...request, mode };
  }
  return button(`Schedule in ${mode} mode`, () => resubmit(job, "schedule", laidOut));
}

const resubmit = reporting(async (job, route, changed) => {
  const body = JSON.stringify(changed(await callForJson(jobPath(job.id, "/request"))));
  goToJob((await callForJson(route, { method: "POST", body, headers: { "Content-Type": "application/json" } })).id);
});
