/**
 * Spreads the updates whose domains are dynamic and whose points may run in any order. Long rows are cut into chunks, as
 * a second update. Unless lanes may write an element at once, they add to private copies, which are then combined.
 *
 *   f(g(u, e)) += t(u, e)   →   f.copies(g(u, e), c) += t(u, e), for u = c + C × step; f(x) += sum(f.copies(x, c))
 */
import { dimsOf, dimsReadBy, pointsIn } from '../../../ir/dimensions.js';
import { boundOf, isDynamic } from '../../../ir/domain.js';
import type { Expr, ReduceOp, RVar } from '../../../ir/expr.js';
import { extentOf, type Regions, type Update, updateExprs, volumeOf } from '../../../ir/pipeline.js';
import { identityOf } from '../../../ir/reduce-identity.js';
import { reductionOf } from '../../../ir/reduction.js';
import {
  isOnHost,
  mapUpdateExprs,
  pureDimensions,
  type ScheduledFunc,
  type ScheduledPipeline,
} from '../../../ir/scheduled.js';
import { callsIn, freeVariables, readsAnyOf } from '../../../ir/traverse.js';
import { workOn } from '../../../ir/work-limit.js';
import { SLICES, VECTOR_LENGTH } from '../../../isa/amc/instructions.js';
import { QUADRANTS } from '../../../isa/amc/machine.js';
import type { Simplifier } from '../../../passes/exprs/simplify.js';
import { hasInlineForm } from '../../../passes/funcs/fold-updates.js';
import { REWRITING } from '../../../passes/funcs/on-device.js';
import { MAX_WHOLE_ROW } from '../../../passes/sparse/balance-rows.js';
import { planChunks } from '../../../passes/sparse/chunks.js';
import { FuncWriter } from '../../../passes/sparse/func-writer.js';
import { minBy } from '../../../support/collections.js';
import { roundDown } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import { MAX_PRIVATE_ELEMENTS } from '../funcs/spread-reductions.js';
import { freeRVars, isIdempotent } from './free-order.js';
import { withoutParamClamps } from './param-clamps.js';
import { interleaved } from './strip-mine.js';
import { isRowLength, usualPoints } from './trips.js';

/** Cycles: for a point that waits for its index and then for its element, and to fill and combine a private element. */
const POINT_CYCLES = 700;
const PRIVATE_ELEMENT_CYCLES = 0.05;
/** What finding a row's length costs, in points. */
const ROW_SHARE = 0.3;
/** Fewer copies are not worth a kernel that combines them. */
const MIN_GROUP = 4;
const POINTS_A_CHUNK = 16;
const MAX_CHUNKS = 2 ** 16;

/** `regions` give the extents of the arrays that no pass has added. */
export function spreadScatters(
  pipeline: ScheduledPipeline,
  regions: Regions,
  lanes: number,
  exprs: Simplifier,
): ScheduledPipeline {
  const funcs: ScheduledFunc[] = [];
  const width = lanes * VECTOR_LENGTH;
  let serial = 0;
  const nextName = (): number => ++serial;

  function spread(func: ScheduledFunc, update: Update): Update[] {
    if (!isDynamic(update.domain)) return [update];
    const writer = new FuncWriter({ ...func, name: `${func.name}.scatter` }, update.span, funcs, nextName, exprs);
    if (isIdempotent(func, update)) return inChunks(update, width, writer);
    const reduction = reductionOf(func, update);
    const copies = hasInlineForm(reduction) ? copiesFor(func, update) : 1;
    if (!hasInlineForm(reduction) || copies < 2) return [update];

    const { op, term } = reduction;
    const { type, vars } = func;
    const { span } = update;
    const name = `${func.name}.copies${nextName()}`;
    const copy = writer.dimension('copy', copies);
    const args = [...update.args, writer.variable(copy)];
    const own = { ...update, args, value: exprs.op(op, exprs.call(name, type, args, span), term) };
    const updates = inChunks(own, copies, writer).map((part) => {
      const at = part.domain.vars.indexOf(
        minBy(part.domain.vars.toReversed(), ({ extent }) => -Math.min(extent, copies)),
      );
      const { domain, rewrite } = interleaved(part.domain, at, copy, span, exprs);
      return { ...mapUpdateExprs(part, rewrite), domain };
    });
    funcs.push({
      name,
      type,
      vars: [...vars, copy.name],
      value: exprs.constant(type, identityOf(op, type), span),
      updates,
      span,
      region: [...func.region, { min: 0, max: copies - 1 }],
      stages: [undefined, ...updates.map(() => undefined)],
      origin: func.origin,
    });
    const old = exprs.call(func.name, type, vars, span);
    const total = combined(func, op, copies, writer, (at) => exprs.call(name, type, at, span));
    return [{ args: old.args, value: exprs.op(op, old, total), domain: { vars: [], where: [] }, span }];
  }

  /** A quadrant holds its own lanes' copies, so it combines those first. */
  function combined(
    func: ScheduledFunc,
    op: ReduceOp,
    copies: number,
    writer: FuncWriter,
    read: (at: Expr[]) => Expr,
  ): Expr {
    const dims = dimsOf(func);
    const point = dims.map((dim) => writer.variable(dim));
    // Each lane combines its own where the points are too few to share out.
    const groups = volumeOf(func.region) < SLICES * width && copies >= MIN_GROUP * lanes ? lanes : QUADRANTS;
    const each = copies / groups;
    if (!Number.isInteger(each) || each < MIN_GROUP) return writer.reduce(op, copies, (copy) => read([...point, copy]));
    const group = writer.dimension('group', groups);
    const first = exprs.op('mul', writer.variable(group), each);
    const own = writer.reduce(op, each, (copy) => read([...point, exprs.op('add', first, copy)]));
    const totals = writer.define('total', [...dims, group], own);
    return writer.reduce(op, groups, (index) => totals([...point, index]));
  }

  /** As many as make the update's own time equal to that of filling and combining them. */
  function copiesFor(func: ScheduledFunc, update: Update): number {
    const free = freeRVars(func, mapUpdateExprs(update, withoutParamClamps(exprs)), exprs);
    const dims = dimsOf(func);
    const apart = update.domain.vars.filter(({ name }) => free.has(name));
    const ordered = update.domain.vars.filter(({ name }) => !free.has(name));
    const room = width / pointsIn([...apart, ...pureDimensions(func, update).map((dim) => dims[dim])]);
    const size = volumeOf(func.region);
    const rows = pointsIn(ordered.filter(({ isDynamic }) => !isDynamic));
    const points = likelyPoints(update, ordered) + rows * ROW_SHARE;
    const balanced = Math.sqrt((points * POINT_CYCLES) / (size * PRIVATE_ELEMENT_CYCLES));
    const copies = Math.floor(Math.min(room, points, balanced, MAX_PRIVATE_ELEMENTS / size));
    return copies > lanes ? roundDown(copies, lanes) : copies;
  }

  /** A dynamic loop is likely to go through the longest array that it indexes. */
  function likelyPoints(update: Update, vars: readonly RVar[]): number {
    const dynamic = new Set(vars.flatMap(({ name, isDynamic }) => (isDynamic ? name : [])));
    const isDirect = (index: Expr): boolean =>
      readsAnyOf(index, dynamic) && callsIn([index]).every((read) => !readsAnyOf(read, dynamic));
    const extents = callsIn(updateExprs(update)).flatMap(({ name, args }) =>
      (regions.get(name) ?? []).flatMap((side, dim) => (isDirect(args[dim]) ? extentOf(side) : [])),
    );
    return Math.min(pointsIn(vars), extents.length > 0 ? Math.max(...extents) : usualPoints(vars));
  }

  /** The heads of the rows, then their chunks. `workers` is how many of those can run at once. */
  function inChunks(update: Update, workers: number, writer: FuncWriter): Update[] {
    const { vars, where } = update.domain;
    const loop = present(
      vars.findLast(({ isDynamic }) => isDynamic),
      'a dynamic loop',
    );
    const bound = boundOf(loop, where);
    const [counter, count] = bound.args;
    const [row] = dimsReadBy(count, vars);
    const isCut = row && isRowLength(count) && freeVariables(count).size === 1 && loop.extent > MAX_WHOLE_ROW;
    if (!isCut) return [update];

    const inRow = (number: Expr): [string, Expr] => [row.name, exprs.op('add', number, row.min)];
    const lengthOf = (number: Expr): Expr => exprs.substituter(new Map([inRow(number)]))(count);
    const chunkDim = writer.dimension(
      'chunk',
      Math.ceil(Math.min(MAX_CHUNKS, Math.max(workers, likelyPoints(update, vars) / POINTS_A_CHUNK))),
    );
    const chunks = planChunks(lengthOf, row.extent, chunkDim.extent, writer, exprs);
    const upTo = (trips: Expr, part: Update): Update['domain']['where'] =>
      part.domain.where.with(where.indexOf(bound), exprs.op('lt', counter, trips));
    const head = chunks.head(exprs.op('sub', writer.variable(row), row.min));
    const chunk = chunks.at(writer.variable(chunkDim));
    const moved = new Map([inRow(chunk.row), [loop.name, exprs.op('add', chunk.start, counter)]]);
    const rest = mapUpdateExprs(update, exprs.substituter(moved));
    return [
      { ...update, domain: { vars, where: upTo(head, update) } },
      { ...rest, domain: { vars: vars.with(vars.indexOf(row), chunkDim), where: upTo(chunk.terms, rest) } },
    ];
  }

  for (const func of pipeline.funcs) {
    workOn(REWRITING, func);
    const parts = func.updates.flatMap((update, at) =>
      (isOnHost(func) ? [update] : spread(func, update)).map((part) => ({
        part,
        stage: part === update ? func.stages[at + 1] : undefined,
      })),
    );
    const stages = [func.stages[0], ...parts.map(({ stage }) => stage)];
    funcs.push({ ...func, updates: parts.map(({ part }) => part), stages });
  }
  return { ...pipeline, funcs };
}
