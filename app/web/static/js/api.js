// Calls to the service. Addresses are relative, so the page also works behind a proxy's path prefix.

import { askForKey, storedKey } from "./key.js";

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

/** A parameter that is null is left out. */
export function jobPath(id, rest = "", parameters = {}) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value !== null)).toString();
  return `jobs/${encodeURIComponent(id)}${rest}${query && `?${query}`}`;
}

export const postJson = (path, body) =>
  callForJson(path, { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });

export const callForJson = async (path, options) => (await call(path, options)).json();

export async function call(path, options = {}) {
  for (;;) {
    const key = storedKey();
    const response = await send(path, options, key);
    if (response.ok) return response;
    const problem = await response.json().catch(() => ({}));
    // Another call may have been given a key while this one was under way.
    if (response.status === 401 && (storedKey() !== key || (await askForKey()))) continue;
    throw new Problem(response.status, problem.detail ?? `The service answered ${response.status}.`, problem.faults);
  }
}

async function send(path, options, key) {
  const headers = { ...options.headers, ...(key && { Authorization: `Bearer ${key}` }) };
  try {
    return await fetch(path, { ...options, headers });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new Problem(0, "The service cannot be reached.");
  }
}
