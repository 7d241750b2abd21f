/** Breakdowns by name, such as stalls by cause. */
import type { Amounts } from '../runtime-sim/profile.js';
import { sumOf } from '../support/integers.js';

export const totalOf = (amounts: Amounts): number => sumOf(Object.values(amounts));

export const fraction = (part: number, whole: number): number => (whole > 0 ? part / whole : 0);

/** Those above zero, the largest first. */
export const ranked = (amounts: Amounts): [name: string, amount: number][] =>
  Object.entries(amounts)
    .filter(([, amount]) => amount > 0)
    .sort((a, b) => b[1] - a[1]);
