/** Judges a target's outputs by the reference's, in the steps that docs/check.md describes. */

import { floatSumsOf } from '../ir/float-sums.js';
import { iterationsOf, statesOf } from '../ir/iterations.js';
import type { Pipeline } from '../ir/pipeline.js';
import type { RoundingChoices } from '../ir/rounding-choices.js';
import { minBy } from '../support/collections.js';
import { sumOf } from '../support/integers.js';
import { present } from '../support/invariant.js';
import type { LoopRecords } from '../support/loop-record.js';
import type { NdArray } from '../support/nd-array.js';
import { compare, extrapolate, type Mismatch, type Pair, relativeRadius, widen } from './compare.js';
import { findFreedom, usesErf } from './error-bounds/freedom.js';
import { type BoundingMethod, SAMPLED, SHIFTED, STATISTICAL, WORST_CASE } from './error-bounds/method.js';
import { boundOutputs, evaluatePipeline, type OutputBounds, type Problem, runPipeline } from './evaluate.js';
import { inStatedOrders } from './stated-orders.js';
import { tracesOf } from './traces.js';
import { faultInTrips } from './trip-counts.js';

/** From best to worst. */
const STATUSES = ['exact', 'within-bound', 'inconclusive', 'failed'] as const;

/** Intervals that are wider than this, as a share of the values, confirm too little. */
const MAX_RELATIVE_BOUND = 0.1;

/** Statistical intervals that are wider than this are worth the time to sample in their place. */
const MAX_SHARP_BOUND = 0.005;

export interface Verdict {
  readonly status: (typeof STATUSES)[number];
  /** Over all outputs, from the reference in the program's own order. A NaN against a number counts as infinite. */
  readonly maxAbsError: number;
  /** What values that differ from the reference were held to, where the program leaves them any freedom. */
  readonly method?: 'stated-order' | 'worst-case' | 'statistical';
  /** The mean radius of their intervals, as a share of the values' mean magnitude. */
  readonly relativeBound?: number;
  /** When failed on a value: the first wrong element. */
  readonly mismatch?: Mismatch;
  /** When inconclusive, or failed for another cause than a value. */
  readonly reason?: string;
}

type Finding = Omit<Verdict, 'maxAbsError'>;

/** `choices` is asked only if some value differs. `records` tell what the machine did in each loop. */
export function checkOutputs(
  problem: Problem,
  outputs: ReadonlyMap<string, NdArray>,
  choices: () => RoundingChoices = () => ({}),
  records: LoopRecords = new Map(),
): Verdict {
  const expected = runPipeline(problem);
  const plain = differingAmong(expected.outputs, outputs);
  const maxAbsError = Math.max(0, ...plain.map((output) => output.maxAbsError));
  const tookSameTrips = [...records].every(([counter, { trips }]) => sumOf(trips) === expected.trips.get(counter));
  if (plain.length === 0 && tookSameTrips) return { status: 'exact', maxAbsError };
  const reason = faultInTrips(problem, records);
  if (reason) return { status: 'failed', maxAbsError, reason };

  const { asWritten = [], orders = [], inOrder, depths, lowered } = choices();
  // An `erf` that is left in the lowered algorithm is the host's, which we cannot match bit for bit.
  const isDetermined = lowered && !lowered.pipeline.funcs.some(usesErf);
  if (isDetermined && problem.pipeline.funcs.some((func) => floatSumsOf(func).length > 0)) {
    const [astray] = differingOutputs(narrowedTo({ ...problem, ...lowered, isLowered: true }, plain), outputs);
    if (astray) return { status: 'failed', maxAbsError, method: 'stated-order', mismatch: astray.mismatch };
  }
  const traces = tracesOf(problem.pipeline, records);
  const actual = new Map([...outputs, ...traces.map((trace) => [trace.name, trace.recorded()] as const)]);
  const stated = inStatedOrders(
    records.size > 0 ? { ...problem, replay: records } : narrowedTo(problem, plain),
    orders,
  );
  const differing = orders.length > 0 || records.size > 0 ? differingOutputs(stated.problem, actual) : plain;
  if (differing.length === 0) return { status: 'within-bound', maxAbsError, method: 'stated-order', relativeBound: 0 };

  const freedom = findFreedom(stated.problem.pipeline, {
    inOrder,
    asWritten: new Set([...asWritten, ...stated.determined]),
  });
  const arrayOf = (name: string): string => traces.find((trace) => trace.name === name)?.of ?? name;
  const wrong = differing.find(({ name }) => !freedom.funcs.has(arrayOf(name)));
  if (wrong) {
    const wasReordered = orders.length > 0 && findFreedom(problem.pipeline).funcs.has(wrong.name);
    return { status: 'failed', maxAbsError, ...(wasReordered && { method: 'stated-order' }), mismatch: wrong.mismatch };
  }
  const boundsBy = (method: BoundingMethod) =>
    boundOutputs(narrowedTo(stated.problem, differing), { freedom, method, depths });
  const isCondition = ({ name }: Pair): boolean =>
    iterationsOf(problem.pipeline).some(({ until }) => until === arrayOf(name));
  const values = differing.filter((pair) => !isCondition(pair));
  const decided = judgeConditions(differing.filter(isCondition), boundsBy);
  const { status, ...details } =
    decided.status === 'failed' || values.length === 0 ? decided : judgeByBounds(values, boundsBy);
  return { status, maxAbsError, ...details };
}

interface Differing extends Pair {
  readonly maxAbsError: number;
  readonly mismatch: Mismatch;
}

const differingOutputs = (problem: Problem, actual: ReadonlyMap<string, NdArray>): Differing[] =>
  differingAmong(evaluatePipeline(problem), actual);

function differingAmong(outputs: ReadonlyMap<string, NdArray>, actual: ReadonlyMap<string, NdArray>): Differing[] {
  return [...outputs].flatMap(([name, expected]) => {
    const pair = { name, expected, actual: present(actual.get(name), `the output ${name}`) };
    const { maxAbsError, mismatch } = compare(pair);
    return mismatch ? { ...pair, maxAbsError, mismatch } : [];
  });
}

function narrowedTo(problem: Problem, kept: readonly Pair[]): Problem {
  const outputs = problem.pipeline.outputs.filter((output) => kept.some(({ name }) => name === output.name));
  return { ...problem, pipeline: { ...problem.pipeline, outputs } };
}

/**
 * A condition often tests a change that is as small as the rounding, whose errors do not cancel as the statistics assume.
 * So it may be whatever the worst case allows.
 */
function judgeConditions(
  pairs: readonly Pair[],
  boundsBy: (method: BoundingMethod) => ReadonlyMap<string, OutputBounds>,
): Finding {
  const bounds = pairs.length > 0 ? boundsBy(WORST_CASE) : undefined;
  const [mismatch] = pairs.flatMap((pair) => compare(pair, present(bounds?.get(pair.name), pair.name)).mismatch ?? []);
  return { status: mismatch ? 'failed' : 'within-bound', method: 'worst-case', ...(mismatch && { mismatch }) };
}

function judgeByBounds(
  pairs: readonly Pair[],
  boundsBy: (method: BoundingMethod) => ReadonlyMap<string, OutputBounds>,
): Finding {
  const judgeAll = (bounds: ReadonlyMap<string, OutputBounds>): Finding =>
    minBy(
      pairs.map((pair) => judge(pair, present(bounds.get(pair.name), pair.name))),
      ({ status, method }) => -2 * STATUSES.indexOf(status) - Number(method === 'statistical'),
    );
  const widenBy = (bounds: ReadonlyMap<string, OutputBounds>, method: BoundingMethod): void => {
    for (const [name, other] of boundsBy(method)) widen(present(bounds.get(name), name), other);
  };
  const bounds = boundsBy(STATISTICAL);
  let finding = judgeAll(bounds);
  if (finding.method !== 'statistical') return finding;

  if (finding.status === 'failed') {
    const certain = judgeAll(boundsBy(WORST_CASE));
    if (certain.status === 'failed') return certain;
    for (const method of SHIFTED) {
      if (finding.status !== 'failed') break;
      widenBy(bounds, method);
      finding = judgeAll(bounds);
    }
  }
  const isBlunt = finding.status === 'inconclusive' || (finding.relativeBound ?? 0) > MAX_SHARP_BOUND;
  if (finding.status === 'failed' || !isBlunt || [...bounds.values()].some(({ hidesTerms }) => hidesTerms))
    return finding;

  const [first, ...others] = SAMPLED;
  const samples = boundsBy(first);
  for (const method of others) widenBy(samples, method);
  for (const sample of samples.values()) extrapolate(sample);
  const sampled = judgeAll(new Map([...samples].map(([name, sample]) => [name, { ...sample, isStatistical: true }])));
  return sampled.status === 'inconclusive' ? finding : sampled;
}

function judge(pair: Pair, bounds: OutputBounds): Finding {
  const { mismatch, unbounded } = compare(pair, bounds);
  const relativeBound = relativeRadius(bounds, pair.expected);
  const held = { method: bounds.isStatistical ? 'statistical' : 'worst-case', relativeBound } as const;
  const inconclusive = (doubt: string): Finding => ({
    status: 'inconclusive',
    ...held,
    reason: `\`${pair.name}\` ${doubt}`,
  });
  const isWide = relativeBound > MAX_RELATIVE_BOUND;
  // The statistics hold only for errors that are small beside the values.
  if (mismatch && !(isWide && bounds.isStatistical)) return { status: 'failed', ...held, mismatch };
  if (unbounded > 0) return inconclusive('differs where no bound holds, past a possible overflow, pole or NaN');
  if (bounds.hidesTerms)
    return inconclusive('is within its bound, but depends on a sum so long that the bound could hide a dropped term');
  if (isWide) return inconclusive('has a bound that is wide for its values');
  return { status: 'within-bound', ...held };
}

/** The States whose values the check needs from every trip, by their `current` names. */
export function statesToRecord(pipeline: Pipeline): Set<string> {
  const states = statesOf(pipeline);
  const free = states.length > 0 ? findFreedom(pipeline).funcs : undefined;
  return new Set(states.flatMap(({ current }) => (free?.has(current) ? current : [])));
}
