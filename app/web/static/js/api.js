// Calls to the service. Addresses are relative, so the page also works behind a proxy's path prefix.

import { askForKey, storedKey, whenKeyIsGiven } from "./key.js";
import { queryOf } from "./navigation.js";

const PROBE_MS = 2000;
const service = new EventTarget();
let isProbing = false;

export class Problem extends Error {
  /** `status` is 0 if the service could not be reached. */
  constructor(status, detail, faults = []) {
    super(detail);
    Object.assign(this, { status, faults });
  }

  get mayPass() {
    return [0, 502, 503, 504].includes(this.status);
  }
}

/** The listener is called when a call that failed is worth repeating: the service answers again, or has a key. */
export const whenServiceIsBack = (listener, options) => service.addEventListener("back", () => listener(), options);

const announce = () => service.dispatchEvent(new Event("back"));

whenKeyIsGiven(announce);

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** A parameter that is null is left out. */
export const jobPath = (id, rest = "", parameters = {}) =>
  `jobs/${encodeURIComponent(id)}${rest}${queryOf(parameters)}`;

export const postJson = (path, body) =>
  callForJson(path, { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });

export const callForJson = async (path, options) => (await call(path, options)).json();

export async function call(path, options = {}) {
  for (;;) {
    const key = storedKey();
    const response = await send(path, options, key);
    if (response.ok) return response;
    const problem = await response.json().catch(() => ({}));
    if (response.status === 401) {
      // Another call may have been given a key while this one was under way.
      if ((storedKey() && storedKey() !== key) || (await askForKey())) continue;
      throw new Problem(401, "This service needs an API key. Press “Enter API key” at the top of the page.");
    }
    if ([502, 504].includes(response.status)) probe();
    throw new Problem(response.status, problem.detail ?? `The service answered ${response.status}.`, problem.faults);
  }
}

async function send(path, options, key) {
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  try {
    return await fetch(path, { ...options, headers });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    probe();
    throw new Problem(0, "The service cannot be reached.");
  }
}

async function probe() {
  if (isProbing) return;
  isProbing = true;
  do await pause(PROBE_MS);
  while (!(await fetch("health").catch(() => null))?.ok);
  isProbing = false;
  announce();
}
