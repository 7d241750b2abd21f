/** Joins element-wise stages over one box, so that what they share stays in the units and their banks. */
import type { Call } from '../../../ir/expr.js';
import { callsIn } from '../../../ir/traverse.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import type { DeviceStage, Stage } from './stages.js';

export function fuseStages(stages: readonly Stage[], exprs: Simplifier): Stage[] {
  const fused: Stage[] = [];
  for (const stage of stages) {
    const last = fused.at(-1);
    const joined = last?.kind === 'device' && stage.kind === 'device' ? join(last, stage, exprs) : undefined;
    if (joined) fused.pop();
    fused.push(joined ?? stage);
  }
  return fused;
}

function join(first: DeviceStage, second: DeviceStage, exprs: Simplifier): DeviceStage | undefined {
  if (first.summed || second.summed || (first.loops && second.loops)) return undefined;
  const hasSameBox =
    first.dims.length === second.dims.length &&
    first.dims.every(({ min, extent }, dim) => second.dims[dim].min === min && second.dims[dim].extent === extent);
  if (!hasSameBox) return undefined;

  // The stage with a schedule keeps its Vars, which the schedule names.
  const { dims, loops } = second.loops ? second : first;
  const point = dims.map(({ name }) => exprs.variable(name, first.span));
  const [earlier, later] = [first, second].map((stage) => {
    const rename = exprs.substituter(new Map(stage.dims.map(({ name }, dim) => [name, point[dim]])));
    return stage.results.map((result) => ({ ...result, value: rename(result.value) }));
  });
  const [held, wanted] = [earlier, later].map((results) => callsIn(results.map(({ value }) => value)));
  const resultOf = (read: Call) => earlier.find(({ name }) => name === read.name);
  const shared = wanted.filter((read) => resultOf(read) || held.some(({ name }) => name === read.name));
  const staysInLane = (read: Call): boolean =>
    resultOf(read) ? read.args.every((arg, dim) => arg === point[dim]) : held.includes(read);
  if (shared.length === 0 || !shared.every(staysInLane)) return undefined;

  const forward = exprs.rewriter((expr) => (expr.kind === 'call' && resultOf(expr)?.value) || expr);
  const results = [...earlier, ...later.map((result) => ({ ...result, value: forward(result.value) }))];
  return { kind: 'device', name: `${first.name}+${second.name}`, span: second.span, dims, results, loops };
}
