// Finds in the editor's text what a fault names. A span is {start, end}, as a textarea selects it.

const JSON_TOKEN = /"(?:[^"\\]|\\.)*"|[{}[\]]|[^\s"{}[\],:]+/g;

/** The member at a JSON pointer or, if it is missing, its nearest parent; `depth` says how many steps were found. */
export function spanOfPointer(text, pointer) {
  try {
    JSON.parse(text);
  } catch {
    return null;
  }
  const tokens = [...text.matchAll(JSON_TOKEN)];
  const steps = pointer.split("/").slice(1);
  let [found, depth] = [{ first: 0, value: 0 }, 0];
  for (const step of steps) {
    const member = memberOf(tokens, found.value, step.replaceAll("~1", "/").replaceAll("~0", "~"));
    if (!member) break;
    [found, depth] = [member, depth + 1];
  }
  const last = tokens[endOfValue(tokens, found.value) - 1];
  return { start: tokens[found.first].index, end: last.index + last[0].length, depth };
}

export function spanOfCharacter(text, line, column) {
  const lines = text.split("\n");
  if (line > lines.length) return null;
  const before = [...lines.slice(0, line - 1), [...lines[line - 1]].slice(0, column - 1).join("")].join("\n");
  return { start: before.length, end: before.length + 1 };
}

/** A row as a spreadsheet counts it: a quoted cell may hold line breaks, and a `sep=` line is no row. */
export function spanOfRow(text, row) {
  const rows = [...text.matchAll(/(?:(?<=^|[,;\t|\n]) *"(?:[^"]|"")*"|[^\n])*(?:\n|$)/g)];
  const found = rows[row - (/^"?sep=/i.test(text) ? 0 : 1)];
  return found ? { start: found.index, end: found.index + found[0].trimEnd().length } : null;
}

export const lineOf = (text, offset) => text.slice(0, offset).split("\n").length;

function memberOf(tokens, container, name) {
  const opening = tokens[container][0];
  if (opening !== "{" && opening !== "[") return null;
  let match = null;
  for (let first = container + 1, index = 0; !isClosing(tokens[first]); index++) {
    const value = opening === "{" ? first + 1 : first;
    if (name === (opening === "{" ? JSON.parse(tokens[first][0]) : String(index))) match = { first, value };
    first = endOfValue(tokens, value);
  }
  return match;
}

function endOfValue(tokens, index) {
  let depth = 0;
  do {
    const token = tokens[index++];
    if (token[0] === "{" || token[0] === "[") depth++;
    else if (isClosing(token)) depth--;
  } while (depth > 0);
  return index;
}

const isClosing = (token) => token[0] === "}" || token[0] === "]";
