/** The values that one flag of `sweep` stands for: `10,14,18`, `1..4`, `8..32:8` or `256..4096:x2`. */
import { existsSync } from 'node:fs';
import { invalid } from '../flag-values.js';

const NUMBER = String.raw`[+-]?\d+(?:\.\d+)?`;
const RANGE = new RegExp(`^(${NUMBER})\\.\\.(${NUMBER})(?::(x?)(${NUMBER}))?$`);
const MAX_RANGE = 100_000;

export function splitList(text: string): string[] {
  const items = text.split(',').map((item) => item.trim());
  return items.includes('') ? invalid('A value of the list is empty.') : items;
}

/** The name of a file that exists is taken whole, commas and all. */
export const splitPaths = (text: string): string[] => (existsSync(text) ? [text] : splitList(text));

export const expandList = (text: string): string[] =>
  splitList(text).flatMap((item) => (item.includes('..') ? expandRange(item) : [item]));

function expandRange(text: string): string[] {
  const [, first, last, times, by = '1'] =
    RANGE.exec(text) ?? invalid('A range is like 1..4, 8..32:8 or 256..4096:x2.');
  const [from, to, step] = [first, last, by].map(Number);
  if (from > to || (times ? from <= 0 || step <= 1 : step <= 0)) invalid(`The range ${text} must rise.`);
  const values: string[] = [];
  for (let at = 0; at <= MAX_RANGE; at++) {
    // Rounded, so that steps of 0.1 reach their end and print as they were meant.
    const exact = times ? from * step ** at : from + step * at;
    const value = Number.isInteger(exact) ? exact : Number(exact.toFixed(12));
    if (value > to) return values;
    values.push(String(value));
  }
  return invalid(`The range ${text} has more than ${MAX_RANGE} values.`);
}
