// A line for each file beside the form, which says what the service makes of it.

import { button, byId, fill, html } from "../dom.js";
import { goTo } from "../navigation.js";
import { capitalised, counted, figure } from "../words.js";
import { KINDS } from "./columns.js";
import { attachedFiles, editAsText, isEditable, remove } from "./files.js";

/** `readings` maps a source to what the service made of it; a file that it lacks is described as `pending`. */
export function showFiles(readings, pending = "Reading…") {
  fill(
    byId("files"),
    attachedFiles().map((file) => fileLine(file, readings.get(file), pending)),
  );
}

function fileLine(file, reading, pending) {
  const link = (label, action) => button(label, action, { class: "link", "aria-label": `${label}: ${file.name}` });
  function toColumns() {
    goTo();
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
  if (!reading) return null;
  if (reading.kind === "unknown") return "Neither a task list nor an inventory";
  if (reading.kind === "request") {
    const boxes = file.json?.inventory?.length;
    return `Request, ${counted(reading.rows ?? 0, "task")}${boxes ? ` and ${figure(boxes)} boxes` : ""}`;
  }
  const tables = reading.tables.length ? reading.tables : [reading];
  return tables.map(({ kind, rows }) => `${KINDS[kind] ?? capitalised(kind)}, ${counted(rows ?? 0, "row")}`).join("; ");
}
