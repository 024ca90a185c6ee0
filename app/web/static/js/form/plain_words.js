// The service words its messages for someone who writes JSON. Here they are put in the words of the forms.

const SETTINGS = {
  "block.slot_names": "the slot names",
  slot_names: "slot names",
  "block.name": "the block’s name",
  start_time: "start time",
  columns: "“Read as”",
  words: "“The terminal’s own words”",
  sheets: "the choice of sheets",
  after: "“after”",
  due_s: "a due time",
  leaves_s: "a departure time",
  any_of: "“any of”",
  lower_bound_s: "its bound",
  hoist_speed_mps: "the loaded hoist speed",
  hoist_empty_speed_mps: "The empty hoist speed",
  handling_s: "the pick or drop",
  max_tiers: "height limit",
  max_stack_height_m: "“Highest stack”",
  handshake_bays: "handshake bays",
  long_box_bays: "bays for 40 ft boxes",
  group_by: "the group’s columns",
  reach_bay: "reach",
  safety_distance_bays: "safety distance",
  on_bad_task: "“If a task cannot be read or done”",
};
const SETTING = new RegExp(
  `\`([^\`]+)\`|(?<![\\w"'“])(${Object.keys(SETTINGS)
    .filter((name) => name.includes("_"))
    .join("|")})\\b`,
  "g",
);
const PHRASES = [
  [/a `date_order` in the settings: .*/, "a choice under “Order of dates”."],
  [/in the order \w+ of `date_order`/, "in the chosen order of dates"],
  [/A `start_time` in the settings, such as "[^"]*"/, "A start time, under “Clock” in the block form"],
  [/It has no end\. Give .*/, "It has no end."],
  [/\bA `block.name`/, "The block’s name"],
  [/Give `block` if/, "Describe your block if"],
  [/, such as \{"pattern.*/, "."],
  [/ \(\[\] for an empty block\)/, ""],
  [/; or "skip"/, "; or leaving such tasks out"],
  [/ in block\.lanes\.(sea|land)/, " at the $1 end"],
  [/"in_lane"/, "in a lane"],
  [/Or its meaning in `words`, under .*/, "Or choose its meaning under `words`."],
  [/`words` can map them/, "You can map them under `words`"],
  [/which `words` can map/, "which you can map under `words`"],
  [/`words` can name (.*)/, "you can name $1 under `words`"],
  [/as `words` says/, "as you chose"],
  [/or (?:the )?`columns`(?: setting)? to map yours to them/, "or a choice for your own under `columns`"],
  [/because `columns` maps/, "because of your choice for"],
  [/ (?:in|of) `columns`/, " under `columns`"],
  [/\[first, last\] with 1 <= first <= last <= (\d+)/, "The first and then the last, from 1 to $1"],
  [/\[(\d+), (\d+)\]/g, "$1 to $2"],
  [/ in the settings\b/g, " in the block form"],
  [/(?:the )?`columns` setting/g, "`columns`"],
  [/\bto null\b/, "to “Ignored”"],
  [/,? or null\b/g, ""],
];

export function inPlainWords(message) {
  const named = (_, quoted, bare) =>
    SETTINGS[quoted ?? bare] ?? quoted.replace(/^\w+\.|_(s|at|m|ft)$/g, "").replaceAll("_", " ");
  return PHRASES.reduce((text, [phrase, words]) => text.replace(phrase, words), message).replace(SETTING, named);
}

/** A fault whose value, if `control` is given, was typed there. */
export function plainFault({ detail, accepted, ...fault }, control) {
  const accepts = /\b(object|a list|ISO 8601|printable)\b/i.test(accepted) && control?.dataset.accepts;
  return {
    ...fault,
    detail: (control && aboutTyped(detail, control.value.trim())) || inPlainWords(detail),
    accepted: accepts || inPlainWords(accepted),
  };
}

function aboutTyped(detail, typed) {
  const [, value, complaint] = /^The value \((.*)\) (.*)$/.exec(detail) ?? [];
  if (value === "null" || /^(The field "\w+"|This entry of the list) is missing/.test(detail))
    return typed ? `“${typed}” is not complete.` : "It is not filled in.";
  if (!complaint) return null;
  if (!typed) return "It is not filled in.";
  const shown = /^"(.*)"$/.exec(value)?.[1] ?? typed;
  return `“${shown}” ${/^(is too|has too)/.test(complaint) ? complaint.replace(/:.*/, ".") : "cannot be read."}`;
}
