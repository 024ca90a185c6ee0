// Each crane's legs in order, and how it spends its time.

import { button, card, html, set } from "../dom.js";
import { CRANES, capitalised, counted, craneName, delayCauses, figure, percent, place, seconds } from "../words.js";

const TIME_PARTS = { handling_s: "Handling", loaded_s: "Loaded", empty_s: "Empty", delayed_s: "Delayed" };
const COLUMNS = { Task: "", From: "", To: "", "Start (s)": "number", "End (s)": "number", "Delay (s)": "number" };

export const workLists = (plan) =>
  html(
    "div",
    { class: "side-by-side" },
    CRANES.map((name) => workList(plan, name)),
  );

function workList(plan, name) {
  const { sequence, finish_s, moves_per_hour, time_split } = plan.schedule.cranes[name];
  const title = `${craneName(name)}’s work list`;
  if (sequence.length === 0) return card(title, null, html("p", { class: "hint" }, "It has no work in this plan."));
  const facts = `${counted(sequence.length, "leg")} · ${figure(moves_per_hour)} an hour · ends ${seconds(finish_s)}`;
  const element = card(title, html("small", {}, facts), timeSplit(time_split, finish_s), legTable(plan, name, title));
  return set(element, { class: `card work-list ${name}` });
}

function timeSplit(split, finishS) {
  const parts = Object.entries(TIME_PARTS).map(([part, label]) => ({ part, label, share: split[part] / finishS }));
  const bars = parts.map(({ part, share }) => {
    const bar = html("span", { class: part });
    bar.style.flexGrow = 100 * share;
    return bar;
  });
  const keys = parts.map(({ part, label, share }) =>
    html("li", {}, html("span", { class: part }), `${label} ${percent(share, 0)}`),
  );
  return html("div", { class: "time-split" }, html("div", { "aria-hidden": "true" }, bars), html("ul", {}, keys));
}

function legTable({ request, schedule, courses, clock }, name, title) {
  const legs = schedule.cranes[name].sequence;
  const handedOver = new Set(
    CRANES.flatMap((crane) => schedule.cranes[crane].sequence.filter((leg) => leg.leg === 2).map((leg) => leg.task_id)),
  );
  const reports = new Map(schedule.tasks.map((report) => [report.task_id, report]));
  const rows = new Map(
    legs.map((leg, index) => {
      const latenessS = reports.get(leg.task_id)?.lateness_s;
      const notes = [
        leg.container,
        handedOver.has(leg.task_id) && (leg.leg === 1 ? "hands over" : "takes over"),
        latenessS > 0 && `${seconds(latenessS)} late`,
        leg.delay_s > 0 && `loses ${delayCauses(leg.delay_causes)}`,
      ];
      const seek = button(leg.task_id ?? "Rehandle", () => clock.seek(leg.pick.start_s), { class: "link" });
      return [leg, legRow(leg, set(seek, { tabindex: index ? -1 : 0 }), notes, request.block)];
    }),
  );
  const headings = Object.entries(COLUMNS).map(([label, kind]) => html("th", { scope: "col", class: kind }, label));
  const body = html("tbody", { onkeydown: moveFocus }, [...rows.values()]);
  const table = html("table", { "aria-label": title }, html("thead", {}, html("tr", {}, headings)), body);
  const scroller = html("div", { class: "scrolling" }, table);

  let current;
  clock.watch((timeS) => {
    const row = rows.get(courses[name].at(timeS).leg);
    if (row === current) return;
    current?.removeAttribute("aria-current");
    current = row && set(row, { "aria-current": "step" });
    if (row && !scroller.matches(":hover, :focus-within"))
      scroller.scrollTop = row.offsetTop - scroller.clientHeight / 3;
  });
  return scroller;
}

function legRow(leg, seek, notes, block) {
  return html(
    "tr",
    {},
    html(
      "th",
      { scope: "row" },
      seek,
      notes.map((note) => note && html("small", {}, note)),
    ),
    [leg.pick, leg.drop].map((operation) => html("td", {}, capitalised(place(operation, block)))),
    [leg.pick.start_s, leg.drop.end_s].map((timeS) => html("td", { class: "number" }, figure(timeS))),
    html("td", { class: "number" }, leg.delay_s ? html("mark", {}, figure(leg.delay_s)) : "–"),
  );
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
