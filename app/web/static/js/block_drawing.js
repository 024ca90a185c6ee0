// The block from above, for the form and the replay. The sea is on the left or, on a phone, at the top.

import { svg } from "./dom.js";

export const narrowScreen = matchMedia("(width < 45rem)");

/** Turns bays and rows into the drawing's units. "Along" is the way of the rails, and "across" that of the trolley. */
export class Grid {
  constructor({ bays, rows }) {
    this.isUpright = narrowScreen.matches;
    this.bayLength = this.isUpright ? Math.min(Math.max(480 / (bays + 2), 11), 24) : Math.min(972 / (bays + 2), 60);
    this.rowWidth = this.isUpright
      ? Math.min(210 / rows, 34)
      : Math.min(Math.max(0.7 * this.bayLength, 10), 22, 320 / rows);
    this.rows = rows;
    const [length, width] = [(bays + 2) * this.bayLength, rows * this.rowWidth];
    this.start = this.isUpright ? 30 : (1040 - length) / 2;
    this.near = this.isUpright ? (330 - width) / 2 - 8 : 40;
    this.far = this.near + width;
    this.viewBox = this.isUpright ? `0 0 330 ${length + 56}` : `0 0 1040 ${this.far + 54}`;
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

/** `stacks` lie on the ground and under the zones' outlines, and `cranes` above everything. */
export function drawBlock(block, grid, label, { stacks = [], cranes = [] }) {
  const attributes = { class: "top-view", viewBox: grid.viewBox, role: "img", "aria-label": label };
  return svg("svg", attributes, ground(block, grid), stacks, zones(block, grid), scales(block, grid), cranes);
}

/** The number of a bay in slot names. */
export function namedBay(bay, { bays, slot_names: names }, isLong = false) {
  const isOddEven = names?.bays === "odd_even";
  const counted = names?.from === "land" ? bays + 1 - bay - (isLong && isOddEven) : bay;
  return isOddEven ? 2 * counted - !isLong : counted;
}

export const namedRow = (row, { slot_names: names }) => [...(names?.rows ?? [])][row - 1] ?? row;

const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1);

function ground({ bays, rows, handshake_bays, closed_stacks }, grid) {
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
    grid.cells("handshake", handshake_bays),
    closed_stacks.map(({ bay, row }) => grid.cells("closed", [bay, bay], row ? [row, row] : null)),
    svg("path", { class: "lines", d: lines.join("") }),
    svg("path", { class: "rail", d: [near - 5, far + 5].map(lengthwise).join("") }),
  ];
}

function zones(block, grid) {
  return (block.zones ?? []).map(({ bays, rows, offers, reserved }) => {
    const label = offers.join(", ") + (reserved ? " only" : "");
    const caption = grid.caption(label, grid.along((bays[0] + bays[1]) / 2), grid.near - 14);
    return svg("g", { class: "zone" }, grid.cells("outline", bays, rows), caption);
  });
}

function scales(block, grid) {
  const { bays, rows, handshake_bays: handshake } = block;
  const { along, across, far, isUpright } = grid;
  const numbered = (last, room, least) => {
    const step = [1, 2, 5, 10, 20, 50].find((every) => every * room >= least) ?? 100;
    return upTo(last).filter((number) => (number === 1 && step > 2) || number % step === 0);
  };
  const isRenamed = namedBay(bays, block) !== bays;
  const middle = (grid.near + far) / 2;
  const endLabel = (name, bay) =>
    svg(
      "text",
      { class: "end", transform: `${grid.shift(along(bay), middle)}${isUpright ? "" : " rotate(-90)"}` },
      name,
    );
  const [first, last] = [along(handshake[0] - 0.5), along(handshake[1] + 0.5)];
  const bracketAt = far + (isUpright ? 44 : 37);
  return [
    numbered(bays, grid.bayLength, isUpright ? 20 : 24).map((bay) => [
      grid.text(bay, along(bay), far + 18),
      isRenamed && grid.text(namedBay(bay, block), along(bay), far + (isUpright ? 34 : 29), "named"),
    ]),
    isRenamed && !isUpright && grid.text("in names", along(0) - 15, far + 29, "named"),
    isRenamed && !isUpright && grid.text("bay", along(0) - 15, far + 18),
    numbered(rows, grid.rowWidth, 12).map((row) => grid.text(namedRow(row, block), grid.start - 16, across(row))),
    endLabel("Sea", 0),
    endLabel("Land", bays + 1),
    svg("path", { class: "rail", d: grid.line([first, bracketAt], [last, bracketAt]) }),
    grid.caption("Handshake bays", (first + last) / 2, bracketAt + 9),
  ];
}
