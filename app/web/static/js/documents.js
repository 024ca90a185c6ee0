// Plain JSON values: reading, laying one over another, and telling them apart.

export const isObject = (value) => value !== null && typeof value === "object" && !Array.isArray(value);

export const isSet = (value) => value !== null && value !== undefined && value.length !== 0;

/** A JSON object, or null. */
export function parsed(text) {
  try {
    const value = JSON.parse(text);
    return isObject(value) ? value : null;
  } catch {
    return null;
  }
}

export const atPointer = (value, pointer) =>
  pointer.split("/").reduce((parent, step) => (step ? parent?.[step] : parent), value);

export const isUnder = (pointer, parent) => `${pointer}/`.startsWith(`${parent}/`);

export const mapValues = (object, mapped) =>
  Object.fromEntries(Object.entries(object).map(([name, member]) => [name, mapped(member, name)]));

export const filterMembers = (object, isKept) =>
  Object.fromEntries(Object.entries(object).filter(([name, member]) => isKept(member, name)));

/** `base` with `changes` laid over it, object by object, as the service does it. */
export function merged(base, changes) {
  if (!isObject(base) || !isObject(changes)) return changes;
  return { ...base, ...mapValues(changes, (member, name) => merged(base[name], member)) };
}

/** Whatever the order of their members. */
export function areSame(one, other) {
  if (typeof one !== "object" || typeof other !== "object" || !one || !other) return one === other;
  return Object.keys({ ...one, ...other }).every((name) => areSame(one[name], other[name]));
}
