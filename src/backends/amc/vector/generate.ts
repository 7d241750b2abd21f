/** A tiled nest as vector operations. All lanes run the same loops, from the tile that their number gives. */
import type { Expr, RVar } from '../../../ir/expr.js';
import { upTo } from '../../../support/integers.js';
import { inBlocks } from '../dynamic/blocks.js';
import { inLockStep, withGuardedCounts } from '../dynamic/lock-step.js';
import { isDynamicNest, mapNest, type Nest, rootsOf } from '../nest/nests.js';
import { withSafeIndices } from '../nest/safe-indices.js';
import { lanesOf, type Tiling } from '../nest/tiling.js';
import { ELEMENT } from './addresses.js';
import { Emitter, LANE, type Surroundings } from './emitter.js';
import type { Node } from './vector-ir.js';

/** One unrolled copy of the body. */
interface Copy {
  readonly values: readonly (readonly [string, Expr])[];
  /** They leave out the points that an earlier tile has had. */
  readonly conditions: readonly Expr[];
}

export function generateNest(nest: Nest, tiling: Tiling, around: Surroundings): Node[] {
  const { exprs } = around;
  const { span } = nest;
  const counters: RVar[] = [];
  let copies: Copy[] = [{ values: [], conditions: [] }];
  let lanePitch = 1;
  for (const { dim, length, copies: count, trips, lanes } of tiling) {
    const tile = length * count;
    const parts: [Expr, number][] = [];
    if (lanes > 1) {
      const above = lanePitch > 1 ? exprs.op('div', exprs.variable(LANE, span), lanePitch) : exprs.variable(LANE, span);
      lanePitch *= lanes;
      parts.push([lanePitch < lanesOf(tiling) ? exprs.op('mod', above, lanes) : above, trips * tile]);
    }
    if (trips > 1) {
      counters.push({ name: `${dim.name}#trip`, min: 0, extent: trips });
      parts.push([exprs.variable(`${dim.name}#trip`, span), tile]);
    }
    const start = exprs.sum(parts, dim.min, span);
    const overhangs = lanes * trips * tile > dim.extent;
    const origin = overhangs ? exprs.op('min', start, dim.min + dim.extent - tile) : start;
    const first = length > 1 ? exprs.op('add', origin, exprs.variable(ELEMENT, span)) : origin;
    copies = upTo(count).flatMap((copy) => {
      const value = exprs.op('add', first, copy * length);
      const isNew = overhangs && nest.isUpdate ? [exprs.op('le', start, value)] : [];
      return copies.map(
        ({ values, conditions }): Copy => ({
          values: [...values, [dim.name, value]],
          conditions: [...conditions, ...isNew],
        }),
      );
    });
  }

  const length = Math.max(1, ...tiling.map((cut) => cut.length));
  const written = copies.map(({ values, conditions }) => {
    const body = mapNest(nest, exprs.substituter(new Map(values)));
    return { ...body, where: [...body.where, ...conditions] };
  });
  const tileVars = [...counters, { name: LANE, min: 0, extent: lanesOf(tiling) }];
  const finished = (body: Nest): Nest => {
    const parallel = [{ name: ELEMENT, min: 0, extent: length }, ...tileVars];
    const blocked = mapNest(withGuardedCounts({ ...body, parallel }, exprs), inBlocks(exprs));
    return withSafeIndices(blocked, around.arrays.regions, exprs, (array, dim, elements) =>
      around.arrays.allowOverrun(array, dim, elements),
    );
  };
  const bodies = isDynamicNest(nest) ? written.map(finished) : written;
  const conditions = bodies.map(({ where }) => where);
  const { loops, masks } = inLockStep(nest.serial, conditions, exprs);
  const target = { array: nest.array, isOrdered: nest.serial.length > 0 };
  const emitter = new Emitter(bodies.flatMap(rootsOf), target, length, around);
  emitter.loops(emitter.root, [...loops, ...counters], span, [], (scope) => {
    emitter.storing = scope;
    // The loads of all copies go first, since an ordered load cannot pass an earlier store.
    if (target.isOrdered) for (const { value } of bodies) emitter.value(value, scope);
    for (const [at, { index, value }] of bodies.entries()) {
      const condition = masks[at].length > 0 ? exprs.chain('and', masks[at]) : undefined;
      emitter.store(scope, { name: nest.array, type: value.type, args: index, span }, value, condition);
    }
    return [];
  });
  return emitter.root.nodes;
}
