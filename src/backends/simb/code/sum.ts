/** Integers as `constant + Σ factor × value`, kept symbolic so that addresses cost no more than they must. */
import { gcd } from '../../../support/integers.js';
import type { Value } from './builder.js';

export interface Term {
  readonly value: Value;
  readonly factor: number;
}

export interface Sum {
  readonly constant: number;
  /** Outermost level first, so that a prefix is invariant in the loops of the rest. */
  readonly terms: readonly Term[];
}

const NO_TERMS: readonly Term[] = [];

export const constantSum = (constant: number): Sum => ({ constant: constant | 0, terms: NO_TERMS });

export const sumOfValue = (value: Value): Sum =>
  value.word === undefined ? { constant: 0, terms: [{ value, factor: 1 }] } : constantSum(value.word);

export const plus = (sum: Sum, constant: number): Sum => ({
  constant: (sum.constant + constant) | 0,
  terms: sum.terms,
});

/** `a + factor × b`, modulo 2^32. */
export function addScaled(a: Sum, b: Sum, factor: number): Sum {
  const constant = (a.constant + Math.imul(b.constant, factor)) | 0;
  if (b.terms.length === 0) return { constant, terms: a.terms };
  const terms = [...a.terms];
  for (const { value, factor: own } of b.terms) {
    const at = terms.findIndex((term) => term.value === value);
    const total = ((at < 0 ? 0 : terms[at].factor) + Math.imul(own, factor)) | 0;
    if (at >= 0) terms.splice(at, 1);
    if (total !== 0) terms.push({ value, factor: total });
  }
  return { constant, terms: terms.sort((x, y) => x.value.level - y.value.level || x.value.id - y.value.id) };
}

export const scaled = (sum: Sum, factor: number): Sum => addScaled(constantSum(0), sum, factor);

export function keyOf(terms: readonly Term[]): string {
  let key = '';
  for (const { value, factor } of terms) key += `${factor}*${value.id},`;
  return key;
}

export const levelOf = (terms: readonly Term[]): number => terms.at(-1)?.value.level ?? 0;

export const isUniform = (sum: Sum): boolean => sum.terms.every((term) => term.value.uniform);

/** Every value of the terms' sum is a multiple of this; 0 if there are none. */
export const granuleOf = (sum: Sum): number => sum.terms.reduce((common, term) => gcd(common, term.factor), 0);

/** Bounds on the sum taken without wraparound. */
export function rangeOf({ constant, terms }: Sum): { min: number; max: number } {
  let [min, max] = [constant, constant];
  for (const { value, factor } of terms) {
    min += factor * (factor > 0 ? value.min : value.max);
    max += factor * (factor > 0 ? value.max : value.min);
  }
  return { min, max };
}

export function neverWraps(sum: Sum): boolean {
  const { min, max } = rangeOf(sum);
  return min >= -(2 ** 31) && max < 2 ** 31;
}
