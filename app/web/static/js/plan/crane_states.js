// What both cranes are doing at one time, in words.

import { html } from "../dom.js";
import { CRANES, craneName, figure } from "../words.js";

export function craneStates(courses, timeS) {
  return CRANES.map((name) => {
    const { bay, doing } = courses[name].at(timeS);
    const who = html("strong", { class: name }, craneName(name));
    return html("p", {}, who, html("small", {}, ` bay ${figure(bay)}`), html("span", {}, doing));
  });
}
