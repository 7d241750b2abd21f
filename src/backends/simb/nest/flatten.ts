/**
 * Turns coordinates into addresses. Afterwards each load and store has one index: the byte address of a lane's word,
 * less 4 × the lane. A fetch has the cube, vault, group and PE that hold the word, and its address there.
 *
 *   a(x + 1, y), in rows of 8 vectors at address 256   →   a(256 + 16 * (x + 1) + 128 * y)
 */
import { type Call, call, type Expr } from '../../../ir/expr.js';
import { mapStores, type Stmt } from '../../../ir/loop.js';
import { WORD_BYTES } from '../../../isa/simb/instructions.js';
import { type Footprint, stillFootprint } from '../../../passes/analysis/footprint.js';
import { gcd } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import { AXES, axisOf, LEVELS, type Level } from '../plan/grid.js';
import { addressOf, type Storage } from '../plan/storage.js';
import type { TileStorage } from '../plan/tile-storage.js';
import { refold } from '../plan/views.js';
import { LANE, type Nest, ROUND, TILE } from './context.js';

export const FETCH = '$fetch';

export interface FlatNest {
  readonly stmts: readonly Stmt[];
  /** By the names that its loads and stores use. */
  readonly storages: ReadonlyMap<string, Storage>;
}

export function flatten(
  nest: Nest,
  tileStorageOf: (name: string) => TileStorage,
  windows: ReadonlyMap<Call, Storage>,
): FlatNest {
  const { exprs, arrays } = nest.planning;
  const reach = nest.analyse();
  const storages = new Map<string, Storage>();
  const own = tileStorageOf(nest.func.name).storage;
  const lane = exprs.variable(LANE, nest.func.span);

  /** What a storage holds of a dimension, as seen from this nest's tile. */
  const heldBy = (storage: Storage, dim: number): Footprint => {
    const { start, extent } = storage.dims[dim];
    const held = stillFootprint({ min: start, max: start + extent - 1 });
    const axis = axisOf(storage, dim);
    if (axis < 0 || storage.axes[axis].slope === 0) return held;
    const [slope, { divisor }] = [storage.axes[axis].slope * nest.domain.axes[axis].spacing, storage.axes[axis]];
    const tile = nest.variable(TILE[axis]);
    if (tile.kind === 'const') {
      const shift = Math.floor((slope * tile.value) / divisor);
      return { ...held, min: held.min + shift, max: held.max + shift };
    }
    const common = gcd(slope, divisor);
    return { ...held, slopes: new Map([[TILE[axis], slope / common]]), divisor: divisor / common };
  };

  const addressIn = (storage: Storage, index: readonly Expr[]): Expr => {
    storages.set(storage.name, storage);
    const terms = storage.dims.map(({ start, stride }, dim): [Expr, number] => {
      if (nest.scratch.has(storage.name)) return [index[dim], stride];
      // Partial results leave out the dimensions that count the lanes.
      const ownSlot = exprs.op('add', dim === storage.packed ? lane : exprs.int(0, lane.span), -start);
      return [dim < index.length ? reach.slotOf(index[dim], heldBy(storage, dim)) : ownSlot, stride];
    });
    storage.axes.forEach(({ rounds, roundStride }, axis) => {
      if (rounds > 1) terms.push([nest.variable(ROUND[axis]), roundStride]);
    });
    if (storage.packed >= 0) terms.push([lane, -WORD_BYTES]);
    return exprs.sum(terms, addressOf(storage), lane.span);
  };

  const locate = (read: Call): Expr => {
    const { name, type, span, args } = read;
    const direct = name === nest.func.name ? own : nest.scratch.get(name);
    if (direct) return call(direct.name, type, [addressIn(direct, args)], span);
    const { source, folds } = arrays.viewOf(name);
    const folded = (index: Expr, dim: number): Expr => refold(index, folds[dim], exprs);
    if (nest.fetched.has(read))
      return call(FETCH, type, whereabouts(nest, tileStorageOf(source), args.map(folded)), span);
    const storage = present(windows.get(read), `a window on ${name}`);
    // Only the dimensions that lie along an axis are padded.
    const indices = args.map((index, dim) => (axisOf(storage, dim) >= 0 ? index : folded(index, dim)));
    return call(storage.name, type, [addressIn(storage, indices)], span);
  };

  // From the outside in, so that indices are analysed as they were when their windows were planned.
  const rewrite = exprs.outsideIn((expr) => (expr.kind === 'call' ? locate(expr) : expr));
  const flat = (stmts: readonly Stmt[]): Stmt[] =>
    mapStores(
      stmts,
      (store) => {
        const storage = nest.scratch.get(store.name) ?? own;
        const address = rewrite(addressIn(storage, store.index));
        return { ...store, name: storage.name, index: [address], value: rewrite(store.value) };
      },
      rewrite,
    );

  const rounds = AXES.reduce((body, axis): Stmt[] => {
    const { rounds: extent } = nest.domain.axes[axis];
    return extent > 1 ? [{ kind: 'for', name: ROUND[axis], extent, loop: 'serial', body }] : body;
  }, flat(nest.tile));
  return { stmts: [...flat(nest.before), ...rounds, ...flat(nest.after)], storages };
}

/** Works out on the device what the manifest's layouts tell the host. */
function whereabouts(nest: Nest, { tiling, storage, region }: TileStorage, index: readonly Expr[]): Expr[] {
  const { exprs } = nest.planning;
  const zero = exprs.int(0, nest.func.span);
  const ids: Record<Level, Expr> = { pes: zero, groups: zero, vaults: zero, cubes: zero };
  let address = exprs.op('add', zero, addressOf(storage));
  const advance = (from: Expr, steps: Expr, size: number): Expr => exprs.op('add', from, exprs.op('mul', steps, size));
  index.forEach((unclamped, dim) => {
    const coordinate = exprs.clamp(unclamped, region[dim].min, region[dim].max);
    const { start, stride } = storage.dims[dim];
    const axis = axisOf(tiling, dim);
    if (axis < 0) {
      address = advance(address, exprs.op('sub', coordinate, start), stride);
      return;
    }
    const { origin, tile, spacing } = tiling.axes[axis];
    const { counts, steps } = tiling.grid.axes[axis];
    const offset = exprs.op('sub', coordinate, origin);
    address = advance(address, exprs.op('add', exprs.op('mod', offset, tile), origin - start), stride);
    let position = exprs.op('mul', exprs.op('div', offset, tile), spacing);
    const digit = (count: number): Expr => {
      const lowest = count === 1 ? zero : exprs.op('mod', position, count);
      position = exprs.op('div', position, count);
      return lowest;
    };
    for (const level of LEVELS) {
      ids[level] = advance(ids[level], digit(counts[level]), steps[level]);
      if (level === 'pes') address = advance(address, digit(storage.axes[axis].rounds), storage.axes[axis].roundStride);
    }
    address = advance(address, digit(tiling.grid.axes[axis].lanes), WORD_BYTES);
  });
  return [ids.cubes, ids.vaults, ids.groups, ids.pes, address];
}
