/** Which updates may run out of order: those that are reductions, and those whose points do not meet. */
import { bitsOf, isFloat } from '../support/scalar-type.js';
import { sameExpr } from './equal.js';
import { type Expr, isOp, operation } from './expr.js';
import { isMixedRadix, linearForm } from './linear.js';
import { type Func, pureVarsOf, type Update, updateExprs } from './pipeline.js';
import { callsIn, readersOf } from './traverse.js';

export type ReductionOp = 'add' | 'mul' | 'min' | 'max' | 'and' | 'or' | 'xor';

/** The update is `f(args) = f(args) op term`. The term has the type of `f`, and does not read it. */
export interface Reduction {
  readonly op: ReductionOp;
  readonly term: Expr;
}

const FLOAT_OPS: readonly ReductionOp[] = ['add', 'min', 'max'];
/** The low bits of their result depend only on the low bits of their operands. */
const MODULAR_OPS: readonly ReductionOp[] = ['add', 'mul', 'and', 'or', 'xor'];
const INTEGER_OPS: readonly ReductionOp[] = [...MODULAR_OPS, 'min', 'max'];

/** The update as a reduction whose terms may be regrouped and taken in any order, if it is one. */
export function reductionOf(func: Func, update: Update): Reduction | undefined {
  const readers = readersOf(func.name, updateExprs(update));
  if ([...update.args, ...update.domain.where].some((expr) => readers.has(expr))) return undefined;

  // `narrow(i) += wide` is computed in the wide type and cast back, which modular arithmetic does not notice.
  const widened = isNarrowing(update.value);
  const value = widened ? update.value.args[0] : update.value;
  const opsOfType = isFloat(func.type) ? FLOAT_OPS : INTEGER_OPS;
  const ops = widened ? MODULAR_OPS : opsOfType;
  const op = ops.find((candidate) => isOp(value, candidate) || (candidate === 'add' && isOp(value, 'sub')));
  if (!op) return undefined;

  const isOwnElement = (expr: Expr): boolean => {
    const read = widened && isOp(expr, 'cast') ? expr.args[0] : expr;
    return (
      read.kind === 'call' && read.name === func.name && read.args.every((arg, i) => sameExpr(arg, update.args[i]))
    );
  };
  const terms: Expr[] = [];
  for (let rest = value; !isOwnElement(rest); ) {
    const subtracts = op === 'add' && isOp(rest, 'sub');
    if (!subtracts && !isOp(rest, op)) return undefined;
    const [left, right] = rest.args;
    const [onward, term] = subtracts || readers.has(left) ? [left, right] : [right, left];
    if (readers.has(term)) return undefined;
    terms.unshift(subtracts ? operation('neg', term.type, [term], term.span) : term);
    rest = onward;
  }
  // A chain of float additions keeps its order.
  if (terms.length > 1 && op === 'add' && isFloat(func.type)) return undefined;
  const term = terms.reduce((sofar, next) => operation(op, value.type, [sofar, next], value.span));
  return { op, term: widened ? operation('cast', func.type, [term], value.span) : term };
}

function isNarrowing(expr: Expr): boolean {
  if (!isOp(expr, 'cast')) return false;
  const from = expr.args[0].type;
  return !isFloat(expr.type) && !isFloat(from) && expr.type !== 'bool' && bitsOf(from) >= bitsOf(expr.type);
}

/**
 * The RVars that are as free as pure Vars: two points of the update that differ in one of them never write the same
 * element, and neither reads what the other writes. A dynamic RVar is never one, since its loop cannot be cut.
 */
export function independentRVars(func: Func, update: Update): Set<string> {
  const selfReads = callsIn(updateExprs(update)).filter((read) => read.name === func.name);
  const sharedIndices = update.args
    .filter((arg, dim) => selfReads.every((read) => sameExpr(read.args[dim], arg)))
    .map(linearForm);
  const extents = new Map(update.domain.vars.map((rvar) => [rvar.name, rvar.extent]));
  // The variables whose values follow from the element that a point touches.
  const known = new Set(pureVarsOf(func, update));
  for (const [name, extent] of extents) if (extent <= 1) known.add(name);

  for (let before = -1; before !== known.size; ) {
    before = known.size;
    for (const index of sharedIndices) {
      const digits = index.terms
        .map(({ atom, factor }) => ({ name: atom.kind === 'var' ? atom.name : '', factor }))
        .filter(({ name }) => !known.has(name))
        .map((digit) => ({ ...digit, extent: extents.get(digit.name) ?? Infinity }));
      if (isMixedRadix(digits)) for (const { name } of digits) known.add(name);
    }
  }
  return new Set(update.domain.vars.flatMap(({ name, isDynamic }) => (known.has(name) && !isDynamic ? name : [])));
}
