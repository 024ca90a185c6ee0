// The block from above, sea on the left, with both cranes as they stand at the replay's time.

import { html, set, svg } from "../dom.js";
import { CRANES, capitalised } from "../words.js";
import { heightAt, stacksOf } from "./stacks.js";

const [WIDTH, MARGIN, TOP, BELOW] = [1040, 34, 34, 46];

export function topView(plan) {
  const { block } = plan.request;
  const grid = gridOf(block);
  const stacks = stacksOf(plan).map((stack) => drawnStack(stack, grid, block.tiers));
  const cranes = CRANES.map((name) => drawnCrane(name, plan.courses[name], grid));
  const changing = [...stacks.filter((stack) => stack.changes), ...cranes];
  plan.clock.watch((timeS) => changing.forEach((part) => part.update(timeS)));
  const label = "The block from above. The cranes' positions are given in words below.";
  const view = svg(
    "svg",
    { class: "top-view", viewBox: `0 0 ${WIDTH} ${grid.bottom + BELOW}`, role: "img", "aria-label": label },
    ground(block, grid),
    [...stacks, ...cranes].map((part) => part.element),
  );
  return html("div", { class: "drawing" }, view);
}

function gridOf({ bays, rows }) {
  const bayWidth = (WIDTH - 2 * MARGIN) / (bays + 2);
  const rowHeight = Math.min(Math.max(0.75 * bayWidth, 10), 24, 320 / rows);
  const [x, y] = [(bay) => MARGIN + (bay + 0.5) * bayWidth, (row) => TOP + (row - 0.5) * rowHeight];
  const cells = (kind, [firstBay, lastBay], [firstRow, lastRow] = [1, rows]) =>
    svg("rect", {
      class: kind,
      x: x(firstBay - 0.5),
      y: y(firstRow - 0.5),
      width: (lastBay - firstBay + 1) * bayWidth,
      height: (lastRow - firstRow + 1) * rowHeight,
    });
  return { bayWidth, rowHeight, x, y, cells, bottom: TOP + rows * rowHeight };
}

function ground({ bays, rows, handshake_bays, closed_stacks }, { x, y, cells, bottom }) {
  const upTo = (last) => Array.from({ length: last }, (_, index) => index + 1);
  const numbered = (last, most) => {
    const step = [1, 2, 5, 10, 20, 50].find((every) => last / every <= most) ?? 100;
    return upTo(last).filter((number) => (number === 1 && step > 2) || number % step === 0);
  };
  const lines = [
    ...[0, ...upTo(bays)].map((bay) => `M${x(bay + 0.5)} ${TOP}V${bottom}`),
    ...upTo(rows - 1).map((row) => `M${x(-0.5)} ${y(row + 0.5)}H${x(bays + 1.5)}`),
  ];
  return [
    cells("ground", [1, bays]),
    cells("transfer sea", [0, 0]),
    cells("transfer land", [bays + 1, bays + 1]),
    cells("handshake", handshake_bays),
    closed_stacks.map(({ bay, row }) => cells("closed", [bay, bay], row ? [row, row] : undefined)),
    svg("path", { class: "lines", d: lines.join("") }),
    svg("path", { class: "rail", d: [TOP - 5, bottom + 5].map((at) => `M${x(-0.5)} ${at}H${x(bays + 1.5)}`).join("") }),
    numbered(bays, 20).map((bay) => svg("text", { x: x(bay), y: bottom + 24 }, bay)),
    numbered(rows, 5).map((row) => svg("text", { x: MARGIN - 14, y: y(row) + 4 }, row)),
    svg("text", { x: x(0), y: bottom + 40 }, "Sea"),
    svg("text", { x: x(bays + 1), y: bottom + 40 }, "Land"),
    svg("text", { x: x((handshake_bays[0] + handshake_bays[1]) / 2), y: bottom + 40 }, "Handshake bays"),
  ];
}

function drawnStack(stack, { x, y, cells, bayWidth, rowHeight }, tiers) {
  const cell = cells("boxes", [stack.bay, stack.bay], [stack.row, stack.row]);
  const count = Math.min(bayWidth, rowHeight) >= 11 && svg("text", { x: x(stack.bay), y: y(stack.row) + 3.5 });
  const element = svg("g", { class: "stack-at", "data-place": `${stack.bay}-${stack.row}` }, cell, count);
  let drawnHeight = null;
  function update(timeS) {
    const height = heightAt(stack, timeS);
    if (height === drawnHeight) return;
    drawnHeight = height;
    set(cell, { "fill-opacity": height && 0.3 + (0.7 * height) / tiers });
    if (count) count.textContent = height || "";
  }
  update(0);
  return { element, update, changes: stack.operations.length > 0 };
}

function drawnCrane(name, course, { x, y, bayWidth, rowHeight, bottom }) {
  const [half, top, height] = [Math.min(Math.max(bayWidth / 2, 3), 22), TOP - 9, bottom - TOP + 18];
  const trolley = svg("rect", { x: -half, y: -rowHeight / 2, width: 2 * half, height: rowHeight, rx: 2 });

  const element = svg(
    "g",
    { class: `crane ${name}` },
    svg("rect", { class: "gantry", x: -half - 1.5, y: top, width: 2 * half + 3, height, rx: 3 }),
    trolley,
    svg("text", { x: name === "sea" ? half : -half, y: top - 7 }, capitalised(name)),
  );
  function update(timeS) {
    const { bay, row, isLoaded, isDelayed } = course.at(timeS);
    set(element, { transform: `translate(${x(bay)} 0)` }).classList.toggle("delayed", Boolean(isDelayed));
    set(trolley, { class: isLoaded ? "trolley loaded" : "trolley", transform: `translate(0 ${y(row)})` });
  }
  return { element, update };
}
