// Bars with margins, and lines. A series is {name, style}; its style is a class of study.css.

import { html, svg } from "../dom.js";
import { figure } from "../words.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [600, 215, 52, 576, 12, 188];
const MOST_TICKS = 6;
const MOST_DOTS = 60;
const BAR = { width: 340, left: 116, right: 262, step: 30, height: 20 };

/** Whole numbers from 10 up, since no figure here is known better. */
const roundedLike = (model) => (value) => figure(Math.abs(model) < 10 ? value : Math.round(value));

export const withMargin = (value, margin, written = roundedLike(value)) =>
  `${written(value)}${margin === null || margin === undefined ? "" : `\u00a0±${written(margin)}`}`;

export const highest = (entries) => Math.max(...entries.map(({ value, margin }) => (value ?? 0) + (margin ?? 0))) || 1;

const framed = (title, ...children) => html("figure", {}, html("figcaption", {}, title), children);

const text = (content, x, y, anchor) => svg("text", { x, y: y + 4, "text-anchor": anchor }, content);

/** Each bar is a series with a `value` and perhaps a `margin`; a value of null has no bar. The scale begins at zero. */
export function bars(title, all, most = highest(all)) {
  const entries = all.filter(({ value }) => value !== null);
  const x = (value) => BAR.left + ((BAR.right - BAR.left) * Math.max(0, value)) / most;
  function bar({ name, style, value, margin }, index) {
    const y = (index + 0.5) * BAR.step;
    const [low, high] = [x(value - (margin ?? 0)), x(value + (margin ?? 0))];
    return svg(
      "g",
      { class: style },
      text(name, BAR.left - 8, y, "end"),
      svg("rect", { x: BAR.left, y: y - BAR.height / 2, width: x(value) - BAR.left, height: BAR.height }),
      margin > 0 && svg("path", { class: "margin", d: `M${low} ${y - 4}v8m0 -4H${high}m0 -4v8` }),
      text(withMargin(value, margin), high + 6, y, "start"),
    );
  }
  const label = `${title}: ${entries.map(({ name, value }) => `${name} ${withMargin(value)}`).join(", ")}.`;
  const attributes = { viewBox: `0 0 ${BAR.width} ${entries.length * BAR.step}`, role: "img", "aria-label": label };
  return framed(title, svg("svg", { class: "plot", ...attributes }, entries.map(bar)));
}

/**
 * Each series has `points`, which are {x, value, margin}. A value of null breaks the line. `nameOf(x)` labels the
 * scale, and each point's tip.
 */
export function lines(title, series, nameOf, most = null) {
  const all = series.flatMap(({ points }) => points);
  const places = [...new Set(all.map((point) => point.x))].sort((one, other) => one - other);
  const [first, last] = [places[0], places.at(-1)];
  const step = roundStep((most ?? highest(all)) / 4);
  const levels = [0, 1, 2, 3, 4].map((count) => count * step);
  const x = (at) => LEFT + 12 + (RIGHT - LEFT - 12) * (last > first ? (at - first) / (last - first) : 0.5);
  const y = (value) => BOTTOM - ((BOTTOM - TOP) * Math.max(0, value)) / levels.at(-1);
  function line({ name, style, points }) {
    const isKnown = (index) => (points[index]?.value ?? null) !== null;
    const d = points.map((one, i) => (isKnown(i) ? `${isKnown(i - 1) ? "L" : "M"}${x(one.x)} ${y(one.value)}` : ""));
    const dot = ({ x: at, value, margin }) => [
      margin > 0 && svg("path", { class: "reach", d: `M${x(at)} ${y(value - margin)}V${y(value + margin)}` }),
      svg(
        "circle",
        { cx: x(at), cy: y(value), r: places.length > MOST_DOTS ? 1.5 : 3.5 },
        svg("title", {}, `${name}, ${nameOf(at)}: ${withMargin(value, margin)}`),
      ),
    ];
    const dots = points.filter((_, index) => isKnown(index)).map(dot);
    return svg("g", { class: style }, svg("path", { class: "line", d: d.join("") }), dots);
  }
  const ticks = places.filter((_, index) => index % Math.ceil(places.length / MOST_TICKS) === 0);
  const plot = svg(
    "svg",
    { class: "plot", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title },
    levels.map((level) => [
      svg("path", { class: "grid", d: `M${LEFT} ${y(level)}H${RIGHT}` }),
      text(figure(level), LEFT - 8, y(level), "end"),
    ]),
    ticks.map((at) => text(nameOf(at), x(at), BOTTOM + 15, "middle")),
    series.map(line),
  );
  return framed(title, plot);
}

/** The least round number, and at least 1, that is not below this one. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(Math.max(1, least)));
  return [1, 1.5, 2, 3, 4, 5, 6, 8, 10].map((digit) => digit * power).find((step) => step >= least);
}

export const legend = (series) => series.map(({ name, style }) => html("span", { class: `key ${style}` }, name));
