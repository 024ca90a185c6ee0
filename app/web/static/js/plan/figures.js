// The key figures of a plan, and what its reader should be warned of.

import { hint, html, tiles } from "../dom.js";
import { inPlainWords } from "../form/plain_words.js";
import { CRANES, counted, delayCauses, duration, figure, onPlanClock, percent, seconds, total } from "../words.js";
import { isInBlock } from "./course.js";

/** Each planned task's report, with its container, times, cranes, last drop and the end where its first vehicle is. */
export function servicesOf(request, schedule) {
  const tasks = new Map(request.tasks.map((task) => [task.id, task]));
  const legs = new Map(schedule.tasks.map((report) => [report.task_id, []]));
  for (const crane of CRANES)
    for (const leg of schedule.cranes[crane].sequence) legs.get(leg.task_id)?.push({ ...leg, crane });
  return schedule.tasks.map((report) => {
    const [task, own] = [tasks.get(report.task_id), legs.get(report.task_id).sort((one, other) => one.leg - other.leg)];
    const [{ pick, container }, { drop }] = [own[0], own.at(-1)];
    const atVehicle = [pick, drop].find((operation) => operation && !isInBlock(operation, request.block));
    return {
      ...report,
      container,
      drop,
      cranes: own.map((leg) => leg.crane),
      vehicle: task?.vehicle,
      anyOf: task?.any_of,
      releaseS: onPlanClock(request, task, "release"),
      dueS: onPlanClock(request, task, "due"),
      isThrough: atVehicle === pick && !isInBlock(drop, request.block),
      side: atVehicle && (atVehicle.bay === 0 ? "sea" : "land"),
    };
  });
}

export function keyFigures(plan) {
  const { request, schedule, services, time } = plan;
  const cranes = CRANES.map((name) => schedule.cranes[name]);
  const tidied = cranes.flatMap((crane) => crane.sequence).filter((leg) => leg.housekeeping).length;
  const [rehandled, expected] = [schedule.rehandles.length, schedule.expected_rehandles];
  const undone = schedule.unscheduled.length;
  const ends = request.start_time ? `ends at ${time(schedule.makespan_s)}` : duration(schedule.makespan_s);
  const bound = `bound ${seconds(schedule.lower_bound_s ?? 0)}`;
  const perHour = `${figure((3600 * services.length) / (schedule.makespan_s || 1))} boxes an hour`;
  const vehicles = [
    undone > 0 && ["Left undone", figure(undone), `of ${counted(services.length + undone, "task")}`, "late"],
    ...latenessTiles(plan),
    waitTile(services, "land", "Truck"),
    waitTile(services, "sea", "AGV"),
  ];
  return [
    vehicles.some(Boolean) && tiles(vehicles),
    tiles([
      ["Makespan", seconds(schedule.makespan_s), ends],
      schedule.optimal
        ? ["Makespan gap", "Optimal", "proven"]
        : schedule.gap !== null && ["Makespan gap", percent(schedule.gap), bound],
      [
        "Tasks",
        undone ? `${figure(services.length)} of ${figure(services.length + undone)}` : figure(services.length),
        perHour,
      ],
      ["Handovers", figure(schedule.handovers), "between cranes"],
      request.inventory && [
        "Rehandles",
        figure(rehandled),
        tidied ? `${rehandled - tidied} in the way, ${tidied} to tidy up` : "boxes in the way",
      ],
      expected && [
        "Rehandles to come",
        figure(Math.round(expected.after)),
        `${figure(Math.round(expected.before))} before the plan`,
      ],
      ["Crane delay", seconds(schedule.total_delay_s), delayCauses(...cranes) || "of both cranes", "with-parts"],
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

export function remarks({ job, schedule }) {
  const unscheduled = schedule.unscheduled.map((task) => [
    html("strong", {}, task.task_id),
    `: ${inPlainWords(task.reason)}`,
  ]);
  const warnings = [...new Set([...job.warnings, ...schedule.warnings])].map(inPlainWords);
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
