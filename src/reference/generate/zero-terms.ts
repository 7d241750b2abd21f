/**
 * Leaves out the terms of an f16 sum that are zero, since rounding to f16 is dear and such sums are often sparse.
 * Adding a zero changes only a total of −0, and a total that does not start as −0 never becomes it.
 */

import { isDynamic } from '../../ir/domain.js';
import type { Expr, RVar } from '../../ir/expr.js';
import { callsIn, freeVariables } from '../../ir/traverse.js';
import type { ScalarType, TypedArray } from '../../support/scalar-type.js';
import type { Grid } from '../grid.js';
import { wasDrawn } from '../random-data.js';
import { deepest, type Scope } from './code.js';
import type { Context, Site, Writer } from './writer.js';

const NEGATIVE_ZERO = 0x8000;
/** The list of a factor's nonzero places is as long as its loop. */
const MAX_POSITIONS = 2 ** 24;
const WORDS_IN_PIECE = 4096;

export interface Sum {
  /** Innermost first. */
  readonly vars: readonly RVar[];
  readonly where: readonly Expr[];
  readonly term: Expr;
}

export const maySkipZeros = (type: ScalarType, domain: Pick<Sum, 'vars'>, context: Context): boolean =>
  type === 'f16' && !context.bounding && !context.isRepeated && !isDynamic(domain);

export const holdsNegativeZero = (grid: Grid): boolean => grid.lo.includes(NEGATIVE_ZERO);

/** Writes the loops of a sum, in their order, with `fill` where the term is not zero. */
export function forEachNonzeroTerm(writer: Writer, outer: Site, sum: Sum, fill: (site: Site) => void): void {
  const unlessZero = (site: Site): void =>
    writer.inGuards(site, sum.where, (inner) => {
      const { text } = writer.value(sum.term, inner).lo;
      inner.scope.nest(`if (${text} !== 0)`, (scope) => fill({ ...inner, scope }));
    });
  const shared = sharedFactor(writer, outer, sum);
  if (!shared) {
    writer.inLoops(outer, sum.vars, unlessZero);
    return;
  }

  const { code } = writer;
  const [innermost, ...others] = sum.vars;
  const positions = code.capture(new Int32Array(innermost.extent));
  const count = code.declare('let', '0', shared.scope);
  writer.inLoops({ ...outer, scope: shared.scope }, [innermost], (site) => {
    const [factor, position] = [writer.value(shared.factor, site).lo, writer.variable(innermost.name, site).lo];
    site.scope.lines.push(`if (${factor.text} !== 0) ${positions}[${count.text}++] = ${position.text};`);
  });
  const last = code.declare('const', `${count.text} - 1`, shared.scope, { min: -1, max: innermost.extent - 1 });
  const range = { min: innermost.min, max: innermost.min + innermost.extent - 1 };
  writer.inLoops(outer, others, (site) =>
    code.loop(site.scope, code.literal(0), last, (counter) => {
      const position = code.declare('const', `${positions}[${counter.text}]`, counter.scope, range);
      unlessZero(writer.withVariable(site, innermost.name, position));
    }),
  );
}

/**
 * A factor of the term that is the same for many sums, with the scope in which its zeros can be found once for them
 * all. The other factor must be finite, or its product with zero would be NaN.
 */
function sharedFactor(
  writer: Writer,
  site: Site,
  { vars, where, term }: Sum,
): { factor: Expr; scope: Scope } | undefined {
  if (term.kind !== 'op' || term.op !== 'mul' || where.length > 0) return undefined;
  if (vars.length === 0 || vars.some(({ extent }) => extent <= 0) || vars[0].extent > MAX_POSITIONS) return undefined;
  if (callsIn([term]).some(({ name }) => name === writer.updating?.name)) return undefined;
  for (const [factor, other] of [term.args, term.args.toReversed()]) {
    const free = [...freeVariables(factor)].filter((name) => name !== vars[0].name);
    if (vars.some(({ name }) => free.includes(name))) continue;
    const scope = deepest([site.guard, ...free.map((name) => writer.variable(name, site).lo.scope)]);
    const grid = other.kind === 'call' && writer.context.grids.get(other.name);
    if (scope.depth < site.scope.depth && grid && (wasDrawn(grid.lo) || isAllFinite(grid.lo))) return { factor, scope };
  }
  return undefined;
}

/** For the two f16 patterns in a word: adding 1 to an exponent of all ones carries into the place of the sign. */
function carries(word: number): number {
  return ((word & 0x7c007c00) + 0x04000400) | 0;
}

function isAllFinite(halves: TypedArray): boolean {
  if (halves.length === 0) return true;
  const skipped = (halves.byteOffset / 2) % 2;
  const words = new Int32Array(halves.buffer, halves.byteOffset + 2 * skipped, (halves.length - skipped) >> 1);
  let seen = carries(halves[0]) | carries(halves[halves.length - 1]);
  // In pieces, so that the engine compiles the loop as a function of its own.
  for (let start = 0; start < words.length; start += WORDS_IN_PIECE) {
    seen |= exponentCarries(words, start, Math.min(words.length, start + WORDS_IN_PIECE));
  }
  return (seen & 0x80008000) === 0;
}

function exponentCarries(words: Int32Array, start: number, end: number): number {
  let seen = 0;
  let i = start;
  for (; i + 4 <= end; i += 4) {
    seen |= carries(words[i]) | carries(words[i + 1]) | carries(words[i + 2]) | carries(words[i + 3]);
  }
  for (; i < end; i++) seen |= carries(words[i]);
  return seen;
}
