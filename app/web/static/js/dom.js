// Builds elements. Text only ever becomes a text node, so nothing that a user wrote can turn into markup.

const KEEP_BLOB_MS = 60_000;

export const byId = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (label, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, label);

/** It takes no further click until its action has ended, nor the second click of a double click. */
export function actionButton(label, action, attributes) {
  const element = button(label, onclick, attributes);
  async function onclick(event) {
    if (element.ariaBusy || event.detail > 1) return;
    element.ariaBusy = "true";
    await action().finally(() => (element.ariaBusy = null));
  }
  return element;
}

export function card(title, tools, ...children) {
  const heading = html("header", {}, html("h3", {}, title), html("div", { class: "tools" }, tools));
  return html("section", { class: "card", "aria-label": title }, heading, children);
}

export const hint = (...children) => html("p", { class: "hint" }, children);

export const badge = (kind, label) => html("span", { class: `badge ${kind}` }, label);

/** A row of key figures. Each entry is [label, value, remark, class], or false to leave it out. */
export function tiles(entries) {
  const tile = ([label, value, remark, kind]) =>
    html(
      "div",
      { class: kind },
      html("dt", {}, label),
      html("dd", {}, value),
      remark && html("dd", { class: "hint" }, remark),
    );
  return html("dl", { class: "tiles" }, entries.filter(Boolean).map(tile));
}

/**
 * A row for each item. A column is [heading, item => content, class], or false to leave it out; the first one heads
 * its row. On a phone the rows fold, and each cell shows its `data-heading`.
 */
export function table(label, columns, items) {
  const shown = columns.filter(Boolean);
  const headings = shown.map(([heading, , kind]) => html("th", { scope: "col", class: kind }, heading));
  const cell = (item, [heading, of, kind], index) =>
    index ? html("td", { class: kind, "data-heading": heading }, of(item)) : html("th", { scope: "row" }, of(item));
  const rows = items.map((item) => html("tr", {}, ...shown.map((column, index) => cell(item, column, index))));
  const parts = [html("thead", {}, html("tr", {}, headings)), html("tbody", {}, rows)];
  return html("div", { class: "scrolling" }, html("table", { class: "folding", "aria-label": label }, parts));
}

/** `options` maps each value to its label. A Map keeps its order, also for values that are numbers. */
export function select(options, chosen, attributes = {}) {
  const option = ([value, label]) => html("option", { value, selected: value === chosen }, label);
  return html("select", attributes, (options instanceof Map ? [...options] : Object.entries(options)).map(option));
}

export function saveFile(content, name) {
  const address = URL.createObjectURL(content);
  html("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), KEEP_BLOB_MS);
}

/** Replaces the children; false, null and undefined are left out, so `condition && child` works. */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) if (isGiven(child)) element.append(child);
  return element;
}

export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.replace(/^on/, ""), value);
    else if (isGiven(value)) element.setAttribute(name, value === true ? "" : value);
    else element.removeAttribute(name);
  }
  return element;
}

const build = (element, attributes, children) => fill(set(element, attributes), children);

const isGiven = (value) => value !== false && value !== null && value !== undefined;
