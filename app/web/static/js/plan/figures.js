// The key figures of a plan, its latest tasks, and what its reader should be warned of.

import { button, card, fill, hint, html, table, tiles } from "../dom.js";
import { CRANES, counted, delayS, duration, figure, percent, seconds, total, vehicleWaitS } from "../words.js";
import { isInBlock } from "./course.js";

const FIRST_SHOWN = 5;

/** Each planned task's report, with its container, due time, cranes, last drop and the end where its vehicle is. */
export function servicesOf(request, schedule) {
  const tasks = new Map(request.tasks.map((task) => [task.id, task]));
  const legs = new Map(schedule.tasks.map((report) => [report.task_id, []]));
  for (const crane of CRANES)
    for (const leg of schedule.cranes[crane].sequence) legs.get(leg.task_id)?.push({ ...leg, crane });
  const sinceStartS = (moment) => (moment ? (new Date(moment) - new Date(request.start_time)) / 1000 : null);
  return schedule.tasks.map((report) => {
    const [task, own] = [tasks.get(report.task_id), legs.get(report.task_id).sort((one, other) => one.leg - other.leg)];
    const [{ pick, container }, { drop }] = [own[0], own.at(-1)];
    const atVehicle = [pick, drop].find((operation) => operation && !isInBlock(operation, request.block));
    return {
      ...report,
      container,
      drop,
      cranes: own.map((leg) => leg.crane),
      dueS: task?.due_s ?? sinceStartS(task?.due_at),
      side: atVehicle && (atVehicle.bay === 0 ? "sea" : "land"),
    };
  });
}

export function keyFigures(plan) {
  const { request, schedule, services, time } = plan;
  const cranes = CRANES.map((name) => schedule.cranes[name]);
  const tidied = cranes.flatMap((crane) => crane.sequence).filter((leg) => leg.housekeeping).length;
  const rehandled = cranes.flatMap((crane) => crane.sequence).filter((leg) => leg.task_id === null).length - tidied;
  const [waitedS, expected] = [total(cranes, vehicleWaitS), schedule.expected_rehandles];
  const ends = request.start_time ? `ends at ${time(schedule.makespan_s)}` : duration(schedule.makespan_s);
  const bound = `bound ${seconds(schedule.lower_bound_s ?? 0)}`;
  const perHour = `${figure((3600 * services.length) / (schedule.makespan_s || 1))} boxes an hour`;
  const vehicles = [...latenessTiles(plan), waitTile(services, "land", "Truck"), waitTile(services, "sea", "AGV")];
  return [
    vehicles.some(Boolean) && tiles(vehicles),
    tiles([
      ["Makespan", seconds(schedule.makespan_s), ends],
      schedule.optimal
        ? ["Makespan gap", "Optimal", "proven"]
        : schedule.gap !== null && ["Makespan gap", percent(schedule.gap), bound],
      ["Tasks", figure(services.length), perHour],
      ["Handovers", figure(schedule.handovers), "between cranes"],
      request.inventory && ["Rehandles", figure(rehandled), tidied ? `and ${tidied} to tidy up` : "boxes in the way"],
      expected && [
        "Rehandles to come",
        figure(Math.round(expected.after)),
        `${figure(Math.round(expected.before))} before the plan`,
      ],
      ["Crane delay", seconds(Math.round(total(cranes, delayS))), waitedS ? "vehicles aside" : "of both cranes"],
    ]),
    hint(explanation(plan)),
  ];
}

const hasDueTimes = (services) => services.some((service) => service.dueS !== null);

function latenessTiles({ schedule, services }) {
  if (!hasDueTimes(services)) return [];
  const { total_lateness_s: latenessS, weighted_lateness_s: weightedS, lateness_lower_bound_s: boundS } = schedule;
  const late = services.filter((service) => service.lateness_s > 0).length;
  const due = services.filter((service) => service.dueS !== null).length;
  const isLeast = schedule.optimal || weightedS <= boundS;
  const proof = isLeast ? "the least possible" : `lower bound ${duration(boundS ?? 0)}`;
  return [
    ["Lateness", duration(latenessS), `${figure(late)} of ${counted(due, "task")} late`, late ? "late" : "on-time"],
    late > 0 && ["Weighted by priority", duration(weightedS ?? latenessS), proof],
  ];
}

function waitTile(services, side, vehicle) {
  const waits = services
    .filter((one) => one.side === side && one.vehicle_wait_s !== null)
    .map((one) => one.vehicle_wait_s);
  const meanS = total(waits, (waitS) => waitS) / waits.length;
  return (
    waits.length > 0 && [`${vehicle} wait`, duration(meanS), `on average; at most ${duration(Math.max(...waits))}`]
  );
}

function explanation({ schedule, services }) {
  if (schedule.optimal) return "It is proven that no plan has less lateness or, with the same, ends sooner.";
  const gap = "The gap is how far the makespan is above its bound, and no plan can end before that bound.";
  return hasDueTimes(services) ? `${gap} The gap says nothing about lateness, which is lowered first.` : gap;
}

/** The latest first; of those on time, the ones with the least time to spare. */
export function latestTasks({ services, clock, time }) {
  if (!hasDueTimes(services)) return null;
  const overS = (service) => service.service_end_s - service.dueS;
  const sorted = services.filter((service) => service.dueS !== null).sort((one, other) => overS(other) - overS(one));
  const columns = [
    ["Task", (one) => button(one.task_id, () => clock.seek(one.service_start_s), { class: "link" })],
    sorted.some((one) => one.container) && ["Container", (one) => one.container ?? "–"],
    ["Vehicle", (one) => ({ sea: "AGV", land: "Truck" })[one.side] ?? "–"],
    ["Due", (one) => time(one.dueS), "number"],
    ["Served", (one) => time(one.service_end_s), "number"],
    ["Vehicle waits", (one) => (one.vehicle_wait_s === null ? "–" : duration(one.vehicle_wait_s)), "number"],
    [
      "Late by",
      (one) => (one.lateness_s ? html("strong", { class: "late" }, duration(one.lateness_s)) : "On time"),
      "number",
    ],
  ];
  const holder = html("div", {}, table("Latest tasks", columns, sorted.slice(0, FIRST_SHOWN)));
  const showAll = button(`Show all ${figure(sorted.length)}`, () => {
    fill(holder, table("Latest tasks", columns, sorted))
      .querySelector("button")
      .focus();
    showAll.remove();
  });
  return card("Latest tasks", sorted.length > FIRST_SHOWN && showAll, holder);
}

export function remarks({ job, schedule }) {
  const unscheduled = schedule.unscheduled.map((task) => [html("strong", {}, task.task_id), `: ${task.reason}`]);
  const warnings = [...new Set([...job.warnings, ...schedule.warnings])];
  return [
    remarkList(`${counted(unscheduled.length, "task")} could not be scheduled`, unscheduled),
    remarkList(counted(warnings.length, "warning"), warnings),
  ];
}

function remarkList(title, entries) {
  const items = entries.map((entry) => html("li", {}, entry));
  const attributes = { class: "note warning", open: entries.length <= 5 };
  return entries.length > 0 && html("details", attributes, html("summary", {}, title), html("ul", {}, items));
}
