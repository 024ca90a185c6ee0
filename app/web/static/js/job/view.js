// One job, from the queue to its result.

import { call, callForJson, jobPath, pause } from "../api.js";
import { badge, button, fill, html } from "../dom.js";
import { reopen } from "../form/reopen.js";
import { goTo, link, redirect } from "../navigation.js";
import { reporting } from "../notice.js";
import { planView } from "../plan/view.js";
import { refreshRecentJobs } from "../recent.js";
import { addressOf } from "../views.js";
import { capitalised, jobName, moment, seconds } from "../words.js";
import { comparisonView } from "./comparison.js";
import { searchPanel } from "./search.js";

const POLL_S = 0.25;
const RETRY_MS = 1500;

/** `row` is null, or the row of a comparison whose plan is wanted. */
export async function showJob(view, { job: id, row = null }, signal) {
  const [state, body] = [html("p", { role: "status" }), html("div", { class: "stack" })];
  const search = searchPanel(id);
  let last = null;
  for await (const { job, trouble } of follow(id, signal)) {
    if (addressOf(job).view) return redirect(addressOf(job));
    if (!last) fill(view, heading(job, row, state), fill(body, !job.finished_at && search.element));
    if (job.status !== last?.status) fill(state, stateOf(job, row));
    if (last && job.status !== last.status) refreshRecentJobs();
    search.update(job, trouble);
    last = job;
  }
  const result = await resultOf(last, row, signal);
  signal.throwIfAborted();
  if (body.contains(document.activeElement)) view.focus({ preventScroll: true });
  fill(body, result, search.record());
}

/**
 * Polls a job until it ends, and rides out a restart of the service or its database.
 * Yields {job} for each answer, and {job, trouble} with the last known state while there is none.
 */
export async function* follow(id, signal) {
  let job = null;
  while (!job?.finished_at) {
    let trouble = null;
    try {
      job = await callForJson(jobPath(id, job ? `?wait=${POLL_S}` : ""), { signal });
    } catch (error) {
      if (!job || !error.mayPass) throw error;
      trouble = error.message;
    }
    signal.throwIfAborted();
    yield { job, trouble };
    if (trouble) await pause(RETRY_MS);
  }
}

function heading(job, row, state) {
  document.title = `${jobName(job)} · twincrane`;
  const edit = reporting(async () => reopen(await callForJson(jobPath(job.id, "/request", { row }))));
  const remove = reporting(async () => {
    if (!confirm(`Delete “${jobName(job)}” and its result?`)) return;
    await call(jobPath(job.id), { method: "DELETE" });
    goTo();
  });
  // A re-plan's request alone lacks what the cranes have done, and what was reported of them.
  const change = job.parent_id ? button("Change this plan", openReplanForm) : button("Edit request", edit);
  const tools = html("div", { class: "tools" }, change, row === null && button("Delete", remove));
  return html("header", { class: "job-heading" }, html("div", {}, html("h2", {}, jobName(job)), state), tools);
}

function openReplanForm() {
  const form = document.querySelector(".replan-form");
  if (!form) return;
  form.open = true;
  form.querySelector("input").focus();
}

function stateOf(job, row) {
  const tookS = job.finished_at && job.started_at && (new Date(job.finished_at) - new Date(job.started_at)) / 1000;
  return [
    badge(job.status, capitalised(job.status)),
    ` ${moment(job.created_at)}`,
    job.summary?.algorithm && job.finished_at && ` · ${job.summary.algorithm}`,
    tookS !== null && ` · ${job.stop_requested ? "stopped after" : "ran for"} ${seconds(tookS)}`,
    job.parent_id && [" · re-plan of ", link({ job: job.parent_id }, "an earlier job")],
    row !== null && [" · a plan from ", link({ job: job.id }, "the comparison")],
  ];
}

function resultOf(job, row, signal) {
  if (job.status === "failed") return html("p", { class: "note error" }, `The job failed. ${job.error.detail}`);
  if (job.status === "cancelled") return html("p", { class: "note" }, "The job was stopped before it had a result.");
  return job.kind === "compare" && row === null ? comparisonView(job, signal) : planView(job, row, signal);
}
