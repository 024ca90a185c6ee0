// Puts a job's request back into the form.

import { withoutDefaults } from "../block/defaults.js";
import { byId } from "../dom.js";
import { mayReplace, type } from "./files.js";

export function reopen({ variants, ...request }) {
  if (!mayReplace("this job’s request")) return;
  const listed = (pairs, separator) => (pairs ?? []).map((pair) => pair.join(separator)).join(", ");
  byId("other-handshakes").value = listed(variants?.handshake_bays, "-");
  byId("other-reaches").value = listed(variants?.reach_bays, "/");
  for (const id of ["mode", "time-limit", "encoding"]) byId(id).value = "";
  type(laidOut({ name: request.name, ...withoutDefaults(request) }, ""), request.name);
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

const setMembers = (object) => Object.entries(object).filter(([, value]) => value !== null && value !== undefined);
