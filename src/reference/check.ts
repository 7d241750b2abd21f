/** Compares a target's outputs with the reference's. The bounds are derived in docs/api.md. */

import { elementAt } from '../support/elements.js';
import { invariant, present } from '../support/invariant.js';
import { type NdArray, sameBytes } from '../support/nd-array.js';
import { findFreedom } from './error-bounds/freedom.js';
import { boundOutputs, evaluatePipeline, type OutputBounds, type Problem } from './evaluate.js';

/** From best to worst. */
const STATUSES = ['exact', 'within-bound', 'inconclusive', 'failed'] as const;

export interface Mismatch {
  readonly output: string;
  /** In the program's order, innermost first. */
  readonly coordinates: readonly number[];
  readonly expected: number;
  readonly actual: number;
  /** The interval that the value had to lie in, if the program leaves it any freedom. */
  readonly allowed?: readonly [number, number];
  /** How many elements of this output are wrong. */
  readonly count: number;
}

export interface Verdict {
  readonly status: (typeof STATUSES)[number];
  /** Over all outputs. A NaN against a number counts as infinite. */
  readonly maxAbsError: number;
  /** When failed: the first wrong element. */
  readonly mismatch?: Mismatch;
  /** When inconclusive. */
  readonly reason?: string;
}

export function checkOutputs(problem: Problem, actual: ReadonlyMap<string, NdArray>): Verdict {
  const expected = evaluatePipeline(problem);
  const pairOf = (name: string): Pair => ({
    name,
    expected: present(expected.get(name), name),
    actual: present(actual.get(name), `the output ${name}`),
  });
  const strict = problem.pipeline.outputs.map(({ name }) => compare(pairOf(name)));
  const maxAbsError = Math.max(0, ...strict.map((verdict) => verdict.maxAbsError));
  const mismatches = strict.flatMap(({ mismatch }) => mismatch ?? []);
  if (mismatches.length === 0) return { status: 'exact', maxAbsError };

  const free = findFreedom(problem.pipeline).funcs;
  const inexcusable = mismatches.find(({ output }) => !free.has(output));
  if (inexcusable) return { status: 'failed', maxAbsError, mismatch: inexcusable };

  const outputs = problem.pipeline.outputs.filter(({ name }) => mismatches.some(({ output }) => output === name));
  const bounds = boundOutputs({ ...problem, pipeline: { ...problem.pipeline, outputs } });
  const worst = [...bounds]
    .map(([name, allowed]) => compare(pairOf(name), allowed))
    .reduce((a, b) => (STATUSES.indexOf(b.status) > STATUSES.indexOf(a.status) ? b : a));
  return { ...worst, maxAbsError };
}

interface Pair {
  readonly name: string;
  readonly expected: NdArray;
  readonly actual: NdArray;
}

function compare({ name, expected, actual }: Pair, bounds?: OutputBounds): Verdict {
  const { dtype, shape } = expected;
  invariant(
    actual.dtype === dtype && `${actual.shape}` === `${shape}`,
    `the output ${name} has the wrong type or shape`,
  );
  let first: Omit<Mismatch, 'count'> | undefined;
  let [maxAbsError, count, unbounded] = [0, 0, 0];
  const differsFrom = (start: number): number => nextDifference(expected.data, actual.data, start);
  for (let index = sameBytes(expected, actual) ? -1 : differsFrom(0); index >= 0; index = differsFrom(index + 1)) {
    const want = elementAt(dtype, expected.data, index);
    const got = elementAt(dtype, actual.data, index);
    if (want === got || (Number.isNaN(want) && Number.isNaN(got))) continue;
    maxAbsError = Math.max(maxAbsError, Math.abs(want - got) || Infinity);
    const lo = bounds ? elementAt(dtype, bounds.lo.data, index) : want;
    const hi = bounds ? elementAt(dtype, bounds.hi.data, index) : want;
    if (bounds && (Number.isNaN(lo) || Number.isNaN(hi))) unbounded++;
    else if (!(lo <= got && got <= hi)) {
      count++;
      first ??= {
        output: name,
        coordinates: coordinatesOf(index, shape),
        expected: want,
        actual: got,
        ...(bounds && { allowed: [lo, hi] }),
      };
    }
  }
  if (first) return { status: 'failed', maxAbsError, mismatch: { ...first, count } };
  if (!bounds) return { status: 'exact', maxAbsError };
  const doubt =
    unbounded > 0
      ? 'differs where no bound holds, past a possible overflow, pole or NaN'
      : weaknessOf(bounds, expected);
  return doubt
    ? { status: 'inconclusive', maxAbsError, reason: `\`${name}\` ${doubt}` }
    : { status: 'within-bound', maxAbsError };
}

function nextDifference(a: NdArray['data'], b: NdArray['data'], start: number): number {
  for (let index = start; index < a.length; index++) if (a[index] !== b[index]) return index;
  return -1;
}

function weaknessOf({ lo, hi, hidesTerms }: OutputBounds, { dtype, data }: NdArray): string | undefined {
  if (hidesTerms) return 'is within its bound, but depends on a sum so long that the bound could hide a dropped term';
  let [widths, magnitudes] = [0, 0];
  for (let index = 0; index < data.length; index++) {
    const width = elementAt(dtype, hi.data, index) - elementAt(dtype, lo.data, index);
    if (!Number.isFinite(width)) continue;
    widths += width;
    magnitudes += Math.abs(elementAt(dtype, data, index));
  }
  return widths > magnitudes / 2 ? 'is within its bound, but the bound is about as wide as the values' : undefined;
}

function coordinatesOf(index: number, shape: readonly number[]): number[] {
  let rest = index;
  return shape.toReversed().map((extent) => {
    const coordinate = rest % extent;
    rest = (rest - coordinate) / extent;
    return coordinate;
  });
}
