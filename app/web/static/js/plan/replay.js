// Replays the cranes under a time slider.

import { button, card, fill, html, set } from "../dom.js";
import { seconds } from "../words.js";
import { craneStates } from "./crane_states.js";
import { topView } from "./top_view.js";

const SPEEDS = [1, 10, 30, 60, 120, 300];
const HINT = "Darker stacks are higher. A filled trolley carries a box, and a yellow crane is delayed.";

export function replayCard(plan) {
  const { clock, courses, endS } = plan;
  const play = button("Play", () => (clock.isPlaying ? clock.pause() : clock.play()), { class: "primary play" });
  const slider = html("input", { type: "range", min: 0, max: Math.ceil(endS), "aria-label": "Replay time" });
  slider.addEventListener("input", () => clock.seek(slider.valueAsNumber));
  const speeds = SPEEDS.map((speed) => html("option", { value: speed, selected: speed === clock.speed }, `${speed}×`));
  const speed = html("select", { onchange: () => (clock.speed = Number(speed.value)) }, speeds);
  const [now, states] = [html("span", { class: "now" }), html("div", { class: "states side-by-side" })];

  clock.watch((timeS) => {
    play.textContent = clock.isPlaying ? "Pause" : "Play";
    now.textContent = seconds(Math.round(timeS));
    set(slider, { "aria-valuetext": now.textContent }).value = Math.round(timeS);
    fill(states, craneStates(courses, timeS));
  });
  return card(
    "Replay from above",
    html("label", { class: "inline" }, "Speed", speed),
    topView(plan),
    html("div", { class: "slider-row" }, play, slider, now),
    states,
    html("p", { class: "hint" }, HINT),
  );
}
