// All that the page shows has an address: `?job=ID`, `?job=ID&row=N` for a plan of a comparison, and `?view=NAME`.

import { html } from "./dom.js";

export const currentParameters = () => Object.fromEntries(new URLSearchParams(location.search));

/** A parameter that is null is left out. */
export function queryOf(parameters) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== null)).toString();
  return query && `?${query}`;
}

/** Without parameters, to the block form. */
export function goTo(parameters = {}) {
  if (queryOf(parameters) !== location.search) history.pushState(null, "", queryOf(parameters) || "./");
  dispatchEvent(new PopStateEvent("popstate"));
}

/** The present address is left out of the history. */
export function redirect(parameters) {
  history.replaceState(null, "", queryOf(parameters) || "./");
  dispatchEvent(new PopStateEvent("popstate"));
}

export function link(parameters, ...children) {
  function onclick(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    goTo(parameters);
  }
  return html("a", { href: queryOf(parameters) || "./", onclick }, children);
}
