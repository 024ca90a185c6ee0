// The fields of the block form.

import { button, html, set } from "../dom.js";
import {
  NUMBER,
  NUMBERS,
  POSITION,
  RANGE,
  ROW_NAMES,
  STACKS,
  TEXT,
  TWO_WORDS,
  WORDS,
  choice,
  entryList,
  field,
  group,
} from "./controls.js";
import { change, timeZone, valueAt } from "./setup.js";
import { browserZone, nowIn } from "./time_zones.js";

export const CRANE_FIELDS = {
  gantry_speed_mps: ["Gantry speed (m/s)"],
  gantry_acceleration_mps2: ["Gantry acceleration (m/s²)", "Instant"],
  trolley_speed_mps: ["Trolley speed (m/s)"],
  trolley_acceleration_mps2: ["Trolley acceleration (m/s²)", "Instant"],
  hoist_speed_mps: ["Hoist, loaded (m/s)", "Part of handling"],
  hoist_empty_speed_mps: ["Hoist, empty (m/s)", "As loaded"],
  handling_s: ["Pick or drop (s)"],
  sea_handling_s: ["At the sea end (s)", "The same"],
  land_handling_s: ["At the land end (s)", "The same"],
  safety_distance_bays: ["Safety distance (bays)"],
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

const HANDOVERS = {
  "": "Anywhere, unless handshake bays are given",
  anywhere: "Anywhere that both cranes reach",
  handshake: "In the handshake bays only",
};
const BAD_TASKS = {
  "": "Make no plan",
  skip: "Leave it out, with the tasks that follow it",
  bypass: "Leave it out, and go on with those that follow",
};
export const DATE_ORDERS = { "": "Detected", dmy: "Day first", mdy: "Month first", ymd: "Year first" };
const TIME_EXAMPLE = "12:30, or 90 min";

export const blockFields = () => [
  sizeFields(),
  craneFields(),
  laneFields(),
  zoneFields(),
  segregationFields(),
  pauseFields(),
  slotNameFields(),
  clockFields(),
];

const wide = (label) => set(label, { class: "wide" });

/** A line that the form keeps up to date. */
const remark = (id) => html("p", { id, class: "hint whole" });

/** The rows of some entry lists, and under them their buttons. */
const listed = (explanation, ...lists) => [
  lists.map(([rows]) => rows),
  html(
    "div",
    { class: "tools whole" },
    lists.map(([, add]) => add),
    html("small", {}, explanation),
  ),
];

const sizeFields = () =>
  group(
    "Size",
    field("/block/name", "Block name", TEXT, "Such as A1"),
    field("/block/bays", "Bays (20 ft)", NUMBER),
    field("/block/rows", "Rows", NUMBER),
    field("/block/tiers", "Tiers", NUMBER),
    field("/block/max_stack_height_m", "Highest stack (m)", NUMBER, "No limit"),
    field("/block/bay_length_m", "Bay length (m)", NUMBER),
    field("/block/row_width_m", "Row width (m)", NUMBER),
    field("/block/tier_height_m", "Tier height (m)", NUMBER),
    field("/block/long_box_bays", "40 ft boxes begin at bays", NUMBERS, "Any; or 1, 3, 5"),
    field("/block/closed_stacks", "Closed bays or stacks", STACKS, "Such as 7, 12-3"),
  );

function craneFields() {
  function take(preset) {
    const entries = Object.keys(CRANE_FIELDS).map((name) => [`/cranes/${name}`, preset[name]]);
    change(Object.fromEntries(entries), { isReplaced: true });
  }
  const presets = Object.entries(PRESETS).map(([name, preset]) => button(name, () => take(preset)));
  return group(
    "Cranes",
    html("div", { class: "tools whole" }, "Fill in", presets),
    Object.entries(CRANE_FIELDS).map(([name, [label, unset]]) => field(`/cranes/${name}`, label, NUMBER, unset)),
    field("/cranes/sea/reach_bay", "Sea crane reaches bay", NUMBER),
    field("/cranes/land/reach_bay", "Land crane reaches bay", NUMBER),
    field("/cranes/sea/start", "Sea crane starts at", POSITION),
    field("/cranes/land/start", "Land crane starts at", POSITION),
    field("/block/handshake_bays", "Handshake bays", RANGE),
    wide(choice("/block/handovers", "Handovers", HANDOVERS)),
    remark("handover-remark"),
  );
}

function laneFields() {
  const fieldsOf = ({ part, tick, time }) => [
    part("name", "Name", TEXT),
    part("row", "Row", NUMBER),
    time("taken_until", "Taken until", "Free"),
    tick("rack", "Has a rack"),
  ];
  const next = (letter) => (lanes) => ({
    name: `${letter}${lanes.length + 1}`,
    row: (Number(lanes.at(-1)?.row) || 0) + 1,
    rack: lanes.at(-1)?.rack,
  });
  return group(
    "Lanes",
    field("/block/lanes/change_s", "Change of vehicles (s)", NUMBER),
    listed(
      "A lane serves one vehicle at a time, and a rack holds one box. An end without lanes serves any number at once.",
      entryList("/block/lanes/sea", "sea lane", fieldsOf, next("S")),
      entryList("/block/lanes/land", "land lane", fieldsOf, next("L")),
    ),
  );
}

const zoneFields = () =>
  group(
    "Zones",
    listed(
      "A reefer is put only in a zone that offers “reefer”, and a 45 ft box in one that offers “45ft”.",
      entryList("/block/zones", "zone", ({ part, tick }) => [
        part("offers", "Offers", WORDS, "reefer, or 45ft"),
        part("bays", "Bays", RANGE),
        part("rows", "Rows (all if empty)", RANGE),
        part("max_tiers", "Most tiers", NUMBER, "As in the block"),
        html("div", { class: "ticks" }, tick("reserved", "For such boxes only"), tick("strict", "Also for handovers")),
      ]),
    ),
  );

const segregationFields = () =>
  group(
    "Dangerous goods",
    listed(
      "Boxes of the two classes never share a stack, and have that many bays or that many rows between them. " +
        "Give both: if either is 0, they may stand side by side.",
      entryList("/block/segregation", "segregation rule", ({ part }) => [
        part("classes", "Classes", TWO_WORDS),
        part("bays", "Bays between", NUMBER, 0),
        part("rows", "Or rows between", NUMBER, 0),
      ]),
    ),
  );

function pauseFields() {
  const period = (time) => [time("from", "From", "The start"), time("until", "Until", TIME_EXAMPLE)];
  const ofBreak = ({ part, time }) => [period(time), part("bay", "Stands at bay", NUMBER, "Its own end")];
  return group(
    "Closures and breaks",
    listed(
      "Write a time of day, which holds on every day, or minutes from the start.",
      entryList("/block/closures", "closure", ({ part, tick, time }) => [
        part("bays", "Bays", RANGE),
        period(time),
        tick("travel", "No crane may pass", false),
      ]),
      entryList("/cranes/sea/breaks", "sea crane break", ofBreak),
      entryList("/cranes/land/breaks", "land crane break", ofBreak),
    ),
  );
}

function slotNameFields() {
  const names = "/block/slot_names";
  return group(
    "Slot names",
    wide(field(`${names}/pattern`, "Pattern", TEXT, "Such as {block}-{bay:2}-{row}-{tier}")),
    choice(`${names}/bays`, "Bay numbers", { plain: "1, 2, 3", odd_even: "Odd 20 ft, even 40 ft" }),
    choice(`${names}/from`, "Counted from", { sea: "The sea end", land: "The land end" }),
    field(`${names}/rows`, "Row letters", ROW_NAMES, "Numbers; or ABC"),
    remark("name-example"),
  );
}

function clockFields() {
  const save = () => change({ "/start_time": time.value && time.value.padEnd(19, ":00") });
  const time = html("input", {
    ...{ type: "datetime-local", step: 1, value: valueAt("/start_time"), oninput: save },
    "data-pointer": "/start_time",
    "data-accepts": "A date and a time.",
  });
  function now() {
    time.value = nowIn(timeZone());
    save();
  }
  return [
    group(
      "Clock",
      wide(html("label", {}, "Start time", time)),
      field("/time_zone", "Time zone or offset from UTC", TEXT, browserZone()),
      button("Now", now),
      choice("/date_order", "Order of dates", DATE_ORDERS),
      remark("clock-remark"),
    ),
    group("Bad tasks", wide(choice("/on_bad_task", "If a task cannot be read or done", BAD_TASKS))),
  ];
}
