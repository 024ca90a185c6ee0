// A finished plan: figures, chart, replay, work lists and downloads.

import { callForJson, jobPath } from "../api.js";
import { CRANES } from "../words.js";
import { chartCard } from "./chart.js";
import { Clock } from "./clock.js";
import { Course } from "./course.js";
import { downloads } from "./downloads.js";
import { keyFigures, remarks } from "./figures.js";
import { replayCard } from "./replay.js";
import { workLists } from "./work_lists.js";

export async function planView(job, signal) {
  const [request, schedule] = await Promise.all(
    ["/request", "/schedule"].map((part) => callForJson(jobPath(job.id, part), { signal })),
  );
  const courses = Object.fromEntries(CRANES.map((name) => [name, new Course(request, schedule.cranes[name], name)]));
  const endS = Math.max(schedule.makespan_s, ...CRANES.map((name) => schedule.cranes[name].path.at(-1).time_s));
  const plan = { job, request, schedule, courses, endS, signal, clock: new Clock(endS, signal) };
  const summary = [keyFigures(plan), remarks(plan), downloads(plan)];
  return endS > 0 ? [summary, chartCard(plan), replayCard(plan), workLists(plan)] : summary;
}
