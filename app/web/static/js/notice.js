// Tells of a call that failed, and takes that back once calls can succeed again.

import { Problem, whenServiceIsBack } from "./api.js";
import { button, byId, fill, html } from "./dom.js";

export const clearNotice = () => fill(byId("notice"));

whenServiceIsBack(clearNotice);

/** Wraps an async handler, so that a refusal is shown and an abandoned call is not. */
export const reporting =
  (action) =>
  async (...args) => {
    try {
      await action(...args);
    } catch (error) {
      if (error.name === "AbortError") return;
      fill(byId("notice"), html("p", { class: "note error" }, error.message, button("Dismiss", clearNotice)));
      if (!(error instanceof Problem)) throw error;
    }
  };

/** Runs `show`, which fills the element. If a call fails, the element says why, and `show` can be run again. */
export async function showOrRetry(element, show, signal) {
  try {
    await show();
  } catch (error) {
    if (!(error instanceof Problem) || signal.aborted) throw error;
    const again = reporting(() => note.isConnected && showOrRetry(fill(element), show, signal));
    const retry = error.status !== 404 && button("Try again", again);
    const note = html("p", { class: "note error", role: "alert" }, error.message, retry);
    fill(element, note);
    whenServiceIsBack(again, { signal, once: true });
  }
}
