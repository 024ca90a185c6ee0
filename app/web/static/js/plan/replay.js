// Replays the cranes, the stacks and the vehicles from above, under a time slider.

import { Grid, closureMark, drawBlock, narrowScreen } from "../block/drawing.js";
import { craneMark, laneMark, queueMark, stackMark } from "../block/marks.js";
import { button, card, fill, hint, html, select, set } from "../dom.js";
import { CRANES, closureInWords, counted, craneName, isDuring, periodsOf } from "../words.js";
import { craneStates } from "./course.js";
import { replanForm } from "./replan.js";
import { stackAt, stacksOf } from "./stacks.js";
import { Vehicles, laneAt } from "./vehicles.js";

const SPEEDS = Object.fromEntries([1, 10, 30, 60, 120, 300].map((speed) => [speed, `${speed}×`]));
const HINT =
  "A stack shows its height; point at it to see its boxes. A red corner marks dangerous goods, and a black one a " +
  "fixed box. A filled trolley carries a box, a yellow crane is delayed, and a dashed one rests. " +
  "At the ends, a dark shape is a vehicle, and a coloured one is a box on a rack.";

export function replayCard(plan) {
  const { clock, courses, endS, time, signal } = plan;
  const play = button("Play", () => (clock.isPlaying ? clock.pause() : clock.play()), { class: "primary play" });
  const slider = html("input", { type: "range", min: 0, max: Math.ceil(endS), "aria-label": "Replay time" });
  slider.addEventListener("input", () => clock.seek(slider.valueAsNumber));
  const speed = select(SPEEDS, String(clock.speed), { onchange: () => (clock.speed = Number(speed.value)) });
  const [now, states] = [html("span", { class: "now" }), html("div", { class: "states side-by-side" })];
  const [holder, vehicles] = [html("div", {}), new Vehicles(plan)];
  const group = groupPicker(plan.request);
  let changing;
  const draw = () => (changing = drawTopView(holder, plan, vehicles, group?.value));
  draw();
  group?.addEventListener("change", draw);
  narrowScreen.addEventListener("change", draw, { signal });

  clock.watch((timeS) => {
    play.textContent = clock.isPlaying ? "Pause" : "Play";
    now.textContent = time(timeS);
    set(slider, { "aria-valuetext": now.textContent }).value = Math.floor(timeS);
    fill(states, craneStates(courses, timeS), vehicles.states(timeS));
    for (const part of changing) part.update(timeS);
  });
  return card(
    "Replay from above",
    [
      group && html("label", { class: "inline" }, "Mark a group", group),
      html("label", { class: "inline" }, "Speed", speed),
    ],
    holder,
    html("div", { class: "slider-row" }, play, slider, now),
    states,
    rulesInWords(plan),
    hint(HINT),
    replanForm(plan),
  );
}

/** Null if no box has a group. */
function groupPicker({ inventory, tasks }) {
  const groups = [...new Set([...(inventory ?? []), ...tasks].flatMap((box) => box.group ?? []))].sort();
  return groups.length ? select(new Map([["", "None"], ...groups.map((name) => [name, name])])) : null;
}

function rulesInWords({ request, courses, time, clock }) {
  const { closures, segregation, max_stack_height_m: highestM } = request.block;
  const during = ({ fromS, untilS }) =>
    button(`${time(fromS)} to ${time(untilS)}`, () => clock.seek(fromS), { class: "link" });
  const apart = ({ classes, bays, rows }) =>
    `Classes ${classes.join(" and ")} never share a stack` +
    (bays && rows ? `, and have ${counted(bays, "bay")} or ${counted(rows, "row")} between them.` : ".");
  const lines = [
    ...periodsOf(request, closures).map((closure) => [`${closureInWords(closure)} from `, during(closure)]),
    ...CRANES.flatMap((name) => courses[name].breaks.map((pause) => [`${craneName(name)}’s break: `, during(pause)])),
    ...(segregation ?? []).map(apart),
    highestM && `No stack is built higher than ${highestM}\u00a0m.`,
  ];
  const items = lines.filter(Boolean).map((line) => html("li", {}, line));
  return items.length > 0 && html("ul", { class: "rules", "aria-label": "The yard’s rules" }, items);
}

/** Gives the parts that change with time. */
function drawTopView(holder, plan, vehicles, markedGroup) {
  const { request, courses, clock } = plan;
  const { block } = request;
  const grid = new Grid(block);
  const timed = (mark, stateAt) => ({ element: mark.element, update: (timeS) => mark.show(stateAt(timeS)) });
  const stacks = stacksOf(plan).map((stack) => {
    const { element, show } = stackMark(stack, grid, block.tiers);
    function update(timeS) {
      const state = stackAt(stack, timeS);
      show(state, Boolean(markedGroup) && state.groups.includes(markedGroup));
    }
    return { element, update, changes: stack.operations.length > 0 };
  });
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
