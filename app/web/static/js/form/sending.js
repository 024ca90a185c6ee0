// The body and the query of a call that carries the files and the block.

import { Problem, callForJson } from "../api.js";
import { changedSettings, moreSettings, timeZone, valueAt, withClockTimes, blockDocument } from "../block/setup.js";
import { nowIn, offsetOf } from "../block/time_zones.js";
import { merged, parsed } from "../documents.js";
import { byId } from "../dom.js";
import { queryOf } from "../navigation.js";

const NO_TASKS = { name: "block.json", content: new Blob(['{"tasks": []}']) };

/** `parts` are [the part's name, a file]. `settings` lie under "More settings". */
export function post(route, parts, { settings = changedSettings(), query = {}, signal } = {}) {
  if (!offsetOf(timeZone())) {
    const accepted = "A name such as Europe/Rome or CET, or an offset such as +01:00 or UTC+1.";
    const fault = { pointer: "/time_zone", detail: `“${timeZone()}” is no time zone.`, accepted };
    throw new Problem(422, fault.detail, [fault]);
  }
  const body = new FormData();
  for (const [part, { content, name }] of parts) body.append(part, content, name);
  const typed = moreSettings().trim() ? parsed(moreSettings()) : {};
  // Settings that are no JSON object go as they are, for the service to say where the fault is.
  body.append("settings", typed ? JSON.stringify(merged(settings, typed)) : moreSettings());
  const given = Object.entries({ ...query, encoding: byId("encoding").value.trim() }).filter(([, value]) => value);
  return callForJson(route + queryOf(Object.fromEntries(given)), { method: "POST", body, signal });
}

/** What is wrong with the block, whatever is planned on it. It needs no start time yet. */
export async function faultsOfBlock(signal) {
  const settings = withClockTimes({ ...blockDocument(), start_time: valueAt("/start_time") ?? nowIn(timeZone()) });
  try {
    return (await post("preview", [["files", NO_TASKS]], { settings, signal })).faults;
  } catch (error) {
    if (error.status !== 422) throw error;
    return error.faults;
  }
}
