// Starts the page, and shows what the address names: a view, a job, or else the block form.

import { byId, fill, set } from "./dom.js";
import { startForm } from "./form/form.js";
import { showJob } from "./job/view.js";
import { currentParameters, link } from "./navigation.js";
import { clearNotice, reporting, showOrRetry } from "./notice.js";
import { refreshRecentJobs, startRecentJobs } from "./recent.js";
import { VIEWS } from "./views.js";

let shown = { address: undefined, visit: new AbortController() };

async function showAddress() {
  if (location.search === shown.address) return;
  const isFirst = shown.address === undefined;
  shown.visit.abort();
  shown = { address: location.search, visit: new AbortController() };
  const [parameters, { signal }] = [currentParameters(), shown.visit];
  const view = VIEWS.find(({ name }) => name === parameters.view);
  const element = view ? byId("view") : parameters.job && byId("job");
  clearNotice();
  showLinks(view);
  document.title = view ? `${view.title} · twincrane` : "twincrane";
  for (const part of [byId("view"), byId("job")]) fill(part).hidden = part !== element;
  for (const id of ["request", "recent"]) byId(id).hidden = Boolean(view);
  byId("setup").hidden = Boolean(element);
  document.querySelector(".skip").hash = element ? element.id : "block";
  if (!view) refreshRecentJobs();
  if (!element) return;
  if (!isFirst) {
    element.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  await showOrRetry(element, () => (view?.show ?? showJob)(element, parameters, signal), signal);
}

function showLinks(current) {
  const entry = (view, title) =>
    set(link({ view: view?.name ?? null }, title), { "aria-current": view === current && "page" });
  fill(
    byId("views"),
    entry(undefined, "Plan a list"),
    VIEWS.map((view) => entry(view, view.title)),
  );
}

addEventListener("popstate", reporting(showAddress));
startRecentJobs();
startForm();
reporting(showAddress)();
