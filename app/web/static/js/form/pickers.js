// Files come from a dialog, or are dropped anywhere on the page.

import { byId } from "../dom.js";
import { reporting } from "../notice.js";
import { attach, clearExtras, openTasks } from "./sources.js";

export function startFilePickers() {
  pickWith("open-file", "task-file", openOwnTasks);
  pickWith("open-inventory", "inventory-file", (file) => attach("inventory", file));
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    showDropTarget(true);
  });
  addEventListener("dragleave", () => showDropTarget(false));
  addEventListener("drop", reporting(takeDropped));
}

async function takeDropped(event) {
  const files = [...event.dataTransfer.files];
  if (files.length === 0) return;
  event.preventDefault();
  showDropTarget(false);
  const inventory = files.find((file) => /inventory/i.test(file.name));
  const tasks = files.find((file) => file !== inventory);
  if (tasks) await openOwnTasks(tasks);
  if (inventory) attach("inventory", inventory);
}

async function openOwnTasks(file) {
  if (byId("sample").value) clearExtras(); // a sample's inventory has nothing to do with this list
  byId("sample").value = "";
  await openTasks(file);
}

function pickWith(buttonId, inputId, take) {
  const input = byId(inputId);
  byId(buttonId).addEventListener("click", () => input.click());
  input.addEventListener(
    "change",
    reporting(async () => {
      if (input.files.length) await take(input.files[0]);
      input.value = ""; // or the same file, once mended, could not be chosen again
    }),
  );
}

const showDropTarget = (isShown) => byId("request").classList.toggle("drop-target", isShown);
