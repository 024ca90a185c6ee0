// Lists why a request is refused, and takes the user to each offending row or field.

import { change, valueAt } from "../block/setup.js";
import { isUnder } from "../documents.js";
import { button, byId, fill, html } from "../dom.js";
import { goTo } from "../navigation.js";
import { counted } from "../words.js";
import { isTyped, sources } from "./files.js";
import { lineOf, spanOfCharacter, spanOfPointer, spanOfRow } from "./locate.js";
import { inPlainWords, plainFault } from "./plain_words.js";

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
  ["`date_order`", "/date_order", "Choose the order of dates"],
  ["start_time", "/start_time", "Set the start time"],
];

export const clearFaults = () => showFindings({ faults: [] });

/** Without moving the focus, since the planner may be typing. */
export function showFindings({ message, faults, warnings = [] }) {
  for (const control of document.querySelectorAll(":is(#request, #setup) [aria-invalid]")) control.ariaInvalid = null;
  for (const { field, span } of faults.map(targetOf).filter(Boolean)) if (!span) field.ariaInvalid = "true";
  const list = faults.length > 0 && faultList(inReadingOrder(faults).map(entry));
  const isOfTaskRow = ({ row, pointer }) => row && isUnder(pointer, "/tasks");
  const leaveOut = () => change({ "/on_bad_task": "skip" }, { isReplaced: true });
  const offer = faults.some(isOfTaskRow) && !valueAt("/on_bad_task") && button("Leave out such rows", leaveOut);
  fill(
    byId("faults"),
    (list || message) && html("div", { class: "note error" }, list || html("strong", {}, message), offer),
    warnings.map((warning) => html("p", { class: "note warning" }, inPlainWords(warning))),
  );
}

export function showFaults(problem) {
  showFindings(problem);
  byId("faults").scrollIntoView({ block: "nearest" });
  if (problem.faults.length) reveal(inReadingOrder(problem.faults)[0]);
}

/** The service finds them check by check, but a table is mended row by row. */
function inReadingOrder(faults) {
  const table = ({ row, pointer }) => (!row ? 0 : isUnder(pointer, "/inventory") ? 2 : 1);
  return faults.toSorted((one, other) => table(one) - table(other) || (one.row ?? 0) - (other.row ?? 0));
}

/** Each fault has a `heading`, which says where it is. */
export function faultList(faults) {
  const item = ({ heading, detail, accepted }) =>
    html("li", {}, heading, html("p", {}, detail), html("small", {}, `Accepted: ${accepted}`));
  return [
    html("strong", {}, `${counted(faults.length, "fault")} to mend`),
    html("ol", { class: "faults", "aria-label": "Faults" }, faults.map(item)),
  ];
}

/** Among the controls in `form`, the one at the pointer or, failing that, the first one below it. */
export function controlAt(form, pointer) {
  const controls = [...form.querySelectorAll("[data-pointer]")];
  const below = controls.filter(({ dataset }) => isUnder(dataset.pointer, pointer) && pointer.split("/").length > 2);
  const isAt = ({ dataset }) => [pointer, pointer.replace(/_(s|at)$/, "")].some((one) => isUnder(one, dataset.pointer));
  return controls.find(isAt) ?? below[0];
}

/** Its label, after that of the entry to which it belongs. */
export const controlName = (control) =>
  [control.closest(".entry")?.ariaLabel, control.ariaLabel ?? control.closest("label").firstChild.textContent.trim()]
    .filter(Boolean)
    .join(", ");

function entry(fault) {
  const target = targetOf(fault);
  const control = target && !target.span && target.field;
  const inForm = control && [controlName(control)];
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
  const heading = [
    target ? link(where || "Task list", fault) : html("strong", {}, where),
    advice && setting !== fault.pointer && html("p", {}, link(advice, { pointer: setting, detail: "" })),
  ];
  const isInJson = !control && !fault.row && (target || sources().some((file) => file.json?.tasks));
  return { ...(isInJson ? fault : plainFault(fault, control || null)), heading };
}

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
  const field = controlAt(
    byId("block-fields"),
    /^It has no end/.test(fault.detail) ? `${fault.pointer}/until` : fault.pointer,
  );
  return field ? { field } : deepest[0];
}

function reveal(fault) {
  const { field, span } = targetOf(fault) || {};
  if (!field) return;
  if (field.closest("#setup")) goTo();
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
