// What the service takes for a field of the block or the cranes that is left out.

import { areSame, filterMembers, isObject, isSet, mapValues } from "../documents.js";

export const DEFAULT_SIZE = { bays: 50, rows: 10, tiers: 6 };
const OF_ENTRIES = { reserved: false, strict: false, rack: false, travel: true };

/** Several defaults follow from the size and the handshake bays. */
export function defaultsFor(block) {
  const { bays, rows } = { ...DEFAULT_SIZE, ...block };
  const [middle, quarter] = [Math.floor(bays / 2), Math.floor(bays / 4)];
  const handshake = [Math.max(1, middle - 1), Math.min(bays, middle + 2)];
  const [first, last] = Array.isArray(block?.handshake_bays) ? block.handshake_bays : handshake;
  const crane = (bay, reach_bay) => ({
    start: { bay, row: Math.floor((rows + 1) / 2) },
    reach_bay,
    available_s: 0,
    out_of_service: false,
  });
  return {
    on_bad_task: "refuse",
    block: {
      handshake_bays: handshake,
      ...{ bay_length_m: 6, row_width_m: 3, tier_height_m: 3 },
      slot_names: { bays: "plain", from: "sea" },
      lanes: { change_s: 30 },
    },
    cranes: {
      ...{ gantry_speed_mps: 3, trolley_speed_mps: 3, handling_s: 70, safety_distance_bays: 2 },
      sea: crane(0, Math.max(last, bays - quarter)),
      land: crane(bays + 1, Math.min(first, quarter + 1)),
    },
  };
}

/** Whoever names the handshake bays hands over there, unless the block says otherwise. */
export const handoversOf = (block) => block?.handovers ?? (block?.handshake_bays ? "handshake" : "anywhere");

/** The same request or settings, without the values that would be filled in anyway. They then follow the size again. */
export function withoutDefaults(settings) {
  const { on_bad_task, block, cranes, ...rest } = settings;
  const given = pruned({ on_bad_task, block, cranes }) ?? {};
  const lean = pruned(given, defaultsFor(given.block)) ?? {};
  const { handovers, ...others } = lean.block ?? {};
  const applying = handoversOf(given.block);
  const leanBlock = pruned({ ...others, handovers: applying === handoversOf(others) ? null : applying });
  return { ...lean, block: leanBlock, ...rest };
}

function pruned(value, usual, name) {
  if (!isSet(value) || areSame(value, usual)) return undefined;
  if (Array.isArray(value)) return value.map((entry) => (isObject(entry) ? (pruned(entry, OF_ENTRIES) ?? {}) : entry));
  if (!isObject(value) || name === "start") return value; // a start needs both its bay and its row
  const members = mapValues(value, (member, key) => pruned(member, usual?.[key], key));
  const left = filterMembers(members, (member) => member !== undefined);
  return Object.keys(left).length ? left : undefined;
}
