// Figures and places in words. Numbers are written as in the chart, whatever the browser's language.

export const CRANES = ["sea", "land"];
export const DEFAULT_BLOCK = { bays: 50, rows: 10, tiers: 6 };

const DELAY_CAUSES = {
  other_crane_s: "the other crane",
  handover_s: "a handover",
  precedence_s: "an earlier task",
  unavailable_s: "being unavailable",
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
export const legName = (leg) => leg.task_id ?? `${leg.container ?? "a box"} (${purposeOf(leg)})`;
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

/** Gives the function that writes a plan's times: on the terminal's clock if it has a start time, else in seconds. */
export function timeWriter({ start_time }) {
  if (!start_time) return seconds;
  const [hours, minutes, rest] = /T(\d\d):(\d\d):([\d.]+)/.exec(start_time).slice(1).map(Number);
  return (timeS) => {
    const sinceMidnightS = 3600 * hours + 60 * minutes + rest + timeS;
    const days = Math.floor(sinceMidnightS / 86_400);
    const day = days ? ` ${days > 0 ? "+" : "−"}${Math.abs(days)}\u00a0d` : "";
    return new Date(1000 * sinceMidnightS).toISOString().slice(11, 19) + day;
  };
}

/** The block that a result was planned on, and its start time. */
export function plannedOn({ block, start_time }) {
  const isDefault = !block.name && blockSize(block) === blockSize(DEFAULT_BLOCK);
  const name = isDefault ? "The default block" : blockName(block);
  return `${name}: ${blockSize(block)}${start_time ? ` · starts ${startTime(start_time)}` : ""}`;
}

export function place({ bay, row, tier, slot }, block) {
  if (bay === 0) return `sea lane ${row}`;
  return bay > block.bays ? `land lane ${row}` : (slot ?? `${bay}-${row}-${tier}`);
}

export const vehicleWaitS = ({ delay_causes }) => delay_causes?.release_s ?? 0;

/** Of a leg or a crane. Waiting for a vehicle is told apart from it. */
export const delayS = (part) => Math.round(1000 * Math.max(0, part.delay_s - vehicleWaitS(part))) / 1000;

export function delayCauses(causes) {
  const felt = Object.entries(DELAY_CAUSES).filter(([cause]) => causes?.[cause] > 0);
  return felt.map(([cause, words]) => `${seconds(causes[cause])} to ${words}`).join(", ");
}
