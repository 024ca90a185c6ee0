// Each crane's legs in order, and how it spends its time.

import { button, card, hint, html, set, table } from "../dom.js";
import {
  CRANES,
  boxFacts,
  capitalised,
  counted,
  craneName,
  delayCauses,
  duration,
  figure,
  freesTask,
  percent,
  place,
  purposeOf,
  seconds,
  vehicleWaitS,
} from "../words.js";

const LEFT_ALONE_MS = 3000; // after the planner has scrolled a list during play

export const workLists = (plan) =>
  html(
    "div",
    { class: "side-by-side" },
    CRANES.map((name) => workList(plan, name)),
  );

function workList(plan, name) {
  const crane = plan.schedule.cranes[name];
  const title = `${craneName(name)}’s work list`;
  if (crane.sequence.length === 0) return card(title, null, hint("It has no work in this plan."));
  const forTasks = crane.sequence.filter((leg) => leg.task_id !== null);
  const facts = [
    counted(crane.sequence.length, "leg"),
    forTasks.length > 0 && `${figure((3600 * forTasks.length) / forTasks.at(-1).drop.end_s)} boxes an hour`,
    `ends at ${plan.time(crane.finish_s)}`,
  ];
  const summary = html("small", {}, facts.filter(Boolean).join(" · "));
  const element = card(title, summary, timeSplit(crane, plan.schedule), legTable(plan, name, title));
  return set(element, { class: `card work-list ${name}` });
}

function timeSplit(crane, { cranes }) {
  const endS = Math.max(...CRANES.map((name) => cranes[name].finish_s));
  const parts = [
    ["handling", "Handling", crane.time_split.handling_s],
    ["loaded", "Loaded", crane.time_split.loaded_s],
    ["empty", "Empty", crane.time_split.empty_s],
    [
      "delayed",
      vehicleWaitS(crane) ? "Delayed otherwise" : "Delayed",
      Math.max(0, crane.delay_s - vehicleWaitS(crane)),
    ],
    vehicleWaitS(crane) > 0 && ["waiting", "Delayed by vehicles", vehicleWaitS(crane)],
    ["idle", "Idle at the end", endS - crane.finish_s],
  ].filter(Boolean);
  const bars = parts.map(([kind, , timeS]) => {
    const bar = html("span", { class: kind });
    bar.style.flexGrow = (100 * timeS) / endS;
    return bar;
  });
  const keys = parts.map(([kind, label, timeS]) =>
    html("li", {}, html("span", { class: kind }), `${label} ${percent(timeS / endS, 0)}`),
  );
  return html("div", { class: "time-split" }, html("div", { "aria-hidden": "true" }, bars), html("ul", {}, keys));
}

function legTable({ request, schedule, services, courses, boxOf, clock, time }, name, title) {
  const legs = schedule.cranes[name].sequence;
  const serviceOf = new Map(services.map((service) => [service.task_id, service]));
  const startS = (leg) => leg.pick?.start_s ?? 0;
  function what(leg) {
    const service = serviceOf.get(leg.task_id);
    const seek = button(leg.task_id ?? capitalised(purposeOf(leg)), () => clock.seek(startS(leg)), { class: "link" });
    const notes = [
      [leg.container, leg.size_ft > 20 && `${leg.size_ft}\u00a0ft`, ...boxFacts(boxOf(leg))].filter(Boolean).join(", "),
      service?.anyOf && "chosen from its group",
      service?.cranes.length > 1 && (leg.leg === 1 ? "hands over" : "takes over"),
      freesTask(leg),
      delayCauses(leg) && `loses ${delayCauses(leg)}`,
    ];
    return [
      set(seek, { tabindex: leg === legs[0] ? 0 : -1 }),
      service?.lateness_s > 0 && html("small", { class: "late" }, `${duration(service.lateness_s)} late`),
      notes.filter(Boolean).map((note) => html("small", {}, note)),
    ];
  }
  const where = (operation) =>
    operation ? (operation.slot ?? capitalised(place(operation, request.block))) : "On the crane";
  const columns = [
    ["Task", what],
    ["From", (leg) => where(leg.pick)],
    ["To", (leg) => where(leg.drop)],
    ["Start", (leg) => time(startS(leg)), "number"],
    ["End", (leg) => time(leg.drop.end_s), "number"],
    ["Delay", (leg) => (leg.delay_s ? html("mark", {}, seconds(leg.delay_s)) : "–"), "number minor"],
  ];
  const scroller = table(title, columns, legs);
  const body = set(scroller.querySelector("tbody"), { onkeydown: moveFocus });
  const rows = new Map([...body.children].map((row, index) => [legs[index], row]));

  let [current, scrolledAt] = [null, -Infinity];
  for (const type of ["wheel", "touchmove", "pointerdown"])
    scroller.addEventListener(type, () => (scrolledAt = performance.now()), { passive: true });
  clock.watch((timeS) => {
    const row = rows.get(courses[name].at(timeS).leg);
    if (row === current) return;
    current?.removeAttribute("aria-current");
    current = row && set(row, { "aria-current": "step" });
    if (!row || (clock.isPlaying && performance.now() - scrolledAt < LEFT_ALONE_MS)) return;
    const top = row.offsetTop - scroller.scrollTop;
    if (top < body.offsetTop || top + row.offsetHeight > scroller.clientHeight)
      scroller.scrollTop = row.offsetTop - scroller.clientHeight / 3;
  });
  return scroller;
}

/** A list is one tab stop, however long it is; the arrow keys move within it. */
function moveFocus(event) {
  const [row, body] = [event.target.closest("tr"), event.currentTarget];
  const moves = {
    ArrowUp: row.previousSibling,
    ArrowDown: row.nextSibling,
    Home: body.firstChild,
    End: body.lastChild,
  };
  const next = moves[event.key]?.querySelector("button");
  if (!next) return;
  event.preventDefault();
  for (const stop of body.querySelectorAll("[tabindex='0']")) stop.tabIndex = -1;
  set(next, { tabindex: 0 }).focus();
}
