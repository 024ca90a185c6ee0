// The block from above, for the form and the replay. The sea is on the left or, on a phone, at the top.

import { svg } from "../dom.js";
import { CRANES, capitalised } from "../words.js";

export const narrowScreen = matchMedia("(width < 45rem)");

/** Turns bays and rows into the drawing's units. "Along" is the way of the rails, and "across" that of the trolley. */
export class Grid {
  constructor(block) {
    const { bays, rows } = block;
    this.isUpright = narrowScreen.matches;
    this.apron = lanesOf(block).length ? (this.isUpright ? 16 : 26) : 0; // beyond each end, for the lanes' names
    const room = this.isUpright ? 480 : 972 - 2 * this.apron;
    this.bayLength = this.isUpright ? Math.min(Math.max(room / (bays + 2), 11), 24) : Math.min(room / (bays + 2), 60);
    this.rowWidth = this.isUpright
      ? Math.min(210 / rows, 34)
      : Math.min(Math.max(0.7 * this.bayLength, 10), 22, 320 / rows);
    this.rows = rows;
    const [length, width] = [(bays + 2) * this.bayLength, rows * this.rowWidth];
    this.start = this.isUpright ? 30 + this.apron : (1040 - length) / 2;
    this.near = this.isUpright ? (330 - width) / 2 - 8 : 40;
    this.far = this.near + width;
    this.viewBox = this.isUpright ? `0 0 330 ${length + 56 + 2 * this.apron}` : `0 0 1040 ${this.far + 54}`;
  }

  along = (bay) => this.start + (bay + 0.5) * this.bayLength;
  across = (row) => this.near + (row - 0.5) * this.rowWidth;
  point = (along, across) => (this.isUpright ? [across, along] : [along, across]);
  line = (from, to) => `M${this.point(...from)}L${this.point(...to)}`;
  shift = (along, across) => `translate(${this.point(along, across)})`;

  /** The attributes of a rectangle. */
  rectangle(along, across, length, breadth) {
    const [[x, y], [width, height]] = [this.point(along, across), this.point(length, breadth)];
    return { x, y, width, height };
  }

  cells(kind, [firstBay, lastBay], rows) {
    const [firstRow, lastRow] = rows ?? [1, this.rows];
    const size = [(lastBay - firstBay + 1) * this.bayLength, (lastRow - firstRow + 1) * this.rowWidth];
    return svg("rect", {
      class: kind,
      ...this.rectangle(this.along(firstBay - 0.5), this.across(firstRow - 0.5), ...size),
    });
  }

  /** Lanes that share a row share its width. */
  laneCell(kind, { bay, row, place, sharing }, inset = 0) {
    const width = this.rowWidth / sharing;
    const [along, across] = [this.along(bay - 0.5) + inset, this.across(row - 0.5) + place * width];
    const side = Math.min(inset, width / 4);
    const outline = this.rectangle(along, across + side, Math.max(this.bayLength - 2 * inset, 1), width - 2 * side);
    return svg("rect", { class: kind, rx: 1.5, ...outline });
  }

  text(content, along, across, kind) {
    const [x, y] = this.point(along, across);
    return svg("text", { x, y, class: kind }, content);
  }

  /** Text that runs with the rails. */
  caption(content, along, across, kind) {
    const transform = `${this.shift(along, across)}${this.isUpright ? " rotate(90)" : ""}`;
    return svg("text", { transform, class: kind }, content);
  }
}

/** Each lane with its `end` and `bay`, and its `place` among the `sharing` lanes of its row. */
export const lanesOf = ({ lanes, bays }) =>
  CRANES.flatMap((end) =>
    (lanes?.[end] ?? []).map((lane) => {
      const inRow = lanes[end].filter(({ row }) => row === lane.row);
      return { ...lane, end, bay: end === "sea" ? 0 : bays + 1, place: inRow.indexOf(lane), sharing: inRow.length };
    }),
  );

/**
 * `stacks` lie on the ground and under the zones' outlines, and `cranes` above everything. `shared` are the bays in
 * which boxes are handed over, where those are not the handshake bays.
 */
export function drawBlock(block, grid, label, { stacks = [], cranes = [], shared }) {
  const attributes = { class: "top-view", viewBox: grid.viewBox, role: "img", "aria-label": label };
  const [bays, caption] = shared ? [shared, "Handovers anywhere here"] : [block.handshake_bays, "Handshake bays"];
  const under = [ground(block, grid, bays), lanes(block, grid)];
  const over = [zones(block, grid), scales(block, grid), bays && bracket(grid, bays, caption)];
  return svg("svg", attributes, under, stacks, over, cranes);
}

/** The number of a bay in slot names. */
export function namedBay(bay, { bays, slot_names: names }, isLong = false) {
  const isOddEven = names?.bays === "odd_even";
  const counted = names?.from === "land" ? bays + 1 - bay - (isLong && isOddEven) : bay;
  return isOddEven ? 2 * counted - !isLong : counted;
}

export const namedRow = (row, { slot_names: names }) => [...(names?.rows ?? [])][row - 1] ?? row;

const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1);

function ground({ bays, rows, closed_stacks }, grid, handoverBays) {
  const { along, across, line, near, far } = grid;
  const lengthwise = (at) => line([along(-0.5), at], [along(bays + 1.5), at]);
  const lines = [
    ...[0, ...upTo(bays)].map((bay) => line([along(bay + 0.5), near], [along(bay + 0.5), far])),
    ...upTo(rows - 1).map((row) => lengthwise(across(row + 0.5))),
  ];
  return [
    grid.cells("ground", [1, bays]),
    grid.cells("transfer sea", [0, 0]),
    grid.cells("transfer land", [bays + 1, bays + 1]),
    handoverBays && grid.cells("handshake", handoverBays),
    closed_stacks.map(({ bay, row }) => grid.cells("closed", [bay, bay], row ? [row, row] : null)),
    svg("path", { class: "lines", d: lines.join("") }),
    svg("path", { class: "rail", d: [near - 5, far + 5].map(lengthwise).join("") }),
  ];
}

const LONGEST_LANE_LABEL = 5;

const besideLanes = (end, bay, grid) =>
  grid.along(bay) + ((end === "sea" ? -1 : 1) * (grid.bayLength + grid.apron)) / 2;

function lanes(block, grid) {
  const all = lanesOf(block);
  return all.map((lane) => {
    const { end, bay, row, rack, place } = lane;
    const names = all.flatMap((other) => (other.end === end && other.row === row ? other.name : [])).join(" ");
    const label = names.length > LONGEST_LANE_LABEL ? `${names.slice(0, LONGEST_LANE_LABEL - 1)}…` : names;
    return svg(
      "g",
      { class: `lane ${end}`, "data-lane": lane.name },
      svg("title", {}, `Lane ${lane.name}${rack ? ", with a rack" : ""}`),
      grid.laneCell(rack ? "rack" : "direct", lane, 0.5),
      place === 0 && grid.text(label, besideLanes(end, bay, grid), grid.across(row)),
    );
  });
}

function zones(block, grid) {
  return (block.zones ?? []).map(({ bays, rows, offers, reserved, max_tiers }) => {
    const use = offers.join(", ") + (reserved ? " only" : "");
    const label = [use, max_tiers && `${max_tiers} high`].filter(Boolean).join(", ");
    // A zone that only limits the height often runs along the whole block, past the others' captions.
    const across = use ? grid.near - 14 : grid.across(rows?.[0] ?? 1);
    const caption = grid.caption(label, grid.along((bays[0] + bays[1]) / 2), across);
    return svg("g", { class: "zone" }, grid.cells("outline", bays, rows), caption);
  });
}

function scales(block, grid) {
  const { bays, rows } = block;
  const { along, across, far, isUpright } = grid;
  const numbered = (last, room, least) => {
    const step = [1, 2, 5, 10, 20, 50].find((every) => every * room >= least) ?? 100;
    return upTo(last).filter((number) => (number === 1 && step > 2) || number % step === 0);
  };
  const isRenamed = namedBay(bays, block) !== bays;
  const middle = (grid.near + far) / 2;
  function endLabel(end, bay) {
    const [name, turn] = [capitalised(end), isUpright ? "" : " rotate(-90)"];
    if (block.lanes?.[end]?.length) return grid.caption(name, besideLanes(end, bay, grid), grid.near - 15, "end");
    return svg("text", { class: "end", transform: grid.shift(along(bay), middle) + turn }, name);
  }
  return [
    numbered(bays, grid.bayLength, isUpright ? 20 : 24).map((bay) => [
      grid.text(bay, along(bay), far + 18),
      isRenamed && grid.text(namedBay(bay, block), along(bay), far + (isUpright ? 34 : 29), "named"),
    ]),
    isRenamed && !isUpright && grid.text("in names", along(0) - 15, far + 29, "named"),
    isRenamed && !isUpright && grid.text("bay", along(0) - 15, far + 18),
    numbered(rows, grid.rowWidth, 12).map((row) =>
      grid.text(namedRow(row, block), grid.start - grid.apron - 16, across(row)),
    ),
    endLabel("sea", 0),
    endLabel("land", bays + 1),
  ];
}

function bracket(grid, [firstBay, lastBay], caption) {
  const [first, last] = [grid.along(firstBay - 0.5), grid.along(lastBay + 0.5)];
  const across = grid.far + (grid.isUpright ? 44 : 37);
  return [
    svg("path", { class: "rail", d: grid.line([first, across], [last, across]) }),
    grid.caption(caption, (first + last) / 2, across + 9),
  ];
}

/** Hatched bays. */
export function closureMark({ bays: [first, last], travel }, grid) {
  const [from, to] = [grid.along(first - 0.5), grid.along(last + 0.5)];
  const stripes = upTo(grid.rows).map((row) => grid.line([from, grid.across(row + 0.5)], [to, grid.across(row - 0.5)]));
  return svg(
    "g",
    { class: travel === false ? "closure barred" : "closure" },
    grid.cells("outline", [first, last]),
    svg("path", { d: stripes.join("") }),
    grid.caption(travel === false ? "No passing" : "Closed", (from + to) / 2, (grid.near + grid.far) / 2),
  );
}
