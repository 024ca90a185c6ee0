// One live block as it is now: its cranes and their orders, its stacks, lanes and vehicles, and its alerts.

import { call, callForJson, pause } from "../api.js";
import { narrowScreen } from "../block/drawing.js";
import { actionButton, badge, card, fill, hint, html, set, table, tiles } from "../dom.js";
import { goTo, link } from "../navigation.js";
import { reporting } from "../notice.js";
import {
  CRANES,
  VEHICLES,
  blockSize,
  capitalised,
  closureInWords,
  counted,
  duration,
  figure,
  startTime,
  timeWriter,
} from "../words.js";
import { orderCard } from "./orders.js";
import { TopView } from "./top_view.js";

const [HELD_S, BETWEEN_VIEWS_MS, RETRY_MS] = [20, 400, 1500];
const MOST_EXPECTED = 6;
const LANE_STATES = {
  free: "Free",
  taken: "Taken by something else",
  reserved: "Kept for",
  called: "Called:",
  in_lane: "In the lane:",
};
const HINT =
  "A stack shows its height. It is yellow if a task needs one of its boxes, and a red corner marks dangerous goods. " +
  "A ring is where a crane is ordered to go. A dark shape is a vehicle, and a dotted one has been called. " +
  "Cranes report only the end of an order, so their places in between are estimates.";

export const blockPath = (name, rest = "") => `blocks/${encodeURIComponent(name)}${rest}`;

export const clockOf = ({ now_at }) => startTime(now_at.replace(/\.\d+/, ""));

export function queueInWords({ waiting, longest_wait_s, recent_wait_s }) {
  const now = waiting ? `${waiting} waiting, the longest for ${duration(longest_wait_s)}` : "None waiting";
  return recent_wait_s === null ? now : `${now}; lately ${duration(recent_wait_s)} on average`;
}

export async function showBlock(element, name, leaving) {
  document.title = `${name} · twincrane`;
  const ending = new AbortController();
  const signal = AbortSignal.any([leaving, ending.signal]);
  let view = await callForJson(blockPath(name, "/view"), { signal });
  const isSimulated = (await callForJson("blocks", { signal })).blocks.some(
    (one) => one.name === name && one.demonstration,
  );
  const state = html("p", {});
  const [stale, figures, alerts, picture, closures, lanes, vehicles] = Array.from({ length: 7 }, () => html("div", {}));
  const orders = CRANES.map(orderCard);
  const alertCard = card("Alerts", null, alerts);
  const end = reporting(async () => {
    ending.abort(); // or the view would report that its block is gone
    try {
      await call(blockPath(name), { method: "DELETE" });
    } finally {
      goTo({ view: "blocks" });
    }
  });
  const tools = html(
    "div",
    { class: "tools" },
    link({ view: "blocks" }, "All blocks"),
    isSimulated && actionButton("End the demonstration", end),
  );
  fill(
    element,
    html("header", { class: "job-heading" }, html("div", {}, html("h2", {}, `Block ${name}`), state), tools),
    set(stale, { role: "alert" }),
    figures,
    card("From above", null, picture, closures, hint(HINT)),
    html(
      "div",
      { class: "side-by-side" },
      orders.map((part) => part.element),
    ),
    alertCard,
    html("div", { class: "side-by-side" }, card("Vehicles", null, vehicles), card("Lanes", null, lanes)),
  );
  const topView = new TopView(picture);
  narrowScreen.addEventListener("change", () => topView.show(view), { signal });
  for (;;) {
    // Days are counted from today, since a block may have been open for years.
    const fromNow = timeWriter({ start_time: view.figures.now_at });
    const time = (timeS) => fromNow(timeS - view.figures.now_s);
    fill(state, isSimulated && [badge("", "Simulated"), " "], `${blockSize(view)} · ${clockOf(view.figures)}`);
    fill(figures, keyFigures(view.figures));
    topView.show(view);
    for (const part of orders) part.show(view);
    const closed = (one) => html("p", {}, `${closureInWords(one)} from ${time(one.from_s)} to ${time(one.until_s)}.`);
    fill(closures, view.closures.map(closed));
    const notes = view.alerts.map(({ detail }) => html("p", { class: "note warning" }, detail));
    refill(alerts, html("div", { class: "stack scrolling" }, notes));
    alertCard.hidden = notes.length === 0;
    refill(vehicles, vehicleTable(view, time), "None is here or expected.");
    refill(lanes, laneTable(view), "The block has no lanes, so each end serves any number of vehicles.");
    view = await nextView(name, view, stale, signal);
  }
}

/** Rides out a restart of the service, and meanwhile says that the picture is old. */
async function nextView(name, { figures }, stale, signal) {
  for (await pause(BETWEEN_VIEWS_MS); ; await pause(RETRY_MS)) {
    const held = stale.firstChild ? "" : `?after_version=${figures.version}&wait=${HELD_S}`;
    try {
      const view = await callForJson(blockPath(name, `/view${held}`), { signal });
      fill(stale);
      return view;
    } catch (error) {
      if (!error.mayPass) throw error;
      fill(stale, html("p", { class: "note error" }, `${error.message} What you see is old. Trying again…`));
    }
  }
}

/** A list that is being read keeps its place. */
function refill(holder, content, otherwise) {
  const scrolled = holder.firstElementChild?.scrollTop;
  fill(holder, content);
  if (!holder.firstChild) fill(holder, hint(otherwise));
  holder.firstElementChild.scrollTop = scrolled;
}

function keyFigures({ ends, boxes, open_tasks, plans, plan_age_s, alerts }) {
  const ofEnd = (end) => {
    const [{ waiting, longest_wait_s, served, recent_wait_s }, vehicle] = [ends[end], capitalised(VEHICLES[end])];
    return [
      [`${vehicle}s waiting`, figure(waiting), waiting ? `the longest for ${duration(longest_wait_s)}` : "at present"],
      served
        ? [`${vehicle} wait`, duration(recent_wait_s ?? 0), `recent average; ${figure(served)} served`]
        : [`${vehicle} wait`, "–", "none served yet"],
    ];
  };
  return tiles([
    ...CRANES.flatMap(ofEnd),
    ["Open tasks", figure(open_tasks), `${figure(boxes)} boxes in the block`],
    ["Age of the plan", plan_age_s === null ? "No plan yet" : duration(plan_age_s), `${counted(plans, "plan")} so far`],
    ["Alerts", figure(alerts), alerts ? "listed below" : "at present", alerts ? "late" : "on-time"],
  ]);
}

/** All that are here, the longest wait first, and the next that are expected. */
function vehicleTable({ vehicles }, time) {
  const here = vehicles.filter((one) => one.waited_s !== null).sort((one, other) => other.waited_s - one.waited_s);
  const expected = vehicles
    .filter((one) => one.waited_s === null)
    .sort((one, other) => one.expected_s - other.expected_s);
  const states = {
    expected: ({ expected_s }) => (expected_s === null ? "Expected" : `Expected at ${time(expected_s)}`),
    waiting: () => "Waits outside",
    called: ({ lane }) => `Called to lane ${lane}`,
    in_lane: ({ lane }) => (lane ? `In lane ${lane}` : "Ready"),
    gone: () => "Has left",
  };
  const columns = [
    ["Task", (one) => one.task_id],
    [
      "Vehicle",
      (one) => `${capitalised(VEHICLES[one.end])} ${one.brings ? "brings" : "takes"} ${one.container ?? "a box"}`,
    ],
    ["State", (one) => states[one.state](one)],
    ["Has waited", (one) => (one.waited_s === null ? "–" : duration(one.waited_s)), "number"],
  ];
  return [
    vehicles.length > 0 && table("Vehicles", columns, [...here, ...expected.slice(0, MOST_EXPECTED)]),
    expected.length > MOST_EXPECTED && hint(`${figure(expected.length - MOST_EXPECTED)} more are expected later.`),
  ];
}

function laneTable({ lanes }) {
  const columns = [
    ["Lane", ({ name }) => name],
    ["Place", ({ end, row }) => `${capitalised(end)} end, row ${row}`],
    ["State", ({ state, task_id }) => `${LANE_STATES[state]} ${task_id ?? ""}`],
    lanes.some((lane) => lane.rack) && ["Rack", ({ rack, container }) => (rack ? (container ?? "Empty") : "–")],
  ];
  return lanes.length > 0 && table("Lanes", columns, lanes);
}
