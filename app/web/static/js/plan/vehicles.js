// When each vehicle of a plan comes, stands in its lane and leaves, and when a box lies on a rack.

import { lanesOf } from "../block/drawing.js";
import { html } from "../dom.js";
import { CRANES, VEHICLES, capitalised, onPlanClock } from "../words.js";
import { boxMovesAt, isInBlock } from "./course.js";

const AT_A_RACK_S = 15; // a plan gives this no time, but it should be seen
const MOST_NAMED = 6;

export class Vehicles {
  /** The block's lanes and, at an end that has none, the rows that the plan uses. Each has its `visits`. */
  lanes;

  constructor({ request, courses, services }) {
    const { block } = request;
    this.lanes = lanesOf(block).map((lane) => ({
      ...lane,
      takenUntilS: onPlanClock(request, lane, "taken_until"),
      visits: [],
    }));
    const serviceOf = new Map(services.map((service) => [service.task_id, service]));
    const operations = CRANES.flatMap((name) => courses[name].operations).filter((one) => !isInBlock(one, block));
    for (const operation of operations.sort((one, other) => one.start_s - other.start_s)) {
      const [lane, service] = [this.#laneOf(operation), serviceOf.get(operation.leg.task_id)];
      if (service) lane.visits.push(visitOf(operation, service, lane, block.lanes?.change_s ?? 0));
    }
  }

  /** The tasks whose vehicles are here, but in no lane. */
  waitingAt(end, timeS) {
    const visits = this.lanes.flatMap((lane) => (lane.end === end ? lane.visits : []));
    return visits.filter(({ comesS, entersS }) => comesS <= timeS && timeS < entersS).map((visit) => visit.taskId);
  }

  /** Both ends at one time, in words. */
  states(timeS) {
    return CRANES.map((end) => {
      const [waiting, vehicle] = [this.waitingAt(end, timeS), VEHICLES[end]];
      const inLanes = this.lanes.flatMap((lane) => {
        const { visit, racked, vehicle: who } = laneAt(lane, timeS);
        const parts = [
          visit && `${vehicle} of ${visit.taskId}`,
          who === "other" && "taken",
          racked && `box of ${racked.taskId} on the rack`,
        ];
        const contents = parts.filter(Boolean).join(", ");
        return lane.end === end && contents ? `Lane ${lane.name ?? lane.row}: ${contents}` : [];
      });
      const more = waiting.length > MOST_NAMED ? ` and ${waiting.length - MOST_NAMED} more` : "";
      const queue = waiting.length > 0 && `Waiting: ${waiting.slice(0, MOST_NAMED).join(", ")}${more}`;
      const text = [...inLanes, queue].filter(Boolean).join(" · ") || `No ${vehicle} is here`;
      return html("p", {}, html("strong", { class: end }, `${capitalised(end)} end`), html("span", {}, text));
    });
  }

  #laneOf({ bay, row, lane: name }) {
    const found = this.lanes.find((lane) => lane.bay === bay && (name ? lane.name === name : lane.row === row));
    if (!found) this.lanes.push({ end: bay === 0 ? "sea" : "land", bay, row, place: 0, sharing: 1, visits: [] });
    return found ?? this.lanes.at(-1);
  }
}

export function laneAt({ visits, takenUntilS }, timeS) {
  const visit = visits.findLast(({ entersS, leavesS }) => entersS <= timeS && timeS < leavesS);
  const racked = visits.find(({ onRack }) => onRack && onRack[0] <= timeS && timeS < onRack[1]);
  return { visit, racked, vehicle: visit ? "here" : timeS < takenUntilS ? "other" : null, hasBox: Boolean(racked) };
}

/** A vehicle drives in as soon as it is here and its lane is free. Without a release time, it comes when it is needed. */
function visitOf(operation, service, lane, changeS) {
  const { isPick, start_s, end_s } = operation;
  // A box that goes straight through has two vehicles, and the release is that of the first.
  const isReleased = isPick || !service.isThrough;
  const releaseS = isReleased
    ? (service.releaseS ?? (["waiting", "in_lane"].includes(service.vehicle) ? 0 : null))
    : null;
  const [visit, before] = [{ taskId: service.task_id, comesS: releaseS ?? Infinity }, lane.visits.at(-1)];
  if (!lane.rack) {
    const freeS = Math.max(before ? before.leavesS + changeS : 0, lane.takenUntilS ?? 0);
    return {
      ...visit,
      entersS: lane.name ? Math.min(Math.max(visit.comesS, freeS), start_s) : start_s,
      leavesS: end_s,
    };
  }
  const setDownS = Math.min(Math.max(releaseS ?? 0, before?.freesS ?? lane.takenUntilS ?? 0), start_s);
  const entersS = isPick && service.isThrough ? setDownS : service.service_end_s;
  const onRack = isPick ? [entersS, boxMovesAt(operation)] : [boxMovesAt(operation), entersS];
  return { ...visit, entersS, leavesS: entersS + AT_A_RACK_S, onRack, freesS: Math.max(entersS, end_s) };
}
