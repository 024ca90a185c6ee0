// Each job has its own address, `?job=ID`, and each plan of a comparison `?job=ID&row=N`.

import { html } from "./dom.js";

export const currentJobId = () => new URLSearchParams(location.search).get("job");

export const currentRow = () => new URLSearchParams(location.search).get("row");

const addressOf = (job, row) => (job ? `?${new URLSearchParams(row === null ? { job } : { job, row })}` : "./");

/** Without an id, to the block form. */
export function goToJob(id, row = null) {
  if (id !== currentJobId() || `${row}` !== `${currentRow()}`) history.pushState(null, "", addressOf(id, row));
  dispatchEvent(new PopStateEvent("popstate"));
}

export const jobLink = (id, ...children) => rowLink(id, null, children);

export function rowLink(id, row, ...children) {
  function onclick(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    goToJob(id, row);
  }
  return html("a", { href: addressOf(id, row), onclick }, children);
}
