// The form that makes a job. Each change is shown to the service first, so that faults appear before Schedule is pressed.

import { Problem, callForJson } from "../api.js";
import { byId } from "../dom.js";
import { goToJob } from "../navigation.js";
import { reporting } from "../notice.js";
import { startBlockForm } from "./block.js";
import { asNumber } from "./block_fields.js";
import { clearFaults, showFaults, showFindings } from "./faults.js";
import { lendBlock, parsed, sources, startFiles, watchFiles } from "./files.js";
import { showColumns, showFiles } from "./preview.js";
import { changedSettings, merged, watchSetup } from "./setup.js";

const PAUSE_IN_TYPING_MS = 400;
const form = byId("request");
let readings = new Map();
let previewing = new AbortController();
let timer;

export async function startForm() {
  form.addEventListener("submit", reporting(submit));
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  });
  startBlockForm();
  watchSetup(() => previewAfter(PAUSE_IN_TYPING_MS));
  watchFiles(() => {
    showFiles(readings);
    previewAfter(0);
  });
  for (const id of ["settings", "encoding"]) byId(id).addEventListener("change", () => previewAfter(0));
  await startFiles();
}

function previewAfter(delayMs) {
  cancelPreview();
  if (!form.ariaBusy) timer = setTimeout(() => showingRefusal(preview, showFindings), delayMs);
}

function cancelPreview() {
  clearTimeout(timer);
  previewing.abort();
  previewing = new AbortController();
}

/** A saved block may map columns that today's files lack. They are tried first, and then left out. */
async function preview(moreSettings = {}) {
  const sent = sources();
  const body = formData(
    sent.map((file) => [file.part ?? "files", file]),
    moreSettings,
  );
  const options = { method: "POST", body, signal: previewing.signal };
  const nothing = { files: [], faults: [], warnings: [] };
  const answer = sent.length ? await callForJson(`preview?${query({})}`, options) : nothing;
  readings = new Map(sent.map((file, index) => [file, answer.files[index]]));
  if (!moreSettings.columns && columnsInUse().columns) return preview(columnsInUse());
  showFiles(readings);
  showColumns(readings);
  const ofFiles = (list) => answer.files.flatMap((file) => file[list].map((entry) => [entry, file.name]));
  const faults = [...ofFiles("faults").map(([fault, file]) => ({ ...fault, file })), ...answer.faults];
  // Once the files fit together, the warnings of the whole repeat each file's own.
  const isOwn = ([warning]) => !answer.warnings.some((other) => other.endsWith(warning));
  const ownWarnings = ofFiles("warnings")
    .filter(isOwn)
    .map(([warning, file]) => (warning.includes(file) ? warning : `${file}: ${warning}`));
  showFindings({ faults, warnings: [...ownWarnings, ...answer.warnings] });
  return faults;
}

/** The mapping without the headings that no table has; empty if that changes nothing. */
function columnsInUse() {
  const columns = [...readings.values()].flatMap((reading) => reading.tables.flatMap((table) => table.columns));
  const headings = new Set(columns.flatMap(({ heading, letter }) => [heading, `column ${letter}`]));
  const mapped = changedSettings().columns ?? {};
  const kept = (mapping) => Object.fromEntries(Object.entries(mapping ?? {}).filter(([one]) => headings.has(one)));
  const inUse = Object.fromEntries(Object.entries(mapped).map(([kind, mapping]) => [kind, kept(mapping)]));
  return JSON.stringify(inUse) === JSON.stringify(mapped) ? {} : { columns: inUse };
}

async function submit(event) {
  event.preventDefault();
  if (form.ariaBusy || !byId("time-limit").reportValidity()) return;
  form.ariaBusy = "true";
  await showingRefusal(() => send(event.submitter?.value ?? "schedule"), showFaults);
  form.ariaBusy = null;
}

async function send(route) {
  lendBlock();
  cancelPreview();
  const sent = sources();
  if (sent.length === 0) throw new Problem(422, "Drop a task list on the page, type one, or choose a sample.");
  const faults = sent.every((file) => file.part) && !changedSettings().columns ? [] : await preview();
  const parts = sent.map((file) => [file.part ?? readings.get(file).part, file]);
  if (parts.some(([part]) => !part)) throw new Problem(422, "A file is neither a task list nor an inventory.", faults);
  const names = parts.map(([part]) => part);
  if (faults.length && (new Set(names).size < names.length || !names.includes("tasks")))
    throw new Problem(422, "One task list is needed.", faults);
  clearFaults();
  const overrides = { mode: route === "schedule" && byId("mode").value, time_limit_s: byId("time-limit").value };
  const body = formData(parts, { ...columnsInUse(), ...(route === "compare" && variants()) });
  goToJob((await callForJson(`${route}?${query(overrides)}`, { method: "POST", body })).id);
}

const showingRefusal = reporting(async (action, show) => {
  try {
    await action();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    showFiles(readings, "Not read");
    show(error);
  }
});

function formData(parts, moreSettings) {
  const body = new FormData();
  for (const [part, { content, name }] of parts) body.append(part, content, name);
  const text = byId("settings").value;
  const typed = text.trim() ? parsed(text) : {};
  // Settings that are no JSON object go as they are, for the service to say where the fault is.
  body.append("settings", typed ? JSON.stringify(merged({ ...changedSettings(), ...moreSettings }, typed)) : text);
  return body;
}

function variants() {
  const pairs = (id) =>
    byId(id)
      .value.split(/[,;]/)
      .filter((item) => item.trim())
      .map((item) => item.split(/[-–/]/).map((bay) => asNumber(bay.trim())));
  const lists = Object.entries({ handshake_bays: pairs("other-handshakes"), reach_bays: pairs("other-reaches") });
  const given = lists.filter(([, list]) => list.length);
  return given.length ? { variants: Object.fromEntries(given) } : {};
}

function query(overrides) {
  const fields = { ...overrides, encoding: byId("encoding").value.trim() };
  return new URLSearchParams(Object.entries(fields).filter(([, value]) => value));
}
