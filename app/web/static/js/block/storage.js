// What the browser keeps: the block in the form, the saved blocks, and unsaved ones that were put aside.
// Each is a settings document, as in a block's file. A browser may forbid storage, and the form works without it.

import { isObject, mapValues } from "../documents.js";

export const [DRAFT, SAVED] = ["twincrane-block", "twincrane-saved-blocks"];
export const [OPENED_FROM, PUT_ASIDE] = ["twincrane-opened-from", "twincrane-put-aside"];
const FORMAT = "twincrane-storage-format";

export function stored(key, otherwise = {}) {
  try {
    return JSON.parse(localStorage.getItem(key)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

/** Gives whether it is kept. */
export function store(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** Release 0.2.0 wrote "column D" for a column without a heading, which also matches one that has a heading. */
function upgraded(settings) {
  const key = (heading) => heading.replace(/^column [A-Z]+$/, "$& (no heading)");
  const renamed = (mapping) => Object.fromEntries(Object.entries(mapping).map(([old, field]) => [key(old), field]));
  if (!isObject(settings.columns)) return settings;
  return { ...settings, columns: mapValues(settings.columns, (part) => (isObject(part) ? renamed(part) : part)) };
}

if (!stored(FORMAT, null)) {
  store(DRAFT, upgraded(stored(DRAFT)));
  store(SAVED, mapValues(stored(SAVED), upgraded));
  store(OPENED_FROM, stored(DRAFT).block?.name ?? null);
  store(FORMAT, 1);
}
