// The key figures of a plan, and what its reader should be warned of.

import { html } from "../dom.js";
import { tiles } from "../job/tiles.js";
import { capitalised, counted, duration, figure, percent, seconds } from "../words.js";

export function keyFigures({ request, schedule }) {
  const late = schedule.tasks.filter((task) => task.lateness_s > 0).length;
  const hasDueTimes = request.tasks.some((task) => task.due_s !== null || task.due_at !== null);
  const bound = `lower bound ${seconds(schedule.lower_bound_s)}`;
  return tiles([
    ["Makespan", seconds(schedule.makespan_s), duration(schedule.makespan_s)],
    schedule.optimal ? ["Gap", "Optimal", "proven"] : schedule.gap !== null && ["Gap", percent(schedule.gap), bound],
    ["Tasks", figure(schedule.tasks.length), `${capitalised(schedule.mode)} mode`],
    ["Handovers", figure(schedule.handovers), "boxes change crane"],
    request.inventory && ["Rehandles", figure(schedule.rehandles.length), "boxes in the way"],
    ["Delay", seconds(schedule.total_delay_s), "of both cranes"],
    hasDueTimes && ["Lateness", seconds(schedule.total_lateness_s), `${counted(late, "task")} late`],
  ]);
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
  const list = html(
    "ul",
    {},
    entries.map((entry) => html("li", {}, entry)),
  );
  const attributes = { class: "note warning", open: entries.length <= 5 };
  return entries.length > 0 && html("details", attributes, html("summary", {}, title), list);
}
