// Figures and places in words. Numbers are written as in the chart, whatever the browser's language.

import { DEFAULT_SIZE } from "./block/defaults.js";

export const CRANES = ["sea", "land"];

export const VEHICLES = { sea: "AGV", land: "truck" };

const DELAY_CAUSES = {
  release_s: "for vehicles",
  other_crane_s: "to the other crane",
  handover_s: "to a handover",
  precedence_s: "to an earlier task",
  lane_s: "for a lane",
  pause_s: "to a closure or break",
  unavailable_s: "being unavailable",
};
export const WAIT_CAUSES = {
  no_lane_s: "for a free lane",
  other_work_s: "for the crane’s other work",
  digging_s: "for digging",
  handover_s: "for a handover",
  other_crane_s: "for the other crane",
  after_s: "for an earlier task",
  own_move_s: "for the crane to come",
  pause_s: "for a closure, a break or a delayed crane",
};
const oneDecimal = new Intl.NumberFormat("en", { maximumFractionDigits: 1 });

export const figure = (value) => oneDecimal.format(value);
export const seconds = (value) => `${figure(value)}\u00a0s`;
export const percent = (share, decimals = 2) => `${(100 * share).toFixed(decimals)}%`;
export const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
export const craneName = (name) => `${capitalised(name)} crane`;
export const jobName = (job) => job.name || `Job ${job.id.slice(0, 8)}`;
export const purposeOf = (leg) => (leg.housekeeping ? "housekeeping" : "rehandle");
export const freesTask = (leg) => leg.frees_task_id && `frees ${leg.frees_task_id}`;
export const legName = (leg) =>
  leg.task_id ?? `${leg.container ?? "a box"} (${[purposeOf(leg), freesTask(leg)].filter(Boolean).join(", ")})`;
export const blockName = ({ name }) => (name ? `Block ${name}` : "Unnamed block");
export const blockSize = ({ bays, rows, tiers }) => `${bays} bays × ${rows} rows × ${tiers} tiers`;
export const startTime = (text) => text.replace("T", " ").replace(/(:00)?(?:Z|([+-]\d\d:\d\d))$/, " UTC$2");
export const total = (items, of) => items.reduce((sum, item) => sum + of(item), 0);
export const moment = (text) => new Date(text).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export function duration(totalS) {
  const whole = Math.round(totalS);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  if (hours) return `${hours}\u00a0h ${minutes}\u00a0min`;
  return minutes ? `${minutes}\u00a0min ${whole % 60}\u00a0s` : seconds(totalS);
}

/** Seconds from the start of the plan, or null. `name` stands for the pair `NAME_s` and `NAME_at`. */
export function onPlanClock({ start_time }, holder, name) {
  const moment = holder?.[`${name}_at`];
  return moment ? (new Date(moment) - new Date(start_time)) / 1000 : (holder?.[`${name}_s`] ?? null);
}

/** The closures or the breaks, each with `fromS` and `untilS`. */
export const periodsOf = (request, periods = []) =>
  periods.map((one) => ({
    ...one,
    fromS: onPlanClock(request, one, "from") ?? 0,
    untilS: onPlanClock(request, one, "until"),
  }));

export const isDuring = (timeS, { fromS, untilS }) => fromS <= timeS && timeS < untilS;

/**
 * Gives the function that writes a plan's times: on the terminal's clock if it has a start time, else in seconds.
 * A clock time is cut off at the second, as in the chart and the workbook.
 */
export function timeWriter({ start_time }) {
  if (!start_time) return seconds;
  const [hours, minutes, rest] = /T(\d\d):(\d\d):([\d.]+)/.exec(start_time).slice(1).map(Number);
  return (timeS) => {
    const sinceMidnightS = Math.floor(3600 * hours + 60 * minutes + rest + timeS + 1e-6);
    const days = Math.floor(sinceMidnightS / 86_400);
    const day = days ? ` ${days > 0 ? "+" : "−"}${Math.abs(days)}\u00a0d` : "";
    return new Date(1000 * sinceMidnightS).toISOString().slice(11, 19) + day;
  };
}

/** What the yard's own rules go by. */
export const boxFacts = (box) =>
  [
    box.hazards?.length > 0 && `class ${box.hazards.join(" and ")}`,
    box.high_cube && "high cube",
    box.weight_kg && `${figure(box.weight_kg / 1000)}\u00a0t`,
    box.group && `group ${box.group}`,
    box.fixed && "fixed",
  ].filter(Boolean);

export const closureInWords = ({ bays: [first, last], travel }) =>
  `${first === last ? `Bay ${first} is` : `Bays ${first} to ${last} are`} closed${travel ? "" : ", with no passing,"}`;

/** The block that a result was planned on, and its start time. */
export function plannedOn({ block, start_time }) {
  const isDefault = !block.name && blockSize(block) === blockSize(DEFAULT_SIZE);
  const name = isDefault ? "The default block" : blockName(block);
  return `${name}: ${blockSize(block)}${start_time ? ` · starts ${startTime(start_time)}` : ""}`;
}

export function place({ bay, row, tier, slot, lane }, block) {
  if (bay === 0 || bay > block.bays) return `${bay === 0 ? "sea" : "land"} lane ${lane ?? row}`;
  return slot ?? `${bay}-${row}-${tier}`;
}

export const layoutName = ({ mode, handshake_bays: [first, last], reach_bays: [sea, land] }) =>
  `Handshake bays ${first}–${last}${mode === "mixed" ? ` · reach: sea ${sea}, land ${land}` : ""}`;

/** The layout of a request, as a comparison's row has it. */
export const layoutOf = ({ mode, block, cranes }) => ({
  mode,
  handshake_bays: block.handshake_bays,
  reach_bays: CRANES.map((name) => cranes[name].reach_bay),
});

/** The part of a leg's or a crane's delay in which it waits for vehicles. */
export const vehicleWaitS = ({ delay_causes }) => delay_causes?.release_s ?? 0;

/** The largest part first. */
export function partsOf(causes, names, written = seconds) {
  const felt = Object.keys(names).filter((cause) => causes?.[cause] >= 0.05);
  return felt
    .sort((one, other) => causes[other] - causes[one])
    .map((cause) => `${written(causes[cause])} ${names[cause]}`)
    .join(", ");
}

/** Of some legs or cranes together. */
export function delayCauses(...parts) {
  const sums = Object.keys(DELAY_CAUSES).map((cause) => [
    cause,
    total(parts, (part) => part.delay_causes?.[cause] ?? 0),
  ]);
  return partsOf(Object.fromEntries(sums), DELAY_CAUSES);
}
