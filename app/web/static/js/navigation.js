// Each job has its own address, `?job=ID`.

import { html } from "./dom.js";

export const currentJobId = () => new URLSearchParams(location.search).get("job");

const addressOf = (id) => (id ? `?${new URLSearchParams({ job: id })}` : "./");

export function goToJob(id) {
  if (id !== currentJobId()) history.pushState(null, "", addressOf(id));
  dispatchEvent(new PopStateEvent("popstate"));
}

export function jobLink(id, ...children) {
  function onclick(event) {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    goToJob(id);
  }
  return html("a", { href: addressOf(id), onclick }, children);
}
