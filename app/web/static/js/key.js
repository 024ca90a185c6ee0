// The API key: asked for when the service wants one, and kept for this tab only.

import { byId } from "./dom.js";

const STORED_AS = "twincrane-api-key";
const [enterButton, forgetButton] = [byId("enter-key"), byId("forget-key")];
let openQuestion = null;

export const storedKey = () => sessionStorage.getItem(STORED_AS);

const watchers = [];
export const whenKeyIsGiven = (watcher) => watchers.push(watcher);

/** Resolves to whether a key was given. Calls that are refused together share one question. */
export function askForKey() {
  openQuestion ??= new Promise((resolve) => {
    const [dialog, field] = [byId("key-dialog"), byId("key")];
    byId("key-refused").hidden = !storedKey();
    sessionStorage.removeItem(STORED_AS);
    dialog.returnValue = "";
    dialog.onclose = () => {
      const isGiven = dialog.returnValue === "use";
      if (isGiven) sessionStorage.setItem(STORED_AS, field.value.trim());
      [enterButton.hidden, forgetButton.hidden] = [isGiven, !isGiven];
      field.value = "";
      openQuestion = null;
      resolve(isGiven);
      if (isGiven) for (const watcher of watchers) watcher();
    };
    dialog.showModal();
  });
  return openQuestion;
}

enterButton.addEventListener("click", askForKey);
forgetButton.hidden = !storedKey();
forgetButton.addEventListener("click", () => {
  sessionStorage.removeItem(STORED_AS);
  location.reload();
});
