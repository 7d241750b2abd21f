/**
 * Makes an update's dimension pure where each point reads and writes only its own slice of it. Such a dimension can
 * then be spread over a machine.
 *
 *   f(r) = g(r), r in [2, 99]   →   f(x) = g(x) where 2 <= x and x <= 99
 */
import { boundOf } from '../../ir/domain.js';
import { sameExpr } from '../../ir/equal.js';
import type { Expr } from '../../ir/expr.js';
import { linearForm } from '../../ir/linear.js';
import { extentOf, isPureDimension, type Update, updateExprs } from '../../ir/pipeline.js';
import { rootOf } from '../../ir/schedule.js';
import { mapUpdateExprs, type ScheduledFunc, type ScheduledStage } from '../../ir/scheduled.js';
import { callsIn, freeVariables, readsData } from '../../ir/traverse.js';
import { ScheduleConstraints } from '../analysis/schedule-constraints.js';
import type { Simplifier } from '../exprs/simplify.js';

/** A dimension this short keeps its loop over the RVar, unless the schedule marks that loop. */
const LONGEST_LEFT_ALONE = 16;

export function purifyUpdates(func: ScheduledFunc, exprs: Simplifier): ScheduledFunc {
  if (func.placement?.kind === 'at') return func;
  const stages = [...func.stages];
  const updates = func.updates.map((update, index) =>
    func.vars.reduce((current, _, dim) => {
      const purified = purify(func, current, stages[index + 1], dim, exprs);
      if (purified) stages[index + 1] = purified.stage;
      return purified?.update ?? current;
    }, update),
  );
  return { ...func, updates, stages };
}

function purify(
  func: ScheduledFunc,
  update: Update,
  stage: ScheduledStage | undefined,
  dim: number,
  exprs: Simplifier,
): { update: Update; stage: ScheduledStage | undefined } | undefined {
  const index = update.args[dim];
  const name = func.vars[dim];
  const ownReads = callsIn(updateExprs(update)).filter((read) => read.name === func.name);
  if (isPureDimension(func, update, dim) || !ownReads.every((read) => sameExpr(read.args[dim], index)))
    return undefined;

  const { offset, terms } = linearForm(index);
  const [term] = terms;
  const isSingle = terms.length === 1 && Math.abs(term.factor) === 1;
  const rvar = update.domain.vars.find(({ name }) => isSingle && term.atom.kind === 'var' && term.atom.name === name);
  // A count that no variable changes is only a condition. With any other, the loop follows the data and is kept.
  if (rvar?.isDynamic && freeVariables(boundOf(rvar, update.domain.where).args[1]).size > 0) return undefined;
  const isFixed = freeVariables(index).size === 0 && !readsData(index);
  const { parallel, vector } = new ScheduleConstraints(stage, rvar ? [rvar] : []);
  const isAsked = parallel.size > 0 || vector !== undefined;
  if (!(rvar || isFixed) || (extentOf(func.region[dim]) <= LONGEST_LEFT_ALONE && !isAsked)) return undefined;

  const x = exprs.variable(name, update.span);
  const where: Expr[] = [];
  let rewritten = update;
  if (rvar) {
    const r = exprs.op('mul', exprs.op('sub', x, offset), term.factor);
    rewritten = mapUpdateExprs(update, exprs.substituter(new Map([[rvar.name, r]])));
    const ends = [rvar.min, rvar.min + rvar.extent - 1].map((end) => end * term.factor + offset);
    if (Math.min(...ends) > func.region[dim].min) where.push(exprs.op('le', exprs.int(Math.min(...ends), x.span), x));
    if (Math.max(...ends) < func.region[dim].max) where.push(exprs.op('le', x, Math.max(...ends)));
  } else {
    where.push(exprs.op('eq', x, index));
    // What is read at an index that only the run gives then lies in step with what is written.
    const inStep = (expr: Expr): Expr =>
      expr.kind === 'call' ? { ...expr, args: expr.args.map((arg) => (arg === index ? x : arg)) } : expr;
    if (index.kind !== 'const') rewritten = mapUpdateExprs(update, exprs.rewriter(inStep));
  }

  const withX = (args: readonly Expr[]): Expr[] => args.with(dim, x);
  const ownSlice = exprs.callReplacer(func.name, (read) => ({ ...read, args: withX(read.args) }));
  const { args, value, domain } = mapUpdateExprs(rewritten, ownSlice);
  const vars = domain.vars.filter((other) => other !== rvar);
  return {
    update: { ...update, args: withX(args), value, domain: { vars, where: [...where, ...domain.where] } },
    stage:
      stage &&
      (rvar
        ? renameLoops(stage, rvar.name, name)
        : { ...stage, loops: [...stage.loops, { id: name, name, kind: 'serial' }] }),
  };
}

function renameLoops(stage: ScheduledStage, from: string, to: string): ScheduledStage {
  const rename = (id: string): string => (rootOf(id) === from ? to + id.slice(from.length) : id);
  return {
    ...stage,
    loops: stage.loops.map((loop) => ({ ...loop, id: rename(loop.id) })),
    splits: stage.splits.map((split) => ({ ...split, id: rename(split.id) })),
    staging: stage.staging && { ...stage.staging, loops: stage.staging.loops.map(rename) },
    nested: stage.nested.map((entry) => ({ ...entry, loop: rename(entry.loop) })),
  };
}
