// Figures and places in words. Numbers are written as in the chart, whatever the browser's language.

export const CRANES = ["sea", "land"];

const DELAY_CAUSES = {
  other_crane_s: "the other crane",
  handover_s: "a handover",
  release_s: "a release time",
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
export const legName = (leg) => leg.task_id ?? `${leg.container ?? "a box"} (rehandle)`;
export const moment = (text) => new Date(text).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export function duration(totalS) {
  const whole = Math.round(totalS);
  const [hours, minutes] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60];
  return hours ? `${hours} h ${minutes} min` : `${minutes} min ${whole % 60} s`;
}

export function place({ bay, row, tier }, block) {
  if (bay === 0) return `sea lane ${row}`;
  return bay > block.bays ? `land lane ${row}` : `${bay}-${row}-${tier}`;
}

export function delayCauses(causes) {
  const felt = Object.entries(DELAY_CAUSES).filter(([cause]) => causes?.[cause] > 0);
  return felt.map(([cause, words]) => `${seconds(causes[cause])} to ${words}`).join(", ");
}
