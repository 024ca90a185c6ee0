// One crane of a live block: its order with the reason, and the picks and drops that were shown before it.

import { badge, card, fill, html, set } from "../dom.js";
import { craneName, figure, place } from "../words.js";

const MOST_EARLIER = 3;
const STATES = {
  idle: ["", "Idle"],
  working: ["running", "Working"],
  down: ["failed", "Down"],
  on_break: ["", "On a break"],
};

export function orderCard(name) {
  const [standing, present] = [html("div", { class: "tools" }), html("p", { class: "order" })];
  const list = html("ol", { class: "orders", "aria-label": "Earlier orders" });
  const element = set(card(craneName(name), standing, present, list), { class: `card work-list ${name}` });
  let shown;
  function show(view) {
    const { state, holds, bay, order } = view.cranes[name];
    const where = `at bay ${figure(bay)}${holds ? `, holds ${holds}` : ""}`;
    fill(standing, html("small", {}, where), badge(...STATES[state]));
    if (shown && shown.id !== order?.id && shown.action !== "move") {
      list.prepend(html("li", {}, `Before: ${inWords(shown, view)}. ${shown.reason}`));
      list.children[MOST_EARLIER]?.remove();
    }
    shown = order;
    const text = order ? inWords(order, view) : "No order: it stays.";
    fill(present, html("strong", {}, text), order && html("span", {}, order.reason));
  }
  return { element, show };
}

function inWords(order, block) {
  if (order.action === "move") return `Move to bay ${figure(order.gantry_bay)}, row ${order.row}`;
  return `${order.action === "pick" ? "Pick" : "Drop"} ${order.container ?? "a box"} at ${place(order, block)}`;
}
