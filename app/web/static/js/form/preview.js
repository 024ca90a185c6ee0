// How the service reads the files: a line for each beside the form, and each table's columns, which can be mapped.

import { button, byId, card, fill, hint, html, select } from "../dom.js";
import { goToJob } from "../navigation.js";
import { capitalised, counted, figure } from "../words.js";
import { attachedFiles, editAsText, isEditable, remove, sendAs } from "./files.js";
import { change, valueAt } from "./setup.js";

const KINDS = { tasks: "Task list", inventory: "Inventory" };
const UNITS = { at: "clock time", s: "seconds", min: "minutes", h: "hours", d: "days", ft: "feet" };
let shown = "";

/** `readings` maps a source to what the service made of it; a file that it lacks is described as `pending`. */
export function showFiles(readings, pending = "Reading…") {
  fill(
    byId("files"),
    attachedFiles().map((file) => fileLine(file, readings.get(file), pending)),
  );
}

export function showColumns(readings) {
  const state = JSON.stringify([...readings].map(([file, reading]) => [file.part, reading.name, reading.tables]));
  if (state === shown) return;
  shown = state;
  const focused = byId("previews").querySelector(":focus")?.ariaLabel;
  const cards = [...readings].flatMap(([file, reading]) =>
    reading.tables.map((one) => columnsCard(file, reading, one)),
  );
  fill(byId("previews"), cards);
  [...byId("previews").querySelectorAll("select")].find((one) => one.ariaLabel === focused)?.focus();
}

function fileLine(file, reading, pending) {
  const link = (label, action) => button(label, action, { class: "link", "aria-label": `${label}: ${file.name}` });
  function toColumns() {
    goToJob(null);
    [...byId("previews").children].find((one) => one.dataset.file === file.name)?.scrollIntoView();
  }
  const isFaulty = reading?.faults.length > 0;
  return html(
    "li",
    { class: isFaulty ? "attachment faulty" : "attachment" },
    html(
      "span",
      {},
      html("strong", {}, file.name),
      html(
        "small",
        {},
        contents(file, reading) ?? pending,
        isFaulty && ` · ${counted(reading.faults.length, "fault")}`,
      ),
      html(
        "small",
        { class: "tools" },
        reading?.tables.length > 0 &&
          link(ignoredIn(reading) ? `Columns (${ignoredIn(reading)} ignored)` : "Columns", toColumns),
        reading?.part === "tasks" && isEditable(file) && link("Edit as text", () => editAsText(file)),
      ),
    ),
    button("Remove", () => remove(file), { "aria-label": `Remove ${file.name}` }),
  );
}

const ignoredIn = ({ tables }) => tables.flatMap((table) => table.ignored).length;

function contents(file, reading) {
  if (file.isBlock) return "Settings, taken into the form";
  if (!reading) return null;
  if (reading.kind === "unknown") return "Neither a task list nor an inventory";
  if (reading.kind === "request") {
    const boxes = file.json?.inventory?.length;
    return `Request, ${counted(reading.rows ?? 0, "task")}${boxes ? ` and ${figure(boxes)} boxes` : ""}`;
  }
  const tables = reading.tables.length ? reading.tables : [reading];
  return tables.map(({ kind, rows }) => `${KINDS[kind] ?? capitalised(kind)}, ${counted(rows ?? 0, "row")}`).join("; ");
}

function columnsCard(file, reading, table) {
  const title = `Columns of ${reading.name}${table.sheet && reading.tables.length > 1 ? `, sheet ${table.sheet}` : ""}`;
  const kinds = reading.kind === "unknown" ? { "": "Choose…", ...KINDS } : KINDS;
  const kind = select(kinds, reading.kind === "unknown" ? "" : table.kind, {
    "aria-label": `Kind of ${reading.name}`,
    onchange: ({ target }) => sendAs(file, target.value),
  });
  const line = (first, cells) => html("tr", {}, html("th", { scope: "row" }, first), cells);
  const cell = (tag, content, index) => html(tag, { class: !table.columns[index].field && "ignored" }, content);
  const grid = html(
    "table",
    { class: "columns" },
    html(
      "thead",
      {},
      line(
        table.heading_row,
        table.columns.map((one, index) => cell("th", one.heading || "–", index)),
      ),
    ),
    html(
      "tbody",
      {},
      line(
        "Read as",
        table.columns.map((column) => html("td", {}, mapping(reading, table, column))),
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
  const element = card(
    title,
    reading.tables.length === 1 &&
      attachedFiles().includes(file) &&
      html("label", { class: "inline" }, "This is", kind),
    html("div", { class: "scrolling", tabindex: 0 }, grid),
    first && hint(`Row ${first.row} is read as: ${inWords(first.read)}.`),
    blockChoice(table),
  );
  element.dataset.file = reading.name;
  return element;
}

function mapping(reading, { kind, fields }, { heading, letter, field, read_as, suggestion }) {
  const [pointer, key] = [`/columns/${kind}`, heading || `column ${letter}`];
  const names = [...fields.map(({ name }) => name), ...(field ? [field] : [])];
  const options = { "": "Ignored", ...Object.fromEntries(names.map((name) => [name, fieldInWords(name)])) };
  const control = select(options, field ?? "", {
    "aria-label": `Read “${key}” of ${reading.name} as`,
    title: fields.find(({ name }) => name === field)?.description,
    onchange: ({ target }) => change({ [pointer]: { ...valueAt(pointer), [key]: target.value || null } }),
  });
  const remark = read_as ?? (suggestion && `perhaps ${fieldInWords(suggestion)}`);
  return [control, remark && html("small", {}, remark)];
}

const fieldInWords = (name) =>
  name.replace(/_(at|s|min|h|d|ft)$/, (_, unit) => ` (${UNITS[unit]})`).replaceAll("_", " ");

function blockChoice({ blocks }) {
  const others = blocks.filter((name) => name !== valueAt("/block/name"));
  const take = (name) => button(name, () => change({ "/block/name": name }, { isReplaced: true }));
  return others.length > 0 && html("div", { class: "tools" }, "Take the rows of block", others.map(take));
}

function inWords(value) {
  if (Array.isArray(value)) return value.join(" and ");
  if (value === null || typeof value !== "object") return String(value);
  const isPlace = Object.keys(value).every((name) => ["bay", "row", "tier"].includes(name));
  return Object.entries(value)
    .map(
      ([name, member]) =>
        `${name.replace(/_(s|ft)$/, "").replaceAll("_", " ")} ${inWords(member)}${/_(s|ft)$/.exec(name)?.[0].replace("_", " ") ?? ""}`,
    )
    .join(isPlace ? " " : ", ");
}
