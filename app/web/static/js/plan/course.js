// Where one crane is, and what it is doing, at any time.

import { html } from "../dom.js";
import {
  CRANES,
  craneName,
  delayCauses,
  figure,
  isDuring,
  legName,
  periodsOf,
  place,
  timeWriter,
  vehicleWaitS,
} from "../words.js";

const ROUNDING_S = 0.002;

export class Course {
  constructor(request, { sequence, path, out_of_service: parked }, name) {
    const { block, cranes } = request;
    Object.assign(this, { block, path, parked, crane: cranes[name], time: timeWriter(request) });
    this.breaks = periodsOf(request, cranes[name].breaks);
    this.gantry = new Drive(block.bay_length_m, cranes.gantry_speed_mps, cranes.gantry_acceleration_mps2);
    this.trolley = new Drive(block.row_width_m, cranes.trolley_speed_mps, cranes.trolley_acceleration_mps2);
    // A box that is on the crane from the start has no pick.
    this.operations = sequence.flatMap((leg) =>
      [leg.pick, leg.drop].filter(Boolean).map((operation) => {
        const gantryBay = operation.bay + (leg.size_ft > 20 && isInBlock(operation, block) ? 0.5 : 0);
        return { ...operation, gantryBay, leg, isPick: operation === leg.pick };
      }),
    );
  }

  at(timeS) {
    const done = countUntil(this.operations, timeS, (operation) => operation.end_s);
    const last = this.operations[done - 1] ?? { ...this.crane.start, gantryBay: this.crane.start.bay, end_s: 0 };
    const next = this.operations[done];
    const bay = this.#bayAt(timeS);
    const pause = this.breaks.find((one) => isDuring(timeS, one));
    // A crane may have begun a leg before it was told of the break.
    if (pause && (!next || (next.isPick && timeS < next.start_s)))
      return { bay, row: last.row, state: "break", doing: `On a break until ${this.time(pause.untilS)}` };
    if (!next) return { bay, row: last.row, state: this.parked ? "down" : null, doing: this.#afterWork(timeS) };

    const gantryS = this.gantry.travelS(next.gantryBay - last.gantryBay);
    const departureS = next.start_s - Math.max(gantryS, this.trolley.travelS(next.row - last.row));
    const lostS = this.#lostSoFarS(timeS, last.end_s, next.start_s, departureS - last.end_s);
    const isWaiting = lostS !== null && lostS < this.#vehicleWaitS(next);
    const isDelayed = lostS !== null && !isWaiting;
    return {
      bay,
      row: this.trolley.position(last.row, next.row, Math.max(0, timeS - departureS)),
      leg: next.leg,
      state: isDelayed ? "delayed" : null,
      load: timeS >= boxMovesAt(next) === next.isPick && (next.leg.size_ft ?? 20),
      doing: isWaiting ? `Waiting for the vehicle of ${legName(next.leg)}` : this.#atWork(next, timeS, isDelayed),
    };
  }

  /**
   * Null unless the crane is losing time. As in the chart, the time lost in a trip is laid over the wait and, if that
   * is too short, over the detour too.
   */
  #lostSoFarS(timeS, freeS, arrivalS, lostS) {
    if (lostS <= ROUNDING_S) return null;
    const [first, last] = [freeS, arrivalS].map((edgeS) => countUntil(this.path, edgeS, (point) => point.time_s));
    let startS = freeS;
    for (let index = first; index <= last; index++) {
      const [from, to = { ...from, time_s: Infinity }] = this.path.slice(index - 1, index + 1);
      if (from.bay === to.bay && from.time_s < arrivalS)
        startS = Math.max(freeS, Math.min(to.time_s, arrivalS) - lostS);
    }
    return startS <= timeS && timeS < startS + lostS ? timeS - startS : null;
  }

  /** A release time holds back the drop of a box that leaves the yard, and any other box's pick. A pick may also be put off. */
  #vehicleWaitS({ leg, isPick, start_s, not_before_s }) {
    const leaves = !leg.pick || (isInBlock(leg.pick, this.block) && !isInBlock(leg.drop, this.block));
    return (leaves !== isPick || not_before_s === start_s) && vehicleWaitS(leg) > 0
      ? vehicleWaitS(leg) + ROUNDING_S
      : 0;
  }

  #bayAt(timeS) {
    const passed = countUntil(this.path, timeS, (point) => point.time_s);
    const [from, to] = [this.path[passed - 1], this.path[passed]];
    return to ? this.gantry.position(from.bay, to.bay, timeS - from.time_s) : from.bay;
  }

  #atWork(next, timeS, isDelayed) {
    const [box, where] = [legName(next.leg), place(next, this.block)];
    if (timeS >= next.start_s) return `${next.isPick ? "Picking" : "Dropping"} ${box} at ${where}`;
    if (isDelayed) return `Delayed: ${box} loses ${delayCauses(next.leg)}`;
    return next.isPick ? `Travelling empty to ${where} for ${box}` : `Carrying ${box} to ${where}`;
  }

  #afterWork(timeS) {
    if (this.parked) return "Out of service";
    return this.#bayAt(timeS) === this.#bayAt(timeS + ROUNDING_S) ? "No work left" : "Making way";
  }
}

/** The box changes between stack and spreader halfway through a pick or a drop. */
export const boxMovesAt = (operation) => (operation.start_s + operation.end_s) / 2;

export const isInBlock = ({ bay }, { bays }) => bay >= 1 && bay <= bays;

/** What both cranes are doing at one time, in words. */
export function craneStates(courses, timeS) {
  return CRANES.map((name) => {
    const { bay, doing } = courses[name].at(timeS);
    const who = html("strong", { class: name }, craneName(name));
    return html("p", {}, who, html("small", {}, ` bay ${figure(bay)}`), html("span", {}, doing));
  });
}

/** Rest-to-rest moves of a gantry or a trolley, in bays or rows. */
class Drive {
  constructor(stepM, speedMps, accelerationMps2) {
    this.speed = speedMps / stepM;
    this.acceleration = (accelerationMps2 ?? Infinity) / stepM;
  }

  travelS(steps) {
    if (steps === 0) return 0;
    const peak = Math.min(this.speed, Math.sqrt(Math.abs(steps) * this.acceleration));
    return Math.abs(steps) / peak + peak / this.acceleration;
  }

  position(from, to, elapsedS) {
    const totalS = this.travelS(to - from);
    if (elapsedS >= totalS) return to;
    const rampS = Math.min(this.speed / this.acceleration, totalS / 2);
    const peak = (to - from) / (totalS - rampS);
    if (elapsedS < rampS) return from + (peak * elapsedS ** 2) / (2 * rampS);
    if (elapsedS > totalS - rampS) return to - (peak * (totalS - elapsedS) ** 2) / (2 * rampS);
    return from + peak * (elapsedS - rampS / 2);
  }
}

/** How many of the sorted items have `timeOf(item) <= timeS`. */
export function countUntil(items, timeS, timeOf) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (timeOf(items[middle]) <= timeS) low = middle + 1;
    else high = middle;
  }
  return low;
}
