// One task list planned in both modes, and on several layouts.

import { callForJson, jobPath, postJson } from "../api.js";
import { actionButton, badge, card, hint, html, table } from "../dom.js";
import { inPlainWords } from "../form/plain_words.js";
import { goTo, link } from "../navigation.js";
import { reporting } from "../notice.js";
import { capitalised, figure, layoutName, percent, plannedOn, seconds } from "../words.js";

export const compareButton = (job) =>
  actionButton("Relay beside mixed", () => resubmit(job, "compare", (request) => request));

export async function comparisonView(job, signal) {
  const [comparison, request] = await Promise.all(
    ["/comparison", "/request"].map((part) => callForJson(jobPath(job.id, part), { signal })),
  );
  return [
    html("p", { class: "planned-on" }, plannedOn(request)),
    html("p", { class: comparison.decisive ? "note verdict decisive" : "note verdict" }, comparison.verdict),
    job.warnings.map((warning) => html("p", { class: "note warning" }, inPlainWords(warning))),
    card(
      "Layouts",
      null,
      layoutTable(job, comparison),
      hint(
        "A bar’s dark part is the proven bound: no plan for that layout can do better. ",
        "Its light part is the gap, which a longer search might close. A layout wins only if it beats the others’ bounds.",
      ),
    ),
  ];
}

function layoutTable(job, { rows, recommended, decisive, plans_kept }) {
  const planned = (of) => (row) => (row.reason ? "–" : of(row));
  function measure(field, boundField) {
    const most = Math.max(...rows.map((row) => row[field] ?? 0)) || 1;
    return planned((row) => {
      const boundS = row.optimal ? row[field] : (row[boundField] ?? 0);
      const [bar, proven] = [html("div", { class: "bar" }), html("div", {})];
      bar.style.width = percent(row[field] / most);
      proven.style.width = percent(boundS / (row[field] || 1));
      bar.append(proven);
      const proof = boundS >= row[field] ? "the least possible" : `bound ${seconds(boundS)}`;
      return [html("strong", {}, seconds(row[field])), html("small", {}, ` ${proof}`), bar];
    });
  }
  const layout = (row) => [
    html("strong", {}, capitalised(row.mode), " "),
    row === rows[recommended] && (decisive ? badge("succeeded", "Recommended") : badge("", "Best found")),
    [layoutName(row), row.reason, row.note].map((remark) => remark && html("small", {}, remark)),
  ];
  const plan = (row) =>
    plans_kept ? link({ job: job.id, row: rows.indexOf(row) }, "Open plan") : planAgainButton(job, row);
  const isLate = rows.some((row) => row.weighted_lateness_s > 0);
  const columns = [
    ["Layout", layout],
    isLate && ["Weighted lateness", measure("weighted_lateness_s", "lateness_lower_bound_s"), "measure"],
    ["Makespan", measure("makespan_s", "lower_bound_s"), "measure"],
    ["Handovers", planned((row) => figure(row.handovers)), "number"],
    ["Plan", planned(plan), "number"],
  ];
  const element = table("Layouts", columns, rows);
  element.classList.add("layouts");
  return element;
}

/** Release 0.1.0 kept only the figures of a comparison. */
function planAgainButton(job, { mode, handshake_bays, reach_bays }) {
  function laidOut({ variants, ...request }) {
    request.block.handshake_bays = handshake_bays;
    if (mode === "mixed") [request.cranes.sea.reach_bay, request.cranes.land.reach_bay] = reach_bays;
    else request.cranes.sea.reach_bay = request.cranes.land.reach_bay = null;
    return { ...request, mode };
  }
  return actionButton("Plan again", () => resubmit(job, "schedule", laidOut));
}

const resubmit = reporting(async (job, route, changed) => {
  goTo({ job: (await postJson(route, changed(await callForJson(jobPath(job.id, "/request"))))).id });
});
