// The fields of the block form. What cannot be read is sent as it was typed, and the service says what is wrong.

import { namedBay, namedRow } from "../block_drawing.js";
import { button, fill, html, select, set } from "../dom.js";
import { change, isObject, valueAt } from "./setup.js";

const CRANE_FIELDS = {
  gantry_speed_mps: ["Gantry speed (m/s)", 3],
  gantry_acceleration_mps2: ["Gantry acceleration (m/s²)", "Instant"],
  trolley_speed_mps: ["Trolley speed (m/s)", 3],
  trolley_acceleration_mps2: ["Trolley acceleration (m/s²)", "Instant"],
  hoist_speed_mps: ["Hoist, loaded (m/s)", "Part of handling"],
  hoist_empty_speed_mps: ["Hoist, empty (m/s)", "As loaded"],
  handling_s: ["Pick or drop (s)", 70],
  sea_handling_s: ["At the sea end (s)", "The same"],
  land_handling_s: ["At the land end (s)", "The same"],
  safety_distance_bays: ["Safety distance (bays)", 2],
};
const PRESETS = {
  "The published study’s crane": { gantry_speed_mps: 3, trolley_speed_mps: 3, handling_s: 70, safety_distance_bays: 2 },
  "A modern stacking crane": {
    gantry_speed_mps: 4,
    gantry_acceleration_mps2: 0.4,
    trolley_speed_mps: 1,
    trolley_acceleration_mps2: 0.3,
    hoist_speed_mps: 0.75,
    hoist_empty_speed_mps: 1.5,
    handling_s: 12,
    sea_handling_s: 15,
    land_handling_s: 30,
    safety_distance_bays: 3,
  },
};

export const asNumber = (text) => (/^-?\d*[.,]?\d+$/.test(text) ? Number(text.replace(",", ".")) : text || null);
const items = (text) => text.split(/[,;]/).flatMap((item) => item.trim() || []);
const listOf = (value) => (Array.isArray(value) ? value : [value ?? ""]);

// Each kind of field writes a value into its inputs, and reads one from them.
const TEXT = { write: (value) => [value], read: ([text]) => text };
const NUMBER = { write: (value) => [value], read: ([text]) => asNumber(text), inputmode: "decimal" };
const RANGE = { parts: ["first", "last"], write: listOf, read: (texts) => texts.map(asNumber), inputmode: "numeric" };
const POSITION = {
  parts: ["bay", "row"],
  write: (value) => [value?.bay, value?.row],
  read: ([bay, row]) => ({ bay: asNumber(bay), row: asNumber(row) }),
  inputmode: "decimal",
};
const WORDS = { write: (value) => [listOf(value).join(", ")], read: ([text]) => items(text) };
const NUMBERS = { ...WORDS, read: ([text]) => text.split(/[,;\s]+/).flatMap((item) => asNumber(item) ?? []) };
const ROW_NAMES = { ...WORDS, read: ([text]) => (/[,;]/.test(text) ? items(text) : text.replaceAll(" ", "")) };
const STACKS = {
  write: (value) => [
    listOf(value)
      .map((one) => (one?.row ? `${one.bay}-${one.row}` : (one?.bay ?? one)))
      .join(", "),
  ],
  read: ([text]) =>
    items(text).map((item) => {
      const [, bay, row] = /^(\d+)(?:\s*-\s*(\d+))?$/.exec(item) ?? [];
      return bay ? { bay: Number(bay), ...(row && { row: Number(row) }) } : item;
    }),
};

export function blockFields() {
  const names = "/block/slot_names";
  return [
    group(
      "Size",
      field("/block/name", "Block name", TEXT, "Such as A1"),
      field("/block/bays", "Bays (20 ft)", NUMBER, 50),
      field("/block/rows", "Rows", NUMBER, 10),
      field("/block/tiers", "Tiers", NUMBER, 6),
      field("/block/handshake_bays", "Handshake bays", RANGE),
      field("/block/bay_length_m", "Bay length (m)", NUMBER, 6),
      field("/block/row_width_m", "Row width (m)", NUMBER, 3),
      field("/block/tier_height_m", "Tier height (m)", NUMBER, 3),
      field("/block/long_box_bays", "40 ft boxes begin at bays", NUMBERS, "Any; or 1, 3, 5"),
      field("/block/closed_stacks", "Closed bays or stacks", STACKS, "Such as 7, 12-3"),
    ),
    group(
      "Cranes",
      presets(),
      Object.entries(CRANE_FIELDS).map(([name, [label, unset]]) => field(`/cranes/${name}`, label, NUMBER, unset)),
      field("/cranes/sea/reach_bay", "Sea crane reaches bay", NUMBER),
      field("/cranes/land/reach_bay", "Land crane reaches bay", NUMBER),
      field("/cranes/sea/start", "Sea crane starts at", POSITION),
      field("/cranes/land/start", "Land crane starts at", POSITION),
    ),
    zoneFields(),
    group(
      "Slot names",
      set(field(`${names}/pattern`, "Pattern", TEXT, "Such as {block}-{bay:2}-{row}-{tier}"), { class: "wide" }),
      choice(`${names}/bays`, "Bay numbers", { plain: "1, 2, 3", odd_even: "Odd 20 ft, even 40 ft" }),
      choice(`${names}/from`, "Counted from", { sea: "The sea end", land: "The land end" }),
      field(`${names}/rows`, "Row letters", ROW_NAMES, "Numbers; or ABC"),
      html("p", { id: "name-example", class: "hint whole" }),
    ),
    startTimeFields(),
  ];
}

/** Shows what the slot names' fields come to. */
export function nameExample(block) {
  if (typeof block.slot_names?.pattern !== "string")
    return "Without a pattern, a slot is written bay-row-tier: 12-3-1.";
  const [bay, row] = [Math.min(3, block.bays), Math.min(2, block.rows)];
  function name(isLong) {
    const parts = { block: block.name ?? "", bay: namedBay(bay, block, isLong), row: namedRow(row, block), tier: 1 };
    const written = (_, part, digits) => String(parts[part]).padStart(Math.min(digits ?? 0, 9), "0");
    return block.slot_names.pattern.replace(/{(block|bay|row|tier)(?::(\d+))?}/g, written);
  }
  return `Bay ${bay}, row ${row}, tier 1 is called ${name(false)}. A 40 ft box there is at ${name(true)}.`;
}

const group = (title, ...fields) =>
  html("fieldset", {}, html("legend", {}, title), html("div", { class: "fields" }, fields));

const field = (pointer, label, kind, placeholder) =>
  inputs(pointer, label, kind, valueAt(pointer), (value) => change({ [pointer]: value }), placeholder);

function inputs(pointer, label, { parts = [null], write, read, inputmode }, value, onChange, placeholder) {
  const written = write(value);
  const controls = parts.map((part, index) =>
    html("input", {
      value: written[index] ?? "",
      inputmode,
      placeholder: part ?? placeholder,
      autocomplete: "off",
      "aria-label": part && `${label}, ${part}`,
      "data-pointer": pointer,
    }),
  );
  function oninput() {
    const texts = controls.map((control) => control.value.trim());
    onChange(texts.some(Boolean) ? read(texts) : undefined);
  }
  return html("label", { oninput }, label, parts.length > 1 ? html("span", { class: "pair" }, controls) : controls);
}

function choice(pointer, label, options) {
  const onchange = ({ target }) => change({ [pointer]: target.value });
  return html("label", {}, label, select(options, valueAt(pointer), { onchange, "data-pointer": pointer }));
}

function presets() {
  function take(preset) {
    const entries = Object.keys(CRANE_FIELDS).map((name) => [`/cranes/${name}`, preset[name]]);
    change(Object.fromEntries(entries), { isReplaced: true });
  }
  const buttons = Object.entries(PRESETS).map(([name, preset]) => button(name, () => take(preset)));
  return html("div", { class: "tools whole" }, "Fill in", buttons);
}

function zoneFields() {
  const pointer = "/block/zones";
  const zones = structuredClone(listOf(valueAt(pointer)).filter(isObject));
  const list = html("div", { class: "stack whole" });
  // A zone that has just been added is left out until something is typed into it.
  const save = () => change({ [pointer]: structuredClone(zones.filter((zone) => Object.values(zone).some(Boolean))) });
  function row(zone, index) {
    const edit = (name) => (value) => {
      zone[name] = value;
      save();
    };
    const part = (name, label, kind, placeholder) =>
      inputs(`${pointer}/${index}/${name}`, label, kind, zone[name], edit(name), placeholder);
    const onchange = ({ target }) => edit("reserved")(target.checked);
    function remove() {
      zones.splice(index, 1);
      save();
      show();
      add.focus();
    }
    return html(
      "div",
      { class: "fields", role: "group", "aria-label": `Zone ${index + 1}` },
      part("offers", "Offers", WORDS, "reefer, or 45ft"),
      part("bays", "Bays", RANGE),
      part("rows", "Rows (all if empty)", RANGE),
      html(
        "label",
        { class: "inline" },
        html("input", { type: "checkbox", checked: Boolean(zone.reserved), onchange }),
        "For such boxes only",
      ),
      button("Remove zone", remove),
    );
  }
  const show = () => fill(list, zones.map(row));
  const add = button("Add a zone", () => {
    zones.push({});
    show().lastChild.querySelector("input").focus();
  });
  const explanation = html(
    "small",
    {},
    "A reefer is put only in a zone that offers “reefer”, and a 45 ft box in one that offers “45ft”.",
  );
  return group("Zones", show(), html("div", { class: "tools whole" }, add, explanation));
}

function startTimeFields() {
  const [, local, given] = /^(.*T[\d:]+?)(?:\.\d+)?(Z|[+-][\d:]+)$/.exec(valueAt("/start_time")) ?? [];
  const time = html("input", { type: "datetime-local", step: 1, value: local, "data-pointer": "/start_time" });
  const offset = html("input", { value: given?.replace("Z", "+00:00"), placeholder: offsetAt(new Date()) });
  function save() {
    if (time.value) offset.placeholder = offsetAt(new Date(time.value));
    const typed = offset.value.trim().replace(/^([+-])(\d)(?!\d)/, "$10$2");
    const full = typed.replace(/^[+-]\d\d$/, "$&:00") || offset.placeholder;
    change({ "/start_time": time.value && time.value.padEnd(19, ":00") + full });
  }
  function now() {
    const moment = new Date();
    time.value = new Date(moment - 60_000 * moment.getTimezoneOffset()).toISOString().slice(0, 19);
    offset.value = "";
    save();
  }
  return group(
    "Clock",
    html("label", { oninput: save, class: "wide" }, "Start time", time),
    html("label", { oninput: save }, "Offset from UTC", offset),
    button("Now", now),
    html(
      "p",
      { class: "hint whole" },
      "With a start time, a list may hold times of day, and the plan shows clock times.",
    ),
  );
}

/** This browser's offset at that moment, such as +01:00. */
function offsetAt(moment) {
  const minutes = -moment.getTimezoneOffset();
  return (minutes < 0 ? "-" : "+") + new Date(60_000 * Math.abs(minutes)).toISOString().slice(11, 16);
}
