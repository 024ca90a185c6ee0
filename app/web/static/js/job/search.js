// The search as it runs: its figures, their descent toward the bounds, and the way to stop it.

import { call, jobPath } from "../api.js";
import { button, card, fill, html, set, svg, tiles } from "../dom.js";
import { reporting } from "../notice.js";
import { figure, percent, seconds } from "../words.js";

const ASK_WHY_QUEUED_EVERY_MS = 3000;
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [520, 200, 72, 470, 14, 172];

export function searchPanel(id) {
  const stop = button(
    "Stop",
    reporting(() => call(jobPath(id, "/stop"), { method: "POST" })),
    { class: "primary" },
  );
  const [note, figures, plot] = [html("p", { class: "hint", role: "status" }), html("div", {}), html("div", {})];
  const bar = html("progress", { hidden: true, "aria-label": "Share that is done" });
  let points = [];
  let [whyQueued, askedAt] = ["", performance.now()];

  async function askWhyQueued() {
    askedAt = performance.now();
    whyQueued = await call("ready").then(
      () => "Other jobs are ahead of it.",
      (problem) => problem.message,
    );
  }

  function update(job, trouble) {
    if (job.status === "queued" && performance.now() - askedAt > ASK_WHY_QUEUED_EVERY_MS) askWhyQueued();
    const message = trouble ? `${trouble} Trying again…` : phaseOf(job, whyQueued);
    if (note.textContent !== message) note.textContent = message;
    stop.textContent = job.summary ? "Stop and keep this plan" : "Stop";
    set(bar, { hidden: job.kind !== "compare" || job.status !== "running", value: job.share_done });
    if (!job.progress) return;
    fill(figures, progressTiles(job.progress));
    if (job.kind === "compare") return; // its figures jump from one variant to the next
    // A new attempt starts its clock again.
    points = [...points.filter((point) => point.elapsed_s < job.progress.elapsed_s), job.progress];
    fill(plot, descents(points));
  }

  const record = () => points.length > 1 && card("How the search went", null, descents(points));
  return { element: card("Search", stop, note, bar, figures, plot), update, record };
}

function phaseOf(job, whyQueued) {
  if (job.stop_requested) return "Stopping…";
  if (job.status === "queued") return `Waiting for a worker. ${whyQueued}`;
  if (job.kind === "compare") return `Planning each layout in turn: ${percent(job.share_done ?? 0, 0)} done…`;
  return job.progress ? "Improving the plan. No plan can be better than a bound." : "Building a first plan…";
}

const hasLateness = (progress) =>
  progress.weighted_lateness_s > 0 || (progress.lateness_lower_bound_s ?? null) !== null;

function progressTiles(progress) {
  const { makespan_s, lower_bound_s, weighted_lateness_s, lateness_lower_bound_s, elapsed_s, generation } = progress;
  const latenessBound = `lowered first; bound ${seconds(lateness_lower_bound_s ?? 0)}`;
  return tiles([
    hasLateness(progress) && ["Weighted lateness", seconds(weighted_lateness_s), latenessBound],
    ["Best makespan", seconds(makespan_s)],
    lower_bound_s > 0 && ["Makespan gap", percent(makespan_s / lower_bound_s - 1), `bound ${seconds(lower_bound_s)}`],
    ["Searched for", seconds(elapsed_s), `generation ${figure(generation)}`],
  ]);
}

const descents = (points) =>
  html(
    "div",
    { class: "descents" },
    points.some(hasLateness) && descent(points, "Weighted lateness", "weighted_lateness_s", "lateness_lower_bound_s"),
    descent(points, "Makespan", "makespan_s", "lower_bound_s"),
  );

/** One figure of the best plan, and its lower bound, against search time. */
function descent(points, title, field, boundField) {
  const [first, last] = [points[0], points.at(-1)];
  const bounded = points.filter((point) => point[boundField] > 0);
  const values = [...points.map((point) => point[field]), ...bounded.map((point) => point[boundField])];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const x = (timeS) => LEFT + ((RIGHT - LEFT) * timeS) / (last.elapsed_s || 1);
  const y = (value) => BOTTOM - 12 - ((BOTTOM - 12 - TOP) * (value - low)) / (high - low || 1);
  const steps = (shown, name) =>
    shown
      .map((point, index) => `${index ? "H" : "M"}${x(point.elapsed_s)}${index ? "V" : " "}${y(point[name])}`)
      .join("");
  const text = (content, atX, atY, anchor) => svg("text", { x: atX, y: atY + 4, "text-anchor": anchor }, content);

  const label = `${title} went from ${seconds(first[field])} to ${seconds(last[field])}.`;
  const plot = svg(
    "svg",
    { class: "descent", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    svg("path", { class: "axis", d: `M${LEFT} ${TOP - 8}V${BOTTOM}H${RIGHT}` }),
    [...new Set([low, (low + high) / 2, high])].map((value) => [
      svg("path", { class: "grid", d: `M${LEFT} ${y(value)}H${RIGHT}` }),
      text(seconds(Math.round(value)), LEFT - 8, y(value), "end"),
    ]),
    [0, 0.5, 1].map((share) => text(seconds(share * last.elapsed_s), x(share * last.elapsed_s), BOTTOM + 14, "middle")),
    bounded.length > 0 && [
      svg("path", { class: "bound", d: steps(bounded, boundField) }),
      text("Bound", RIGHT + 9, y(bounded.at(-1)[boundField]), "start"),
    ],
    svg("path", { class: "best", d: steps(points, field) }),
    svg("circle", { cx: x(last.elapsed_s), cy: y(last[field]), r: 4 }),
  );
  return html("figure", {}, html("figcaption", {}, title), plot);
}
