// Plans again from the replay's time, and shows how a re-plan differs from the plan before it.

import { Problem, callForJson, jobPath, postJson } from "../api.js";
import { card, fill, hint, html, select, table, tiles } from "../dom.js";
import { faultList } from "../form/faults.js";
import { goToJob } from "../navigation.js";
import { reporting } from "../notice.js";
import { CRANES, counted, craneName, duration, figure, place } from "../words.js";
import { servicesOf } from "./figures.js";

const LEAST_SHIFT_S = 1;

export function replanForm(plan) {
  const { request, schedule, clock, time } = plan;
  const [moment, refusal] = [html("span", {}), html("div", { role: "alert" })];
  const nowS = () => Math.max(Math.round(clock.timeS), schedule.replanned_at_s ?? 0);
  clock.watch(() => (moment.textContent = time(nowS())));
  const [cranes, task] = [CRANES.map((name) => craneFields(name, schedule.cranes[name])), taskFields(request)];

  async function submit(event) {
    event.preventDefault();
    if (form.ariaBusy) return;
    clock.pause();
    const news = Object.fromEntries(CRANES.map((name, index) => [name, cranes[index].news(nowS())]));
    form.ariaBusy = "true";
    try {
      goToJob((await postJson(plan.path("/replan"), { now_s: nowS(), cranes: news, add: task.added(nowS()) })).id);
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const reasons = error.faults.length ? faultList(error.faults, () => null) : error.message;
      fill(refusal, html("div", { class: "note error" }, reasons));
    } finally {
      form.ariaBusy = null;
    }
  }
  const form = html(
    "form",
    { class: "stack", onsubmit: reporting(submit) },
    hint("Move the slider to the present, and say what has happened. Legs that have begun by then are kept."),
    html("div", { class: "fields" }, cranes[0].elements, cranes[1].elements),
    html("fieldset", {}, html("legend", {}, "Add a task"), html("div", { class: "fields" }, task.elements)),
    html("div", { class: "tools" }, html("button", { class: "primary" }, "Re-plan")),
    refusal,
  );
  return html("details", { class: "replan" }, html("summary", {}, "Re-plan from ", moment), form);
}

const labelled = (label, control) => html("label", {}, label, control);

const minutes = (attributes) => html("input", { type: "number", min: 0, step: "any", ...attributes });

function craneFields(name, { out_of_service: isDown }) {
  const states = isDown
    ? { "": "Stays stopped", back: "Is back in service" }
    : { "": "Works as planned", delayed: "Is delayed", stopped: "Is stopped" };
  const delay = minutes({ value: 5, required: true, disabled: true });
  const state = select(states, "", { onchange: () => (delay.disabled = state.value !== "delayed") });
  const news = (nowS) =>
    ({
      delayed: { available_s: nowS + 60 * delay.valueAsNumber },
      stopped: { out_of_service: true },
      back: { out_of_service: false },
    })[state.value] ?? {};
  return { news, elements: [labelled(craneName(name), state), labelled(`${craneName(name)}’s delay (min)`, delay)] };
}

function taskFields({ block, tasks, inventory }) {
  const text = (placeholder) => html("input", { placeholder, autocomplete: "off" });
  const container = text("");
  const origin = text(inventory ? "Empty if in the block" : "sea, land or a slot");
  const destination = text(inventory ? "sea, land, yard, a slot" : "sea, land or a slot");
  const size = select({ "": inventory ? "As known, or 20 ft" : "20 ft", 40: "40 ft", 45: "45 ft" }, "");
  const due = minutes({ placeholder: "Not due" });
  function added(nowS) {
    if (![container, origin, destination, due].some((field) => field.value.trim())) return [];
    const ids = new Set(tasks.map((task) => task.id));
    let number = 1;
    while (ids.has(`New-${number}`)) number++;
    const task = {
      id: `New-${number}`,
      container: container.value.trim() || null,
      origin: placeIn(origin),
      destination: placeIn(destination) ?? (inventory ? "yard" : null),
      release_s: nowS,
      due_s: due.value ? nowS + 60 * due.valueAsNumber : null,
    };
    return [size.value ? { ...task, size_ft: Number(size.value) } : task];
  }
  const fields = { Container: container, From: origin, To: destination, Size: size, "Due in (min)": due };
  return { added, elements: Object.entries(fields).map((entry) => labelled(...entry)) };

  /** With slot names, a slot is sent as it was typed. */
  function placeIn(field) {
    const typed = field.value.trim();
    if (/^(sea|land|yard)$/i.test(typed)) return typed.toLowerCase();
    const [bay, row, tier] = /^(\d+)-(\d+)-(\d+)$/.exec(typed)?.slice(1).map(Number) ?? [];
    return tier && !block.slot_names ? { bay, row, tier } : typed || null;
  }
}

export async function changesCard(plan) {
  const { request, schedule, services, time } = plan;
  const before = await planBefore(plan);
  if (!before) return card("What changed", null, hint("The earlier plan has been deleted."));
  const old = new Map(servicesOf(request, before).map((service) => [service.task_id, service]));
  const current = new Map(services.map((service) => [service.task_id, service]));
  const changes = [...new Set([...current.keys(), ...old.keys()])]
    .map((id) => ({ id, was: old.get(id), is: current.get(id) }))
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
  const difference = (label, field) => {
    const byS = schedule[field] - before[field];
    const change = byS ? `${byS > 0 ? "+" : "−"}${duration(Math.abs(byS))}` : "The same";
    return [label, change, `from ${duration(before[field])} to ${duration(schedule[field])}`];
  };
  return card(
    "What changed",
    html("small", {}, `Re-planned at ${time(schedule.replanned_at_s)}`),
    tiles([
      schedule.total_lateness_s + before.total_lateness_s > 0 && difference("Change in lateness", "total_lateness_s"),
      difference("Change in makespan", "makespan_s"),
      ["Tasks changed", figure(changes.length), `of ${counted(request.tasks.length, "task")}`],
    ]),
    changes.length > 0 && table("Changed tasks", columns, changes),
  );
}

/** Null if it is gone. Of a comparison's plans, it is the one with this plan's layout. */
async function planBefore({ job, request: { mode, block, cranes }, signal }) {
  const fetched = (part, row = null) => callForJson(jobPath(job.parent_id, part, { row }), { signal });
  const isThisLayout = (row) =>
    row.mode === mode &&
    `${row.handshake_bays}` === `${block.handshake_bays}` &&
    (mode === "relay" || `${row.reach_bays}` === `${CRANES.map((name) => cranes[name].reach_bay)}`);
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
  const { was, is } = task;
  if (!was || !is) return was ? "No longer planned" : "New";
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
