// The list of live blocks, and the button that runs a demonstration.

import { callForJson, pause } from "../api.js";
import { actionButton, badge, card, fill, hint, html, table } from "../dom.js";
import { goTo, link } from "../navigation.js";
import { reporting } from "../notice.js";
import { figure } from "../words.js";
import { blockPath, clockOf, queueInWords, showBlock } from "./block.js";

const DEMONSTRATION = "demonstration";
const REFRESH_MS = 2000;

export async function showLiveBlocks(element, { block }, signal) {
  if (!block) return showList(element, signal);
  try {
    await showBlock(element, block, signal);
  } catch (error) {
    if (![404, 422].includes(error.status)) throw error;
    const note = `Block ${block} is not open.${block === DEMONSTRATION ? " The demonstration has ended." : ""}`;
    await showList(element, signal, html("p", { class: "note warning", role: "alert" }, note));
  }
}

async function showList(element, signal, note) {
  const list = html("div", {});
  const run = reporting(async () => {
    await callForJson(blockPath(DEMONSTRATION, "/demonstration"), { method: "POST" });
    goTo({ view: "blocks", block: DEMONSTRATION });
  });
  fill(
    element,
    note,
    card(
      "Live blocks",
      actionButton("Run a demonstration block", run, { class: "primary" }),
      hint(
        "A terminal system opens a live block and reports what happens. The service tells each crane and vehicle what " +
          "to do next. The demonstration does the same on simulated traffic, faster than real time.",
      ),
      list,
    ),
  );
  for (let listed = null; ; await pause(REFRESH_MS)) {
    const { blocks } = await callForJson("blocks", { signal });
    if (JSON.stringify(blocks) === listed) continue;
    listed = JSON.stringify(blocks);
    const focused = list.querySelector(":focus")?.href;
    fill(list, blocks.length ? table("Live blocks", COLUMNS, blocks) : html("p", {}, "No block is open."));
    [...list.querySelectorAll("a")].find((one) => one.href === focused)?.focus();
  }
}

const COLUMNS = [
  [
    "Block",
    ({ name, demonstration }) => [
      link({ view: "blocks", block: name }, name),
      " ",
      demonstration && badge("", "Simulated"),
    ],
  ],
  ["Its clock", ({ figures }) => clockOf(figures)],
  ["Boxes", ({ figures }) => figure(figures.boxes), "number"],
  ["Open tasks", ({ figures }) => figure(figures.open_tasks), "number"],
  ["AGVs", ({ figures }) => queueInWords(figures.ends.sea), "words"],
  ["Trucks", ({ figures }) => queueInWords(figures.ends.land), "words"],
  [
    "Alerts",
    ({ alerts }) => (alerts.length ? html("span", { class: "late" }, `${alerts.length}: ${alerts[0].detail}`) : "None"),
    "words",
  ],
];
