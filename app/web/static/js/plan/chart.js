// The time-bay chart. The service draws each window, so the screen shows exactly what is downloaded.

import { call, jobPath } from "../api.js";
import { button, card, html, set } from "../dom.js";
import { reporting } from "../notice.js";
import { CRANES, figure, seconds } from "../words.js";
import { ChartSurface } from "./chart_surface.js";
import { download } from "./downloads.js";
import { TimeWindow } from "./time_window.js";

const LEGIBLE_OPERATIONS = 56;
const HINT = "Point for details, drag to zoom, click to move the replay. Keys: + − ← → 0";

export function chartCard(plan) {
  const { job, clock, endS, signal } = plan;
  const shown = new TimeWindow(endS, legibleSpanS(plan), () => refresh());
  const surface = new ChartSurface(plan, shown);
  const part = () => `/chart.svg?from_s=${shown.fromS}&to_s=${shown.toS}`;
  const zoom = (factor) =>
    shown.zoom(factor, shown.contains(clock.timeS) ? clock.timeS : shown.fromS + shown.spanS / 2);

  const scroller = html("input", { type: "range", min: 0, step: "any", "aria-label": "Start of the chart's window" });
  scroller.addEventListener("input", () => shown.show(scroller.valueAsNumber, shown.spanS));
  const range = html("span", { role: "status" });
  const keys = {
    "+": () => zoom(2),
    "=": () => zoom(2),
    "-": () => zoom(1 / 2),
    0: () => shown.showWhole(),
    ArrowLeft: () => shown.pan(-1 / 4),
    ArrowRight: () => shown.pan(1 / 4),
  };
  surface.element.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });

  // One call at a time, and always for the newest window, however fast it changes.
  let [isFetching, drawn] = [false, null];
  const refresh = reporting(async () => {
    set(scroller, { max: endS - shown.spanS, hidden: shown.isWhole }).value = shown.fromS;
    range.textContent = `${figure(shown.fromS)} to ${seconds(shown.toS)} of ${seconds(endS)}`;
    if (isFetching) return;
    isFetching = true;
    try {
      while (drawn !== part()) {
        const wanted = part();
        surface.show(await (await call(jobPath(job.id, wanted), { signal })).text());
        drawn = wanted;
      }
    } finally {
      isFetching = false;
    }
  });
  refresh();
  clock.watch((timeS) => shown.contains(timeS) || shown.show(timeS - shown.spanS / 10, shown.spanS));

  const tools = [
    button("Zoom in", keys["+"]),
    button("Zoom out", keys["-"]),
    button("Whole plan", keys[0]),
    button("Save view", () => download(job.id, part(), "chart.svg")),
  ];
  const footer = html("div", { class: "actions hint" }, html("span", {}, HINT), range);
  return card("Time and bay", tools, surface.element, scroller, footer);
}

/** A long plan opens on as much of its beginning as can be read. */
function legibleSpanS({ courses, endS }) {
  return Math.min(endS, ...CRANES.map((name) => courses[name].operations[LEGIBLE_OPERATIONS]?.start_s ?? endS));
}
