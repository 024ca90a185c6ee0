// Starts the page, and shows the job that the address names.

import { byId, fill } from "./dom.js";
import { startForm } from "./form/form.js";
import { showJob } from "./job/view.js";
import { currentJobId } from "./navigation.js";
import { clearNotice, reporting } from "./notice.js";
import { refreshRecentJobs, startRecentJobs } from "./recent.js";

let shown = { id: undefined, visit: new AbortController() };

async function showCurrentJob() {
  const [id, view] = [currentJobId(), byId("job")];
  if (id === shown.id) return;
  const isFirst = shown.id === undefined;
  shown.visit.abort();
  shown = { id, visit: new AbortController() };
  clearNotice();
  refreshRecentJobs();
  document.title = "twincrane";
  fill(view, !id && byId("welcome").content.cloneNode(true));
  if (!isFirst) {
    view.focus({ preventScroll: true });
    view.scrollIntoView();
  }
  if (id) await showJob(view, id, shown.visit.signal);
}

addEventListener("popstate", reporting(showCurrentJob));
startRecentJobs();
reporting(startForm)();
reporting(showCurrentJob)();
