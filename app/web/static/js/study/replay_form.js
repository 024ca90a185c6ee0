// The form that makes a replay. The service reads each change first, and tells the blocks, the columns and the faults.

import { Problem } from "../api.js";
import { savedAs } from "../block/form.js";
import { areSame, atPointer, mapValues, merged } from "../documents.js";
import { actionButton, card, fill, hint, html, select } from "../dom.js";
import { tableParts } from "../form/columns.js";
import { reporting } from "../notice.js";
import { counted } from "../words.js";
import { PACE, rememberSettings } from "./fitted_block.js";
import { Inputs, NUMBER, refill, studyForm, without } from "./inputs.js";
import { earlierJobs } from "./job.js";

const KINDS = { moves: "Move log", inventory: "Inventory" };
const USUAL = { start_day: 0, seeds: 4 };
const SAMPLE = ["replay/moves.csv", "replay/units.csv", "replay/block.json"];
const SHORT_SAMPLE = { name: "The sample log", days: 0.125, seeds: 3 }; // so that a first answer comes soon
const inputs = new Inputs("replay", "replay", changed);
const [sources, fields, tables] = [0, 1, 2].map(() => html("div", { class: "stack" }));
let chosen = {}; // the settings that say how these files are read
let chosenOver = {}; // the block's settings, whose own choices they include
let blockName = null;
let fitsAnew = false;
let readings = new Map();
let previewing = new AbortController();

export function showReplayForm(element, signal) {
  const form = studyForm(
    "Replay a move log",
    () => inputs.showingRefusal(run),
    inputs.dropZone("Drop your move log", "If you have it, also the inventory from when the log begins", signal),
    sources,
    fields,
    html("button", { class: "primary" }, "Replay"),
    inputs.findings,
  );
  const beside = html("div", { class: "stack" }, tables, earlierJobs("replay", "Earlier replays", signal));
  fill(element, html("div", { class: "study-form" }, form, beside));
  changed();
}

function changed() {
  if (inputs.tables.length === 0) [chosen, blockName] = [{}, null];
  if (!areSame(chosenOver, inputs.given)) chosen = mapValues(chosen, (own, name) => merged(inputs.given[name], own));
  chosenOver = inputs.given;
  drawFields();
  drawFiles();
  reporting(() => inputs.showingRefusal(preview))();
}

/** What a block that is saved from this replay keeps, beside the report's block and cranes. */
const ownSettings = (base) => merged({ ...base, ...chosen }, blockName ? { block: { name: blockName } } : {});

function settings() {
  const { base } = inputs;
  const own = ownSettings(fitsAnew && base.cranes ? { ...base, cranes: without(base.cranes, PACE) } : base);
  return inputs.withFields({ ...USUAL, ...own });
}

/** Gives whether the service would take the files. */
async function preview() {
  previewing.abort();
  const [sent, { signal }] = [inputs.tables, (previewing = new AbortController())];
  inputs.show({});
  if (sent.length === 0) return false;
  const parts = sent.map((file) => [file.part ?? "files", file]);
  const answer = await inputs.post("replay/preview", parts, settings(), signal);
  readings = new Map(sent.map((file, index) => [file, answer.files[index]]));
  drawFiles();
  const ofFiles = answer.files.flatMap(({ name, faults }) => faults.map((fault) => ({ ...fault, file: name })));
  const faults = [...ofFiles, ...answer.faults].map((fault) =>
    fault.pointer === "/block/name" && blocksOfLog().length > 1
      ? { ...fault, detail: `The log has ${blocksOfLog().length} blocks.`, accepted: "One of them, chosen above." }
      : fault,
  );
  inputs.show({ faults, warnings: answer.warnings });
  return answer.ready;
}

async function run() {
  if (inputs.tables.length === 0) throw new Problem(422, "Drop a move log on the page, or replay the sample.");
  if (!(await preview())) return inputs.findings.scrollIntoView({ block: "nearest" });
  const parts = inputs.tables.map((file) => [readings.get(file).part, file]);
  rememberSettings(await inputs.submit(parts, settings()), inputs.withFields(ownSettings(inputs.given)));
}

const runSample = reporting(async () => {
  if (!(await inputs.takeSample(SAMPLE, SHORT_SAMPLE))) return;
  [chosen, blockName] = [{}, null];
  await inputs.showingRefusal(run);
});

function drawFields() {
  const usual = { ...USUAL, ...inputs.base };
  refill(
    fields,
    html(
      "div",
      { class: "fields" },
      inputs.field("/start_day", "Skip the first (days)", NUMBER, usual),
      inputs.field("/days", "Length (days)", NUMBER, usual, "To the end"),
      inputs.field("/seeds", "Runs", NUMBER, usual),
      inputs.tables.length > 0 && inputs.tableFields(),
    ),
    hint("More runs give a narrower margin. With 0 runs you get the log’s own figures and its cranes in seconds."),
  );
}

/** Apart from the fields, in which the user may be typing when an answer comes. */
function drawFiles() {
  refill(
    sources,
    inputs.fileLines(contents),
    blockChoice(),
    inputs.blockPicker("As the files show them"),
    paceChoice(),
  );
  const cards = inputs.tables.flatMap((file) => (readings.get(file)?.tables.length ? columnsCard(file) : []));
  refill(tables, cards.length ? cards : introduction());
}

function contents(file) {
  const reading = readings.get(file);
  if (!reading) return "Reading…";
  return reading.part ? `${KINDS[reading.part]}, ${counted(reading.rows, "row")}` : "It cannot be read";
}

const blocksOfLog = () =>
  inputs.tables.map((file) => readings.get(file)).find((reading) => reading?.part === "moves")?.tables[0].blocks ?? [];

function blockChoice() {
  const [names, own] = [blocksOfLog(), blockName ?? inputs.base.block?.name];
  const current = names.find((name) => name.toLowerCase() === String(own).toLowerCase());
  if (names.length === 0 || (names.length === 1 && (current || !own))) return null;
  function onchange({ target }) {
    blockName = target.value || null;
    inputs.savedName = savedAs(target.value) ?? inputs.savedName;
    changed();
  }
  const options = new Map([["", "Choose…"], ...names.toSorted().map((name) => [name, name])]);
  return html(
    "label",
    {},
    "Block of the log",
    select(options, current ?? "", { "data-pointer": "/block/name", onchange }),
  );
}

function paceChoice() {
  const onchange = ({ target }) => (fitsAnew = target.checked);
  const tick = html("input", { type: "checkbox", checked: fitsAnew, onchange });
  const hasPace = PACE.some((name) => inputs.base.cranes?.[name]);
  return (
    hasPace && html("label", { class: "inline" }, "Fit the cranes to the log, and ignore the block’s speeds", tick)
  );
}

function columnsCard(file) {
  const reading = readings.get(file);
  function onchange({ target }) {
    file.part = target.value;
    changed();
  }
  const kind = select(KINDS, reading.part, { "aria-label": `Kind of ${file.name}`, onchange });
  const choices = {
    valueAt: (pointer) => atPointer(settings(), pointer),
    chooseForFiles(changes) {
      for (const [pointer, value] of Object.entries(changes)) chosen[pointer.slice(1)] = value;
      changed();
    },
  };
  const picker = html("label", { class: "inline" }, "This is", kind);
  return card(`Columns of ${file.name}`, picker, tableParts(reading, reading.tables[0], choices));
}

function introduction() {
  const steps = [
    "What happened: the vehicles’ turn times, the rehandles and the moves of each hour.",
    "How fast your cranes really are. You can save them as a block, and plan with it.",
    "How true the model is: the logged moves, run again with those cranes.",
    "What twincrane would have done with the same stacks and vehicles, knowing only what was known at the time.",
  ];
  return card(
    "How would twincrane have done on your own traffic?",
    actionButton("Replay the sample log", runSample, { class: "primary" }),
    html("p", {}, "A replay reads the move history of your terminal system, and shows four things."),
    html(
      "ol",
      { class: "sentences" },
      steps.map((step) => html("li", {}, step)),
    ),
    hint(
      "The log needs a row for each move, with the container, the two positions and the time at which the box was put " +
        "down. To compare waits, it also needs each vehicle’s arrival. The sample was made by a simulation.",
    ),
  );
}
