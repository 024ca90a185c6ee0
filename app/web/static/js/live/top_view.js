// A live block from above.

import { Grid, closureMark, drawBlock, lanesOf, narrowScreen } from "../block/drawing.js";
import { craneMark, laneMark, queueMark, stackMark } from "../block/marks.js";
import { fill, svg } from "../dom.js";
import { CRANES } from "../words.js";

/** The ground is drawn once for each layout, so that the cranes can glide over it from one view to the next. */
export class TopView {
  #layout = null;

  constructor(holder) {
    this.holder = holder;
  }

  show(view) {
    const lanesAt = (end) =>
      view.lanes.filter((lane) => lane.end === end).map(({ name, row, rack }) => ({ name, row, rack }));
    const block = {
      ...{ bays: view.bays, rows: view.rows, tiers: view.tiers },
      closed_stacks: view.closed_stacks.map(([bay, row]) => ({ bay, row })),
      lanes: { sea: lanesAt("sea"), land: lanesAt("land") },
    };
    const layout = JSON.stringify([block, narrowScreen.matches]);
    if (layout !== this.#layout) this.#draw(block);
    this.#layout = layout;
    const { grid } = this;
    const shown = ({ element, show }, state) => (show(state), element);
    const stack = (one) => {
      const element = shown(stackMark({ ...one, isLong: one.is_long }, grid, view.tiers), one.containers.length);
      element.classList.toggle("wanted", one.wanted.length > 0);
      element.append(
        svg("title", {}, [`Bay ${one.bay}, row ${one.row}, from the top:`, ...one.containers.toReversed()].join("\n")),
      );
      return element;
    };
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
    fill(this.stacks, view.stacks.map(stack));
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

  #draw(block) {
    const grid = new Grid(block);
    const cranes = Object.fromEntries(CRANES.map((name) => [name, craneMark(name, grid)]));
    Object.assign(this, { grid, cranes, stacks: svg("g", {}), others: svg("g", {}) });
    const above = [this.others, CRANES.map((name) => cranes[name].element)];
    const label = "The block from above. The cranes, lanes and vehicles are given in words below.";
    fill(this.holder, drawBlock(block, grid, label, { stacks: this.stacks, cranes: above })).classList.add("live");
  }
}
