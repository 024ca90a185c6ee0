// Replays the cranes and the stacks from above, under a time slider.

import { Grid, drawBlock, narrowScreen } from "../block_drawing.js";
import { button, card, fill, hint, html, select, set, svg } from "../dom.js";
import { CRANES, capitalised } from "../words.js";
import { boxMovesAt, countUntil, craneStates, isInBlock } from "./course.js";
import { replanForm } from "./replan.js";

const SPEEDS = Object.fromEntries([1, 10, 30, 60, 120, 300].map((speed) => [speed, `${speed}×`]));
const HINT = "A stack shows its height. A filled trolley carries a box, and a yellow crane is delayed.";

export function replayCard(plan) {
  const { clock, courses, endS, time, signal } = plan;
  const play = button("Play", () => (clock.isPlaying ? clock.pause() : clock.play()), { class: "primary play" });
  const slider = html("input", { type: "range", min: 0, max: Math.ceil(endS), "aria-label": "Replay time" });
  slider.addEventListener("input", () => clock.seek(slider.valueAsNumber));
  const speed = select(SPEEDS, String(clock.speed), { onchange: () => (clock.speed = Number(speed.value)) });
  const [now, states] = [html("span", { class: "now" }), html("div", { class: "states side-by-side" })];
  const holder = html("div", {});
  let changing = drawTopView(holder, plan);
  narrowScreen.addEventListener("change", () => (changing = drawTopView(holder, plan)), { signal });

  clock.watch((timeS) => {
    play.textContent = clock.isPlaying ? "Pause" : "Play";
    now.textContent = time(Math.round(timeS));
    set(slider, { "aria-valuetext": now.textContent }).value = Math.round(timeS);
    fill(states, craneStates(courses, timeS));
    for (const part of changing) part.update(timeS);
  });
  return card(
    "Replay from above",
    html("label", { class: "inline" }, "Speed", speed),
    holder,
    html("div", { class: "slider-row" }, play, slider, now),
    states,
    hint(HINT),
    replanForm(plan),
  );
}

/** Gives the parts that change with time. */
function drawTopView(holder, plan) {
  const { block } = plan.request;
  const grid = new Grid(block);
  const stacks = stacksOf(plan).map((stack) => drawnStack(stack, grid, block.tiers));
  const cranes = CRANES.map((name) => drawnCrane(name, plan.courses[name], grid));
  for (const part of [...stacks, ...cranes]) part.update(plan.clock.timeS);
  const elements = (parts) => parts.map((part) => part.element);
  const label = "The block from above. The cranes' positions are given in words below.";
  fill(holder, drawBlock(block, grid, label, { stacks: elements(stacks), cranes: elements(cranes) }));
  return [...stacks.filter((stack) => stack.changes), ...cranes];
}

/**
 * Long boxes and short ones that stand in one place at different times make two stacks. Without an inventory, only
 * the stacks that the plan touches are known.
 */
function stacksOf({ request, courses }) {
  const stacks = new Map();
  function stackAt({ bay, row }, { size_ft }) {
    const isLong = size_ft > 20;
    const key = `${bay}-${row}-${isLong}`;
    if (!stacks.has(key)) stacks.set(key, { bay, row, isLong, stocked: 0, operations: [] });
    return stacks.get(key);
  }
  for (const box of request.inventory ?? []) stackAt(box, box).stocked++;
  const operations = CRANES.flatMap((name) => courses[name].operations);
  for (const operation of operations.sort((one, other) => one.start_s - other.start_s))
    if (isInBlock(operation, request.block)) stackAt(operation, operation.leg).operations.push(operation);
  return [...stacks.values()];
}

function heightAt({ stocked, operations }, timeS) {
  if (operations.length === 0) return stocked;
  const last = operations[countUntil(operations, timeS, boxMovesAt) - 1];
  if (last) return last.isPick ? last.tier - 1 : last.tier;
  return operations[0].isPick ? operations[0].tier : operations[0].tier - 1;
}

function drawnStack(stack, grid, tiers) {
  const { bay, row, isLong } = stack;
  const cell = grid.cells("boxes", [bay, bay + isLong], [row, row]);
  const hasRoom = Math.min(grid.bayLength, grid.rowWidth) >= 11;
  const count = hasRoom && grid.text("", grid.along(bay + isLong / 2), grid.across(row));
  const element = svg("g", { class: "stack-at", "data-place": `${bay}-${row}` }, cell, count);
  let drawnHeight = null;
  function update(timeS) {
    const height = heightAt(stack, timeS);
    if (height === drawnHeight) return;
    drawnHeight = height;
    set(element, { visibility: height === 0 && "hidden" });
    set(cell, { "fill-opacity": 0.25 + (0.75 * height) / tiers });
    if (count) count.textContent = height || "";
  }
  return { element, update, changes: stack.operations.length > 0 };
}

function drawnCrane(name, course, grid) {
  const { bayLength, rowWidth, near, far } = grid;
  const trolley = svg("rect", { rx: 2 });
  const half = Math.min(Math.max(bayLength / 2, 3), 22);
  const element = svg(
    "g",
    { class: `crane ${name}` },
    svg("rect", { class: "gantry", rx: 3, ...grid.rectangle(-half - 1.5, near - 8, 2 * half + 3, far - near + 16) }),
    trolley,
    grid.caption(capitalised(name), name === "sea" ? half : -half, near - 28),
  );
  function update(timeS) {
    const { bay, row, leg, isLoaded, isDelayed } = course.at(timeS);
    const length = isLoaded && leg.size_ft > 20 ? 2 * bayLength : 2 * half;
    set(element, { transform: grid.shift(grid.along(bay), 0) }).classList.toggle("delayed", Boolean(isDelayed));
    const outline = grid.rectangle(-length / 2, grid.across(row - 0.5), length, rowWidth);
    set(trolley, { class: isLoaded ? "trolley loaded" : "trolley", ...outline });
  }
  return { element, update };
}
