// The form that makes a job. Each change is shown to the service first, so that faults appear before Schedule is pressed.

import { Problem, whenServiceIsBack } from "../api.js";
import { asNumber } from "../block/controls.js";
import { startBlockForm } from "../block/form.js";
import { changedSettings, standing, watchSetup } from "../block/setup.js";
import { areSame, filterMembers, isObject, mapValues } from "../documents.js";
import { byId } from "../dom.js";
import { goTo } from "../navigation.js";
import { reporting } from "../notice.js";
import { showColumns } from "./columns.js";
import { clearFaults, showFaults, showFindings } from "./faults.js";
import { showFiles } from "./file_list.js";
import { lendBlock, sources, startFiles, watchFiles } from "./files.js";
import { faultsOfBlock, post } from "./sending.js";

const PAUSE_IN_TYPING_MS = 400;
const form = byId("request");
let readings = new Map();
let previewing = new AbortController();
let timer;

export function startForm() {
  form.addEventListener("submit", reporting(submit));
  form.addEventListener(
    "click",
    (event) => event.detail > 1 && event.target.type === "submit" && event.preventDefault(),
  );
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  });
  startBlockForm();
  watchSetup(() => previewAfter(PAUSE_IN_TYPING_MS));
  watchFiles(() => {
    showFiles(readings);
    previewAfter(0);
  });
  byId("encoding").addEventListener("change", () => previewAfter(0));
  whenServiceIsBack(() => previewAfter(0));
  startFiles();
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
async function preview(isSecondTry = false) {
  const [sent, { signal }] = [sources(), previewing];
  const parts = sent.map((file) => [file.part ?? "files", file]);
  const settings = isSecondTry ? settingsInUse() : changedSettings();
  const answer = sent.length
    ? await post("preview", parts, { settings, signal })
    : { files: [], faults: standing() === "default" ? [] : await faultsOfBlock(signal), warnings: [] };
  readings = new Map(sent.map((file, index) => [file, answer.files[index]]));
  if (sent.length && !isSecondTry && !areSame(settings, settingsInUse())) return preview(true);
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

/** Without the choices for headings that no table has. */
function settingsInUse() {
  const settings = changedSettings();
  if (!isObject(settings.columns)) return settings;
  const columns = [...readings.values()].flatMap((reading) => reading.tables.flatMap((table) => table.columns));
  const folded = (heading) => heading.normalize("NFKC").toLowerCase().trim().replace(/\s+/g, " ");
  const keys = new Set(columns.flatMap(({ key, letter }) => [key, `column ${letter}`]).map(folded));
  const kept = (mapping) => filterMembers(mapping, (target, key) => isObject(target) || keys.has(folded(key)));
  return { ...settings, columns: mapValues(kept(settings.columns), (part) => (isObject(part) ? kept(part) : part)) };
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
  const query = { mode: route === "schedule" && byId("mode").value, time_limit_s: byId("time-limit").value };
  const settings = { ...settingsInUse(), ...(route === "compare" && variants()) };
  goTo({ job: (await post(route, parts, { settings, query })).id });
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
