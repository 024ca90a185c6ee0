// A job's status as a badge.

import { html } from "../dom.js";
import { capitalised } from "../words.js";

export const statusBadge = (status) => html("span", { class: `badge ${status}` }, capitalised(status));
