// A live block from above.

import { Grid, closureMark, drawBlock, lanesOf, narrowScreen } from "../block/drawing.js";
import { craneMark, laneMark, queueMark, stackMark } from "../block/marks.js";
import { fill, svg } from "../dom.js";
import { CRANES } from "../words.js";

/** The ground is drawn once for each layout, so that the cranes can glide over it from one view to the next. */
export class TopView {
  #layout = null;
  #stackMarks = new Map();

  constructor(holder) {
    this.holder = holder;
  }

  show(view) {
    const lanesAt = (end) =>
      view.lanes.filter((lane) => lane.end === end).map(({ name, row, rack }) => ({ name, row, rack }));
    const block = {
      ...{ bays: view.bays, rows: view.rows, tiers: view.tiers },
      zones: view.zones,
      closed_stacks: view.closed_stacks.map(([bay, row]) => ({ bay, row })),
      lanes: { sea: lanesAt("sea"), land: lanesAt("land") },
    };
    const layout = JSON.stringify([block, narrowScreen.matches]);
    if (layout !== this.#layout) this.#draw(block);
    this.#layout = layout;
    const { grid } = this;
    const shown = ({ element, show }, state) => (show(state), element);
    function inLane(lane) {
      const { state, container } = view.lanes.find(({ name, end }) => name === lane.name && end === lane.end);
      const vehicle = { in_lane: "here", called: "called", taken: "other" }[state];
      return shown(laneMark(lane, grid), { vehicle, hasBox: container !== null });
    }
    const queue = (end) => view.vehicles.filter((one) => one.end === end && one.state === "waiting").length;
    function target(name) {
      const { order } = view.cranes[name];
      const [cx, cy] = order ? grid.point(grid.along(order.gantry_bay), grid.across(order.row)) : [];
      return (
        order && svg("circle", { class: `target ${name}`, cx, cy, r: 0.6 * Math.min(grid.bayLength, grid.rowWidth) })
      );
    }
    const inForce = view.closures.filter(
      ({ from_s, until_s }) => from_s <= view.figures.now_s && view.figures.now_s < until_s,
    );
    this.#showStacks(view);
    fill(
      this.others,
      inForce.map((closure) => closureMark(closure, grid)),
      lanesOf(block).map(inLane),
      CRANES.map((end) => [shown(queueMark(end, grid, block), queue(end)), target(end)]),
    );
    for (const name of CRANES) {
      const { bay, row, state, holds, holds_size_ft } = view.cranes[name];
      this.cranes[name].show({
        bay,
        row,
        load: holds && (holds_size_ft ?? 20),
        state: { down: "down", on_break: "break" }[state],
      });
    }
  }

  /** A stack that has not changed stays in the page, or its title would close under the pointer. */
  #showStacks({ stacks, tiers }) {
    const now = new Map(stacks.map((stack) => [JSON.stringify(stack), stack]));
    for (const [key, element] of this.#stackMarks) {
      if (now.delete(key)) continue;
      element.remove();
      this.#stackMarks.delete(key);
    }
    for (const [key, { bay, row, is_long: isLong, containers, wanted, hazards }] of now) {
      const { element, show } = stackMark({ bay, row, isLong }, this.grid, tiers);
      const boxes = containers.map((box) => (wanted.includes(box) ? `${box}, needed for a task` : box));
      show({ boxes, isDangerous: hazards.length > 0 }, wanted.length > 0);
      this.stacks.append(element);
      this.#stackMarks.set(key, element);
    }
  }

  #draw(block) {
    this.#stackMarks.clear();
    const grid = new Grid(block);
    const cranes = Object.fromEntries(CRANES.map((name) => [name, craneMark(name, grid)]));
    Object.assign(this, { grid, cranes, stacks: svg("g", {}), others: svg("g", {}) });
    const above = [this.others, CRANES.map((name) => cranes[name].element)];
    const label = "The block from above. The cranes, lanes and vehicles are given in words below.";
    fill(this.holder, drawBlock(block, grid, label, { stacks: this.stacks, cranes: above })).classList.add("live");
  }
}
