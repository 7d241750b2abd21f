/**
 * A dynamic loop whose trips do not meet fills what a nest's parallel variables leave of the machine.
 *
 *   f(r) = a(r), r < n   →   the same for r = part + 128 × (lane × share + step), with `part` and `lane` parallel
 */
import { pointsIn } from '../../../ir/dimensions.js';
import type { RVar } from '../../../ir/expr.js';
import { reductionsIn } from '../../../ir/traverse.js';
import { SLICES, VECTOR_LENGTH } from '../../../isa/amc/instructions.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import type { Nest } from '../nest/nests.js';
import { contiguous, interleaved } from './strip-mine.js';
import { countOf, isRowLength } from './trips.js';

/** `free` are the RVars whose points may run at once. */
export function widened(nest: Nest, free: ReadonlySet<string>, lanes: number, exprs: Simplifier): Nest {
  const at = nest.serial.findLastIndex(({ name }) => free.has(name));
  if (at < 0) return nest;
  const cut = (whole: Nest, role: 'part' | 'lane', most: number): Nest => {
    const { serial, parallel, where, index, value, span } = whole;
    const extent = Math.floor(Math.min(most, serial[at].extent));
    if (extent < 2) return whole;
    const part: RVar = { name: `${serial[at].name}@${role}`, min: 0, extent };
    const own = { vars: serial, where };
    const { domain, rewrite } =
      role === 'part' ? interleaved(own, at, part, span, exprs) : contiguous(own, at, part, 1, span, exprs);
    const rewritten = { index: index.map(rewrite), value: rewrite(value), serial: domain.vars, where: domain.where };
    return { ...whole, ...rewritten, parallel: role === 'part' ? [part, ...parallel] : [...parallel, part] };
  };
  // A sparse row may be short.
  if (isRowLength(countOf(nest.serial[at], nest.where))) return cut(nest, 'part', SLICES);

  // Points that cost little come several vectors a trip, to hide the wait for their loads.
  const tile = VECTOR_LENGTH * (reductionsIn([nest.value]).length > 0 ? 1 : SLICES);
  const tiled = cut(nest, 'part', tile / pointsIn(nest.parallel));
  return cut(tiled, 'lane', lanes / Math.ceil(pointsIn(tiled.parallel) / tile));
}
