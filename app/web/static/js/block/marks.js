// What moves in the block from above, for the replay and the live view. Each mark has an element, and `show`s a state.

import { set, svg } from "../dom.js";
import { capitalised } from "../words.js";

export function stackMark({ bay, row, isLong }, grid, tiers) {
  const cell = grid.cells("boxes", [bay, bay + isLong], [row, row]);
  const hasRoom = Math.min(grid.bayLength, grid.rowWidth) >= 11;
  const count = hasRoom && grid.text("", grid.along(bay + isLong / 2), grid.across(row));
  const element = svg("g", { class: "stack-at", "data-place": `${bay}-${row}` }, cell, count);
  let drawnHeight = null;
  function show(height) {
    if (height === drawnHeight) return;
    drawnHeight = height;
    set(element, { visibility: height === 0 && "hidden" });
    set(cell, { "fill-opacity": 0.25 + (0.75 * height) / tiers });
    if (count) count.textContent = height || "";
  }
  return { element, show };
}

export function craneMark(name, grid) {
  const { bayLength, rowWidth, near, far } = grid;
  const trolley = svg("rect", { rx: 2 });
  const half = Math.min(Math.max(bayLength / 2, 3), 22);
  const caption = grid.caption(capitalised(name), name === "sea" ? half : -half, near - 28);
  const element = svg(
    "g",
    {},
    svg("rect", { class: "gantry", rx: 3, ...grid.rectangle(-half - 1.5, near - 8, 2 * half + 3, far - near + 16) }),
    trolley,
    caption,
  );
  /** `load` is the size of the box that it carries. `state` is "delayed", "break", "down" or none of them. */
  function show({ bay, row, load, state }) {
    const length = load > 20 ? 2 * bayLength : 2 * half;
    set(element, { class: `crane ${name} ${state ?? ""}`.trim(), transform: grid.shift(grid.along(bay), 0) });
    const outline = grid.rectangle(-length / 2, grid.across(row - 0.5), length, rowWidth);
    set(trolley, { class: load ? "trolley loaded" : "trolley", ...outline });
  }
  return { element, show };
}

/** `vehicle` is "here", "called" or "other" (one that is no task). `hasBox` is of the lane's rack. */
export function laneMark(lane, grid) {
  const [vehicleCell, box] = [grid.laneCell("", lane, 1.5), grid.laneCell("racked", lane, 3.5)];
  const element = svg("g", { class: `in-lane ${lane.end}`, "data-lane": lane.name }, vehicleCell, box);
  function show({ vehicle, hasBox }) {
    set(vehicleCell, { class: `vehicle ${vehicle ?? ""}`.trim(), visibility: !vehicle && "hidden" });
    set(box, { visibility: !hasBox && "hidden" });
  }
  return { element, show };
}

const MOST_IN_A_QUEUE = 8;

/** The vehicles that wait outside the lanes of one end, in a line beside the block. */
export function queueMark(end, grid, { bays }) {
  const [inward, first] = end === "sea" ? [1, grid.along(-0.5)] : [-1, grid.along(bays + 1.5)];
  const across = grid.far + (grid.isUpright ? 56 : 42);
  const vehicles = Array.from({ length: MOST_IN_A_QUEUE }, (_, index) =>
    svg("rect", {
      class: "vehicle here",
      rx: 1.5,
      ...grid.rectangle(first + inward * (6 + 14 * index) - 6, across, 12, 8),
    }),
  );
  const caption = grid.caption("", 0, 0);
  const label = svg("g", {}, caption);
  const element = svg("g", { class: `queue ${end}` }, vehicles, label);
  function show(count) {
    vehicles.forEach((vehicle, index) => set(vehicle, { visibility: index >= count && "hidden" }));
    const beyond = first + inward * (14 * Math.min(count, MOST_IN_A_QUEUE) + 3);
    set(label, { transform: grid.shift(beyond, across + 4) });
    caption.textContent = count ? `${count} waiting` : "";
  }
  return { element, show };
}
