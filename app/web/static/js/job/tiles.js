// A row of key figures.

import { html } from "../dom.js";

/** Each entry is [label, value, remark], or false to leave it out. */
export function tiles(entries) {
  const tile = ([label, value, remark]) =>
    html("div", {}, html("dt", {}, label), html("dd", {}, value), remark && html("dd", { class: "hint" }, remark));
  return html("dl", { class: "tiles" }, entries.filter(Boolean).map(tile));
}
