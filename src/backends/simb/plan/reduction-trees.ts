/**
 * Combines partial results: four neighbours at a time, first along one axis and then along the other.
 *
 *   p(0) … p(15)   →   p.level1(i) = p(4 * i) + … + p(4 * i + 3); p.level2(0) = p.level1(0) + … + p.level1(3)
 */
import type { Expr } from '../../../ir/expr.js';
import { neutralOf } from '../../../ir/reduce-identity.js';
import { mapFuncExprs } from '../../../ir/scheduled.js';
import { LANES } from '../../../isa/simb/instructions.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { productOf, sumOf, upTo } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import type { Arrays } from './arrays.js';
import { dimensionNames } from './flow-graph.js';
import { type AxisTiling, packedDimension, positionsAlong, sitesOf, type Tiling, unitsAlong } from './grid.js';
import type { DeviceFunc, DevicePipeline } from './versions.js';

export const RADIX = 4;

export interface Layouts {
  /** Where each array's elements lie. */
  readonly arrays: Map<string, Tiling>;
  /** For partial results: how the points of the reduction are distributed. */
  readonly domains: Map<string, Tiling>;
}

export function addReductionTrees(
  pipeline: DevicePipeline,
  tilings: Map<string, Tiling>,
  arrays: Arrays,
  exprs: Simplifier,
): { pipeline: DevicePipeline; layouts: Layouts } {
  const layouts: Layouts = { arrays: tilings, domains: new Map() };
  const totals = new Map<string, string>();
  const toTotal = (expr: Expr): Expr =>
    expr.kind === 'call' ? { ...expr, name: totals.get(expr.name) ?? expr.name } : expr;
  const funcs = pipeline.funcs.flatMap((original) => {
    const func = totals.size > 0 ? mapFuncExprs(original, exprs.rewriter(toTotal)) : original;
    if (!func.partial) return [func];
    const tree = treeOver(func, layouts, arrays, exprs);
    totals.set(func.name, (tree.at(-1) ?? func).name);
    return [func, ...tree];
  });
  return { pipeline: { ...pipeline, funcs }, layouts };
}

function treeOver(partial: DeviceFunc, layouts: Layouts, arrays: Arrays, exprs: Simplifier): DeviceFunc[] {
  const { op } = present(partial.partial, 'a reduction');
  const { type, span, origin, loop } = partial;
  const domain = present(layouts.arrays.get(partial.name), partial.name);
  const vars = dimensionNames(partial).map((name, dim) => (dim < partial.vars.length ? name : `${name}.share`));
  let region = vars.map((_, dim) => partial.region[dim] ?? { min: 0, max: 0 });
  let tiling: Tiling = {
    ...domain,
    axes: domain.axes.map((along, axis): AxisTiling => {
      if (along.dim < partial.vars.length) return along;
      const holders = sitesOf(domain, axis).map(({ unit, lane }) => unit + lane * unitsAlong(domain.grid.axes[axis]));
      const tiles = { min: holders.reduce((a, b) => Math.min(a, b)), max: holders.reduce((a, b) => Math.max(a, b)) };
      const tile = packedDimension(domain) === along.dim ? LANES : 1;
      region[along.dim] = { min: tiles.min * tile, max: tiles.max * tile + tile - 1 };
      return { dim: along.dim, origin: 0, tile, spacing: 1, rounds: 1, tiles };
    }),
  };
  layouts.domains.set(partial.name, domain);
  layouts.arrays.set(partial.name, tiling);
  arrays.regions.set(partial.name, region);

  const tree: DeviceFunc[] = [];
  const own = vars.map((name) => exprs.variable(name, span));
  const neutral = exprs.constant(type, neutralOf(op, type), span);
  domain.axes.forEach(({ dim }, axis) => {
    while (dim >= partial.vars.length && region[dim].max > 0) {
      const source = (tree.at(-1) ?? partial).name;
      const { min, max } = region[dim];
      const share = (n: number): Expr => {
        const index = exprs.op('add', exprs.op('mul', own[dim], RADIX), n);
        const exists = exprs.op('and', exprs.op('le', exprs.int(min, span), index), exprs.op('le', index, max));
        return exprs.op('select', exists, exprs.call(source, type, own.with(dim, index), span), neutral);
      };
      const value = exprs.chain(op, upTo(Math.min(RADIX, max + 1)).map(share));
      const tiles = { min: Math.floor(min / RADIX), max: Math.floor(max / RADIX) };
      const { tile, spacing } = tiling.axes[axis];
      region = region.with(dim, tiles);
      const coarser = { dim, origin: 0, tile: 1, spacing: (spacing * RADIX) / tile, rounds: 1, tiles };
      tiling = { ...tiling, axes: tiling.axes.with(axis, coarser) };
      const name = `${partial.name}.level${tree.length + 1}`;
      tree.push({ name, type, vars, value, updates: [], span, region, stages: [undefined], origin, loop });
      layouts.arrays.set(name, tiling);
      arrays.regions.set(name, region);
    }
  });
  return tree;
}

/** A sum that is split over the lanes is only as deep as one lane's share, and the tree that combines the shares. */
export function depthOfPartial(func: DeviceFunc, { domains }: Layouts): number | undefined {
  const tiling = domains.get(func.name);
  if (!tiling) return undefined;
  const names = dimensionNames(func);
  const shares = func.updates[0].domain.vars.map(({ name, extent }) => {
    const along = tiling.axes.find(({ dim }) => names[dim] === name);
    return along ? Math.min(extent, along.tile * along.rounds) : extent;
  });
  // One level more, for the lanes of a packed vector.
  const levels = tiling.grid.axes.map((axis) => 1 + Math.ceil(Math.log(positionsAlong(axis, 1)) / Math.log(RADIX)));
  return productOf(shares) + (RADIX - 1) * sumOf(levels);
}
