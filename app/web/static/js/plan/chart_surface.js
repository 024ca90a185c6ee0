// The drawn chart under the pointer: hover, click, drag and wheel.

import { fill, html, set, svg } from "../dom.js";
import { duration } from "../words.js";
import { craneStates } from "./course.js";
import { whyLate } from "./late_tasks.js";

const LEAST_DRAG = 6;
const TOOLTIP_GAP_PX = 16;
const NEAR_A_MARK_PX = 5;

export class ChartSurface {
  #chart = null;
  #plot = null;
  #dueMarks = [];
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
    this.#dueMarks = [...chart.querySelectorAll(":is(.due, .lateness, .arrival)[data-task]")];
    // The browser's own tooltips would cover ours.
    for (const title of chart.querySelectorAll("title")) {
      if (title.parentNode !== chart) title.parentNode.dataset.title = title.textContent;
      title.remove();
    }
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

  #hover(x, { clientX, clientY, target }) {
    const [timeS, tooltip] = [this.#timeAt(x), this.#tooltip];
    set(this.#crosshair, { x1: x, x2: x, visibility: "visible" });
    const title = target.closest("[data-title]")?.dataset.title;
    const states = () => [
      html("strong", {}, this.plan.time(timeS)),
      title && html("p", {}, title),
      craneStates(this.plan.courses, timeS).reverse(),
    ];
    fill(tooltip, this.#dueAt(clientX, clientY) ?? states()).hidden = false;
    const beside = (at, size, room) =>
      `${Math.max(0, at + 2 * TOOLTIP_GAP_PX + size < room ? at + TOOLTIP_GAP_PX : at - TOOLTIP_GAP_PX - size)}px`;
    tooltip.style.left = beside(clientX, tooltip.offsetWidth, innerWidth);
    tooltip.style.top = beside(clientY, tooltip.offsetHeight, innerHeight);
  }

  /** About the task whose due time or lateness is marked there, if there is one. */
  #dueAt(x, y) {
    function distance(mark) {
      const { left, right, top, bottom } = mark.getBoundingClientRect();
      const outside = Math.hypot(Math.max(left - x, x - right, 0), Math.abs(y - (top + bottom) / 2));
      return outside - (mark.matches(".due") ? 2 : 0); // a diamond lies on other tasks' lines
    }
    const [nearest] = this.#dueMarks.map((mark) => [distance(mark), mark]).sort(([one], [other]) => one - other);
    const { services, time } = this.plan;
    const service = nearest?.[0] <= NEAR_A_MARK_PX && services.find((one) => one.task_id === nearest[1].dataset.task);
    if (!service || service.dueS === null) return null;
    const { task_id, lateness_s, dueS, service_end_s, lane } = service;
    return [
      html("strong", {}, `${task_id}: ${lateness_s ? `${duration(lateness_s)} late` : "on time"}`),
      html("p", {}, `Due at ${time(dueS)}, served at ${time(service_end_s)}${lane ? `, lane ${lane}` : ""}.`),
      lateness_s > 0 && html("p", {}, whyLate(service, this.plan)),
    ];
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
    // On a phone the chart is wider than its card.
    const { scrollLeft, scrollWidth, clientWidth } = this.element;
    const atPx = (x * scrollWidth) / this.#chart.viewBox.baseVal.width;
    if (share >= 0 && share <= 1 && (atPx < scrollLeft || atPx > scrollLeft + clientWidth))
      this.element.scrollLeft = atPx - clientWidth / 4;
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
