// The block form: its drawing, its summary beside the files, and the blocks that are saved.

import { Grid, drawBlock, narrowScreen } from "../block_drawing.js";
import { byId, fill, hint, html, saveFile, svg } from "../dom.js";
import { goToJob } from "../navigation.js";
import { DEFAULT_BLOCK, blockName, blockSize, startTime } from "../words.js";
import { blockFields, nameExample } from "./block_fields.js";
import {
  blockDocument,
  change,
  isLent,
  isObject,
  keepBlocks,
  load,
  savedBlocks,
  valueAt,
  watchSetup,
} from "./setup.js";

const MOST_DRAWN = { bays: 400, rows: 60, tiers: Infinity };

export function startBlockForm() {
  const on = (id, listener) => byId(id).addEventListener("click", listener);
  on("edit-block", () => {
    goToJob(null);
    byId("block").focus();
  });
  on("save-block", save);
  on("download-block", () => {
    const content = new Blob([JSON.stringify(blockDocument(), null, 2), "\n"], { type: "application/json" });
    saveFile(content, `block-${valueAt("/block/name") ?? "unnamed"}.json`);
  });
  on("open-block", () => byId("file-input").click());
  on("forget-block", forget);
  on("clear-block", () => {
    load({});
    change({ "/start_time": undefined }, { isReplaced: true });
  });
  byId("saved-blocks").addEventListener("change", ({ target }) => load(savedBlocks().get(target.value) ?? {}));
  narrowScreen.addEventListener("change", () => show(false));
  watchSetup(show);
  show(true);
}

function show(isReplaced) {
  if (isReplaced) {
    const fields = byId("block-fields");
    const controls = () => [...fields.querySelectorAll("button, input, select")];
    const focused = controls().indexOf(document.activeElement);
    fill(fields, blockFields());
    controls()[focused]?.focus();
  }
  const block = drawableBlock();
  const reaches = block && reachesIn(block);
  fill(byId("block-drawing"), block ? drawing(block, reaches) : hint("The block is drawn once its size is valid."));
  if (block) showDefaults(block, reaches);
  showSummary(block);
  listSaved();
}

/** With the service's defaults, and without the parts that do not fit into the block. */
function drawableBlock() {
  const block = { ...DEFAULT_BLOCK, ...blockDocument().block };
  const isUpTo = (value, most) => Number.isInteger(value) && value >= 1 && value <= most;
  if (!Object.entries(MOST_DRAWN).every(([name, most]) => isUpTo(block[name], most))) return null;
  const isRange = (pair, most) => Array.isArray(pair) && isUpTo(pair[1], most) && isUpTo(pair[0], pair[1]);
  const entries = (list) => (Array.isArray(list) ? list.filter(isObject) : []);
  const middle = Math.floor(block.bays / 2);
  const usual = [Math.max(1, middle - 1), Math.min(block.bays, middle + 2)];
  const names = block.slot_names;
  return {
    ...block,
    slot_names: names?.pattern ? { ...names, rows: names.rows?.length ? names.rows : null } : null,
    handshake_bays: isRange(block.handshake_bays, block.bays) ? block.handshake_bays : usual,
    closed_stacks: entries(block.closed_stacks).filter(
      ({ bay, row }) => isUpTo(bay, block.bays) && isUpTo(row ?? 1, block.rows),
    ),
    zones: entries(block.zones)
      .filter(({ bays, rows }) => isRange(bays, block.bays) && (!rows || isRange(rows, block.rows)))
      .map((zone) => ({ ...zone, offers: [zone.offers ?? []].flat() })),
  };
}

function reachesIn({ bays, handshake_bays: [first, last] }) {
  const quarter = Math.floor(bays / 4);
  const reach = (name, usual) => {
    const given = valueAt(`/cranes/${name}/reach_bay`);
    return Number.isInteger(given) && given >= 0 && given <= bays + 1 ? given : usual;
  };
  return { sea: reach("sea", Math.max(last, bays - quarter)), land: reach("land", Math.min(first, quarter + 1)) };
}

function drawing(block, reaches) {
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
  const cranes = [
    reach("sea", 0, reaches.sea, grid.near - 27),
    reach("land", reaches.land, block.bays + 1, grid.near - 23),
  ];
  return drawBlock(block, grid, `The block from above: ${blockSize(block)}.`, { cranes });
}

/** An empty field shows the value that it stands for. */
function showDefaults(block, reaches) {
  const controls = (pointer) => byId("block-fields").querySelectorAll(`input[data-pointer="${pointer}"]`);
  controls("/block/handshake_bays").forEach((control, index) => (control.placeholder = block.handshake_bays[index]));
  for (const name in reaches) controls(`/cranes/${name}/reach_bay`)[0].placeholder = reaches[name];
  byId("name-example").textContent = nameExample(block);
}

function showSummary(block) {
  const [given, start] = [blockDocument().block, valueAt("/start_time")];
  fill(
    byId("block-summary").firstElementChild,
    html("strong", {}, given ? blockName(given) : "The default block"),
    block && html("small", {}, blockSize(block)),
    start && html("small", {}, `Starts ${startTime(String(start))}`),
  );
  byId("block-summary").classList.toggle("default", !given);
  byId("block-status").textContent = isLent()
    ? "This block came with the request. What you change here replaces the request’s own values."
    : "Describe the block once, and save it. An empty field has the value that it shows in grey.";
}

function listSaved() {
  const [blocks, name] = [savedBlocks(), valueAt("/block/name")];
  const isShown = JSON.stringify(blocks.get(name)) === JSON.stringify(blockDocument());
  const options = [...blocks.keys()].sort().map((one) => html("option", { value: one }, one));
  const picker = fill(byId("saved-blocks"), html("option", { value: "", disabled: true }, "Saved blocks…"), options);
  Object.assign(picker, { hidden: blocks.size === 0, value: isShown ? name : "" });
  byId("forget-block").hidden = !blocks.has(name);
}

function save() {
  const [name, status] = [valueAt("/block/name"), byId("block-status")];
  if (!name) {
    status.textContent = "Give the block a name first.";
    return byId("block-fields").querySelector("input").focus();
  }
  const isKept = keepBlocks(savedBlocks().set(name, blockDocument()));
  status.textContent = isKept
    ? `Block ${name} is saved in this browser.`
    : "This browser keeps no data. Save to a file.";
  listSaved();
}

function forget() {
  const [blocks, name] = [savedBlocks(), valueAt("/block/name")];
  blocks.delete(name);
  keepBlocks(blocks);
  byId("block-status").textContent = `Block ${name} is no longer saved. Press Save to keep it after all.`;
  listSaved();
}
