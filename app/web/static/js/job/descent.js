// The best makespan and the lower bound against search time.

import { html, svg } from "../dom.js";
import { seconds } from "../words.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [1040, 220, 80, 950, 14, 190];

export function descentPlot(points) {
  const [first, last] = [points[0], points.at(-1)];
  const bounded = points.filter((point) => point.lower_bound_s > 0);
  const values = [...points.map((point) => point.makespan_s), ...bounded.map((point) => point.lower_bound_s)];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const x = (timeS) => LEFT + ((RIGHT - LEFT) * timeS) / (last.elapsed_s || 1);
  const y = (value) => BOTTOM - 12 - ((BOTTOM - 12 - TOP) * (value - low)) / (high - low || 1);
  const steps = (shown, field) =>
    shown
      .map((point, index) => `${index ? "H" : "M"}${x(point.elapsed_s)}${index ? "V" : " "}${y(point[field])}`)
      .join("");
  const text = (content, atX, atY, anchor, kind) =>
    svg("text", { x: atX, y: atY + 4, "text-anchor": anchor, class: kind }, content);

  const label = `The makespan went from ${seconds(first.makespan_s)} to ${seconds(last.makespan_s)}.`;
  const plot = svg(
    "svg",
    { class: "descent", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
    svg("path", { class: "axis", d: `M${LEFT} ${TOP - 8}V${BOTTOM}H${RIGHT}` }),
    [...new Set([low, (low + high) / 2, high])].map((value) => [
      svg("path", { class: "grid", d: `M${LEFT} ${y(value)}H${RIGHT}` }),
      text(seconds(value), LEFT - 8, y(value), "end"),
    ]),
    [0, 0.5, 1].map((share) => text(seconds(share * last.elapsed_s), x(share * last.elapsed_s), BOTTOM + 14, "middle")),
    bounded.length > 0 && [
      svg("path", { class: "bound", d: steps(bounded, "lower_bound_s") }),
      text("Lower bound", RIGHT + 10, y(last.lower_bound_s) + 6, "start"),
    ],
    svg("path", { class: "makespan", d: steps(points, "makespan_s") }),
    svg("circle", { cx: x(last.elapsed_s), cy: y(last.makespan_s), r: 4 }),
    text("Makespan", RIGHT + 10, y(last.makespan_s) - 6, "start", "best"),
  );
  return html("div", { class: "drawing", tabindex: 0 }, plot);
}
