// Lists why a request was refused, and takes the user to each offending row or field.

import { button, byId, fill, html } from "../dom.js";
import { counted } from "../words.js";
import { lineOf, spanOfCharacter, spanOfPointer, spanOfRow } from "./locate.js";
import { isAttached } from "./sources.js";

const CONTROLS = {
  "/query/time_limit_s": "time-limit",
  "/solver/time_limit_s": "time-limit",
  "/query/encoding": "encoding",
};

export const clearFaults = () => fill(byId("faults"));

export function showFaults({ message, faults }) {
  const heading = faults.length ? `${counted(faults.length, "fault")} to mend` : message;
  const list = faults.length > 0 && html("ol", { tabindex: 0, "aria-label": "Faults" }, faults.map(entry));
  fill(byId("faults"), html("div", { class: "note error" }, html("strong", {}, heading), list));
  byId("faults").scrollIntoView({ block: "nearest" });
  if (faults.length) reveal(faults[0]);
}

function entry(fault) {
  const target = targetOf(fault);
  const inSheet = fault.row && [`Row ${fault.row}`, fault.column && `column ${fault.column}`];
  const inJson = [target?.span && `Line ${lineOf(target.field.value, target.span.start)}`, fault.pointer];
  const where = [...(inSheet || inJson), fault.task_id && `task ${fault.task_id}`].filter(Boolean).join(", ");
  const label = target ? button(where, () => reveal(fault), { class: "link" }) : html("strong", {}, where);
  return html("li", {}, label, html("p", {}, fault.detail), html("small", {}, `Accepted: ${fault.accepted}`));
}

/** Looked up anew each time, since mending one fault moves the others. */
function targetOf(fault) {
  const control = byId(CONTROLS[fault.pointer]);
  if (control?.value) return { field: control };
  if (fault.pointer.startsWith("/inventory") && isAttached("inventory")) return null;
  const [settings, editor] = [byId("settings"), !isAttached("tasks") && byId("editor")];
  const within = (field, span) => span && { field, span };
  if (fault.row) return editor && within(editor, spanOfRow(editor.value, fault.row));

  const syntax = /^(Settings: )?Not valid JSON at line (\d+), column (\d+)/.exec(fault.detail);
  if (syntax) {
    const field = syntax[1] ? settings : editor;
    return field && within(field, spanOfCharacter(field.value, Number(syntax[2]), Number(syntax[3])));
  }
  // Settings override the task list, so they come first when both hold the field.
  const found = [settings, editor].map((field) => field && within(field, spanOfPointer(field.value, fault.pointer)));
  return found.filter((one) => one?.span?.depth > 0).sort((one, other) => other.span.depth - one.span.depth)[0];
}

function reveal(fault) {
  const { field, span } = targetOf(fault) || {};
  if (!field) return;
  field.closest("details")?.setAttribute("open", "");
  field.focus();
  if (!span) return;
  field.setSelectionRange(span.start, span.end);
  const { lineHeight, fontSize } = getComputedStyle(field);
  const column = span.start - field.value.slice(0, span.start).lastIndexOf("\n");
  const characterWidth = 0.6 * parseFloat(fontSize);
  field.scrollTo(
    column * characterWidth - field.clientWidth / 4,
    lineOf(field.value, span.start) * parseFloat(lineHeight) - field.clientHeight / 2,
  );
}
