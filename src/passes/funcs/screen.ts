/**
 * Tries each Func by itself against what a machine can compute, with no code generated. A Func that fails may still
 * vanish into its readers, as one that gives an index does, so only those that must be stored are found.
 *
 *   in f16 alone:   at(x) = 2 * x; g(x) = exp(a(x)); f(x) = g(at(x))   →   g
 */
import { resultsOf } from '../../ir/iterations.js';
import { funcExprs } from '../../ir/pipeline.js';
import { calleesOf, isOnHost, mapFuncExprs, type ScheduledFunc, type ScheduledPipeline } from '../../ir/scheduled.js';
import { countNodes, readsData, reductionsIn } from '../../ir/traverse.js';
import { workOn } from '../../ir/work-limit.js';
import { orRefusal } from '../../support/diagnostic.js';
import { type Limitation, Unsupported } from '../../support/unsupported.js';
import type { Simplifier } from '../exprs/simplify.js';
import { REWRITING } from './on-device.js';

/** Refuses a Func that the machine cannot run even when all that it reads is stored. It is given no loop directives. */
export type FuncCheck = (func: ScheduledFunc) => void;

/** A larger Func is not tried inside its readers, which keeps the work linear in the program. */
const MAX_VANISHING_NODES = 100;

export function screenFuncs(pipeline: ScheduledPipeline, check: FuncCheck, exprs: Simplifier): Map<string, Limitation> {
  const failed = new Map<string, Limitation>();
  const mayVanish = new Map<string, ScheduledFunc>();
  const reads = new Map<string, ReadonlySet<string>>();

  const inlined = (func: ScheduledFunc, producers: readonly ScheduledFunc[]): ScheduledFunc => {
    const expand = exprs.rewriter((expr) => {
      const producer = expr.kind === 'call' && producers.find(({ name }) => name === expr.name);
      return producer ? exprs.instantiate(producer, expr.args) : expr;
    });
    return mapFuncExprs({ ...func, stages: func.stages.map(() => undefined) }, expand);
  };
  // Any other refusal is the compilation's to make.
  const limitationOf = (func: ScheduledFunc): Limitation | undefined => {
    const refusal = orRefusal(() => check(func));
    return refusal instanceof Unsupported ? refusal.limitations[0] : undefined;
  };

  for (const func of pipeline.funcs) {
    workOn(REWRITING, func);
    reads.set(func.name, calleesOf(func));
    if (isOnHost(func)) continue;
    const producers = [...calleesOf(func)].flatMap((name) => mayVanish.get(name) ?? []);
    const choices = [producers, producers.filter(({ value }) => !readsData(value)), []];
    const forms = choices
      .filter((choice, at) => choice.length !== choices[at - 1]?.length)
      .map((choice) => inlined(func, choice));
    const limitations = forms.map(limitationOf);
    const runnable = forms[limitations.indexOf(undefined)];
    const limitation = limitations.at(-1);
    if (runnable) reads.set(func.name, calleesOf(runnable));
    else if (limitation) {
      failed.set(func.name, limitation);
      if (isSmallAndFree(func, forms[0])) mayVanish.set(func.name, forms[0]);
    }
  }

  const needed = new Set(resultsOf(pipeline).map(({ name }) => name));
  for (const name of needed) for (const callee of reads.get(name) ?? []) needed.add(callee);
  return new Map([...failed].filter(([name]) => needed.has(name)));
}

const isSmallAndFree = ({ placement, stages, updates }: ScheduledFunc, form: ScheduledFunc): boolean =>
  updates.length === 0 &&
  !stages[0] &&
  placement?.kind !== 'root' &&
  countNodes(funcExprs(form)) <= MAX_VANISHING_NODES &&
  reductionsIn(funcExprs(form)).length === 0;
