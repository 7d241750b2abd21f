/** Lowers one definition of a Func to the loops that each lane runs over its tile. */

import { intervalOf } from '../../../ir/dimensions.js';
import type { Expr } from '../../../ir/expr.js';
import { exprsIn, type Stmt } from '../../../ir/loop.js';
import { extentOf, type Update, updateExprs } from '../../../ir/pipeline.js';
import { neutralOf } from '../../../ir/reduce-identity.js';
import { reductionOf } from '../../../ir/reduction.js';
import { rootOf } from '../../../ir/schedule.js';
import { alwaysPureDimensions, definitionsOf, pureDimensions, type ScheduledStage } from '../../../ir/scheduled.js';
import { callsIn, readsAnyOf, visit } from '../../../ir/traverse.js';
import { type Task, workOn } from '../../../ir/work-limit.js';
import { LANES } from '../../../isa/simb/instructions.js';
import { buildLoops, type VariableRange } from '../../../passes/loops/build-loops.js';
import { computeAt, requiredBox } from '../../../passes/loops/compute-at.js';
import { refuse } from '../../../support/diagnostic.js';
import { present } from '../../../support/invariant.js';
import { constraintsOf, keepsVectorsWhole, variablesIfOnlyTiled } from '../plan/directives.js';
import { dimensionNames } from '../plan/flow-graph.js';
import { packedDimension, tileSpan } from '../plan/grid.js';
import { outerRVars } from '../plan/trips.js';
import { type LoopOrder, unrollBlock } from '../plan/unrolling.js';
import type { DeviceFunc } from '../plan/versions.js';
import { boxOf, LANE, Nest, type Planning, POSITION, TILE } from './context.js';
import { innerLoops, outerSchedule, runsDynamicLoops, withMaskedCounts } from './dynamic-loops.js';
import { blockForGathers } from './gather-blocks.js';
import { plainOrder, vectorise } from './loop-order.js';
import { accumulateInPgsm } from './private-table.js';
import { addScratch, laneDimension, withWholeVectors } from './scratch.js';
import { narrowedRange } from './single-point.js';
import { staggered } from './stagger.js';
import { stageGathered, stageReads, stageTables } from './staging.js';

const BUILDING_LOOPS: Task = {
  doing: 'building the loops of',
  help: 'give some of the Funcs that are inlined into it, or computed at its loops, `compute_root()`, or split fewer loops',
};

/** Fully unrolled tiles may take this many blocks over all Funcs, and the Funcs of a `compute_at` share one block. */
const BLOCKS_IN_WHOLE_TILES = 8;
const NESTED_BLOCKS = 4;

export function buildNest(planning: Planning, func: DeviceFunc, stage: number): Nest {
  workOn(BUILDING_LOOPS, func);
  const { exprs, layouts } = planning;
  const { span } = func;
  const domain = present((stage > 0 && layouts.domains.get(func.name)) || layouts.arrays.get(func.name), func.name);
  const nest = new Nest(planning, func, stage, domain);
  const names = dimensionNames(func);
  const spread = stage > 0 ? (func.partial?.spread ?? []) : [];
  const region = [...func.region, ...spread.map(intervalOf)];

  const ranges = new Map(
    region.map((side, dim) => [names[dim], { min: exprs.int(side.min, span), extent: extentOf(side) }]),
  );
  const guards: Expr[] = [];
  domain.axes.forEach(({ dim, tile, spacing }, axis) => {
    if (dim < 0 || dim >= region.length) return;
    const own = tileSpan(domain, axis, region);
    const min = exprs.op('add', exprs.op('mul', nest.variable(TILE[axis]), tile), own.min);
    ranges.set(names[dim], { min, extent: extentOf(own) });
    if (dim < func.vars.length) return;
    // A point beyond a pure dimension only wastes work, but one beyond a reduction must add nothing.
    const r = exprs.variable(names[dim], span);
    guards.push(exprs.op('eq', nest.variable(POSITION[axis]), exprs.op('mul', nest.variable(TILE[axis]), spacing)));
    guards.push(exprs.op('le', exprs.int(region[dim].min, span), r), exprs.op('le', r, region[dim].max));
    if (packedDimension(domain) === dim && extentOf(own) % LANES !== 0) {
      guards.push(exprs.op('lt', exprs.op('sub', r, min), extentOf(own)));
    }
  });

  const packed = names[packedDimension(domain)];
  const vector = ranges.has(packed) ? packed : undefined;
  const { where } = definitionsOf(func)[stage].domain;
  for (const [name, range] of ranges) if (name !== vector) ranges.set(name, narrowedRange(name, range, where, exprs));
  nest.tile = lowerDefinition(nest, { func, stage, ranges, vector, guards, outside: [] });
  accumulateInPgsm(nest);
  stageTables(nest);
  return nest;
}

interface Assignment {
  readonly func: DeviceFunc;
  readonly stage: number;
  /** Of the variables that the caller tiles; the other RVars run in full. */
  readonly ranges: ReadonlyMap<string, VariableRange>;
  readonly vector: string | undefined;
  readonly guards: readonly Expr[];
  /** The loops around it. */
  readonly outside: readonly string[];
}

function lowerDefinition(nest: Nest, assignment: Assignment): Stmt[] {
  const { exprs } = nest.planning;
  const { func } = assignment;
  const written = definitionsOf(func)[assignment.stage];
  const pure = pureDimensions(func, written).map((dim) => func.vars[dim]);
  const outer = outerRVars(written.domain.vars);
  const inner = written.domain.vars.filter((rvar) => !outer.includes(rvar));
  const isDynamic = runsDynamicLoops(written);
  if (isDynamic && func !== nest.func) checkNotStaged(nest, func);
  const tiled = [...pure, ...outer.flatMap(({ name }) => (assignment.ranges.has(name) ? name : []))];
  const definition = isDynamic ? withMaskedCounts(nest, func, written, tiled) : written;
  const whole = func.stages[assignment.stage];
  const given = whole && outerSchedule(whole, inner);
  const loopOrder = given && variablesIfOnlyTiled(given);
  const scheduled = loopOrder ? undefined : given;
  const { span, domain } = definition;
  const ranges = new Map<string, VariableRange>();
  for (const { name, min, extent } of outer)
    ranges.set(name, assignment.ranges.get(name) ?? { min: exprs.int(min, span), extent });
  for (const name of pure) ranges.set(name, present(assignment.ranges.get(name), name));
  const value = guardedValue(nest, func, definition, assignment.guards);
  visit([...definition.args, value, ...(isDynamic ? domain.where : [])], (expr) => {
    if (expr.kind === 'reduce') for (const rvar of expr.vars) nest.counters.ranges.set(rvar.name, intervalOf(rvar));
  });

  const rvars = new Set(domain.vars.map(({ name }) => name));
  const plain = plainOrder(loopOrder ?? [...outer.map(({ name }) => name), ...pure]);
  const blocks =
    scheduled || isDynamic || func !== nest.func
      ? undefined
      : blockForGathers(nest, plain, ranges, definition.args, value);
  const asked = scheduled ?? blocks?.order ?? plain;
  // Counted from the outside, since unrolling adds loops on the inside.
  const heightOf = (id: string): number => asked.loops.length - asked.loops.findIndex((loop) => loop.id === id);
  const stagingHeight = scheduled?.staging && Math.min(...scheduled.staging.loops.map(heightOf)) - 1;
  const hooks = [stagingHeight ?? blocks?.height ?? 0, ...(scheduled?.nested.map(({ loop }) => heightOf(loop)) ?? [])];
  // Copies of a loop would only run one after the other.
  const schedule = isDynamic
    ? vectorise(asked, assignment.vector, span)
    : shapeLoops(nest, assignment, asked, ranges, Math.max(...hooks), [...definition.args, value]);

  const revisits =
    assignment.stage > 0 && !definition.args.some((arg) => readsAnyOf(arg, rvars)) && readsOnlyItself(func, definition);
  const revisiting: string[] = [];
  return buildLoops(
    {
      schedule,
      ranges,
      span,
      declare: (loop, extent) => {
        if (loop.kind === 'vector') return LANE;
        const name = nest.counters.declare(`${func.name}.${loop.name}`, extent);
        if (rvars.has(rootOf(loop.id))) revisiting.push(name);
        return name;
      },
      body: (values) => {
        const outside = given || func !== nest.func ? values : staggered(nest, values);
        const store = (at: (expr: Expr) => Expr, counters: readonly string[]): Stmt => {
          revisiting.push(...counters);
          const accumulatesOver = revisits ? revisiting : undefined;
          return { kind: 'store', name: func.name, index: definition.args.map(at), value: at(value), accumulatesOver };
        };
        return [innerLoops(nest, func, { ...domain, vars: inner }, outside, store)];
      },
      surround: (depth, body, counters) => {
        const height = schedule.loops.length - depth;
        const outside = [...assignment.outside, ...counters];
        if (blocks?.height === height) return stageGathered(nest, body, outside, blocks.arrays);
        const here = scheduled?.nested.flatMap((entry) => (heightOf(entry.loop) === height ? entry.func : [])) ?? [];
        const producers = here.length > 0 ? nest.planning.funcs.filter(({ name }) => here.includes(name)) : [];
        let computed = body;
        for (const producer of producers.toReversed()) computed = computeInside(nest, producer, computed, outside);
        return scheduled?.staging && stagingHeight === height
          ? stageReads(nest, computed, outside, func.name, scheduled.staging.span)
          : computed;
      },
    },
    exprs,
  );
}

function shapeLoops(
  nest: Nest,
  { func, stage, vector }: Assignment,
  asked: LoopOrder,
  ranges: ReadonlyMap<string, VariableRange>,
  fixedOuter: number,
  roots: Expr[],
): LoopOrder {
  const { machine, blockSize } = nest.planning;
  const order = vectorise(asked, vector, func.span);
  if (asked.loops.some((loop) => loop.kind === 'unrolled')) return order;
  const isOwn = func === nest.func;
  const hasOneRound = isOwn && nest.domain.axes.every(({ rounds }) => rounds === 1);
  const wholeTile = hasOneRound ? (BLOCKS_IN_WHOLE_TILES * blockSize) / (1 + nest.planning.funcs.length) : 0;
  const instructions = blockSize / (isOwn && !func.stages[stage]?.nested.length ? 1 : NESTED_BLOCKS);
  const isPure = (name: string): boolean => func.vars.includes(name);
  const mayInterchange = !func.stages[stage]?.reordered;
  return unrollBlock(
    { order, depth: order.loops.length - fixedOuter, ranges, isPure, mayInterchange, roots, span: func.span },
    { machine, instructions, wholeTile },
  );
}

const readsOnlyItself = (func: DeviceFunc, update: Update): boolean =>
  callsIn(updateExprs(update)).every(
    ({ name, args }) => name !== func.name || args.every((arg, dim) => arg === update.args[dim]),
  );

/** What to store: where a condition fails, what was there. */
function guardedValue(nest: Nest, func: DeviceFunc, definition: Update, guards: readonly Expr[]): Expr {
  const { exprs } = nest.planning;
  const { args, value, domain, span } = definition;
  const conditions = [...guards, ...domain.where];
  const reduction = reductionOf(func, definition);
  const old = exprs.call(func.name, func.type, args, span);
  if (conditions.length === 0) return reduction ? exprs.op(reduction.op, old, reduction.term) : value;
  const holds = exprs.chain('and', conditions);
  if (!reduction) return exprs.op('select', holds, value, old);
  const neutral = exprs.constant(func.type, neutralOf(reduction.op, func.type), span);
  return exprs.op(reduction.op, old, exprs.op('select', holds, exprs.simplify(reduction.term), neutral));
}

/** A producer runs in its consumer's lanes, and its buffer lies in the bank. */
function computeInside(nest: Nest, func: DeviceFunc, body: Stmt[], outside: readonly string[]): Stmt[] {
  const { name, span, vars, stages } = func;
  const { exprs, orderOf } = nest.planning;
  const reads = callsIn(exprsIn(body)).filter((read) => read.name === name);
  if (reads.length === 0) return body;
  const along = laneDimension(nest, reads);
  const packed = alwaysPureDimensions(func).includes(along) && keepsVectorsWhole(stages, vars[along]) ? along : -1;
  for (const stage of stages) checkNestedDirectives(func, stage, packed);
  const held = withWholeVectors(requiredBox(func, reads, nest.analyse(outside)), packed);
  return computeAt(func, held, body, {
    exprs,
    analyse: () => nest.analyse(outside),
    lower: (stage, ranges) => lowerDefinition(nest, { func, stage, ranges, vector: vars[packed], guards: [], outside }),
    allocate: () =>
      addScratch(nest, { name, span, space: 'bank', box: boxOf(held), order: orderOf(name), packed }).name,
  });
}

/** PEs with no tile compute their part of a staged image, and it is not known which of their counts are real. */
function checkNotStaged({ func, stage, planning }: Nest, producer: DeviceFunc): void {
  const nested = planning.funcs.filter(({ placement }) => placement?.kind === 'at');
  const consumers = new Set([producer.name]);
  for (const { name, placement } of nested)
    if (consumers.has(name) && placement?.kind === 'at') consumers.add(placement.func);
  const stages = [func.stages[stage], ...nested.flatMap(({ name, stages }) => (consumers.has(name) ? stages : []))];
  const staging = stages.find((own) => own?.staging)?.staging;
  if (!staging) return;
  refuse(`simb cannot stage the loops that compute \`${producer.origin}\`, whose domain has bounds from data`, {
    span: staging.span,
    help: `remove \`load_pgsm\`, or use \`${producer.origin}.compute_root()\``,
  });
}

function checkNestedDirectives(producer: DeviceFunc, stage: ScheduledStage | undefined, packed: number): void {
  const { parallel, vector, span } = constraintsOf(stage);
  if (parallel.size > 0) {
    refuse(`\`${producer.name}\` is computed inside one PE's tile, so its own loops cannot be parallel`, {
      span: stage?.loops.find((loop) => loop.kind === 'parallel')?.span,
      help: `remove this, or use \`${producer.name}.compute_root()\``,
    });
  }
  if (vector !== undefined && vector !== producer.vars[packed]) {
    refuse(`\`${producer.name}\` runs in the lanes of its consumer, which do not step along \`${vector}\``, {
      span,
      help: 'vectorize the consumer along the same dimension, or remove this',
    });
  }
}
