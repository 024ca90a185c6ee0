// What the block form holds: a value for each JSON pointer that the planner has filled in.
// The planner's own block is kept in the browser. A JSON request that has a block lends it to the form meanwhile.

const [DRAFT, SAVED] = ["twincrane-block", "twincrane-saved-blocks"];
const under = (parent, names) => names.split(" ").map((name) => `${parent}/${name}`);
const OF_THE_BLOCK = [
  ...under("/block", "name bays rows tiers handshake_bays bay_length_m row_width_m tier_height_m"),
  ...under("/block", "long_box_bays closed_stacks zones"),
  ...under("/block/slot_names", "pattern bays rows from"),
  ...under("/cranes", "gantry_speed_mps gantry_acceleration_mps2 trolley_speed_mps trolley_acceleration_mps2"),
  ...under("/cranes", "hoist_speed_mps hoist_empty_speed_mps handling_s sea_handling_s land_handling_s"),
  ...under("/cranes", "safety_distance_bays sea/reach_bay land/reach_bay sea/start land/start"),
  ...under("/columns", "tasks inventory"),
];
// The start time is never kept: yesterday's would move every time of day in a list to the wrong date.
const POINTERS = [...OF_THE_BLOCK, "/start_time"];

let own = valuesIn(stored(DRAFT));
let values = own;
let lent = null; // the request's own values, while the form shows them
const watchers = [];

export const valueAt = (pointer) => values[pointer];
export const isLent = () => lent !== null;

/** `watcher(isReplaced)` is told whether the values came from elsewhere than the fields. */
export const watchSetup = (watcher) => watchers.push(watcher);

/** An edit makes the block the planner's own, so that it is not lost with the request that lent it. */
export function change(changes, { isReplaced = false } = {}) {
  own = values = Object.fromEntries(Object.entries({ ...values, ...changes }).filter(([, value]) => isSet(value)));
  store(DRAFT, blockDocument());
  for (const watcher of watchers) watcher(isReplaced);
}

/** Takes the block of a settings document, and gives back what the form has no field for. */
export function load(settings) {
  const cleared = Object.fromEntries(OF_THE_BLOCK.map((pointer) => [pointer, undefined]));
  change({ ...cleared, ...valuesIn(settings) }, { isReplaced: true });
  return without(settings, "");
}

/** Shows the block of a request or, given null, the planner's own again. */
export function borrowFrom(request) {
  const next = request && valuesIn(request);
  if (JSON.stringify(next) === JSON.stringify(lent)) return;
  [lent, values] = [next, next ?? own];
  for (const watcher of watchers) watcher(true);
}

export const blockDocument = () => documentOf(OF_THE_BLOCK.filter((pointer) => pointer in values));

/** The settings to send: what differs from the request's own. Null stands for the default. */
export function changedSettings() {
  const settings = documentOf(POINTERS.filter((at) => JSON.stringify(values[at]) !== JSON.stringify(lent?.[at])));
  if (settings.block?.slot_names && !values["/block/slot_names/pattern"]) settings.block.slot_names = null;
  return settings;
}

export const savedBlocks = () => new Map(Object.entries(stored(SAVED)));

export const keepBlocks = (blocks) => store(SAVED, Object.fromEntries(blocks));

export const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

/** `base` with `changes` laid over it, object by object, as the service does it. */
export function merged(base, changes) {
  if (!isObject(base) || !isObject(changes)) return changes;
  return { ...base, ...Object.fromEntries(Object.entries(changes).map(([key, one]) => [key, merged(base[key], one)])) };
}

function isSet(value) {
  return value !== null && value !== undefined && value.length !== 0;
}

function valuesIn(settings) {
  const read = (pointer) => pointer.split("/").reduce((parent, step) => (step ? parent?.[step] : parent), settings);
  return Object.fromEntries(POINTERS.map((pointer) => [pointer, read(pointer)]).filter(([, value]) => isSet(value)));
}

function documentOf(pointers) {
  const nested = (pointer) =>
    pointer
      .split("/")
      .slice(1)
      .reduceRight((inner, step) => ({ [step]: inner }), values[pointer] ?? null);
  return pointers.map(nested).reduce(merged, {});
}

/** The members that no field stands for. */
function without(value, pointer) {
  const isDefault = value === null && !pointer.startsWith("/columns/"); // there, null ignores a column
  if (POINTERS.includes(pointer) || isDefault) return undefined;
  if (!isObject(value)) return value;
  const members = Object.entries(value).map(([name, member]) => [name, without(member, `${pointer}/${name}`)]);
  const left = members.filter(([, member]) => member !== undefined);
  return left.length ? Object.fromEntries(left) : undefined;
}

/** A browser may forbid storage, and the form works without it. */
function stored(key) {
  try {
    return JSON.parse(localStorage.getItem(key)) ?? {};
  } catch {
    return {};
  }
}

function store(key, value) {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}
