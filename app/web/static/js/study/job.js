// One replay or simulation, from the queue to its report; and the list of earlier ones.

import { call, callForJson, jobPath } from "../api.js";
import { actionButton, badge, button, card, fill, hint, html, saveFile, set, table } from "../dom.js";
import { inPlainWords } from "../form/plain_words.js";
import { follow } from "../job/view.js";
import { goTo, link, redirect } from "../navigation.js";
import { reporting } from "../notice.js";
import { addressOf } from "../views.js";
import { capitalised, duration, jobName, moment, percent } from "../words.js";

const EARLIER_JOBS = 10;

export async function showJob(element, id, kind, reportOf, signal) {
  const [state, tools, body] = ["p", "div", "div"].map((tag) => html(tag, {}));
  const progress = progressCard(id);
  let last = null;
  for await (const { job, trouble } of follow(id, signal)) {
    if (job.kind !== kind) return redirect(addressOf(job));
    if (!last) {
      document.title = `${jobName(job)} · twincrane`;
      const title = html("div", {}, html("h2", {}, jobName(job)), set(state, { role: "status" }));
      const heading = html("header", { class: "job-heading" }, title, set(tools, { class: "tools" }));
      fill(
        tools,
        button("Back to the form", () => goTo({ view: kind })),
        deleteButton(job),
      );
      fill(element, heading, fill(set(body, { class: "stack study" }), !job.finished_at && progress.element));
    }
    if (job.status !== last?.status) fill(state, statusOf(job), ` ${moment(job.created_at)}`);
    progress.update(job, trouble);
    last = job;
  }
  if (body.contains(document.activeElement)) element.focus({ preventScroll: true });
  if (last.error) return fill(body, html("p", { class: "note error" }, `The job failed. ${last.error.detail}`));
  if (last.status === "cancelled") return fill(body, html("p", { class: "note" }, "It was stopped before it began."));
  const report = await callForJson(jobPath(id, "/report"), { signal });
  const download = reporting(async () =>
    saveFile(await (await call(jobPath(id, "/report.xlsx"))).blob(), `${kind}-${id.slice(0, 8)}.xlsx`),
  );
  tools.prepend(actionButton("Download workbook", download, { class: "primary" }));
  fill(body, reportOf(report, id));
}

const statusOf = (job) =>
  job.stop_requested && job.status === "succeeded" ? badge("", "Stopped") : badge(job.status, capitalised(job.status));

function deleteButton(job) {
  const remove = reporting(async () => {
    if (!confirm(`Delete “${jobName(job)}” and its report?`)) return;
    await call(jobPath(job.id), { method: "DELETE" });
    goTo({ view: job.kind });
  });
  return button("Delete", remove);
}

function progressCard(id) {
  const stop = reporting(() => call(jobPath(id, "/stop"), { method: "POST" }));
  const [note, bar] = [html("p", {}), html("progress", { "aria-label": "Share that is done" })];
  function update(job, trouble) {
    note.textContent = trouble ? `${trouble} Trying again…` : phaseOf(job);
    set(bar, { value: job.share_done });
  }
  const advice = hint("Stop keeps the runs that are complete. You may close the page: the job goes on.");
  return { element: card("Progress", button("Stop", stop, { class: "primary" }), note, bar, advice), update };
}

function phaseOf({ stop_requested, status, share_done, started_at, created_at }) {
  if (stop_requested) return "Stopping…";
  if (status === "queued") return "Waiting for a worker. Live blocks and plans go first.";
  if (!share_done) return "Getting ready…";
  const spentS = (Date.now() - new Date(started_at ?? created_at)) / 1000;
  const left = share_done > 0.05 && spentS > 0 ? `, about ${duration(spentS / share_done - spentS)} left` : "";
  return `Working the traffic: ${percent(share_done, 0)} done${left}.`;
}

/** An element that fills itself once the service has answered. */
export function earlierJobs(kind, title, signal) {
  const element = html("div", {});
  const columns = [
    ["Name", (job) => link(addressOf(job), jobName(job))],
    ["Made", (job) => moment(job.created_at)],
    ["State", statusOf],
  ];
  reporting(async () => {
    const { jobs } = await callForJson(`jobs?kind=${kind}&limit=${EARLIER_JOBS}`, { signal });
    if (jobs.length) fill(element, card(title, null, table(title, columns, jobs)));
  })();
  return element;
}

/** The service's sentences as a list, or nothing. */
export const notesCard = (title, notes) =>
  notes.length > 0 &&
  card(
    title,
    null,
    html(
      "ul",
      { class: "sentences" },
      notes.map((note) => html("li", {}, inPlainWords(note))),
    ),
  );
