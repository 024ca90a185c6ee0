// Files are fetched rather than linked, because a link cannot carry the API key.

import { call, jobPath } from "../api.js";
import { button, html } from "../dom.js";
import { compareButton } from "../job/comparison.js";
import { reporting } from "../notice.js";

const KEEP_BLOB_MS = 60_000;
const FILES = [
  ["Excel", "/schedule.xlsx", "schedule.xlsx"],
  ["CSV", "/schedule.csv", "schedule.csv"],
  ["JSON", "/schedule", "schedule.json"],
  ["Chart", "/chart.svg", "chart.svg"],
  ["Request", "/request", "request.json"],
];

export function downloads({ job }) {
  const buttons = FILES.map(([label, part, name]) => button(label, () => download(job.id, part, name)));
  const group = html("div", { class: "tools", role: "group", "aria-label": "Download" }, "Download", buttons);
  // A re-plan's request alone leaves out the work that was already under way.
  return html("div", { class: "actions" }, group, !job.parent_id && compareButton(job));
}

export const download = reporting(async (id, part, name) => {
  const address = URL.createObjectURL(await (await call(jobPath(id, part))).blob());
  html("a", { href: address, download: name.replace(".", `-${id.slice(0, 8)}.`) }).click();
  setTimeout(() => URL.revokeObjectURL(address), KEEP_BLOB_MS);
});
