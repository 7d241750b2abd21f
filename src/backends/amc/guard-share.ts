/** At what share of a domain's points its conditions hold. */
import { dimsReadBy, pointAt, pointsIn } from '../../ir/dimensions.js';
import { type Expr, isOp, type RVar } from '../../ir/expr.js';
import { countNodes, freeVariables, readsData, visit } from '../../ir/traverse.js';
import type { KnownData } from '../../passes/work/known-data.js';
import { PointList } from '../../passes/work/listed-indices.js';
import { Tabulation } from '../../passes/work/tabulate.js';
import { upTo } from '../../support/integers.js';
import { present } from '../../support/invariant.js';

/** A domain with more points is sampled, to within about 1% of its points. */
const MAX_POINTS = 2 ** 14;
/** Very long conditions get fewer samples. */
const MAX_EVALUATIONS = 2 ** 19;

/** Only conditions on coordinates count towards the share, unless a run's `data` decide them all. It `isCertain` if there are no others. */
export function shareThatHolds(
  guards: readonly Expr[],
  dims: readonly RVar[],
  data?: KnownData,
): { share: number; isCertain: boolean } {
  const all = guards.flatMap(conjunctsOf);
  const known = all.filter(readsOnlyCoordinates);
  if (known.length < all.length && data && guards.every((guard) => data.decides(guard))) {
    const loops = dims.filter(({ name }) => guards.some((guard) => freeVariables(guard).has(name)));
    return { share: new PointList(loops, guards, data).length / Math.max(1, pointsIn(loops)), isCertain: true };
  }
  const read = [...new Set(known.flatMap((guard) => dimsReadBy(guard, dims)))];
  const points = pointsIn(read);
  const samples = Math.min(points, MAX_POINTS, Math.ceil(MAX_EVALUATIONS / countNodes(known)));
  const coordinates = upTo(samples).map(samples === points ? (at) => pointAt(read, at) : evenlySpread(read));
  const table = new Tabulation(samples, (name, at) => coordinates[at][read.findIndex((dim) => dim.name === name)]);
  const columns = known.map((guard) => present(table.of(guard), 'a condition on coordinates'));
  const held = upTo(samples).filter((at) => columns.every((column) => column[at] !== 0)).length;
  return { share: held / Math.max(1, samples), isCertain: known.length === all.length };
}

function conjunctsOf(guard: Expr): Expr[] {
  const parts = new Set([guard]);
  for (const part of parts) if (isOp(part, 'and')) for (const arg of part.args) parts.add(arg);
  return [...parts].filter((part) => !isOp(part, 'and'));
}

function readsOnlyCoordinates(guard: Expr): boolean {
  let readsParam = false;
  visit([guard], ({ kind }) => {
    readsParam ||= kind === 'param';
  });
  return !readsParam && !readsData(guard);
}

/** Each coordinate steps by a power of the generalised golden ratio, which gives a low-discrepancy sequence. */
function evenlySpread(dims: readonly RVar[]): (index: number) => number[] {
  const rounds = 64;
  let ratio = 2;
  for (let round = 0; round < rounds; round++) ratio = (1 + ratio) ** (1 / (dims.length + 1));
  const steps = dims.map((_, at) => ratio ** -(at + 1));
  return (index) => dims.map(({ min, extent }, at) => min + Math.floor(((0.5 + index * steps[at]) % 1) * extent));
}
