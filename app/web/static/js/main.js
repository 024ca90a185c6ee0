// Starts the page, and shows the job that the address names or else the block form.

import { byId, fill } from "./dom.js";
import { startForm } from "./form/form.js";
import { showJob } from "./job/view.js";
import { currentJobId, currentRow } from "./navigation.js";
import { clearNotice, reporting } from "./notice.js";
import { refreshRecentJobs, startRecentJobs } from "./recent.js";

let shown = { address: undefined, visit: new AbortController() };

async function showCurrentJob() {
  const [id, view] = [currentJobId(), byId("job")];
  if (location.search === shown.address) return;
  const isFirst = shown.address === undefined;
  shown.visit.abort();
  shown = { address: location.search, visit: new AbortController() };
  clearNotice();
  refreshRecentJobs();
  document.title = "twincrane";
  fill(view).hidden = !id;
  byId("setup").hidden = Boolean(id);
  if (!id) return;
  if (!isFirst) {
    view.focus({ preventScroll: true });
    scrollTo(0, 0);
  }
  await showJob(view, id, currentRow(), shown.visit.signal);
}

addEventListener("popstate", reporting(showCurrentJob));
startRecentJobs();
reporting(startForm)();
reporting(showCurrentJob)();
