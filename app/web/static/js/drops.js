// Files that are dropped anywhere on the page.

const takers = [];

/** `take(files)` gets them until the signal is aborted, or another takes its place. */
export function takeDrops(take, signal) {
  takers.push({ take, signal });
}

const showTarget = (isShown) => document.body.classList.toggle("dragging", isShown);

addEventListener("dragover", (event) => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  showTarget(true);
});
addEventListener("dragleave", () => showTarget(false));
addEventListener("drop", (event) => {
  if (event.dataTransfer.files.length === 0) return;
  event.preventDefault();
  showTarget(false);
  takers.findLast(({ signal }) => !signal?.aborted)?.take([...event.dataTransfer.files]);
});
