// Which block is in use, how its files are read, and whether it is saved.
//
// - The form holds one block, with all its settings. It stays in the browser between visits.
// - A saved block changes when Save is pressed. Only choices about its files, such as columns, are saved at once.
// - A JSON request lends its own block to the form. The planner's block comes back when the request goes.
// - Whatever takes the place of a block with unsaved changes puts that block aside, so that it can be brought back.

import {
  areSame,
  atPointer,
  filterMembers,
  isObject,
  isSet,
  isUnder,
  mapValues,
  merged,
  parsed,
} from "../documents.js";
import { withoutDefaults } from "./defaults.js";
import { DRAFT, OPENED_FROM, PUT_ASIDE, SAVED, store, stored } from "./storage.js";
import { browserZone, offsetOf, splitTime, withOffset } from "./time_zones.js";

const under = (parent, names) => names.split(" ").map((name) => `${parent}/${name}`);
const OF_FILES = under("", "columns words sheets group_by");
const POINTERS = [
  ...under("/block", "name bays rows tiers handshake_bays handovers bay_length_m row_width_m tier_height_m"),
  ...under("/block", "long_box_bays closed_stacks zones max_stack_height_m segregation closures"),
  ...under("/block/lanes", "sea land change_s"),
  ...under("/block/slot_names", "pattern bays rows from"),
  ...under("/cranes", "gantry_speed_mps gantry_acceleration_mps2 trolley_speed_mps trolley_acceleration_mps2"),
  ...under("/cranes", "hoist_speed_mps hoist_empty_speed_mps handling_s sea_handling_s land_handling_s"),
  ...under("/cranes", "safety_distance_bays sea/reach_bay land/reach_bay sea/start land/start sea/breaks land/breaks"),
  ...under("", "on_bad_task time_zone date_order start_time"),
  ...OF_FILES,
];
const MOST_PUT_ASIDE = 5;

const isOfTheYard = (pointer) => isUnder(pointer, "/block") || isUnder(pointer, "/cranes");

/** What the form holds: a value for each field's JSON pointer, and the text of "More settings". */
class Form {
  /** `openedFrom` is the name of the saved block of which this is a copy. */
  constructor(settings, openedFrom = null) {
    const rest = withoutFields(settings, "");
    Object.assign(this, { values: {}, more: rest ? JSON.stringify(rest, null, 2) : "", openedFrom });
    this.take(valuesIn(settings));
  }

  get name() {
    return this.values["/block/name"];
  }

  /** The start time is left out: yesterday's would move every time of day in a list to the wrong date. */
  get document() {
    const { start_time, ...settings } = merged(documentOf(this.values), parsed(this.more) ?? {});
    return settings;
  }

  get isUnsaved() {
    return ![{}, savedBlocks().get(this.name)].some((kept) => kept && areEquivalent(kept, this.document));
  }

  /** A start time with an offset sets the time zone too, unless that already fits. */
  take(changes) {
    const values = filterMembers({ ...this.values, ...changes }, isSet);
    const { local, offset } = splitTime(values["/start_time"]);
    if (offset && offset !== offsetOf(values["/time_zone"] ?? browserZone(), local)) values["/time_zone"] = offset;
    this.values = filterMembers({ ...values, "/start_time": local }, isSet);
  }
}

export const savedBlocks = () => new Map(Object.entries(stored(SAVED)));

let own = new Form(stored(DRAFT), stored(OPENED_FROM, null));
let shown = own;
let lent = null; // the values of the request that is to be planned, if it has a block
const watchers = [];

export const valueAt = (pointer) => shown.values[pointer];
export const moreSettings = () => shown.more;
export const blockDocument = () => shown.document;
export const putAside = () => stored(PUT_ASIDE, []);
export const timeZone = () => valueAt("/time_zone") ?? browserZone();

/** `watcher(isReplaced)` is told whether the values came from elsewhere than the fields. */
export const watchSetup = (watcher) => watchers.push(watcher);

/** "lent", "default", "saved", "changed" (since it was saved) or "unsaved". */
export function standing() {
  const isKnown = savedBlocks().has(shown.name);
  if (isKnown && !shown.isUnsaved) return "saved";
  if (shown !== own) return "lent";
  return !own.isUnsaved ? "default" : isKnown && own.openedFrom === own.name ? "changed" : "unsaved";
}

/** The planner's own block, while a request's is shown in its place. */
export const hiddenBlock = () => (shown !== own && Object.keys(own.document).length ? own.document : null);

/** An edit of a lent block makes it the planner's own, so that it is not lost with the request. */
export function change(changes, { isReplaced = false } = {}) {
  shown.take(changes);
  if (Object.keys(changes).some(isOfTheYard)) makeOwn(shown);
  tell(isReplaced);
}

export function changeMoreSettings(text) {
  shown.more = text;
  tell(false);
}

/** Changes how files are read, in the form and in the saved block. */
export function chooseForFiles(changes) {
  const blocks = savedBlocks();
  const isOfSaved = blocks.has(shown.name) && (shown !== own || own.openedFrom === own.name);
  if (isOfSaved) {
    const kept = new Form(blocks.get(shown.name));
    kept.take(changes);
    keep(blocks.set(shown.name, kept.document));
  }
  for (const form of [shown, own]) if (form.name === shown.name || !isOfSaved) form.take(changes);
  tell(false);
}

/** Settings that describe a block take the place of the one in use. Others are added to it. */
export function openSettings(settings) {
  if (isObject(settings.block)) return replace(new Form(settings));
  const added = new Form(merged(shown.document, settings), shown.openedFrom);
  added.take({ "/start_time": settings.start_time ?? valueAt("/start_time") });
  if (shown === own) own = added;
  replace(added);
}

export function openSaved(name) {
  // Files are often dropped, and their columns chosen, before the block is.
  const chosen = filterMembers(own.values, (_, pointer) => OF_FILES.includes(pointer));
  const isOnlyChoices = areSame(documentOf(chosen), own.document);
  if (isOnlyChoices) own = new Form({});
  replace(new Form(savedBlocks().get(name), name));
  if (isOnlyChoices) chooseForFiles(mapValues(chosen, (value, pointer) => merged(valueAt(pointer), value)));
}

export function bringBack(index) {
  const { settings, openedFrom } = putAside()[index];
  discard(index);
  replace(new Form(settings, openedFrom));
}

export function discard(index) {
  store(PUT_ASIDE, putAside().toSpliced(index, 1));
  tell(false);
}

export const clear = () => replace(new Form({}), null);

export const useOwn = () => replace(own);

/** Whether Save would replace a saved block other than the one that was opened. */
export const wouldOverwrite = () => savedBlocks().has(shown.name) && shown.isUnsaved && shown.openedFrom !== shown.name;

/** Gives whether the browser keeps it. */
export function save() {
  const isKept = keep(savedBlocks().set(shown.name, shown.document));
  shown.openedFrom = shown.name;
  makeOwn(shown);
  tell(false);
  return isKept;
}

export function forget() {
  const blocks = savedBlocks();
  blocks.delete(shown.name);
  keep(blocks);
  tell(false);
}

/** Shows the block of a request or, given null, the planner's own again. */
export function borrowFrom(request) {
  const next = request && valuesIn(request);
  if (areSame(next, lent)) return;
  lent = next;
  if (lent) {
    // A request does not say how files are read, so the saved block of its name does, or else the planner's own.
    const { block, cranes, ...others } = savedBlocks().get(lent["/block/name"]) ?? own.document;
    shown = new Form(others);
    shown.take(lent);
  } else shown = own;
  tell(true);
}

/** The settings to send: what differs from the request's own, without "More settings". Null stands for the default. */
export function changedSettings() {
  const differing = POINTERS.filter((pointer) => !areSame(valueAt(pointer), lent?.[pointer]));
  const values = Object.fromEntries(differing.map((pointer) => [pointer, valueAt(pointer) ?? null]));
  const settings = withClockTimes(documentOf(values));
  if (settings.block?.slot_names && !valueAt("/block/slot_names/pattern")) settings.block.slot_names = null;
  const { local, offset } = splitTime(lent?.["/start_time"]);
  if (settings.start_time === local + offset) delete settings.start_time; // the field has no fractions of a second
  return settings;
}

/** The settings as the service takes them: each local time has an offset, and each time of day a date. */
export function withClockTimes({ time_zone, ...settings }) {
  function resolved(value, name) {
    if (/^(start_time|(from|until|taken_until)_at)$/.test(name))
      return withOffset(value, timeZone(), valueAt("/start_time"));
    if (Array.isArray(value)) return value.map((entry) => resolved(entry));
    return isObject(value) && !OF_FILES.includes(`/${name}`) ? mapValues(value, resolved) : value;
  }
  return resolved(settings);
}

function replace(form, startTime = valueAt("/start_time")) {
  form.take({ "/start_time": form.values["/start_time"] ?? startTime });
  makeOwn((shown = form));
  tell(true);
}

function makeOwn(form) {
  const [old, settings] = [own, own.document];
  own = form;
  if (old === form || !old.isUnsaved || areEquivalent(settings, form.document)) return;
  const others = putAside().filter((other) => !areSame(other.settings, settings));
  store(PUT_ASIDE, [{ settings, openedFrom: old.openedFrom }, ...others].slice(0, MOST_PUT_ASIDE));
}

function tell(isReplaced) {
  store(DRAFT, own.document);
  store(OPENED_FROM, own.openedFrom);
  for (const watcher of watchers) watcher(isReplaced);
}

function keep(blocks) {
  return store(SAVED, Object.fromEntries(blocks));
}

function areEquivalent(one, other) {
  return areSame(withoutDefaults(one), withoutDefaults(other));
}

function valuesIn(settings) {
  return filterMembers(Object.fromEntries(POINTERS.map((pointer) => [pointer, atPointer(settings, pointer)])), isSet);
}

function documentOf(values) {
  const nested = (pointer) =>
    pointer
      .split("/")
      .slice(1)
      .reduceRight((inner, step) => ({ [step]: inner }), values[pointer]);
  return POINTERS.filter((pointer) => pointer in values)
    .map(nested)
    .reduce(merged, {});
}

/** The members that no field stands for. */
function withoutFields(value, pointer) {
  if (POINTERS.includes(pointer) || value === null) return undefined;
  if (!isObject(value)) return value;
  const members = mapValues(value, (member, name) => withoutFields(member, `${pointer}/${name}`));
  const left = filterMembers(members, (member) => member !== undefined);
  return Object.keys(left).length ? left : undefined;
}
