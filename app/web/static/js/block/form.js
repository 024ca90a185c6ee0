// The block form: its fields, its summary beside the files, and saving and opening blocks.

import { badge, button, byId, fill, html, saveFile } from "../dom.js";
import { showFaults } from "../form/faults.js";
import { faultsOfBlock } from "../form/sending.js";
import { goTo } from "../navigation.js";
import { reporting } from "../notice.js";
import { blockName, blockSize, startTime } from "../words.js";
import { narrowScreen } from "./drawing.js";
import { blockFields } from "./fields.js";
import * as setup from "./setup.js";
import { showSketch } from "./sketch.js";
import { withOffset } from "./time_zones.js";

const STANDINGS = {
  default: [null, "Describe the block once, and save it. An empty field has the value that it shows in grey."],
  unsaved: ["Not saved", "Press Save to choose this block by its name next time."],
  changed: ["Unsaved changes", "It differs from the saved block. The plan uses what you see here."],
  saved: ["Saved", "It is saved in this browser. Your choices of columns and words are saved with it at once."],
  lent: [
    "From the request",
    "This block came with the request. What you change here replaces the request’s own values.",
  ],
};

export function startBlockForm() {
  const on = (id, listener) => byId(id).addEventListener("click", listener);
  on("edit-block", () => {
    goTo();
    byId("block").focus();
  });
  on("save-block", save);
  on("download-block", download);
  on("open-block", () => byId("file-input").click());
  on("forget-block", setup.forget);
  on("clear-block", setup.clear);
  byId("saved-blocks").addEventListener("change", ({ target }) => setup.openSaved(target.value));
  byId("settings").addEventListener("input", ({ target }) => setup.changeMoreSettings(target.value));
  narrowScreen.addEventListener("change", () => show(false));
  setup.watchSetup(show);
  show(true);
}

/** Opens a settings document in the form, and saves it if it has a name and no faults. */
export function offerBlock(settings) {
  setup.openSettings(settings);
  goTo();
  return save();
}

/** Plans the rows of this block: on the saved block of that name or, if there is none, on a copy of the present one. */
export function takeBlockNamed(name) {
  const saved = savedAs(name);
  if (saved) return setup.openSaved(saved);
  const before = setup.valueAt("/block/name");
  setup.change({ "/block/name": name }, { isReplaced: true });
  if (before) say(`There is no saved block ${name}, so it has the size and the cranes of ${before}. Check them.`);
  byId("block").focus();
}

export const savedAs = (name) =>
  [name, ...setup.savedBlocks().keys()].find(
    (one) => setup.savedBlocks().has(one) && one.toLowerCase() === name.toLowerCase(),
  );

function say(text) {
  byId("block-status").textContent = text;
}

function show(isReplaced) {
  if (isReplaced) {
    const [fields, more] = [byId("block-fields"), byId("settings")];
    const controls = () => [...fields.querySelectorAll("button, input, select")];
    const focused = controls().indexOf(document.activeElement);
    fill(fields, blockFields());
    controls()[focused]?.focus();
    more.value = setup.moreSettings();
    more.closest("details").open ||= Boolean(more.value);
  }
  showSummary(showSketch());
  listSaved();
  listOthers();
}

function showSummary(block) {
  const [given, start, standing] = [setup.blockDocument().block, setup.valueAt("/start_time"), setup.standing()];
  const [label, advice] = STANDINGS[standing];
  const mark = () => label && badge(standing === "saved" ? "succeeded" : standing, label);
  fill(
    byId("block-summary").firstElementChild,
    html("span", { class: "tools" }, html("strong", {}, given ? blockName(given) : "The default block"), mark()),
    block && html("small", {}, blockSize(block)),
    start && html("small", {}, `Starts ${startTime(String(withOffset(start, setup.timeZone())))}`),
  );
  byId("block-summary").classList.toggle("default", !given);
  fill(byId("block-standing"), mark());
  say(advice);
}

function listSaved() {
  const [blocks, name] = [setup.savedBlocks(), setup.valueAt("/block/name")];
  const options = [...blocks.keys()].sort().map((one) => html("option", { value: one }, one));
  const picker = fill(byId("saved-blocks"), html("option", { value: "", disabled: true }, "Saved blocks…"), options);
  Object.assign(picker, { hidden: blocks.size === 0, value: setup.standing() === "saved" ? name : "" });
  byId("forget-block").hidden = !blocks.has(name);
}

/** The planner's blocks that the form does not show at present. */
function listOthers() {
  const named = ({ block }) => (block?.name ? `block ${block.name}` : "your unnamed block");
  const action = (label, settings, onclick) =>
    button(label, onclick, { class: "link", "aria-label": `${label}: ${named(settings)}` });
  const line = (text, ...actions) => html("li", { class: "tools" }, text, actions);
  const hidden = setup.hiddenBlock();
  fill(
    byId("other-blocks"),
    hidden &&
      line(
        `The request’s block is used in place of ${named(hidden)}, which is kept.`,
        action("Use mine", hidden, setup.useOwn),
      ),
    setup.putAside().map(({ settings }, index) =>
      line(
        `The unsaved changes to ${named(settings)} were put aside.`,
        action("Bring back", settings, () => setup.bringBack(index)),
        action("Discard", settings, () => setup.discard(index)),
      ),
    ),
  );
}

async function isSound() {
  const faults = await faultsOfBlock();
  if (faults.length === 0) return true;
  showFaults({ faults });
  say("The block is not saved, because it has faults. They are marked in red.");
  return false;
}

const save = reporting(async () => {
  const name = setup.valueAt("/block/name");
  if (!name) {
    say("Give the block a name first.");
    return byId("block-fields").querySelector("input").focus();
  }
  const checked = JSON.stringify(setup.blockDocument());
  if (!(await isSound())) return;
  if (checked !== JSON.stringify(setup.blockDocument())) return save(); // it was edited during the check
  if (setup.wouldOverwrite() && !confirm(`Another block ${name} is already saved. Replace it with this one?`)) return;
  if (!setup.save()) say("This browser keeps no data. Save to a file.");
});

const download = reporting(async () => {
  if (!(await isSound())) return;
  const content = new Blob([JSON.stringify(setup.blockDocument(), null, 2), "\n"], { type: "application/json" });
  saveFile(content, `block-${setup.valueAt("/block/name") ?? "unnamed"}.json`);
});
