// Tells of a call that failed, where no part of the page has a better place for it.

import { Problem } from "./api.js";
import { button, byId, fill, html } from "./dom.js";

export const clearNotice = () => fill(byId("notice"));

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
