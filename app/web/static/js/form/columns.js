// How the service reads each table, and the planner's choices about it: sheets, columns, groups and words.

import { savedAs, takeBlockNamed } from "../block/form.js";
import { chooseForFiles, valueAt } from "../block/setup.js";
import { filterMembers } from "../documents.js";
import { button, byId, card, fill, hint, html, select, table as listing } from "../dom.js";
import { capitalised, counted, startTime } from "../words.js";
import { attachedFiles, sendAs } from "./files.js";
import { inPlainWords } from "./plain_words.js";

export const KINDS = { tasks: "Task list", inventory: "Inventory" };
const LEAVE_OUT = "(leave out)";
const UNITS = { at: "clock time", s: "seconds", min: "minutes", h: "hours", d: "days", ft: "feet" };
let shown = "";

export function showColumns(readings) {
  const read = [...readings].map(([file, { name, tables, sheets }]) => [file.part, name, tables, sheets]);
  const state = JSON.stringify([read, ["/block/name", "/sheets", "/group_by"].map(valueAt)]);
  if (state === shown) return;
  shown = state;
  const focused = byId("previews").querySelector(":focus")?.ariaLabel;
  const cards = [...readings].map(([file, reading]) => [
    reading.sheets?.length > 1 && sheetsCard(reading),
    reading.tables.map((one) => columnsCard(file, reading, one)),
  ]);
  fill(byId("previews"), cards);
  [...byId("previews").querySelectorAll("select, input")].find((one) => one.ariaLabel === focused)?.focus();
}

/** Sets one member of a choice. Undefined takes it out. */
const withMember = (object, name, value) => filterMembers({ ...object, [name]: value }, (one) => one !== undefined);

function sheetsCard({ name, sheets, tables }) {
  function choice([kind, title]) {
    const onchange = ({ target }) =>
      chooseForFiles({ "/sheets": withMember(valueAt("/sheets"), kind, target.value || undefined) });
    const found = tables.find((table) => table.kind === kind)?.sheet;
    const options = new Map([
      ["", found ? "Find it by its headings" : "None"],
      ...sheets.map((sheet) => [sheet, sheet]),
    ]);
    const attributes = { onchange, "aria-label": `${title} sheet of ${name}` };
    return html("label", { class: "inline" }, title, select(options, found ?? "", attributes));
  }
  const element = card(`Sheets of ${name}`, Object.entries(KINDS).map(choice));
  element.dataset.file = name;
  return element;
}

function columnsCard(file, reading, table) {
  const title = `Columns of ${reading.name}${table.sheet && reading.tables.length > 1 ? `, sheet ${table.sheet}` : ""}`;
  const kinds = reading.kind === "unknown" ? { "": "Choose…", ...KINDS } : KINDS;
  const kind = select(kinds, reading.kind === "unknown" ? "" : table.kind, {
    "aria-label": `Kind of ${reading.name}`,
    onchange: ({ target }) => sendAs(file, target.value),
  });
  const element = card(
    title,
    reading.tables.length === 1 &&
      attachedFiles().includes(file) &&
      html("label", { class: "inline" }, "This is", kind),
    tableParts(reading, table, { valueAt, chooseForFiles }),
    blockChoice(table),
  );
  element.dataset.file = reading.name;
  return element;
}

/** The columns and the words of a table. `settings` has `valueAt` and `chooseForFiles`, as the block form does. */
export function tableParts(reading, table, settings) {
  const line = (first, cells) => html("tr", {}, html("th", { scope: "row" }, first), cells);
  const cell = (tag, content, index) => html(tag, { class: !table.columns[index].field && "ignored" }, content);
  const grid = html(
    "table",
    { class: "columns" },
    html(
      "thead",
      {},
      line(
        table.heading_row || "",
        table.columns.map((one, index) => cell("th", one.heading || "–", index)),
      ),
    ),
    html(
      "tbody",
      {},
      line(
        "Read as",
        table.columns.map((column) => html("td", {}, mapping(reading, table, column, settings))),
      ),
      line(
        "In the group",
        table.columns.map((column) => html("td", {}, groupTick(reading, table, column, settings))),
      ),
      table.sample.map(({ row, cells }) =>
        line(
          row,
          cells.map((text, index) => cell("td", text, index)),
        ),
      ),
    ),
  );
  const first = table.sample.find((row) => row.read);
  return [
    html("div", { class: "scrolling", tabindex: 0 }, grid),
    first && hint(`Row ${first.row} is read as: ${inWords(first.read)}.`),
    hint("Tick the columns that make a group, such as vessel and port. A group’s boxes are stacked together."),
    wordChoices(reading, table, settings),
  ];
}

function mapping(reading, { kind, fields }, { heading, key, field, read_as, suggestion }, settings) {
  function onchange({ target }) {
    const columns = settings.valueAt("/columns");
    settings.chooseForFiles({
      "/columns": { ...columns, [kind]: { ...columns?.[kind], [key]: target.value || null } },
    });
  }
  const names = [...fields.map(({ name }) => name), ...(field ? [field] : [])];
  const options = { "": "Ignored", ...Object.fromEntries(names.map((name) => [name, fieldInWords(name)])) };
  const control = select(options, field ?? "", {
    "aria-label": `Read “${heading}” of ${reading.name} as`,
    title: fields.find(({ name }) => name === field)?.description,
    onchange,
  });
  const remark = read_as ?? (suggestion && `perhaps ${fieldInWords(suggestion)}`);
  return [control, remark && html("small", {}, remark)];
}

const fieldInWords = (name) =>
  name.replace(/_(at|s|min|h|d|ft)$/, (_, unit) => ` (${UNITS[unit]})`).replaceAll("_", " ");

/** Each table has its own list of headings, since a task list and an inventory may name their columns differently. */
function groupTick(reading, { columns }, { heading, key }, settings) {
  const given = [settings.valueAt("/group_by") ?? []].flat();
  const lists = given.every(Array.isArray) ? given : [given];
  const own = lists.find((list) => list.every((one) => columns.some((column) => column.key === one))) ?? [];
  function onchange({ target }) {
    const isTicked = (one) => (one === key ? target.checked : own.includes(one));
    const ticked = columns.map((column) => column.key).filter(isTicked);
    const changed = own.length ? lists.map((list) => (list === own ? ticked : list)) : [...lists, ticked];
    settings.chooseForFiles({ "/group_by": changed.filter((list) => list.length) });
  }
  const label = `“${heading}” of ${reading.name} is part of the group`;
  return html("input", { type: "checkbox", checked: own.includes(key), "aria-label": label, onchange });
}

function wordChoices(reading, { words = [] }, settings) {
  function choice({ topic, word, is_mapped, meaning, choices }) {
    function onchange({ target: { value } }) {
      const [all, chosen] = [settings.valueAt("/words"), value === LEAVE_OUT ? null : value || undefined];
      settings.chooseForFiles({ "/words": { ...all, [topic]: withMember(all?.[topic], word, chosen) } });
    }
    const meanings = choices.map(({ name, description }) => [name, description.replace(/\.$/, "")]);
    const options = new Map([
      ["", "Not mapped"],
      ...(meaning ? [[meaning, meaning]] : []),
      ...meanings,
      [LEAVE_OUT, "Leave out"],
    ]);
    const attributes = { onchange, "aria-label": `Read the word “${word}” of ${reading.name} as` };
    return select(options, is_mapped ? (meaning ?? LEAVE_OUT) : "", attributes);
  }
  const columns = [
    ["Word", ({ word }) => word],
    [
      "Found in",
      (one) => `${one.column ?? capitalised(one.topic)}, ${counted(one.rows, "row")} from row ${one.first_row}`,
    ],
    ["Read as", choice],
    ["What happens", ({ outcome }) => inPlainWords(outcome), "words"],
  ];
  return (
    words.length > 0 && [
      html("h4", {}, "The terminal’s own words"),
      listing(`Words of ${reading.name}`, columns, words),
    ]
  );
}

function blockChoice({ blocks }) {
  const others = blocks.filter((name) => name.toLowerCase() !== String(valueAt("/block/name")).toLowerCase());
  const take = (name) => [button(name, () => takeBlockNamed(name)), savedAs(name) && html("small", {}, "saved")];
  return others.length > 0 && html("div", { class: "tools" }, "Take the rows of block", others.map(take));
}

function inWords(value) {
  if (Array.isArray(value)) return value.join(" and ");
  if (value === null || typeof value !== "object") return String(value);
  const isPlace = Object.keys(value).every((name) => ["bay", "row", "tier"].includes(name));
  function memberInWords([name, member]) {
    const [, stem, unit] = /^(.*?)(?:_(s|ft|kg))?$/.exec(name);
    const label = stem.replaceAll("_", " ");
    if (typeof member === "boolean") return member ? label : `not ${label}`;
    if (name.endsWith("_at")) return `${label} ${startTime(String(member))}`;
    return [label, inWords(member), unit].filter(Boolean).join(" ");
  }
  return Object.entries(value)
    .map(memberInWords)
    .join(isPlace ? " " : ", ");
}
