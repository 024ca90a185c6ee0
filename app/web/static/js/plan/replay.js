// Replays the cranes, the stacks and the vehicles from above, under a time slider.

import { Grid, closureMark, drawBlock, narrowScreen } from "../block/drawing.js";
import { craneMark, laneMark, queueMark, stackMark } from "../block/marks.js";
import { button, card, fill, hint, html, select, set } from "../dom.js";
import { CRANES, craneName, isDuring, periodsOf } from "../words.js";
import { boxMovesAt, countUntil, craneStates, isInBlock } from "./course.js";
import { replanForm } from "./replan.js";
import { Vehicles, laneAt } from "./vehicles.js";

const SPEEDS = Object.fromEntries([1, 10, 30, 60, 120, 300].map((speed) => [speed, `${speed}×`]));
const HINT =
  "A stack shows its height. A filled trolley carries a box, a yellow crane is delayed, and a dashed one rests. " +
  "At the ends, a dark shape is a vehicle, and a coloured one is a box on a rack.";

export function replayCard(plan) {
  const { clock, courses, endS, time, signal } = plan;
  const play = button("Play", () => (clock.isPlaying ? clock.pause() : clock.play()), { class: "primary play" });
  const slider = html("input", { type: "range", min: 0, max: Math.ceil(endS), "aria-label": "Replay time" });
  slider.addEventListener("input", () => clock.seek(slider.valueAsNumber));
  const speed = select(SPEEDS, String(clock.speed), { onchange: () => (clock.speed = Number(speed.value)) });
  const [now, states] = [html("span", { class: "now" }), html("div", { class: "states side-by-side" })];
  const [holder, vehicles] = [html("div", {}), new Vehicles(plan)];
  let changing = drawTopView(holder, plan, vehicles);
  narrowScreen.addEventListener("change", () => (changing = drawTopView(holder, plan, vehicles)), { signal });

  clock.watch((timeS) => {
    play.textContent = clock.isPlaying ? "Pause" : "Play";
    now.textContent = time(timeS);
    set(slider, { "aria-valuetext": now.textContent }).value = Math.floor(timeS);
    fill(states, craneStates(courses, timeS), vehicles.states(timeS));
    for (const part of changing) part.update(timeS);
  });
  return card(
    "Replay from above",
    html("label", { class: "inline" }, "Speed", speed),
    holder,
    html("div", { class: "slider-row" }, play, slider, now),
    states,
    pausesInWords(plan),
    hint(HINT),
    replanForm(plan),
  );
}

function pausesInWords({ request, courses, time, clock }) {
  const during = ({ fromS, untilS }) =>
    button(`${time(fromS)} to ${time(untilS)}`, () => clock.seek(fromS), { class: "link" });
  const closed = ({ bays: [first, last], travel }) =>
    `${first === last ? `Bay ${first} is` : `Bays ${first} to ${last} are`} closed${travel ? "" : ", with no passing,"} from `;
  const lines = [
    ...periodsOf(request, request.block.closures).map((closure) => [closed(closure), during(closure)]),
    ...CRANES.flatMap((name) => courses[name].breaks.map((pause) => [`${craneName(name)}’s break: `, during(pause)])),
  ];
  const items = lines.map((line) => html("li", {}, line));
  return items.length > 0 && html("ul", { class: "pauses", "aria-label": "Closures and breaks" }, items);
}

/** Gives the parts that change with time. */
function drawTopView(holder, plan, vehicles) {
  const { request, courses, clock } = plan;
  const { block } = request;
  const grid = new Grid(block);
  const timed = (mark, stateAt) => ({ element: mark.element, update: (timeS) => mark.show(stateAt(timeS)) });
  const stacks = stacksOf(plan).map((stack) => ({
    ...timed(stackMark(stack, grid, block.tiers), (timeS) => heightAt(stack, timeS)),
    changes: stack.operations.length > 0,
  }));
  const closures = periodsOf(request, block.closures).map((closure) => {
    const element = closureMark(closure, grid);
    return { element, update: (timeS) => set(element, { visibility: !isDuring(timeS, closure) && "hidden" }) };
  });
  const moving = [
    ...closures,
    ...vehicles.lanes.map((lane) => timed(laneMark(lane, grid), (timeS) => laneAt(lane, timeS))),
    ...CRANES.map((end) => timed(queueMark(end, grid, block), (timeS) => vehicles.waitingAt(end, timeS).length)),
    ...CRANES.map((name) => timed(craneMark(name, grid), (timeS) => courses[name].at(timeS))),
  ];
  for (const part of [...stacks, ...moving]) part.update(clock.timeS);
  const elements = (parts) => parts.map((part) => part.element);
  const label = "The block from above. The cranes' positions are given in words below.";
  fill(
    holder,
    drawBlock(block, grid, label, { stacks: elements(stacks), cranes: elements(moving), shared: sharedBays(request) }),
  );
  return [...stacks.filter((stack) => stack.changes), ...moving];
}

function sharedBays({ mode, inventory, block, cranes }) {
  const bays = [Math.max(cranes.land.reach_bay, 1), Math.min(cranes.sea.reach_bay, block.bays)];
  return mode === "mixed" && inventory && block.handovers === "anywhere" && bays[0] <= bays[1] && bays;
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
