// One job, from the queue to its result.

import { Problem, call, callForJson, jobPath } from "../api.js";
import { button, fill, html } from "../dom.js";
import { reopen } from "../form/reopen.js";
import { goToJob, jobLink } from "../navigation.js";
import { reporting } from "../notice.js";
import { planView } from "../plan/view.js";
import { refreshRecentJobs } from "../recent.js";
import { jobName, moment, seconds } from "../words.js";
import { comparisonView } from "./comparison.js";
import { follow } from "./follow.js";
import { searchPanel } from "./search.js";
import { statusBadge } from "./status.js";

export async function showJob(view, id, signal) {
  try {
    await followToResult(view, id, signal);
  } catch (error) {
    if (!(error instanceof Problem) || signal.aborted) throw error;
    const retry =
      error.status !== 404 &&
      button(
        "Try again",
        reporting(() => showJob(view, id, signal)),
      );
    fill(view, html("p", { class: "note error", role: "alert" }, error.message, retry));
  }
}

async function followToResult(view, id, signal) {
  const [state, body] = [html("p", { role: "status" }), html("div", { class: "stack" })];
  const search = searchPanel(id);
  let last = null;
  for await (const { job, trouble } of follow(id, signal)) {
    if (!last) fill(view, heading(job, state), fill(body, !job.finished_at && search.element));
    if (job.status !== last?.status) fill(state, stateOf(job));
    if (last && job.status !== last.status) refreshRecentJobs();
    search.update(job, trouble);
    last = job;
  }
  const result = await resultOf(last, signal);
  signal.throwIfAborted();
  if (body.contains(document.activeElement)) view.focus({ preventScroll: true });
  fill(body, result, search.record());
}

function heading(job, state) {
  document.title = `${jobName(job)} · twincrane`;
  const edit = reporting(async () => reopen(await callForJson(jobPath(job.id, "/request"))));
  const remove = reporting(async () => {
    if (!confirm(`Delete “${jobName(job)}” and its result?`)) return;
    await call(jobPath(job.id), { method: "DELETE" });
    goToJob(null);
  });
  const tools = html("div", { class: "tools" }, button("Edit request", edit), button("Delete", remove));
  return html("header", { class: "job-heading" }, html("div", {}, html("h2", {}, jobName(job)), state), tools);
}

function stateOf(job) {
  const tookS = job.finished_at && job.started_at && (new Date(job.finished_at) - new Date(job.started_at)) / 1000;
  return [
    statusBadge(job.status),
    ` ${moment(job.created_at)}`,
    job.summary?.algorithm && job.finished_at && ` · ${job.summary.algorithm}`,
    tookS !== null && ` · ${job.stop_requested ? "stopped after" : "ran for"} ${seconds(tookS)}`,
    job.parent_id && [" · re-plan of ", jobLink(job.parent_id, "an earlier job")],
  ];
}

function resultOf(job, signal) {
  if (job.status === "failed") return html("p", { class: "note error" }, `The job failed. ${job.error.detail}`);
  if (job.status === "cancelled") return html("p", { class: "note" }, "The job was stopped before it had a result.");
  return job.kind === "compare" ? comparisonView(job, signal) : planView(job, signal);
}
