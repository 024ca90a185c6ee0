// What was reported for a re-plan, and how it differs from the plan before it.

import { callForJson, jobPath } from "../api.js";
import { card, hint, html, table, tiles } from "../dom.js";
import { inPlainWords } from "../form/plain_words.js";
import {
  CRANES,
  counted,
  craneName,
  duration,
  figure,
  layoutName,
  layoutOf,
  onPlanClock,
  place,
  total,
} from "../words.js";
import { servicesOf } from "./figures.js";

const LEAST_SHIFT_S = 1;

export async function changesCard(plan) {
  const { request, schedule, services, time } = plan;
  const reports = reportsInWords(plan).map((report) => html("li", {}, report));
  const opening = [
    html("small", {}, `Re-planned at ${time(schedule.replanned_at_s)}`),
    reports.length > 0 && html("ul", { "aria-label": "What was reported" }, reports),
  ];
  const before = await planBefore(plan);
  if (!before) return card("What changed", ...opening, hint("The earlier plan has been deleted."));
  const byTask = (list) => new Map(list.map((entry) => [entry.task_id, entry]));
  const lists = [servicesOf(request, before), services, before.unscheduled, schedule.unscheduled].map(byTask);
  const tasks = [...new Set(lists.flatMap((list) => [...list.keys()]))].map((id) => {
    const [was, is, wasUndone, isUndone] = lists.map((list) => list.get(id));
    return { id, was, is, wasUndone, isUndone };
  });
  const changes = tasks
    .map((task) => ({ ...task, words: differences(task, request.block) }))
    .filter((task) => task.words)
    .sort((one, other) => shiftS(other) - shiftS(one) || 0);
  const served = (service) => (service ? time(service.service_end_s) : "–");
  const columns = [
    ["Task", (task) => task.id],
    ["Was served", (task) => served(task.was), "number"],
    ["Now served", (task) => served(task.is), "number"],
    ["Change", (task) => task.words, "words"],
  ];
  return card(
    "What changed",
    ...opening,
    tiles([
      ...comparedFigures(tasks, before, schedule),
      ["Tasks changed", figure(changes.length), `of ${counted(tasks.length, "task")}`],
    ]),
    changes.length > 0 && table("Changed tasks", columns, changes),
  );
}

/** Work that is left undone is no gain, so only the tasks that both plans do are compared. */
function comparedFigures(tasks, before, after) {
  const shared = tasks.filter(({ was, is }) => was && is);
  const [wereUndone, areUndone] = [before, after].map((schedule) => schedule.unscheduled.length);
  const scope = shared.length < tasks.length ? `, for the ${counted(shared.length, "task")} in both plans` : "";
  function difference(label, [fromS, toS], remark = "") {
    const change =
      Math.abs(toS - fromS) >= 0.05 ? `${toS > fromS ? "+" : "−"}${duration(Math.abs(toS - fromS))}` : "The same";
    return [label, change, `from ${duration(fromS)} to ${duration(toS)}${remark}`];
  }
  const lateness = ["was", "is"].map((when) => total(shared, (task) => task[when].lateness_s));
  const isSameWork = tasks.every((task) => !task.was === !task.is || !(task.wasUndone || task.isUndone));
  const isMoreUndone = tasks.some((task) => task.was && task.isUndone);
  return [
    wereUndone + areUndone > 0 && [
      "Tasks left undone",
      figure(areUndone),
      `${figure(wereUndone)} before`,
      areUndone > wereUndone && "late",
    ],
    !isMoreUndone && total(lateness, Number) > 0 && difference("Change in lateness", lateness, scope),
    isSameWork && difference("Change in makespan", [before.makespan_s, after.makespan_s]),
  ];
}

function reportsInWords({ request, schedule, reported: { changes, cranes }, time }) {
  function ofCrane(name) {
    const [news, { available_s: untilS, out_of_service: isDown }] = [changes?.cranes?.[name], cranes[name]];
    const isNewDelay = onPlanClock(request, news, "available") !== null;
    const state = [
      isDown
        ? news?.out_of_service
          ? "is stopped"
          : "is still stopped"
        : news?.out_of_service === false && "is back in service",
      untilS > schedule.replanned_at_s
        ? `is ${isNewDelay ? "" : "still "}delayed until ${time(untilS)}`
        : isNewDelay && "is ready again",
    ].filter(Boolean);
    return state.length > 0 && `${craneName(name)} ${state.join(", and ")}.`;
  }
  const ofTasks = (label, tasks) =>
    tasks?.length > 0 && `${label}: ${tasks.map((task) => task.id ?? task).join(", ")}.`;
  const lines = [
    ...CRANES.map(ofCrane),
    ofTasks("Added", changes?.add),
    ofTasks("Cancelled", changes?.remove),
    ofTasks("Altered", changes?.alter),
  ].filter(Boolean);
  return lines.length || !changes ? lines : ["Nothing new was reported."];
}

/** Null if it is gone. Of a comparison's plans, it is the one with this plan's layout. */
async function planBefore({ job, request, signal }) {
  const fetched = (part, row = null) => callForJson(jobPath(job.parent_id, part, { row }), { signal });
  const isThisLayout = (row) => layoutName(row) === layoutName(layoutOf(request));
  try {
    const isComparison = (await fetched("")).kind === "compare";
    return await fetched(
      "/schedule",
      isComparison ? (await fetched("/comparison")).rows.findIndex(isThisLayout) : null,
    );
  } catch (error) {
    if (error.status === 404) return null;
    throw error;
  }
}

const shiftS = ({ was, is }) => (was && is ? Math.abs(is.service_end_s - was.service_end_s) : Infinity);

function differences(task, block) {
  const { was, is, wasUndone, isUndone } = task;
  if (isUndone)
    return !wasUndone && `${was ? "Left undone" : "New, but left undone"}: ${inPlainWords(isUndone.reason)}`;
  if (!was || !is) return is ? (wasUndone ? "Planned again" : "New") : "Cancelled";
  const [from, to] = [was, is].map(({ drop }) => place(drop, block).replace(/ lane.*/, ""));
  const words = [
    shiftS(task) >= LEAST_SHIFT_S &&
      `${duration(shiftS(task))} ${is.service_end_s > was.service_end_s ? "later" : "sooner"}`,
    `${was.cranes}` !== `${is.cranes}` &&
      (is.cranes.length > 1 ? "now handed over" : `now by the ${is.cranes[0]} crane`),
    from !== to && `to ${to}, not ${from}`,
  ];
  return words.filter(Boolean).join("; ");
}
