// Puts a job's request back into the editor.

import { byId } from "../dom.js";
import { clearExtras, editText } from "./sources.js";

export function reopen(request) {
  // Without variants, a comparison's request can be scheduled as it is.
  if (Object.values(request.variants ?? {}).flat().length === 0) delete request.variants;
  clearExtras();
  byId("sample").value = byId("mode").value = byId("time-limit").value = "";
  editText(laidOut(request, ""));
  byId("editor").focus();
}

/** A line for each task or box, without the fields that are unset. */
function laidOut(value, indent) {
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const inner = `${indent}  `;
  const wrapped = (open, lines, close) => `${open}\n${inner}${lines.join(`,\n${inner}`)}\n${indent}${close}`;
  if (Array.isArray(value))
    return typeof value[0] === "object" ? wrapped("[", value.map(oneLine), "]") : oneLine(value);
  const members = setMembers(value).map(([name, member]) => `${JSON.stringify(name)}: ${laidOut(member, inner)}`);
  return wrapped("{", members, "}");
}

function oneLine(value) {
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(oneLine).join(", ")}]`;
  const members = setMembers(value).map(([name, member]) => `${JSON.stringify(name)}: ${oneLine(member)}`);
  return `{${members.join(", ")}}`;
}

const setMembers = (object) => Object.entries(object).filter(([, value]) => value !== null);
