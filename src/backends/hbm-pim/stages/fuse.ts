/**
 * Joins element-wise stages over one box, so that what they share stays in the units and their banks.
 *
 *   stage g = a + b; stage f = g * a   →   stage g+f: g = a + b, f = (a + b) * a
 */
import type { Call, Expr, RVar } from '../../../ir/expr.js';
import { callsIn } from '../../../ir/traverse.js';
import { expandedDepth } from '../../../passes/exprs/depth.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import {
  type DeviceStage,
  hasRoomToGrow,
  mapValues,
  type Result,
  type Stage,
  type Stages,
  valuesOf,
} from './stages.js';

export function fuseStages(stages: Stages, exprs: Simplifier): Stage[] {
  const fused: (Stage | Fusion)[] = [];
  for (const stage of stages) {
    const last = fused.at(-1);
    if (stage.kind !== 'device' || stage.summed) fused.push(stage);
    else if (!(last instanceof Fusion && last.join(stage))) fused.push(new Fusion(stage, exprs));
  }
  return fused.map((entry) => (entry instanceof Fusion ? entry.stage : entry));
}

/** Stages that have been joined so far. Its values are in the Vars of the first. */
class Fusion {
  private readonly members: DeviceStage[] = [];
  private readonly results: Result[] = [];
  private readonly computed = new Map<string, Expr>();
  private readonly nodes = new Set<Expr>();
  private readonly arraysRead = new Set<string>();
  private depth = 0;
  private scheduled: DeviceStage | undefined;

  constructor(
    private readonly first: DeviceStage,
    private readonly exprs: Simplifier,
  ) {
    this.add(first, first.results);
  }

  get stage(): DeviceStage {
    const { first, members } = this;
    // The stage with a schedule keeps its Vars, which the schedule names.
    const owner = this.scheduled ?? first;
    const results = this.renamed(this.results, first, owner);
    return {
      ...owner,
      name: members.map(({ name }) => name).join('+'),
      span: members[members.length - 1].span,
      results,
    };
  }

  join(next: DeviceStage): boolean {
    const { first, computed, nodes, exprs } = this;
    if ((this.scheduled && next.loops) || !hasSameBox(first.dims, next.dims)) return false;
    const later = this.renamed(next.results, next, first);
    const values = valuesOf(later);
    if (!hasRoomToGrow(nodes.size, this.depth + expandedDepth(values))) return false;

    const shared = callsIn(values).filter(({ name }) => computed.has(name) || this.arraysRead.has(name));
    const staysInLane = (read: Call): boolean =>
      computed.has(read.name)
        ? read.args.every((arg, dim) => arg.kind === 'var' && arg.name === first.dims[dim].name)
        : nodes.has(read);
    if (shared.length === 0 || !shared.every(staysInLane)) return false;

    const forward = exprs.rewriter((expr) => (expr.kind === 'call' && computed.get(expr.name)) || expr);
    this.add(next, mapValues(later, forward));
    return true;
  }

  private add(stage: DeviceStage, results: readonly Result[]): void {
    this.members.push(stage);
    if (stage.loops) this.scheduled = stage;
    const note = (expr: Expr): void => {
      if (this.nodes.has(expr)) return;
      this.nodes.add(expr);
      if (expr.kind === 'call') this.arraysRead.add(expr.name);
      expr.args.forEach(note);
    };
    for (const result of results) {
      this.results.push(result);
      if (!this.computed.has(result.name)) this.computed.set(result.name, result.value);
      this.depth = Math.max(this.depth, expandedDepth([result.value]));
      note(result.value);
    }
  }

  private renamed(results: readonly Result[], from: DeviceStage, to: DeviceStage): Result[] {
    const rename = this.exprs.substituter(
      new Map(from.dims.map(({ name }, dim) => [name, this.exprs.variable(to.dims[dim].name, to.span)])),
    );
    return mapValues(results, rename);
  }
}

const hasSameBox = (a: readonly RVar[], b: readonly RVar[]): boolean =>
  a.length === b.length && a.every(({ min, extent }, dim) => b[dim].min === min && b[dim].extent === extent);
