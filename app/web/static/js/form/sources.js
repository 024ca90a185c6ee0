// What will be sent: the editor's text or an attached file, an inventory, and settings.

import { button, byId, fill, html } from "../dom.js";
import { figure } from "../words.js";

const LARGEST_EDITABLE_BYTES = 2_000_000;
const attached = { tasks: null, inventory: null };

export const isAttached = (part) => attached[part] !== null;

export function editText(text) {
  attach("tasks", null);
  const editor = byId("editor");
  editor.value = text;
  editor.setSelectionRange(0, 0);
  editor.scrollTo(0, 0);
}

/** Unicode text goes into the editor. Anything else is sent byte for byte, for the service to read. */
export async function openTasks(file) {
  const text = file.size <= LARGEST_EDITABLE_BYTES ? asUnicode(new Uint8Array(await file.arrayBuffer())) : null;
  if (text === null) attach("tasks", file);
  else editText(text);
}

export function attach(part, file) {
  attached[part] = file;
  const chip = byId(`attached-${part}`);
  chip.hidden = !file;
  fill(chip, file && describe(part, file));
  if (part === "tasks") byId("editor-field").hidden = Boolean(file);
  else byId("open-inventory").hidden = Boolean(file);
  if (part === "inventory" && file) byId("more").open = true;
  fill(byId("faults"));
}

/** Forgets what went with the last task list, before a complete request replaces it. */
export function clearExtras() {
  attach("inventory", null);
  byId("settings").value = byId("encoding").value = "";
}

export function parts() {
  const body = new FormData();
  // The byte-order mark says UTF-8, whatever encoding is named for an attached file.
  body.append("tasks", attached.tasks ?? new File(["\ufeff", byId("editor").value], "task list"));
  if (attached.inventory) body.append("inventory", attached.inventory);
  if (byId("settings").value.trim()) body.append("settings", byId("settings").value);
  return body;
}

function describe(part, file) {
  function remove() {
    attach(part, null);
    byId(part === "tasks" ? "editor" : "open-inventory").focus();
  }
  const details = `${part === "tasks" ? "Task list" : "Inventory"}, ${figure(Math.max(0.1, file.size / 1000))} kB`;
  return [
    html("span", {}, html("strong", {}, file.name), html("small", {}, details)),
    button("Remove", remove, { "aria-label": `Remove ${file.name}` }),
  ];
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
