// A finished plan: figures, downloads, chart, replay and work lists.

import { call, callForJson, jobPath } from "../api.js";
import { button, html, saveFile } from "../dom.js";
import { compareButton } from "../job/comparison.js";
import { reporting } from "../notice.js";
import { CRANES, layoutName, layoutOf, plannedOn, timeWriter } from "../words.js";
import { changesCard } from "./changes.js";
import { chartCard } from "./chart.js";
import { Clock } from "./clock.js";
import { Course } from "./course.js";
import { keyFigures, remarks, servicesOf } from "./figures.js";
import { latestTasks } from "./late_tasks.js";
import { replanForm } from "./replan.js";
import { replayCard } from "./replay.js";
import { boxFinder } from "./stacks.js";
import { workLists } from "./work_lists.js";

const FILES = [
  ["Excel", "/schedule.xlsx", "schedule.xlsx"],
  ["CSV", "/schedule.csv", "schedule.csv"],
  ["JSON", "/schedule", "schedule.json"],
  ["Chart", "/chart.svg", "chart.svg"],
  ["Request", "/request", "request.json"],
];

/** `row` is null, or the row of a comparison. */
export async function planView(job, row, signal) {
  const path = (part, parameters) => jobPath(job.id, part, { row, ...parameters });
  const fetched = (part) => callForJson(path(part), { signal });
  const [request, schedule, reported] = await Promise.all([
    fetched("/request"),
    fetched("/schedule"),
    job.parent_id && fetched("/changes"),
  ]);
  const mark = row === null ? job.id.slice(0, 8) : `${job.id.slice(0, 8)}-${Number(row) + 1}-${schedule.mode}`;
  const cranes = CRANES.map((name) => schedule.cranes[name]);
  const endS = Math.max(...cranes.flatMap((crane) => [crane.finish_s, crane.path.at(-1).time_s]));
  const plan = {
    ...{ job, request, schedule, reported, endS, signal, path },
    courses: Object.fromEntries(CRANES.map((name) => [name, new Course(request, schedule.cranes[name], name)])),
    boxOf: boxFinder(request),
    services: servicesOf(request, schedule),
    clock: new Clock(schedule.replanned_at_s ?? 0, endS, signal),
    time: timeWriter(request),
    reveal(timeS) {
      plan.clock.seek(timeS);
      chart.scrollIntoView();
    },
    // Files are fetched rather than linked, because a link cannot carry the API key.
    download: reporting(async (address, name) => {
      saveFile(await (await call(address)).blob(), name.replace(".", `-${mark}.`));
    }),
  };
  const summary = [
    html(
      "p",
      { class: "planned-on" },
      `${plannedOn(request)} · ${schedule.mode} mode`,
      row !== null && ` · ${layoutName(layoutOf(request))}`,
    ),
    keyFigures(plan),
    remarks(plan),
    downloads(plan),
    job.parent_id && (await changesCard(plan)),
  ];
  if (endS === 0) return [summary, request.tasks.length > 0 && replanForm(plan)];
  const chart = chartCard(plan);
  return [summary, latestTasks(plan), chart, replayCard(plan), workLists(plan)];
}

function downloads({ job, path, download }) {
  const buttons = FILES.map(([label, part, name]) => button(label, () => download(path(part), name)));
  const group = html("div", { class: "tools", role: "group", "aria-label": "Download" }, "Download", buttons);
  // A re-plan's request alone leaves out the work that was already under way.
  return html("div", { class: "actions" }, group, !job.parent_id && job.kind === "schedule" && compareButton(job));
}
