// Where one crane is, and what it is doing, at any time.

import { delayCauses, legName, place } from "../words.js";
import { Drive, countUntil } from "./motion.js";

const ROUNDING_S = 0.002;

export class Course {
  constructor({ block, cranes }, { sequence, path, out_of_service: parked }, name) {
    Object.assign(this, { block, path, parked, crane: cranes[name] });
    this.gantry = new Drive(block.bay_length_m, cranes.gantry_speed_mps, cranes.gantry_acceleration_mps2);
    this.trolley = new Drive(block.row_width_m, cranes.trolley_speed_mps, cranes.trolley_acceleration_mps2);
    this.operations = sequence.flatMap((leg) => [
      { ...leg.pick, leg, isPick: true },
      { ...leg.drop, leg, isPick: false },
    ]);
  }

  at(timeS) {
    const done = countUntil(this.operations, timeS, (operation) => operation.end_s);
    const last = this.operations[done - 1] ?? { ...this.crane.start, end_s: 0 };
    const next = this.operations[done];
    const bay = this.#bayAt(timeS);
    if (!next) return { bay, row: last.row, isLoaded: false, doing: this.#afterWork(timeS) };

    const travelS = Math.max(this.gantry.travelS(next.bay - last.bay), this.trolley.travelS(next.row - last.row));
    const departureS = next.start_s - travelS;
    const isDelayed = this.#isDelayed(timeS, last.end_s, next.start_s, departureS - last.end_s);
    return {
      bay,
      row: this.trolley.position(last.row, next.row, Math.max(0, timeS - departureS)),
      leg: next.leg,
      isDelayed,
      isLoaded: timeS >= boxMovesAt(next) ? next.isPick : !next.isPick,
      doing: this.#atWork(next, timeS, isDelayed),
    };
  }

  /** As in the chart: the time lost in a trip is laid over the wait and, if that is too short, over the detour too. */
  #isDelayed(timeS, freeS, arrivalS, lostS) {
    if (lostS <= ROUNDING_S) return false;
    const [first, last] = [freeS, arrivalS].map((edgeS) => countUntil(this.path, edgeS, (point) => point.time_s));
    let startS = freeS;
    for (let index = first; index <= last; index++) {
      const [from, to = { ...from, time_s: Infinity }] = this.path.slice(index - 1, index + 1);
      if (from.bay === to.bay && from.time_s < arrivalS)
        startS = Math.max(freeS, Math.min(to.time_s, arrivalS) - lostS);
    }
    return startS <= timeS && timeS < startS + lostS;
  }

  #bayAt(timeS) {
    const passed = countUntil(this.path, timeS, (point) => point.time_s);
    const [from, to] = [this.path[passed - 1], this.path[passed]];
    return to ? this.gantry.position(from.bay, to.bay, timeS - from.time_s) : from.bay;
  }

  #atWork(next, timeS, isDelayed) {
    const [box, where] = [legName(next.leg), place(next, this.block)];
    if (timeS >= next.start_s) return `${next.isPick ? "Picking" : "Dropping"} ${box} at ${where}`;
    if (isDelayed) return `Delayed: ${box} loses ${delayCauses(next.leg.delay_causes)}`;
    return next.isPick ? `Travelling empty to ${where} for ${box}` : `Carrying ${box} to ${where}`;
  }

  #afterWork(timeS) {
    if (this.parked) return "Out of service";
    return this.#bayAt(timeS) === this.#bayAt(timeS + ROUNDING_S) ? "No work left" : "Making way";
  }
}

/** The box changes between stack and spreader halfway through a pick or a drop. */
export const boxMovesAt = (operation) => (operation.start_s + operation.end_s) / 2;
