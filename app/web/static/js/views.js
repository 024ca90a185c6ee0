// The parts of the page other than planning. Each has a link in the masthead, and the address `?view=NAME`.

import { showLiveBlocks } from "./live/blocks.js";
import { STUDY_VIEWS } from "./study/views.js";

/**
 * `show(element, parameters, signal)` fills the element; the signal tells when the user has left. `kinds` are the
 * kinds of job that the view shows, at `?view=NAME&job=ID`.
 */
export const VIEWS = [...STUDY_VIEWS, { name: "blocks", title: "Live blocks", show: showLiveBlocks }];

/** The parameters of a job's address. */
export const addressOf = ({ id, kind }) => ({
  view: VIEWS.find((view) => view.kinds?.includes(kind))?.name ?? null,
  job: id,
});
