// The form that reports what has happened, and plans again from the present time.

import { Problem, postJson } from "../api.js";
import { localAt, splitTime } from "../block/time_zones.js";
import { button, fill, hint, html, select } from "../dom.js";
import { controlAt, controlName, faultList } from "../form/faults.js";
import { plainFault } from "../form/plain_words.js";
import { goTo } from "../navigation.js";
import { reporting } from "../notice.js";
import { CRANES, craneName } from "../words.js";

export function replanForm(plan) {
  const [moment, refusal] = [html("span", {}), html("div", { role: "alert" })];
  const cranes = CRANES.map((name) => craneFields(name, plan));
  const [task, cancelled] = [taskFields(plan.request), cancelField(plan)];
  const present = presentFields(plan, (nowS) => {
    moment.textContent = Number.isNaN(nowS) ? "…" : plan.time(nowS);
    for (const part of cranes) part.update(nowS);
  });

  async function submit(event) {
    event.preventDefault();
    if (form.ariaBusy) return;
    plan.clock.pause();
    const nowS = present.nowS();
    const news = Object.fromEntries(CRANES.map((name, index) => [name, cranes[index].news(nowS)]));
    const remove = cancelled.value ? [cancelled.value] : [];
    form.ariaBusy = "true";
    try {
      goTo({
        job: (await postJson(plan.path("/replan"), { now_s: nowS, cranes: news, add: task.added(nowS), remove })).id,
      });
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      for (const control of form.elements) control.ariaInvalid = null;
      const reasons = error.faults.length ? faultList(error.faults.map(marked)) : error.message;
      fill(refusal, html("div", { class: "note error" }, reasons));
    } finally {
      form.ariaBusy = null;
    }
  }
  function marked(fault) {
    const control = !/^\/add\/0$/.test(fault.pointer) && controlAt(form, fault.pointer);
    if (control) control.ariaInvalid = "true";
    const heading = control
      ? button(controlName(control), () => control.focus(), { class: "link" })
      : fault.task_id && html("strong", {}, `Task ${fault.task_id}`);
    return { ...plainFault(fault, control), heading };
  }
  const fields = (...elements) => html("div", { class: "fields" }, elements);
  const form = html(
    "form",
    { class: "stack", onsubmit: reporting(submit) },
    hint(
      "Give the present time, here or with the slider, and say what has happened. Legs that have begun by then are kept.",
    ),
    fields(present.elements, labelled("Cancel a task", cancelled)),
    cranes.map((crane) => fields(crane.elements)),
    html("fieldset", {}, html("legend", {}, "Add a task"), fields(task.elements)),
    html("div", { class: "tools" }, html("button", { class: "primary" }, "Re-plan")),
    refusal,
  );
  return html("details", { class: "replan-form" }, html("summary", {}, "Re-plan from ", moment), form);
}

const labelled = (label, control, attributes) => html("label", { ...attributes }, label, control);

const minutes = (attributes) => html("input", { type: "number", min: 0, step: "any", ...attributes });

/** The time follows the replay. One that is typed moves the replay, and may lie beyond the plan's end. */
function presentFields({ request: { start_time }, schedule, clock }, onChange) {
  const [earliestS, { offset }] = [schedule.replanned_at_s ?? 0, splitTime(start_time)];
  const written = (timeS) => (start_time ? localAt(new Date(+new Date(start_time) + 1000 * timeS), offset) : timeS);
  const kind = start_time ? { type: "datetime-local", step: 1 } : { type: "number", step: "any" };
  const control = html("input", {
    ...kind,
    min: written(Math.ceil(earliestS)),
    required: true,
    oninput: typed,
    "data-pointer": "/now_s",
  });
  const nowS = () =>
    start_time ? (new Date(control.value + offset) - new Date(start_time)) / 1000 : control.valueAsNumber;
  let followedS = null;
  function typed() {
    if (!Number.isNaN(nowS())) clock.seek((followedS = Math.min(Math.max(nowS(), 0), clock.endS)));
    onChange(nowS());
  }
  clock.watch((timeS) => {
    if (timeS === followedS) return;
    followedS = timeS;
    control.value = written(Math.max(Math.floor(timeS), Math.ceil(earliestS)));
    onChange(nowS());
  });
  function takeNow() {
    control.value = localAt(new Date(), offset);
    typed();
  }
  const elements = start_time
    ? [labelled("Present time", control, { class: "wide" }), button("Now", takeNow)]
    : labelled("Present time (s)", control);
  return { nowS, elements };
}

/** A delay that is reported while another lasts is added to it. */
function craneFields(name, { request, schedule, reported, time }) {
  const delayedUntilS = (reported?.cranes ?? request.cranes)[name].available_s;
  const delay = minutes({ value: 5, required: true, disabled: true, "data-pointer": `/cranes/${name}/available_s` });
  const state = html("select", {
    onchange: () => (delay.disabled = state.value !== "delayed"),
    "data-pointer": `/cranes/${name}/out_of_service`,
  });
  let wasDelayed = null;
  function update(nowS) {
    const isDelayed = nowS < delayedUntilS;
    if (isDelayed === wasDelayed) return;
    wasDelayed = isDelayed;
    let states = { "": "Works as planned", delayed: "Is delayed", stopped: "Is stopped" };
    if (isDelayed)
      states = {
        ...states,
        "": `Stays delayed until ${time(delayedUntilS)}`,
        delayed: "Is delayed longer",
        ready: "Is ready now",
      };
    if (schedule.cranes[name].out_of_service) states = { "": "Stays stopped", back: "Is back in service" };
    const chosen = state.value in states ? state.value : "";
    fill(state, [...select(states).options]).value = chosen;
    delay.disabled = chosen !== "delayed";
  }
  const news = (nowS) =>
    ({
      delayed: { available_s: Math.max(nowS, delayedUntilS) + 60 * delay.valueAsNumber },
      ready: { available_s: nowS },
      stopped: { out_of_service: true },
      back: { out_of_service: false },
    })[state.value] ?? {};
  return {
    update,
    news,
    elements: [
      labelled(craneName(name), state, { class: "wide" }),
      labelled(`${craneName(name)}’s delay (min)`, delay),
    ],
  };
}

const cancelField = ({ request }) =>
  select(new Map([["", "None"], ...request.tasks.map(({ id }) => [id, id])]), "", { "data-pointer": "/remove" });

function taskFields({ block, tasks, inventory }) {
  const slot = block.slot_names ? "a slot’s name" : "a slot written bay-row-tier, such as 12-3-1";
  const at = (field, accepts) => ({ "data-pointer": `/add/0/${field}`, "data-accepts": accepts });
  const text = (placeholder, ...where) => html("input", { placeholder, autocomplete: "off", ...at(...where) });
  const container = text("", "container");
  const origin = text(inventory ? "Empty if in the block" : "sea, land or a slot", "origin", `Sea, land, or ${slot}.`);
  const ends = `Sea, land${inventory ? ", yard" : ""}`;
  const destination = text(`${ends.toLowerCase()} or a slot`, "destination", `${ends}, or ${slot}.`);
  const size = select({ "": inventory ? "As known, or 20 ft" : "20 ft", 40: "40 ft", 45: "45 ft" }, "", at("size_ft"));
  const due = minutes({ placeholder: "Not due", ...at("due_s") });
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
