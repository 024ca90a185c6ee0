// The form that makes a simulation.

import { Problem } from "../api.js";
import { merged } from "../documents.js";
import { actionButton, card, fill, hint, html, select } from "../dom.js";
import { reporting } from "../notice.js";
import { Inputs, NUMBER, NUMBERS, PAIRS, refill, studyForm } from "./inputs.js";
import { earlierJobs } from "./job.js";
import { PLANNERS } from "./simulation_report.js";

// Less than the command line compares, so that a first answer comes soon.
const USUAL = { days: 0.5, seeds: 3, levels: [1], mode: "mixed", planners: ["ga", "nearest_task"] };
const USUAL_RATES = { rates: { boxes_per_day: 250, fill: 0.6 } };
const MODES = { mixed: "Mixed", relay: "Relay", "": "Both" };
const inputs = new Inputs("simulation", "simulate", draw);
const controls = html("div", { class: "stack" });

export function showSimulationForm(element, signal) {
  const form = studyForm(
    "Simulate a block",
    () => inputs.showingRefusal(run),
    inputs.dropZone("Drop a table of boxes, or settings", "Without a table, the traffic is drawn at random", signal),
    controls,
    html("button", { class: "primary" }, "Simulate"),
    inputs.findings,
  );
  const beside = html(
    "div",
    { class: "stack" },
    introduction(),
    earlierJobs("simulation", "Earlier simulations", signal),
  );
  fill(element, html("div", { class: "study-form" }, form, beside));
  draw();
}

const usual = () => merged({ ...USUAL, ...USUAL_RATES }, inputs.base);

function settings() {
  const { rates, ...others } = inputs.withFields(usual());
  others.name ??=
    inputs.tables[0]?.name ?? `${others.block?.name ?? "A block"} with ${rates?.boxes_per_day} boxes a day`;
  return inputs.tables.length ? others : { ...others, rates };
}

async function run() {
  if (inputs.tables.length > 1) throw new Problem(422, "A simulation takes one table of boxes. Remove the others.");
  await inputs.submit(
    inputs.tables.map((file) => ["traffic", file]),
    settings(),
  );
}

const runSample = reporting(
  async () => (await inputs.takeSample(["traffic/rates.json"], { days: 0.125 })) && inputs.showingRefusal(run),
);

function draw() {
  const field = (pointer, label, kind, otherwise) => inputs.field(pointer, label, kind, usual(), otherwise);
  const onchange = ({ target }) => inputs.set("/mode", target.value || null);
  inputs.show({});
  refill(
    controls,
    inputs.fileLines(() => "Table of boxes"),
    inputs.blockPicker("The default block"),
    html(
      "div",
      { class: "fields" },
      inputs.tables.length === 0 && [
        field("/rates/boxes_per_day", "Boxes a day", NUMBER),
        field("/rates/fill", "Share of slots taken", NUMBER),
      ],
      field("/days", "Length (days)", NUMBER),
      field("/seeds", "Runs of each", NUMBER),
      field("/levels", "Traffic levels", NUMBERS),
      field("/lane_counts", "Other lane counts (sea+land)", PAIRS, "Such as 3+4, 4+6"),
      html("label", {}, "Mode", select(MODES, settings().mode ?? "", { "data-pointer": "/mode", onchange })),
      inputs.tables.length > 0 && inputs.tableFields(),
    ),
    hint("With the traffic levels 1, 1.2 the same boxes also come and leave 20% faster."),
    plannerTicks(),
  );
}

function plannerTicks() {
  const ticked = () => [settings().planners].flat();
  function tick([planner, { name }]) {
    const isWanted = (other, { checked }) => (other === planner ? checked : ticked().includes(other));
    const onchange = ({ target }) =>
      inputs.set(
        "/planners",
        Object.keys(PLANNERS).filter((other) => isWanted(other, target)),
      );
    const box = html("input", { type: "checkbox", checked: ticked().includes(planner), "aria-label": name, onchange });
    return html("label", { class: "inline" }, box, name);
  }
  const ticks = Object.entries(PLANNERS).map(tick);
  return html("fieldset", { class: "ticks", "data-pointer": "/planners" }, html("legend", {}, "Planners"), ticks);
}

const introduction = () =>
  card(
    "How much traffic can a block take?",
    actionButton("Simulate the sample block", runSample, { class: "primary" }),
    html(
      "p",
      {},
      "A simulation works a block with vehicles that are not punctual, and with picks and drops whose times vary. It " +
        "shows how long the vehicles wait under twincrane and under plain dispatching rules, which get the same traffic " +
        "and the same information.",
    ),
    hint("A table of boxes has the columns container, comes_at, comes_by, leaves_at and leaves_by."),
  );
