// The tasks that miss their due times, and why.

import { button, card, fill, html, table } from "../dom.js";
import { VEHICLES, WAIT_CAUSES, capitalised, counted, duration, figure, partsOf } from "../words.js";

const FIRST_SHOWN = 5;

/** The latest first; of those on time, the ones with the least time to spare. */
export function latestTasks(plan) {
  const { services, time } = plan;
  const overS = (service) => service.service_end_s - service.dueS;
  const sorted = services.filter((service) => service.dueS !== null).sort((one, other) => overS(other) - overS(one));
  if (sorted.length === 0) return null;
  const task = (one) => [
    button(one.task_id, () => plan.reveal(one.service_start_s), { class: "link" }),
    one.container && html("small", {}, one.container),
  ];
  const lateBy = (one) => (one.lateness_s ? html("strong", { class: "late" }, duration(one.lateness_s)) : "On time");
  const columns = [
    ["Task", task],
    ["Vehicle", (one) => capitalised(vehicleOf(one) ?? "–")],
    ["Came", (one) => (one.releaseS === null || !one.side ? "–" : time(one.releaseS)), "number"],
    ["Due", (one) => time(one.dueS), "number"],
    ["Served", (one) => time(one.service_end_s), "number"],
    ["Late by", lateBy, "number"],
    ["Why", (one) => whyLate(one, plan), "words"],
  ];
  const holder = html("div", {}, table("Latest tasks", columns, sorted.slice(0, FIRST_SHOWN)));
  const showAll = button(`Show all ${figure(sorted.length)}`, () => {
    fill(holder, table("Latest tasks", columns, sorted))
      .querySelector("button")
      .focus();
    showAll.remove();
  });
  return card("Latest tasks", sorted.length > FIRST_SHOWN && showAll, holder);
}

/** A box that goes straight through waits with its first vehicle, and is due at its second. */
function vehicleOf({ side, lane, isThrough, drop }) {
  const named = (end, name) => VEHICLES[end] + (name ? `, lane ${name}` : "");
  return side && named(side, lane) + (isThrough ? ` → ${named(drop.bay === 0 ? "sea" : "land", drop.lane)}` : "");
}

/** Sentences that account for the time from the release to the end of the service. */
export function whyLate(service, { schedule }) {
  const { side, isThrough, releaseS, dueS, vehicle_wait_s: waitS, wait_causes: causes, service_end_s: endS } = service;
  const [vehicle, crane] = [`The ${VEHICLES[side]}`, service.cranes.at(-1)];
  const [wait, parts] = [duration(waitS ?? 0), partsOf(causes, WAIT_CAUSES, duration)];
  const legsBefore = () => schedule.cranes[crane].sequence.filter((leg) => leg.drop.end_s < service.drop.end_s).length;
  const restS = endS - releaseS - waitS;
  const isLate = service.lateness_s > 0;
  const sentences = [
    isLate && releaseS > dueS && `It was released ${duration(releaseS - dueS)} after its due time.`,
    waitS > 0 && `${vehicle} waits ${parts.startsWith(wait) ? parts : wait + (parts && `: ${parts}`)}.`,
    isLate && !causes && legsBefore() > 0 && `The ${crane} crane does ${counted(legsBefore(), "leg")} first.`,
    isLate &&
      waitS !== null &&
      restS >= 1 &&
      `${isThrough ? "The way through the block" : "The service"} takes ${duration(restS)}.`,
  ];
  return sentences.filter(Boolean).join(" ") || "–";
}
