// The cranes that a replay has fitted, and the way to save them as a block.

import { CRANE_FIELDS } from "../block/fields.js";
import { offerBlock } from "../block/form.js";
import { store, stored } from "../block/storage.js";
import { merged } from "../documents.js";
import { button, card, hint, table } from "../dom.js";
import { counted, figure, percent } from "../words.js";
import { OF_A_BLOCK, without } from "./inputs.js";

const LAST_REPLAY = "twincrane-last-replay";
const SOURCES = { log: "Fitted to the log", settings: "Given by you", assumed: "Assumed" };
const precise = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });

/** The fields of `cranes` that are fitted unless they are given. */
export const PACE = Object.keys(CRANE_FIELDS).filter((name) => name !== "safety_distance_bays");

export const withFieldNames = (sentence) =>
  sentence.replace(/\b\w+_\w+\b/g, (name) => (PACE.includes(name) ? `“${CRANE_FIELDS[name][0]}”` : name));

/** A report does not say how its files were read, and the saved block should. */
export const rememberSettings = (id, settings) => store(LAST_REPLAY, { id, settings });

export function cranesCard({ block, fitted_cranes, fit }, id) {
  function save() {
    const last = stored(LAST_REPLAY);
    const own = Object.entries(last.id === id ? last.settings : {}).filter(([name]) => OF_A_BLOCK.includes(name));
    const settings = Object.fromEntries(own);
    offerBlock(merged({ ...settings, cranes: without(settings.cranes ?? {}, PACE) }, { block, cranes: fitted_cranes }));
    scrollTo(0, 0);
  }
  const columns = [
    ["Field", ({ field }) => CRANE_FIELDS[field]?.[0] ?? field],
    ["Value", ({ value }) => (value === null ? "–" : precise.format(value)), "number"],
    ["95% margin", ({ margin }) => (margin === null ? "–" : `±${precise.format(margin)}`), "number"],
    ["Source", ({ source }) => SOURCES[source], "words"],
  ];
  return card(
    "Your cranes",
    button("Save as a block", save),
    table("Your cranes", columns, fit.values),
    hint(
      `The fit uses ${figure(fit.timings_used)} of ${counted(fit.timings, "timing")}; the others held a wait.`,
      fit.leg_margin !== null && ` A typical move’s time is known to ±${percent(fit.leg_margin, 1)}.`,
    ),
  );
}
