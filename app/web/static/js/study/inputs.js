// What the forms of a replay and a simulation share: the files, the block, the fields and the faults.

import { Problem, call, callForJson } from "../api.js";
import { DATE_ORDERS } from "../block/fields.js";
import { savedBlocks } from "../block/setup.js";
import { areSame, atPointer, filterMembers, isUnder, mapValues, merged } from "../documents.js";
import { button, fill, hint, html, select } from "../dom.js";
import { takeDrops } from "../drops.js";
import { faultList } from "../form/faults.js";
import { open } from "../form/files.js";
import { inPlainWords, plainFault } from "../form/plain_words.js";
import { goTo, link, queryOf } from "../navigation.js";
import { reporting } from "../notice.js";

const OF_A_STUDY = ["block", "cranes", "time_zone", "date_order", "columns", "words", "group_by"];
export const OF_A_BLOCK = [...OF_A_STUDY, "sheets", "on_bad_task"];
const OF_ONE_DAY = ["closures", "breaks", "start", "available_s", "out_of_service", "taken_until_s", "taken_until_at"];

/** How a field's text becomes a setting, and back. Text that is no number goes as it is, for the service to name. */
const asNumber = (text) => (/^\d+([.,]\d+)?$/.test(text) ? Number(text.replace(",", ".")) : text);
const listOf = (text, entry) => text.split(/[,;\s]+/).flatMap((part) => (part ? [entry(part)] : []));
export const NUMBER = { read: asNumber, write: String };
export const NUMBERS = { read: (text) => listOf(text, asNumber), write: (list) => [list].flat().join(", ") };
export const PAIRS = {
  read: (text) => listOf(text.replaceAll(/\s*\+\s*/g, "+"), (pair) => pair.split("+").map(asNumber)),
  write: (list) => NUMBERS.write([list].flat().map((pair) => [pair].flat().join("+"))),
};

/** It outlives its view, so that a user who comes back from a report can change one thing and run again. */
export class Inputs {
  files = [];
  savedName = "";
  typed = {}; // the settings that the fields give, by pointer
  encoding = "";

  /** `onChange()` is called when the files, the block or a field have changed. */
  constructor(kind, route, onChange) {
    Object.assign(this, { kind, route, onChange });
    this.findings = html("div", { class: "stack", role: "alert" });
  }

  get tables() {
    return this.files.filter((file) => !file.json);
  }

  get settingsFile() {
    return this.files.find((file) => file.json);
  }

  /** Those of the settings file, or else of the saved block, whole. */
  get given() {
    return this.settingsFile?.json ?? savedBlocks().get(this.savedName) ?? {};
  }

  /** A saved block's closures, breaks and crane positions are today's, and say nothing about other days. */
  get base() {
    const isMoreThanABlock = Object.keys(this.given).some((name) => !OF_A_BLOCK.includes(name));
    if (this.settingsFile && isMoreThanABlock) return this.given;
    const kept = filterMembers(this.given, (_, name) => OF_A_STUDY.includes(name));
    return mapValues(kept, (part, name) => (["block", "cranes"].includes(name) ? without(part, OF_ONE_DAY) : part));
  }

  /** The settings with the fields laid over them. */
  withFields(settings) {
    const nested = ([pointer, value]) =>
      pointer
        .split("/")
        .slice(1)
        .reduceRight((inner, step) => ({ [step]: inner }), value);
    return Object.entries(this.typed).map(nested).reduce(merged, settings);
  }

  /** A file replaces a sample, one of the same name and, if it is JSON, other settings. */
  async add(chosen) {
    const opened = await Promise.all(chosen.map((file) => open(file.name, file)));
    for (const file of opened) {
      const stays = (old) => !old.isSample && old.name !== file.name && !(old.json && file.json);
      this.files = [...this.files.filter(stays), file];
    }
    this.onChange();
  }

  /** `changes` lie over the sample's settings. False if the user would rather keep their own files. */
  async takeSample(paths, changes) {
    const own = this.files.filter((file) => !file.isSample);
    if (own.length && !confirm("Replace your files with the sample?")) return false;
    const fetched = async (path) => open(path.split("/").at(-1), await (await call(`static/samples/${path}`)).blob());
    this.files = (await Promise.all(paths.map(fetched))).map((file) => ({ ...file, isSample: true }));
    this.settingsFile.json = merged(this.settingsFile.json, changes);
    return true;
  }

  dropZone(title, remark, signal) {
    const add = reporting((files) => this.add(files));
    function onchange({ target }) {
      add([...target.files]);
      target.value = ""; // or the same file, once mended, could not be chosen again
    }
    takeDrops(add, signal);
    const input = html("input", { type: "file", multiple: true, hidden: true, onchange });
    const choose = button("Choose files…", () => input.click());
    return html("div", { class: "drop-zone" }, html("strong", {}, title), html("small", {}, remark), choose, input);
  }

  /** `describe(file)` says what a table is. */
  fileLines(describe) {
    const remove = (file) => {
      this.files = this.files.filter((other) => other !== file);
      this.onChange();
    };
    return this.files.map((file) =>
      html(
        "div",
        { class: "attachment" },
        html("span", {}, html("strong", {}, file.name), html("small", {}, file.json ? "Settings" : describe(file))),
        button("Remove", () => remove(file), { "aria-label": `Remove ${file.name}` }),
      ),
    );
  }

  /** `none` names what stands in for a saved block. */
  blockPicker(none) {
    const isTrimmed = ["block", "cranes"].some((name) => !areSame(this.given[name], this.base[name]));
    const remark = isTrimmed && hint("The block’s closures, breaks and crane positions are not used.");
    if (this.settingsFile) return remark;
    const names = [...savedBlocks().keys()].sort();
    const onchange = ({ target }) => {
      this.savedName = target.value;
      this.onChange();
    };
    const options = new Map([["", none], ...names.map((name) => [name, `Saved block ${name}`])]);
    const advice = ["You can also drop a block’s file, or ", link({}, "describe and save a block"), "."];
    return html(
      "div",
      {},
      html("label", {}, "Size and cranes", select(options, this.savedName, { onchange })),
      this.savedName ? remark : hint(advice),
    );
  }

  /** An empty field shows in grey what `settings` have, or else `otherwise`. */
  field(pointer, label, { read, write }, settings, otherwise) {
    const [usual, own] = [atPointer(settings, pointer), this.typed[pointer]];
    const oninput = ({ target }) => this.set(pointer, target.value.trim() ? read(target.value.trim()) : undefined);
    const placeholder = usual === undefined || usual === null ? otherwise : write(usual);
    const value = own === undefined ? "" : write(own);
    return html("label", {}, label, html("input", { "data-pointer": pointer, placeholder, value, oninput }));
  }

  /** Undefined takes the setting back. */
  set(pointer, value) {
    this.typed = filterMembers({ ...this.typed, [pointer]: value }, (one) => one !== undefined);
  }

  /** For what a table cannot always tell about itself. */
  tableFields() {
    const taking = (take) => ({
      onchange: ({ target }) => {
        take(target.value.trim());
        this.onChange();
      },
    });
    const encoding = { placeholder: "Detected", value: this.encoding, ...taking((text) => (this.encoding = text)) };
    const order = { "data-pointer": "/date_order", ...taking((text) => this.set("/date_order", text || null)) };
    return [
      html("label", {}, "Order of dates", select(DATE_ORDERS, this.withFields(this.base).date_order, order)),
      html("label", {}, "Encoding of CSV files", html("input", encoding)),
    ];
  }

  /** `parts` are [the part's name, a file]. */
  post(route, parts, settings, signal) {
    const body = new FormData();
    for (const [part, { content, name }] of parts) body.append(part, content, name);
    body.append("settings", JSON.stringify(settings));
    return callForJson(route + queryOf({ encoding: this.encoding || null }), { method: "POST", body, signal });
  }

  /** Makes the job, goes to it, and gives its id. */
  async submit(parts, settings) {
    const { id } = await this.post(this.route, parts, settings);
    goTo({ view: this.kind, job: id });
    return id;
  }

  /** Runs the action, and lists the faults for which the service refuses it. */
  async showingRefusal(action) {
    try {
      await action();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      this.show(error);
      this.findings.scrollIntoView({ block: "nearest" });
    }
  }

  /** Marks the field of each fault that has one. */
  show({ message, faults = [], warnings = [] }) {
    const controls = [...(this.findings.closest("form")?.querySelectorAll("[data-pointer]") ?? [])];
    for (const control of controls) control.ariaInvalid = null;
    const entry = (fault) => {
      const control = controls.find(({ dataset }) => isUnder(fault.pointer, dataset.pointer));
      if (control) control.ariaInvalid = "true";
      const inSheet = fault.row && [`Row ${fault.row}`, fault.column && `column ${fault.column}`];
      const inFile = this.settingsFile && atPointer(this.given, fault.pointer) !== undefined;
      const where = control
        ? [control.closest("label, fieldset").firstChild.textContent]
        : [fault.file, ...(inSheet || (inFile ? [this.settingsFile.name, fault.pointer] : []))];
      const heading = html("strong", {}, where.filter(Boolean).join(", "));
      return { ...plainFault(fault, control?.value ? control : null), heading };
    };
    const list = faults.length > 0 ? faultList(faults.map(entry)) : message && html("strong", {}, message);
    fill(
      this.findings,
      list && html("div", { class: "note error" }, list),
      warnings.map((warning) => html("p", { class: "note warning" }, inPlainWords(warning))),
    );
  }
}

/** Without the members of these names, at any depth. */
export function without(value, names) {
  if (Array.isArray(value)) return value.map((entry) => without(entry, names));
  if (value === null || typeof value !== "object") return value;
  const kept = filterMembers(value, (_, name) => !names.includes(name));
  return mapValues(kept, (member) => without(member, names));
}

/** Replaces the children, and gives the focus back to the control of the same name. */
export function refill(element, ...children) {
  const nameOf = (control) => control.ariaLabel ?? (control.closest("label") ?? control).firstChild?.textContent;
  const focused = element.querySelector(":focus");
  const name = focused && nameOf(focused);
  fill(element, children);
  if (name) [...element.querySelectorAll("button, input, select")].find((one) => nameOf(one) === name)?.focus();
}

/** A form whose `run()` cannot be started twice at a time. */
export function studyForm(title, run, ...children) {
  const form = html("form", { class: "card", "aria-label": title, novalidate: true }, html("h2", {}, title), children);
  form.addEventListener(
    "submit",
    reporting(async (event) => {
      event.preventDefault();
      if (form.ariaBusy) return;
      form.ariaBusy = "true";
      await run().finally(() => (form.ariaBusy = null));
    }),
  );
  return form;
}
