// The time-bay chart. The service draws each window, so the screen shows exactly what is downloaded.

import { call } from "../api.js";
import { button, card, fill, html, set } from "../dom.js";
import { reporting, showOrRetry } from "../notice.js";
import { CRANES } from "../words.js";
import { ChartSurface } from "./chart_surface.js";

const LEGIBLE_OPERATIONS = 56;
const NARROWEST_S = 5;
const HINT = "Point for details, drag to zoom, click to move the replay. Keys: + − ← → 0";

export function chartCard(plan) {
  const { clock, endS, signal, time } = plan;
  const shown = new TimeWindow(endS, legibleSpanS(plan), () => refresh());
  const surface = new ChartSurface(plan, shown);
  const part = () => plan.path("/chart.svg", { from_s: shown.fromS, to_s: shown.toS });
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
  const trouble = html("div", {});
  async function draw() {
    if (isFetching) return;
    isFetching = true;
    try {
      while (drawn !== part()) {
        const wanted = part();
        surface.show(await (await call(wanted, { signal })).text());
        drawn = wanted;
      }
      fill(trouble);
    } finally {
      isFetching = false;
    }
  }
  const refresh = reporting(() => {
    set(scroller, { max: endS - shown.spanS, hidden: shown.isWhole }).value = shown.fromS;
    range.textContent = `${time(shown.fromS)} to ${time(shown.toS)}; the plan ends at ${time(endS)}`;
    return showOrRetry(trouble, draw, signal);
  });
  refresh();
  clock.watch((timeS) => shown.contains(timeS) || shown.show(timeS - shown.spanS / 10, shown.spanS));

  const tools = [
    button("Zoom in", keys["+"]),
    button("Zoom out", keys["-"]),
    button("Whole plan", keys[0]),
    button("Save view", () => plan.download(part(), "chart.svg")),
  ];
  const footer = html("div", { class: "actions hint" }, html("span", {}, HINT), range);
  return card("Time and bay", tools, trouble, surface.element, scroller, footer);
}

/** A long plan opens on as much of its beginning as can be read. */
function legibleSpanS({ courses, endS }) {
  return Math.min(endS, ...CRANES.map((name) => courses[name].operations[LEGIBLE_OPERATIONS]?.start_s ?? endS));
}

/** The stretch of time that the chart shows. */
class TimeWindow {
  constructor(endS, spanS, onChange) {
    Object.assign(this, { endS, onChange, fromS: 0, toS: spanS });
  }

  get spanS() {
    return this.toS - this.fromS;
  }

  get isWhole() {
    return this.fromS === 0 && this.toS === this.endS;
  }

  contains(timeS) {
    return this.fromS <= timeS && timeS <= this.toS;
  }

  /** Shifted and, if need be, shrunk to lie within the plan. */
  show(fromS, spanS) {
    const span = Math.min(Math.max(spanS, NARROWEST_S), this.endS);
    const from = Math.min(Math.max(fromS, 0), this.endS - span);
    const [first, last] = [from, from + span].map((timeS) => Math.round(timeS * 1000) / 1000);
    if (first === this.fromS && last === this.toS) return;
    [this.fromS, this.toS] = [first, last];
    this.onChange();
  }

  zoom(factor, aboutS) {
    const ratio = Math.max(this.spanS / factor, NARROWEST_S) / this.spanS;
    this.show(aboutS - (aboutS - this.fromS) * ratio, this.spanS * ratio);
  }

  pan(share) {
    this.show(this.fromS + share * this.spanS, this.spanS);
  }

  showWhole() {
    this.show(0, this.endS);
  }
}
