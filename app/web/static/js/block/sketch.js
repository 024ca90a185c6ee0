// What the block form's values come to: the drawing, the defaults of empty fields, and the remarks between them.

import { atPointer, isObject, merged } from "../documents.js";
import { byId, fill, hint, svg } from "../dom.js";
import { CRANES, blockSize, craneName, figure } from "../words.js";
import { DEFAULT_SIZE, defaultsFor, handoversOf } from "./defaults.js";
import { Grid, closureMark, drawBlock, namedBay, namedRow } from "./drawing.js";
import { blockDocument, timeZone, valueAt } from "./setup.js";
import { offsetOf } from "./time_zones.js";

const MOST_DRAWN = { bays: 400, rows: 60, tiers: Infinity };

const isUpTo = (value, most) => Number.isInteger(value) && value >= 1 && value <= most;
const isRange = (pair, most) => Array.isArray(pair) && isUpTo(pair[1], most) && isUpTo(pair[0], pair[1]);
const entries = (list) => (Array.isArray(list) ? list.filter(isObject) : []);

/** Gives the block with its defaults, or null if its size is not valid. */
export function showSketch() {
  const given = blockDocument().block;
  const block = drawableBlock(given);
  byId("clock-remark").textContent = clockRemark();
  if (!block) {
    fill(byId("block-drawing"), hint("The block is drawn once its size is valid."));
    return null;
  }
  const defaults = merged({ block: DEFAULT_SIZE }, defaultsFor(block));
  const reach = (name) => {
    const bay = valueAt(`/cranes/${name}/reach_bay`);
    return bay === 0 || isUpTo(bay, block.bays + 1) ? bay : defaults.cranes[name].reach_bay;
  };
  const reaches = { sea: reach("sea"), land: reach("land") };
  const shared = handoversOf(given) === "anywhere" && [Math.max(reaches.land, 1), Math.min(reaches.sea, block.bays)];
  fill(byId("block-drawing"), drawing(block, reaches, isRange(shared, block.bays) && shared));
  for (const control of byId("block-fields").querySelectorAll("input[data-pointer]"))
    control.placeholder = atPointer(defaults, control.dataset.pointer) ?? control.placeholder;
  byId("handover-remark").textContent = handoverRemark(block, given, shared);
  byId("name-example").textContent = nameExample(block);
  return block;
}

/** Without the parts that do not fit into the block. */
function drawableBlock(given) {
  const block = { ...DEFAULT_SIZE, ...given };
  if (!Object.entries(MOST_DRAWN).every(([name, most]) => isUpTo(block[name], most))) return null;
  const { bays, rows, slot_names: names, handshake_bays: handshake } = block;
  const lanesAt = (end) => entries(block.lanes?.[end]).filter(({ row }) => isUpTo(row, rows));
  return {
    ...block,
    slot_names: names?.pattern ? { ...names, rows: names.rows?.length ? names.rows : null } : null,
    handshake_bays: isRange(handshake, bays) ? handshake : defaultsFor({ bays }).block.handshake_bays,
    closed_stacks: entries(block.closed_stacks).filter(({ bay, row }) => isUpTo(bay, bays) && isUpTo(row ?? 1, rows)),
    zones: entries(block.zones)
      .filter((zone) => isRange(zone.bays, bays) && (!zone.rows || isRange(zone.rows, rows)))
      .map((zone) => ({ ...zone, offers: [zone.offers ?? []].flat() })),
    lanes: { sea: lanesAt("sea"), land: lanesAt("land") },
    closures: entries(block.closures).filter((closure) => isRange(closure.bays, bays)),
  };
}

function drawing(block, reaches, shared) {
  const grid = new Grid(block);
  function reach(name, from, to, across) {
    const [first, last] = [grid.along(from - 0.5), grid.along(to + 0.5)];
    const label = name === "sea" ? `Sea crane, to bay ${to}` : `Land crane, from bay ${from}`;
    return svg(
      "g",
      { class: `reach ${name}` },
      svg("path", { d: grid.line([first, across], [last, across]) }),
      grid.caption(label, name === "sea" ? first : last, grid.near - 34),
    );
  }
  /** A triangle on the far rail points at the bay. */
  function rest(name, { bay = name === "sea" ? 0 : block.bays + 1 }) {
    if (!(bay >= 0 && bay <= block.bays + 1)) return null;
    const corners = [
      [0, 1],
      [-5, 10],
      [5, 10],
    ].map(([along, across]) => grid.point(grid.along(bay) + along, grid.far + across));
    const title = svg("title", {}, `${craneName(name)}’s break, at bay ${figure(bay)}`);
    return svg("polygon", { class: `break ${name}`, points: corners.join(" ") }, title);
  }
  const cranes = [
    block.closures.map((closure) => closureMark(closure, grid)),
    CRANES.map((name) => entries(valueAt(`/cranes/${name}/breaks`)).map((pause) => rest(name, pause))),
    reach("sea", 0, reaches.sea, grid.near - 27),
    reach("land", reaches.land, block.bays + 1, grid.near - 23),
  ];
  return drawBlock(block, grid, `The block from above: ${blockSize(block)}.`, { cranes, shared });
}

function handoverRemark({ handshake_bays }, given, shared) {
  const handshake = `the handshake bays, ${handshake_bays.join(" to ")}`;
  if (!shared) return `Boxes are handed over in ${handshake}${given.handovers ? "" : ", because you have given them"}.`;
  return (
    `Boxes are handed over anywhere that both cranes reach, bays ${shared.join(" to ")}. ` +
    `In relay mode, or without an inventory, they are handed over in ${handshake}.`
  );
}

function nameExample(block) {
  if (typeof block.slot_names?.pattern !== "string")
    return "Without a pattern, a slot is written bay-row-tier: 12-3-1.";
  const [bay, row] = [Math.min(3, block.bays), Math.min(2, block.rows)];
  function name(isLong) {
    const parts = { block: block.name ?? "", bay: namedBay(bay, block, isLong), row: namedRow(row, block), tier: 1 };
    const written = (_, part, digits) => String(parts[part]).padStart(Math.min(digits ?? 0, 9), "0");
    return block.slot_names.pattern.replace(/{(block|bay|row|tier)(?::(\d+))?}/g, written);
  }
  return `Bay ${bay}, row ${row}, tier 1 is called ${name(false)}. A 40 ft box there is at ${name(true)}.`;
}

function clockRemark() {
  const offset = valueAt("/start_time") && offsetOf(timeZone(), valueAt("/start_time"));
  const zone = offset ? `The start time is taken as UTC${offset}.` : "The zone may be Europe/Rome, CET or +01:00.";
  return `With a start time, a list may hold times of day, and the plan shows clock times. ${zone}`;
}
