// The search as it runs: its figures, its descent toward the bound, and the way to stop it.

import { call, jobPath } from "../api.js";
import { button, card, fill, html } from "../dom.js";
import { reporting } from "../notice.js";
import { figure, percent, seconds } from "../words.js";
import { descentPlot } from "./descent.js";
import { tiles } from "./tiles.js";

const ASK_WHY_QUEUED_EVERY_MS = 3000;

export function searchPanel(id) {
  const stop = button(
    "Stop",
    reporting(() => call(jobPath(id, "/stop"), { method: "POST" })),
    { class: "primary" },
  );
  const [note, figures, plot] = [html("p", { class: "hint", role: "status" }), html("div", {}), html("div", {})];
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
    if (!job.progress) return;
    fill(figures, progressTiles(job.progress));
    if (job.kind === "compare") return; // its figures jump from one variant to the next
    // A new attempt starts its clock again.
    points = [...points.filter((point) => point.elapsed_s < job.progress.elapsed_s), job.progress];
    fill(plot, descentPlot(points));
  }

  const record = () => points.length > 1 && card("How the search went", null, descentPlot(points));
  return { element: card("Search", stop, note, figures, plot), update, record };
}

function phaseOf(job, whyQueued) {
  if (job.stop_requested) return "Stopping…";
  if (job.status === "queued") return `Waiting for a worker. ${whyQueued}`;
  if (job.kind === "compare") return "Planning the task list in each mode…";
  return job.progress ? "Improving the plan. No plan can end before the lower bound." : "Building a first plan…";
}

function progressTiles({ makespan_s, lower_bound_s, weighted_lateness_s, elapsed_s, generation }) {
  return tiles([
    ["Best makespan", seconds(makespan_s)],
    lower_bound_s > 0 && ["Lower bound", seconds(lower_bound_s)],
    lower_bound_s > 0 && ["Gap", percent(makespan_s / lower_bound_s - 1)],
    weighted_lateness_s > 0 && ["Weighted lateness", seconds(weighted_lateness_s), "lowered before the makespan"],
    ["Searched for", seconds(elapsed_s), `generation ${figure(generation)}`],
  ]);
}
