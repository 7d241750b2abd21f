/**
 * States the order in which each sum's terms were added, so that the check can add them likewise. In f16 no error bound
 * is tight enough to see one wrong term of a long sum.
 *
 * Term t goes to partial sum `t % partials`, at step `floor(t / partials)`. A MAC gathers all steps in one accumulator.
 * Any other sum spreads them over a batch of accumulators, which the unit then adds up. The host adds the partial sums.
 */
import type { Expr, Reduce } from '../../ir/expr.js';
import { floatSumsOf, floatSumTerm } from '../../ir/float-sums.js';
import type { Func, Pipeline, Update } from '../../ir/pipeline.js';
import { NO_TERM, type SumOrder, type VariantDigit } from '../../ir/rounding-choices.js';
import type { AdditionOrders } from '../../isa/addition-orders.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { partialsOf } from '../../passes/tiling/search.js';
import { groupBy } from '../../support/collections.js';
import { productOf, upTo } from '../../support/integers.js';
import { present } from '../../support/invariant.js';
import type { LoopedPlan } from './builder.js';

/** A loop that would need a longer table is checked by bounds. */
const MAX_TERMS_IN_LOOP = 2 ** 26;

export function sumOrders(
  { funcs }: Pipeline,
  plans: readonly LoopedPlan[],
  ran: AdditionOrders,
  exprs: Simplifier,
): SumOrder[] {
  const plansOf = groupBy(plans, ({ stage }) => stage.source?.func);
  return funcs.flatMap((func) =>
    floatSumsOf(func).flatMap((sum) => {
      const node = simplified(func, sum, exprs);
      const own = plansOf.get(func.name)?.filter(({ stage }) => stage.source?.sum === node) ?? [];
      // A sum that two others share is computed for each, perhaps in two orders.
      const order = own.length === 1 && orderOf(own[0], ran.get(own[0].stage.name) ?? []);
      return order ? { func: func.name, sum, ...order } : [];
    }),
  );
}

/** Equal expressions simplify to one node, so this finds the stage that was made of a sum. */
function simplified(func: Func, sum: Reduce | Update, exprs: Simplifier): Expr {
  if (!('domain' in sum)) return exprs.simplify(sum);
  const { domain, span } = sum;
  const args = [present(floatSumTerm(func, sum), 'a term'), ...domain.where];
  return exprs.simplify({ kind: 'reduce', op: 'add', type: func.type, vars: domain.vars, args, span });
}

function orderOf(
  { tiling, code, loop }: LoopedPlan,
  ran: readonly (readonly Int32Array[])[],
): Omit<SumOrder, 'func' | 'sum'> | undefined {
  // A sum's own axis is the innermost.
  const [summed, ...pure] = tiling;
  const wayDigits: VariantDigit[] = [];
  const tripDigits: VariantDigit[] = [];
  for (const { axis, lanes, batch, ways, trips } of pure) {
    wayDigits.push({ dims: axis.dims, divisor: lanes * batch, count: ways });
    tripDigits.push({ dims: axis.dims, divisor: lanes * batch * ways, count: trips });
  }
  const [ways, trips] = [wayDigits, tripDigits].map((digits) => productOf(digits.map(({ count }) => count)));

  const { extent } = summed.axis;
  const partials = partialsOf(tiling);
  const steps = Math.ceil(extent / partials);
  const accumulators = code.mac ? 1 : summed.batch;
  const length = Math.ceil(steps / accumulators);
  // Each launch takes its additions in an order of its own.
  const launches = loop ? Math.floor((ran[0]?.length ?? 0) / trips) : 1;
  const variants = ways * trips * launches;
  const size = length * accumulators * partials * variants;
  if (loop && (size === 0 || size > MAX_TERMS_IN_LOOP)) return undefined;
  const terms = new Int32Array(size).fill(NO_TERM);
  for (let variant = 0; variant < variants; variant++) {
    for (let accumulator = 0; accumulator < accumulators; accumulator++) {
      const additions = Math.ceil((steps - accumulator) / accumulators);
      const taken = ran[code.mac ? variant % ways : accumulator]?.[Math.floor(variant / ways)];
      // Code that makes other additions than it was compiled to make is held to the program's order.
      const order = taken?.length === additions ? taken : upTo(additions);
      for (let partial = 0; partial < partials; partial++) {
        const chain = ((variant * partials + partial) * accumulators + accumulator) * length;
        for (let at = 0; at < additions; at++) {
          const term = partial + partials * (accumulator + accumulators * order[at]);
          if (term < extent) terms[chain + at] = term;
        }
      }
    }
  }
  const variant = [...wayDigits, ...tripDigits].filter(({ count }) => count > 1);
  return {
    chains: [length, accumulators, partials],
    variant,
    terms,
    ...(loop && { byTrip: { counter: loop, trips: launches } }),
  };
}
