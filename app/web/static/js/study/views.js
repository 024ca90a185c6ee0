// Replays and simulations: a form, or with `job` that job's progress and report.

import { showJob } from "./job.js";
import { showReplayForm } from "./replay_form.js";
import { replayReport } from "./replay_report.js";
import { showSimulationForm } from "./simulation_form.js";
import { simulationReport } from "./simulation_report.js";

const view = (name, title, showForm, reportOf) => ({
  name,
  title,
  kinds: [name],
  show: (element, { job }, signal) => (job ? showJob(element, job, name, reportOf, signal) : showForm(element, signal)),
});

export const STUDY_VIEWS = [
  view("replay", "Replay a log", showReplayForm, replayReport),
  view("simulation", "Simulate", showSimulationForm, simulationReport),
];
