// Polls a job until it ends, and rides out a restart of the service or its database.

import { callForJson, jobPath } from "../api.js";

const POLL_S = 0.25;
const RETRY_MS = 1500;

/** Yields {job} for each answer, and {job, trouble} with the last known state while there is none. */
export async function* follow(id, signal) {
  let job = null;
  while (!job?.finished_at) {
    let trouble = null;
    try {
      job = await callForJson(jobPath(id, job ? `?wait=${POLL_S}` : ""), { signal });
    } catch (error) {
      if (!job || !error.mayPass) throw error;
      trouble = error.message;
    }
    signal.throwIfAborted();
    yield { job, trouble };
    if (trouble) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}
