// The list of recent jobs.

import { callForJson, whenServiceIsBack } from "./api.js";
import { badge, byId, fill, html, set } from "./dom.js";
import { currentParameters, link } from "./navigation.js";
import { reporting } from "./notice.js";
import { addressOf } from "./views.js";
import { capitalised, counted, duration, jobName, moment } from "./words.js";

const KINDS = { compare: "Comparison", replay: "Replay of a log", simulation: "Simulation" };
const PAGE = 8;
const MOST = 500;
const REFRESH_MS = 5000;
let wanted = PAGE;
let latestCall = 0;
let listed = "";
let timer;

export function startRecentJobs() {
  whenServiceIsBack(refreshRecentJobs);
  byId("older-jobs").addEventListener("click", () => {
    wanted = Math.min(2 * wanted, MOST);
    refreshRecentJobs();
  });
}

export const refreshRecentJobs = reporting(async () => {
  const thisCall = ++latestCall;
  clearTimeout(timer);
  const page = await callForJson(`jobs?limit=${wanted}`).catch((problem) => {
    if (!problem.mayPass) throw problem;
  });
  if (thisCall !== latestCall) return;
  if (!page || page.jobs.some((job) => !job.finished_at)) timer = setTimeout(refreshRecentJobs, REFRESH_MS);
  if (page) list(page);
});

function list({ jobs, next }) {
  byId("no-jobs").hidden = jobs.length > 0;
  byId("older-jobs").hidden = !next || wanted === MOST;
  const state = JSON.stringify([currentParameters().job, jobs.map((job) => [job.id, job.status])]);
  if (state === listed) return;
  listed = state;
  const entries = byId("recent-jobs");
  const focused = entries.querySelector(":focus")?.href;
  fill(entries, jobs.map(entry));
  [...entries.querySelectorAll("a")].find((one) => one.href === focused)?.focus();
}

function entry(job) {
  const result = job.status === "succeeded" && job.summary;
  const facts = [
    moment(job.created_at),
    KINDS[job.kind] ?? (result && capitalised(result.mode)),
    result?.unscheduled > 0 && `${counted(result.unscheduled, "task")} left undone`,
    result?.total_lateness_s > 0 && `${duration(result.total_lateness_s)} late`,
    result && `takes ${duration(result.makespan_s)}`,
    job.parent_id && "re-plan",
  ];
  const details = html("small", {}, facts.filter(Boolean).join(" · "));
  const anchor = link(
    addressOf(job),
    html("strong", {}, jobName(job)),
    badge(job.status, capitalised(job.status)),
    details,
  );
  return html("li", {}, set(anchor, { "aria-current": job.id === currentParameters().job && "page" }));
}
