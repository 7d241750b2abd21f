/** The default unrolling: as many copies of a loop's body as share enough of their loads. */
import type { Expr, RVar } from '../../../ir/expr.js';
import { callsIn, reductionsIn } from '../../../ir/traverse.js';
import { SLICES } from '../../../isa/amc/instructions.js';
import type { AmcMachine } from '../../../isa/amc/machine.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { minBy } from '../../../support/collections.js';
import { evenStep, productOf, upTo } from '../../../support/integers.js';
import { forEachInstruction, instructionsIn, reads } from '../sizes.js';
import { type Nest, rootsOf } from './nests.js';

/** The operations that unrolling may lead to, in an element-wise loop and in a reduction's. */
const MAX_UNROLLED = { elementwise: 64, reduction: 96 };
/** Points of an element-wise loop that share their loads, and so spare the lane's port. */
const MAX_SHARING_COPIES = 8;
/** An access takes about as long as this many operations, since the four ALUs share one path to memory. */
const ACCESS_WEIGHT = 3;
/** What each further copy adds to the cost of a point, so that copies which share little are not made. */
const COPY_PENALTY = 0.03;

/** The same expressions at the next point along `dim`. */
export function nextAlong(roots: readonly Expr[], dim: RVar, exprs: Simplifier): Expr[] {
  const next = exprs.op('add', exprs.variable(dim.name, roots[0].span), 1);
  return roots.map(exprs.substituter(new Map([[dim.name, next]])));
}

/** Counts the vector instructions, assuming that each product fuses with a sum. */
function countsOf(roots: readonly Expr[], vector: RVar): { size: number; cost: number } {
  let [loads, products, sums, others] = [0, 0, 0, 0];
  forEachInstruction(roots, (expr) => {
    if (!reads(expr, vector)) return;
    if (expr.kind !== 'op') loads++;
    else if (expr.op === 'mul') products++;
    else if (expr.op === 'add' || expr.op === 'sub') sums++;
    else others++;
  });
  const [operations, accesses] = [Math.max(products, sums) + others, loads + roots.length];
  return { size: operations + accesses, cost: operations + ACCESS_WEIGHT * accesses };
}

/** The unrollings to choose from, each with a count for each parallel variable. The trips of dynamic loops differ along the `uneven` ones, so those are not unrolled. */
export function defaultCopies(
  nest: Nest,
  vector: RVar,
  length: number,
  uneven: readonly RVar[],
  machine: AmcMachine,
  exprs: Simplifier,
): number[][] {
  const dims = nest.parallel;
  const roots = rootsOf(nest);
  const stepsOf = (dim: RVar): number => Math.floor(dim.extent / (dim === vector ? length : 1));
  const spare = Math.max(1, Math.floor(productOf(dims.map(stepsOf)) / machine.lanes));
  const only = (chosen: RVar, most: number, steps = stepsOf(chosen)): number[] =>
    dims.map((dim) => (dim === chosen ? evenStep(steps, Math.max(1, Math.floor(Math.min(most, spare)))) : 1));

  if (uneven.length > 0) {
    const even = dims.filter((dim) => !uneven.includes(dim));
    const longest = even.length > 0 ? minBy(even, (dim) => -Math.min(SLICES, stepsOf(dim))) : undefined;
    const most = Math.min(SLICES, uneven.includes(vector) ? Infinity : spare);
    return [dims.map((dim) => (dim === longest ? evenStep(stepsOf(dim), most) : 1))];
  }

  const reductions = reductionsIn(roots);
  if (reductions.length > 0 || nest.serial.length > 0) {
    const most = MAX_UNROLLED.reduction / Math.max(1, instructionsIn(roots) - 1);
    const loads = callsIn(reductions).filter((read) => reads(read, vector));
    const sharing = dims.find((dim) => dim.extent > 1 && loads.some((read) => !reads(read, dim)));
    // Half of the vector registers hold accumulators, which share each loaded vector.
    if (sharing) {
      const room = Math.min(most, spare, (SLICES * machine.vectorRegisters) / 2 / reductions.length);
      // Fewer share less, but may divide among the lanes more evenly.
      const others = upTo(Math.floor(room / SLICES) + 1)
        .map((rounds) => rounds * SLICES)
        .filter((count) => count >= room / 2 && count <= stepsOf(sharing));
      return [only(sharing, room), ...others.map((count) => dims.map((dim) => (dim === sharing ? count : 1)))];
    }
    const longest = minBy(dims, (dim) => -Math.min(SLICES, stepsOf(dim)));
    return [only(longest, Math.min(most, SLICES))];
  }

  // The rows of a stencil share loads and sums, and the points of a short contraction share its operands.
  const one = countsOf([nest.value], vector);
  const choices = dims
    .filter((dim) => dim !== vector && dim.extent > 1)
    .flatMap((dim) => {
      const two = countsOf([nest.value, ...nextAlong([nest.value], dim, exprs)], vector);
      const most = Math.min(
        MAX_SHARING_COPIES,
        1 + Math.floor((MAX_UNROLLED.elementwise - one.size) / (two.size - one.size)),
      );
      // Copies that divide a lane's share of a long variable leave no lane idle.
      const share = Math.ceil(dim.extent / machine.lanes);
      const copies = only(dim, most, share >= most ? share : dim.extent);
      const count = productOf(copies);
      return {
        copies,
        cost: ((one.cost + (count - 1) * (two.cost - one.cost)) / count) * (1 + COPY_PENALTY * (count - 1)),
      };
    });
  // A trip of few accesses leaves slices idle, and memory too while each row's pipeline fills.
  const isRows = dims.some((dim) => dim !== vector && dim.extent > 1);
  const unshared = only(vector, isRows ? SLICES / (callsIn(roots).length + 1) : 1);
  return [minBy([{ copies: unshared, cost: one.cost }, ...choices], ({ cost }) => cost).copies];
}
