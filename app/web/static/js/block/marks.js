// What moves in the block from above, for the replay and the live view. Each mark has an element, and `show`s a state.

import { fill, set, svg } from "../dom.js";
import { craneName } from "../words.js";

export function stackMark({ bay, row, isLong }, grid, tiers) {
  const cell = grid.cells("boxes", [bay, bay + isLong], [row, row]);
  const hasRoom = Math.min(grid.bayLength, grid.rowWidth) >= 11;
  const count = hasRoom && grid.text("", grid.along(bay + isLong / 2), grid.across(row));
  const [title, corners] = [svg("title", {}), svg("g", {})];
  const element = svg("g", { class: "stack-at", "data-place": `${bay}-${row}` }, title, cell, corners, count);
  /** `side` is 1 for the corner in which the stack begins, and -1 for the one opposite. */
  function corner(kind, side) {
    const along = grid.along(bay + isLong / 2 - (side * (1 + isLong)) / 2) + side;
    const across = grid.across(row - side / 2) + side;
    const size = 0.5 * side * Math.min(grid.bayLength, grid.rowWidth);
    const points = [grid.point(along, across), grid.point(along + size, across), grid.point(along, across + size)];
    return svg("polygon", { class: kind, points: points.join(" ") });
  }
  let drawn = null;
  /** `boxes` are in words, from the ground up. The same object is not drawn twice. */
  function show(state, isMarked = false) {
    element.classList.toggle("marked", isMarked);
    if (state === drawn) return;
    const { boxes, isDangerous, hasFixed } = (drawn = state);
    set(element, { visibility: boxes.length === 0 && "hidden" });
    set(cell, { "fill-opacity": 0.25 + (0.75 * boxes.length) / tiers });
    fill(corners, isDangerous && corner("dangerous", 1), hasFixed && corner("fixed", -1));
    title.textContent = [`Bay ${bay}, row ${row}, from the top:`, ...boxes.toReversed()].join("\n");
    if (count) count.textContent = boxes.length || "";
  }
  return { element, show };
}

export function craneMark(name, grid) {
  const { bayLength, rowWidth, near, far } = grid;
  const trolley = svg("rect", { rx: 2 });
  const half = Math.min(Math.max(bayLength / 2, 3), 22);
  const caption = grid.caption(craneName(name), name === "sea" ? half + 8 : -half - 8, near - 28);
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
