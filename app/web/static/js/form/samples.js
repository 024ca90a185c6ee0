// The sample picker.

import { call, callForJson } from "../api.js";
import { byId, html } from "../dom.js";
import { reporting } from "../notice.js";
import { attach, clearExtras, editText, isAttached } from "./sources.js";

const picker = byId("sample");

export async function offerSamples({ openFirst }) {
  const samples = await callForJson("samples");
  picker.append(...samples.map((sample) => html("option", { value: sample.file }, sample.title)));
  const openChosen = () => open(samples.find((sample) => sample.file === picker.value));
  picker.addEventListener("change", reporting(openChosen));
  byId("editor").addEventListener("input", () => (picker.value = "")); // so that it can be chosen afresh
  if (openFirst && samples.length && !byId("editor").value && !isAttached("tasks")) {
    picker.value = samples[0].file;
    await openChosen();
  }
}

async function open(sample) {
  if (!sample) return;
  const before = byId("editor").value;
  const [text, inventory] = await Promise.all([sample.file, sample.inventory_file].map(textOf));
  if (picker.value !== sample.file || byId("editor").value !== before) return; // the user has moved on
  clearExtras();
  editText(text);
  if (inventory) attach("inventory", new File([inventory], sample.inventory_file));
}

const textOf = async (name) => name && (await call(`static/samples/${encodeURIComponent(name)}`)).text();
