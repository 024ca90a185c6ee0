// The drawn chart under the pointer: hover, click, drag and wheel.

import { fill, html, set, svg } from "../dom.js";
import { craneStates } from "./course.js";

const LEAST_DRAG = 6;
const TOOLTIP_GAP_PX = 16;

export class ChartSurface {
  #chart = null;
  #plot = null;
  #dragFromX = null;
  #playhead = svg("line", { class: "playhead" });
  #crosshair = svg("line", { class: "crosshair", visibility: "hidden" });
  #selection = svg("rect", { class: "selection" });
  #tooltip = html("div", { class: "tooltip states", role: "tooltip", hidden: true });

  constructor(plan, shown) {
    Object.assign(this, { plan, shown });
    this.element = html("div", {
      class: "drawing chart",
      tabindex: 0,
      role: "group",
      "aria-label": "Chart. Plus and minus zoom, the arrow keys pan, and zero shows the whole plan.",
      onpointerdown: (event) => this.#press(event),
      onpointermove: (event) => this.#move(event),
      onpointerup: (event) => this.#release(event),
      onpointercancel: () => this.#endDrag(),
      onpointerleave: () => this.#hideHover(),
      onblur: () => this.#hideHover(),
      onkeydown: () => this.#hideHover(),
      onwheel: (event) => this.#wheel(event),
    });
    plan.clock.watch(() => this.#placePlayhead());
  }

  show(source) {
    const chart = new DOMParser().parseFromString(source, "image/svg+xml").documentElement;
    const [left, top, right, bottom] = chart.dataset.plot.split(" ").map(Number);
    const [fromS, toS] = chart.dataset.window.split(" ").map(Number);
    [this.#chart, this.#plot] = [chart, { left, top, right, bottom, fromS, toS }];
    // The browser's own tooltips would cover ours.
    for (const title of chart.querySelectorAll("title")) title.remove();
    set(chart, { "aria-label": chart.querySelector("desc").textContent });
    for (const line of [this.#playhead, this.#crosshair]) set(line, { y1: top, y2: bottom });
    chart.append(set(this.#selection, { y: top, height: bottom - top }), this.#playhead, this.#crosshair);
    fill(this.element, chart, this.#tooltip);
    this.#placePlayhead();
  }

  #press(event) {
    const point = this.#pointOf(event);
    if (event.button !== 0 || !point?.isInside) return;
    this.#dragFromX = point.x;
    this.element.setPointerCapture(event.pointerId);
  }

  #move(event) {
    const point = this.#pointOf(event);
    if (this.#dragFromX !== null) {
      set(this.#selection, { x: Math.min(point.x, this.#dragFromX), width: Math.abs(point.x - this.#dragFromX) });
    }
    if (point?.isInside) this.#hover(point.x, event);
    else this.#hideHover();
  }

  #release(event) {
    if (this.#dragFromX === null) return;
    const [first, last] = [this.#dragFromX, this.#pointOf(event).x].sort((one, other) => one - other);
    this.#endDrag();
    if (last - first < LEAST_DRAG) return this.plan.clock.seek(this.#timeAt(first));
    this.#hideHover();
    this.shown.show(this.#timeAt(first), this.#timeAt(last) - this.#timeAt(first));
  }

  #endDrag() {
    this.#dragFromX = null;
    set(this.#selection, { width: 0 });
  }

  /** Only with Ctrl, which is also how a touchpad's pinch arrives: a plain wheel scrolls the page. */
  #wheel(event) {
    const point = this.#pointOf(event);
    if (!(event.ctrlKey || event.metaKey) || !point?.isInside) return;
    event.preventDefault();
    this.#hideHover();
    this.shown.zoom(2 ** (-event.deltaY / 200), this.#timeAt(point.x));
  }

  #hover(x, { clientX, clientY }) {
    const [timeS, tooltip] = [this.#timeAt(x), this.#tooltip];
    set(this.#crosshair, { x1: x, x2: x, visibility: "visible" });
    fill(tooltip, html("strong", {}, this.plan.time(timeS)), craneStates(this.plan.courses, timeS).reverse()).hidden =
      false;
    const beside = (at, size, room) =>
      `${Math.max(0, at + 2 * TOOLTIP_GAP_PX + size < room ? at + TOOLTIP_GAP_PX : at - TOOLTIP_GAP_PX - size)}px`;
    tooltip.style.left = beside(clientX, tooltip.offsetWidth, innerWidth);
    tooltip.style.top = beside(clientY, tooltip.offsetHeight, innerHeight);
  }

  #hideHover() {
    this.#tooltip.hidden = true;
    set(this.#crosshair, { visibility: "hidden" });
  }

  #placePlayhead() {
    if (!this.#plot) return;
    const { left, right, fromS, toS } = this.#plot;
    const share = (this.plan.clock.timeS - fromS) / (toS - fromS);
    const x = left + share * (right - left);
    set(this.#playhead, { x1: x, x2: x, visibility: share > 0 && share <= 1 ? "visible" : "hidden" });
  }

  #pointOf({ clientX, clientY }) {
    if (!this.#plot) return null;
    const { left, top, right, bottom } = this.#plot;
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.#chart.getScreenCTM().inverse());
    return { x: Math.min(Math.max(x, left), right), isInside: left <= x && x <= right && top <= y && y <= bottom };
  }

  #timeAt(x) {
    const { left, right, fromS, toS } = this.#plot;
    return fromS + ((toS - fromS) * (x - left)) / (right - left);
  }
}
