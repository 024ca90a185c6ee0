// Rest-to-rest moves of a gantry or a trolley, in bays or rows.

export class Drive {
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
