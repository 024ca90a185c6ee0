// How high each stack stands as the plan runs.

import { CRANES } from "../words.js";
import { boxMovesAt } from "./course.js";
import { countUntil } from "./motion.js";

/** Without an inventory, only the stacks that the plan touches are known. */
export function stacksOf({ request, courses }) {
  const stacks = new Map();
  function stackAt({ bay, row }) {
    const key = `${bay}-${row}`;
    if (!stacks.has(key)) stacks.set(key, { bay, row, stocked: 0, operations: [] });
    return stacks.get(key);
  }
  for (const box of request.inventory ?? []) stackAt(box).stocked++;
  const operations = CRANES.flatMap((name) => courses[name].operations);
  for (const operation of operations.sort((one, other) => one.start_s - other.start_s)) {
    if (operation.bay >= 1 && operation.bay <= request.block.bays) stackAt(operation).operations.push(operation);
  }
  return [...stacks.values()];
}

export function heightAt({ stocked, operations }, timeS) {
  if (operations.length === 0) return stocked;
  const last = operations[countUntil(operations, timeS, boxMovesAt) - 1];
  if (last) return last.isPick ? last.tier - 1 : last.tier;
  return operations[0].isPick ? operations[0].tier : operations[0].tier - 1;
}
