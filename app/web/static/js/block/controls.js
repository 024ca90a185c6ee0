// The kinds of field in the block form. What cannot be read is sent as it was typed, and the service finds the fault.

import { isObject, isSet } from "../documents.js";
import { button, fill, html, select } from "../dom.js";
import { change, valueAt } from "./setup.js";

export const asNumber = (text) => (/^-?\d*[.,]?\d+$/.test(text) ? Number(text.replace(",", ".")) : text || null);
const items = (text) => text.split(/[,;]/).flatMap((item) => item.trim() || []);
const listOf = (value) => (Array.isArray(value) ? value : [value ?? ""]);

// A kind writes a value into its inputs, and reads one from them. `parts` names each input, by its step in the value.
// `accepts` stands in for the service's words where those describe JSON.
export const TEXT = { write: (value) => [value], read: ([text]) => text };
export const NUMBER = { write: (value) => [value], read: ([text]) => asNumber(text), inputmode: "decimal" };
export const RANGE = {
  parts: { 0: "first", 1: "last" },
  write: listOf,
  read: (texts) => texts.map(asNumber),
  inputmode: "numeric",
  accepts: "Two whole numbers: the first and the last.",
};
export const POSITION = {
  parts: { bay: "bay", row: "row" },
  write: (value) => [value?.bay, value?.row],
  read: ([bay, row]) => ({ bay: asNumber(bay), row: asNumber(row) }),
  inputmode: "decimal",
  accepts: "A bay and a row, or neither.",
};
export const TWO_WORDS = {
  parts: { 0: "one", 1: "other" },
  write: listOf,
  read: (texts) => texts,
  accepts: "Two classes, such as 3 and 5.1.",
};
export const WORDS = {
  write: (value) => [listOf(value).join(", ")],
  read: ([text]) => items(text),
  accepts: "Words, with commas between them.",
};
export const NUMBERS = {
  ...WORDS,
  read: ([text]) => text.split(/[,;\s]+/).flatMap((item) => asNumber(item) ?? []),
  accepts: "Whole numbers, with commas between them.",
};
export const ROW_NAMES = {
  ...WORDS,
  read: ([text]) => (/[,;]/.test(text) ? items(text) : text.replaceAll(" ", "")),
  accepts: "A letter for each row, or names with commas between them.",
};
export const STACKS = {
  write: (value) => [
    listOf(value)
      .map((one) => (one?.row ? `${one.bay}-${one.row}` : (one?.bay ?? one)))
      .join(", "),
  ],
  read: ([text]) =>
    items(text).map((item) => {
      const [, bay, row] = /^(\d+)(?:\s*-\s*(\d+))?$/.exec(item) ?? [];
      return bay ? { bay: Number(bay), ...(row && { row: Number(row) }) } : item;
    }),
  accepts: "Bays, or stacks written bay-row, with commas between them: 7, 12-3.",
};

export const group = (title, ...fields) =>
  html("fieldset", {}, html("legend", {}, title), html("div", { class: "fields" }, fields));

export const field = (pointer, label, kind, placeholder) =>
  inputs(pointer, label, kind, valueAt(pointer), (value) => change({ [pointer]: value }), placeholder);

export function choice(pointer, label, options) {
  const onchange = ({ target }) => change({ [pointer]: target.value });
  return html("label", {}, label, select(options, valueAt(pointer), { onchange, "data-pointer": pointer }));
}

function inputs(pointer, label, { parts, write, read, inputmode, accepts }, value, onChange, placeholder) {
  const written = write(value);
  const controls = Object.entries(parts ?? { "": null }).map(([step, part], index) =>
    html("input", {
      value: written[index] ?? "",
      inputmode,
      placeholder: part ?? placeholder,
      autocomplete: "off",
      "aria-label": part && `${label}, ${part}`,
      "data-pointer": part ? `${pointer}/${step}` : pointer,
      "data-accepts": accepts,
    }),
  );
  function oninput() {
    const texts = controls.map((control) => control.value.trim());
    onChange(texts.some(Boolean) ? read(texts) : undefined);
  }
  return html("label", { oninput }, label, parts ? html("span", { class: "pair" }, controls) : controls);
}

/**
 * A list, with a row of fields for each entry. `fieldsOf({part, tick, time})` makes a row's fields, and
 * `fresh(entries)` a new entry. Gives [the rows, the button that adds one].
 */
export function entryList(pointer, noun, fieldsOf, fresh = () => ({})) {
  const entries = structuredClone(listOf(valueAt(pointer)).filter(isObject));
  const list = html("div", { class: "stack whole" });

  /** An entry is left out until something is typed into it, which moves the pointers of those after it. */
  function save() {
    const filled = entries.filter((entry) => Object.values(entry).some(isSet));
    entries.forEach((entry, index) => {
      for (const { dataset } of list.children[index].querySelectorAll("[data-pointer]"))
        dataset.pointer = dataset.pointer.replace(/\/-?\d+/, `/${filled.indexOf(entry)}`);
    });
    change({ [pointer]: structuredClone(filled) });
  }

  function row(entry, index) {
    const at = (name) => `${pointer}/${index}/${name}`;
    function edit(changes) {
      Object.assign(entry, changes);
      save();
    }
    const part = (name, label, kind, placeholder) =>
      inputs(at(name), label, kind, entry[name], (value) => edit({ [name]: value }), placeholder);
    function tick(name, label, ticked = true) {
      const onchange = ({ target }) => edit({ [name]: target.checked ? ticked : undefined });
      const box = html("input", { type: "checkbox", checked: entry[name] === ticked, onchange });
      return html("label", { class: "inline" }, box, label);
    }
    /** A number is minutes from the start, and anything else a clock time. */
    function time(name, label, placeholder) {
      const [timeS, clockTime] = [entry[`${name}_s`], entry[`${name}_at`]];
      const text =
        typeof timeS === "number" ? `${+(timeS / 60).toFixed(4)} min` : (timeS ?? clockTime?.replace?.("T", " "));
      function onChange(value) {
        const isMinutes = typeof value === "number";
        const moment = isMinutes ? undefined : value?.replace(" ", "T");
        edit({ [`${name}_s`]: isMinutes ? 60 * value : undefined, [`${name}_at`]: moment });
      }
      const accepts =
        "A time of day such as 12:30, a date and time such as 2026-03-02 12:30, or minutes from the start: 90 min.";
      const read = ([typed]) => asNumber(typed.replace(/(?<=\d)\s*min$/, ""));
      return inputs(at(name), label, { ...TEXT, read, accepts }, text, onChange, placeholder);
    }
    function remove() {
      entries.splice(index, 1);
      show();
      save();
      add.focus();
    }
    const name = `${noun[0].toUpperCase()}${noun.slice(1)} ${index + 1}`;
    const heading = html(
      "strong",
      {},
      name,
      button("Remove", remove, { class: "link", "aria-label": `Remove ${noun} ${index + 1}` }),
    );
    return html(
      "div",
      { class: "entry", role: "group", "aria-label": name },
      heading,
      html("div", { class: "fields" }, fieldsOf({ part, tick, time })),
    );
  }

  const show = () => fill(list, entries.map(row));
  const add = button(`Add a ${noun}`, () => {
    entries.push(fresh(entries));
    show().lastChild.querySelector("input").focus();
    save();
  });
  return [show(), add];
}
