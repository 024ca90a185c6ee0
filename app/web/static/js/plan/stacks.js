// Which boxes stand in each stack at any time of a plan.

import { CRANES, boxFacts } from "../words.js";
import { boxMovesAt, countUntil, isInBlock } from "./course.js";

const UNKNOWN_BOX = {};

/** Gives the function that finds what the request says of a leg's box. */
export function boxFinder({ inventory, tasks }) {
  // Several tasks may name one box, and the inventory or the first of them describes it.
  const named = new Map([...(inventory ?? []), ...tasks].toReversed().map((box) => [box.container, box]));
  const ofTask = new Map(tasks.map((task) => [task.id, task]));
  return ({ container, task_id }) => (container && named.get(container)) || ofTask.get(task_id) || UNKNOWN_BOX;
}

/**
 * Long boxes and short ones that stand in one place at different times make two stacks. Without an inventory, only
 * the stacks that the plan touches are known.
 */
export function stacksOf({ request, courses, boxOf }) {
  const stacks = new Map();
  function stackFor({ bay, row }, { size_ft }) {
    const isLong = size_ft > 20;
    const key = `${bay}-${row}-${isLong}`;
    if (!stacks.has(key)) stacks.set(key, { bay, row, isLong, stocked: [], operations: [] });
    return stacks.get(key);
  }
  for (const box of request.inventory?.toSorted((one, other) => one.tier - other.tier) ?? [])
    stackFor(box, box).stocked.push(box);
  const operations = CRANES.flatMap((name) => courses[name].operations);
  for (const operation of operations.sort((one, other) => one.start_s - other.start_s))
    if (isInBlock(operation, request.block)) stackFor(operation, operation.leg).operations.push(operation);
  return [...stacks.values()].map((stack) => ({ ...stack, states: pilesOf(stack, boxOf).map(stateOf) }));
}

/** What `stackMark` shows, and the `groups` of the boxes. */
export const stackAt = ({ operations, states }, timeS) => states[countUntil(operations, timeS, boxMovesAt)];

/** The boxes from the ground up: at the start, and after each operation. */
function pilesOf({ stocked, operations }, boxOf) {
  const upTo = (height, pile) => Array.from({ length: height }, (_, index) => pile[index] ?? UNKNOWN_BOX);
  const [first] = operations;
  const piles = [upTo(first ? first.tier - !first.isPick : stocked.length, stocked)];
  for (const { isPick, tier, leg } of operations)
    piles.push([...upTo(tier - 1, piles.at(-1)), ...(isPick ? [] : [boxOf(leg)])]);
  return piles;
}

const stateOf = (pile) => ({
  boxes: pile.map((box) => [box.container ?? "A box", ...boxFacts(box)].join(", ")),
  groups: pile.map((box) => box.group),
  isDangerous: pile.some((box) => box.hazards?.length),
  hasFixed: pile.some((box) => box.fixed),
});
