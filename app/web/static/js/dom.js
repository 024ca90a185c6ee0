// Builds elements. Text only ever becomes a text node, so nothing that a user wrote can turn into markup.

export const byId = (id) => document.getElementById(id);

export const html = (tag, attributes, ...children) => build(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (label, onclick, attributes = {}) =>
  html("button", { type: "button", onclick, ...attributes }, label);

export function card(title, tools, ...children) {
  const heading = html("header", {}, html("h3", {}, title), html("div", { class: "tools" }, tools));
  return html("section", { class: "card", "aria-label": title }, heading, children);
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
