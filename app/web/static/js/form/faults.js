// Lists why a request is refused, and takes the user to each offending row or field.

import { button, byId, fill, html } from "../dom.js";
import { goToJob } from "../navigation.js";
import { counted } from "../words.js";
import { isTyped, sources } from "./files.js";
import { lineOf, spanOfCharacter, spanOfPointer, spanOfRow } from "./locate.js";

const CONTROLS = {
  "/query/time_limit_s": "time-limit",
  "/solver/time_limit_s": "time-limit",
  "/query/encoding": "encoding",
  "/variants/handshake_bays": "other-handshakes",
  "/variants/reach_bays": "other-reaches",
};

// A fault in a file may name a setting that it needs. On the page, that is a field of the block form.
const NEEDED = [
  ["`block.slot_names`", "/block/slot_names/pattern", "Describe the slot names"],
  ["`block.name`", "/block/name", "Name the block"],
  ["`start_time`", "/start_time", "Set the start time"],
];

export const clearFaults = () => showFindings({ faults: [] });

/** Without moving the focus, since the planner may be typing. */
export function showFindings({ message, faults, warnings = [] }) {
  for (const control of document.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
  for (const { field, span } of faults.map(targetOf).filter(Boolean)) if (!span) field.ariaInvalid = "true";
  const list = faults.length > 0 && faultList(faults, entry);
  fill(
    byId("faults"),
    (list || message) && html("div", { class: "note error" }, list || html("strong", {}, message)),
    warnings.map((warning) => html("p", { class: "note warning" }, warning)),
  );
}

export function showFaults(problem) {
  showFindings(problem);
  byId("faults").scrollIntoView({ block: "nearest" });
  if (problem.faults.length) reveal(problem.faults[0]);
}

/** `heading(fault)` says where it is. */
export function faultList(faults, heading) {
  const item = (fault) =>
    html("li", {}, heading(fault), html("p", {}, fault.detail), html("small", {}, `Accepted: ${fault.accepted}`));
  return [
    html("strong", {}, `${counted(faults.length, "fault")} to mend`),
    html("ol", { class: "faults", tabindex: 0, "aria-label": "Faults" }, faults.map(item)),
  ];
}

function entry(fault) {
  const target = targetOf(fault);
  const inForm = target && !target.span && [target.field.closest("label").firstChild.textContent.trim()];
  const inSheet = fault.row && [`Row ${fault.row}`, fault.column && `column ${fault.column}`];
  const pointer = fault.pointer !== "/tasks" && fault.pointer;
  const inJson = [target?.span && `Line ${lineOf(target.field.value, target.span.start)}`, pointer];
  const parts = [
    !target?.span && !fault.detail.includes(fault.file) && fault.file,
    ...(inForm || inSheet || inJson),
    fault.task_id && `task ${fault.task_id}`,
  ];
  const where = parts.filter(Boolean).join(", ");
  const [, setting, advice] = NEEDED.find(([name]) => `${fault.detail} ${fault.accepted}`.includes(name)) ?? [];
  const link = (label, to) => button(label, () => reveal(to), { class: "link" });
  return [
    target ? link(where || "Task list", fault) : html("strong", {}, where),
    advice && fault.row && html("p", {}, link(advice, { pointer: setting, detail: "" })),
  ];
}

const isUnder = (pointer, parent) => `${pointer}/`.startsWith(`${parent}/`);

/** Looked up anew each time, since mending one fault moves the others. */
function targetOf(fault) {
  const control = byId(CONTROLS[Object.keys(CONTROLS).find((parent) => isUnder(fault.pointer, parent))]);
  if (control?.value) return { field: control };
  if (isUnder(fault.pointer, "/inventory") && sources().length > 1) return null;
  const [settings, editor] = [byId("settings"), isTyped() && byId("editor")];
  const within = (field, span) => span && { field, span };
  if (fault.row) return editor && within(editor, spanOfRow(editor.value, fault.row));

  const syntax = /^(Settings: )?Not valid JSON at line (\d+), column (\d+)/.exec(fault.detail);
  if (syntax) {
    const field = syntax[1] ? settings : editor;
    return field && within(field, spanOfCharacter(field.value, Number(syntax[2]), Number(syntax[3])));
  }
  // The typed settings override the block form, which overrides the task list.
  const found = [settings, editor].map((field) => field && within(field, spanOfPointer(field.value, fault.pointer)));
  if (found[0]?.span.depth === fault.pointer.split("/").length - 1 && fault.pointer) return found[0];
  const deepest = found.filter((one) => one?.span?.depth > 0).sort((one, other) => other.span.depth - one.span.depth);
  return inBlockForm(fault.pointer) ?? deepest[0];
}

/** The field at the pointer or, failing that, the first one below it. */
function inBlockForm(pointer) {
  const fields = [...document.querySelectorAll(":is(input, select)[data-pointer]")];
  const field =
    fields.find(({ dataset }) => isUnder(pointer, dataset.pointer)) ??
    (pointer.split("/").length > 2 && fields.find(({ dataset }) => isUnder(dataset.pointer, pointer)));
  return field ? { field } : null;
}

function reveal(fault) {
  const { field, span } = targetOf(fault) || {};
  if (!field) return;
  if (field.closest("#setup")) goToJob(null);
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
