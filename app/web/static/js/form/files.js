// What will be sent: files that were dropped, chosen or taken from a sample, and the typed list.

import { call, callForJson, whenServiceIsBack } from "../api.js";
import { borrowFrom, openSettings } from "../block/setup.js";
import { parsed } from "../documents.js";
import { byId, html } from "../dom.js";
import { takeDrops } from "../drops.js";
import { goTo } from "../navigation.js";
import { reporting } from "../notice.js";

const LARGEST_EDITABLE_BYTES = 2_000_000;
const [editor, picker] = [byId("editor"), byId("sample")];
const watchers = [];
let typedName = null;

/**
 * Each is {name, content, text, json, isSample, isSettings, part}. `text` is set if the file is Unicode text. `part` is
 * set if the planner has said what the file is.
 */
let files = [];

export const watchFiles = (watcher) => watchers.push(watcher);

export const attachedFiles = () => files;

export const isTyped = () => editor.value.trim() !== "";

/** The attached files and the typed list, in the order in which they came. */
export function sources() {
  // The byte-order mark says UTF-8, whatever encoding is named for the files.
  const typed = { name: typedName ?? "Typed list", content: new Blob(["\ufeff", editor.value]), part: "tasks" };
  return [...files, ...(isTyped() ? [typed] : [])];
}

export function startFiles() {
  const input = byId("file-input");
  byId("choose-files").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    add([...input.files]);
    input.value = ""; // or the same file, once mended, could not be chosen again
  });
  takeDrops(add);
  editor.addEventListener("input", () => {
    if (!isTyped()) typedName = null;
    // A typed list takes the place of a sample, but not of the planner's own files.
    if (files.some((file) => file.isSample)) replace(files.filter((file) => !file.isSample));
  });
  editor.addEventListener("change", () => replace(files));
  const offer = reporting(async () => picker.length > 1 || offerSamples(await callForJson("samples")));
  whenServiceIsBack(offer);
  offer();
}

export const remove = (file) => replace(files.filter((other) => other !== file));

export function sendAs(file, part) {
  file.part = part || undefined;
  replace(files);
}

export const isEditable = (file) => file.text !== null && file.content.size <= LARGEST_EDITABLE_BYTES && !isTyped();

export function editAsText(file) {
  const others = files.filter((other) => other !== file).map((other) => ({ ...other, isSample: false }));
  type(file.text, file.name, others);
}

/** Asks before a complete request takes the place of the planner's own files or typed list. */
export function mayReplace(by) {
  const own = sources().filter((file) => !file.isSample);
  return own.length === 0 || confirm(`Replace ${own.map((file) => `“${file.name}”`).join(" and ")} with ${by}?`);
}

/** Puts a list into the editor, beside the files that are `kept`. */
export function type(text, name, kept = []) {
  [editor.value, typedName, byId("typing").open] = [text, name, true];
  replace(kept);
  editor.focus();
  editor.setSelectionRange(0, 0);
  editor.scrollTo(0, 0);
}

/** Has the form show the block of the JSON request, if there is one and it has a block. */
export function lendBlock() {
  const typed = parsed(editor.value);
  const request = [typed, ...files.map((file) => file.json)].find((json) => json && "tasks" in json);
  const hasBlock = request?.block || request?.cranes;
  borrowFrom(hasBlock ? request : files.some((file) => file.isSample) ? (request ?? {}) : null);
}

/** A file replaces one of the same name, also in the editor, and a sample. Settings go into the block form. */
const add = reporting(async (chosen) => {
  const opened = await Promise.all(chosen.map((file) => open(file.name, file)));
  const lists = opened.filter((file) => !file.isSettings);
  const isRenewed = (name) => lists.some((file) => file.name === name);
  if (isRenewed(typedName)) [editor.value, typedName, byId("typing").open] = ["", null, false];
  replace([...files.filter((old) => !(old.isSample && lists.length) && !isRenewed(old.name)), ...lists]);
  // A block first, so that it does not take the place of settings that came with it.
  const settings = opened.flatMap((file) => (file.isSettings ? file.json : []));
  for (const one of settings.sort((one, other) => ("block" in other) - ("block" in one))) openSettings(one);
  goTo();
});

function replace(newFiles) {
  files = newFiles;
  if (!files.some((file) => file.isSample)) picker.value = "";
  lendBlock();
  for (const watcher of watchers) watcher();
}

/** The bytes are copied, since a browser refuses to send a file that has been saved again meanwhile. */
export async function open(name, blob) {
  const bytes = new Uint8Array(await blob.arrayBuffer());
  const text = asUnicode(bytes);
  const json = parsed(text);
  const isSettings = json !== null && !("tasks" in json) && !("inventory" in json);
  return { name, content: new Blob([bytes]), text, json, isSettings };
}

function offerSamples(samples) {
  picker.append(...samples.map((sample) => html("option", { value: sample.file }, sample.title)));
  async function openChosen() {
    const sample = samples.find((one) => one.file === picker.value);
    if (sample && !mayReplace("the sample")) picker.value = "";
    const names = [sample?.file, sample?.inventory_file].filter(Boolean);
    const fetched = async (name) => open(name, await (await call(`static/samples/${encodeURIComponent(name)}`)).blob());
    const opened = await Promise.all(names.map(fetched));
    if (!sample || picker.value !== sample.file) return; // the user has moved on
    [editor.value, typedName] = ["", null];
    replace(opened.map((file) => ({ ...file, isSample: true })));
  }
  picker.addEventListener("change", reporting(openChosen));
}

function asUnicode(bytes) {
  const encoding = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()] ?? "utf-8";
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    return text.includes("\0") ? null : text;
  } catch {
    return null;
  }
}
