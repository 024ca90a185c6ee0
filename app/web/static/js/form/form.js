// The form that makes a job.

import { Problem, callForJson } from "../api.js";
import { byId } from "../dom.js";
import { currentJobId, goToJob } from "../navigation.js";
import { reporting } from "../notice.js";
import { clearFaults, showFaults } from "./faults.js";
import { startFilePickers } from "./pickers.js";
import { offerSamples } from "./samples.js";
import { parts } from "./sources.js";

const form = byId("request");

export async function startForm() {
  form.addEventListener("submit", reporting(submit));
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  });
  byId("editor-width").addEventListener("click", ({ target }) => {
    target.ariaPressed = String(target.ariaPressed !== "true");
  });
  startFilePickers();
  await offerSamples({ openFirst: !currentJobId() });
}

async function submit(event) {
  event.preventDefault();
  if (form.ariaBusy || !byId("time-limit").reportValidity()) return;
  const route = event.submitter?.value ?? "schedule";
  form.ariaBusy = "true";
  clearFaults();
  try {
    const job = await callForJson(`${route}?${overrides(route)}`, { method: "POST", body: parts() });
    goToJob(job.id);
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    showFaults(error);
  } finally {
    form.ariaBusy = null;
  }
}

function overrides(route) {
  const fields = {
    mode: route === "schedule" && byId("mode").value,
    time_limit_s: byId("time-limit").value,
    encoding: byId("encoding").value.trim(),
  };
  return new URLSearchParams(Object.entries(fields).filter(([, value]) => value));
}
