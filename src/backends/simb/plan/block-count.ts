/** Runs a block of two by two periods on symbolic values, and counts what remains once equal values are shared. */

import type { Call, Expr } from '../../../ir/expr.js';
import { foldOperation } from '../../../ir/fold.js';
import { freeVariables, readsData, visit } from '../../../ir/traverse.js';
import { COST, spend } from '../../../ir/work-limit.js';
import { getOrInsert } from '../../../support/collections.js';
import { bitCount, productOf } from '../../../support/integers.js';
import { isFloat } from '../../../support/scalar-type.js';
import { expectedPoints } from './trips.js';

/** Cycles. A load or a store takes one more instruction for its address. */
export const ACCESS_COST = 2;
const GATHER_COST = 12;
const REDUCTION = { termCost: 4, maxTerms: 64 };
const MATH_COSTS: Readonly<Record<string, number>> = {
  exp: 20,
  log: 23,
  sin: 52,
  cos: 52,
  tanh: 15,
  pow: 90,
  erf: 22,
  atan2: 30,
};

export interface Sweep {
  readonly name: string;
  readonly extent: number;
  /** Its indices repeat their pattern after this many points, as `x / 2` does after 2. */
  readonly period: number;
}

export const pointsSwept = (sweeps: readonly Sweep[]): number => productOf(sweeps.map(({ extent }) => extent));

export interface BlockShape {
  /** Variables that each point of the block runs through in full. */
  readonly inner: readonly Sweep[];
  readonly x?: Sweep;
  readonly y?: Sweep;
}

export interface Count {
  readonly cost: number;
  readonly loads: number;
  /** The most values alive at once, and how many pass from the upper half to the lower. */
  readonly live: number;
  readonly carried: number;
}

/** An expression node. `number` is its value at the current point: a constant, or a name if it `isData`. */
interface Node {
  readonly expr: Expr;
  readonly args: readonly Node[];
  readonly isData: boolean;
  readonly hash: number;
  readonly cost: number;
  /** A `select` that unrolling decides. */
  readonly isDecided: boolean;
  /** A product with a constant, which becomes part of a `mac` wherever it is used and takes no register. */
  readonly isFactor: boolean;
  number: number;
  point: number;
}

interface Computed {
  readonly node: Node;
  readonly quarter: number;
  /** A bit for each quarter that reads it. */
  readers: number;
  lastUse: number;
}

/** The counts by whether the block is two periods wide, then whether it is two high. */
export function countBlocks(roots: readonly Expr[], shape: BlockShape, surcharge: (read: Call) => number): Count[][] {
  const { nodes, variables, size } = prepare(roots, shape, surcharge);
  const names = new Map<number, number>();
  const values: Computed[] = [];
  let point = 0;
  let quarter = 0;

  const use = (node: Node): void => {
    const value = node.isData ? values[node.number] : undefined;
    if (!value) return;
    value.readers |= 1 << quarter;
    value.lastUse = values.length;
  };
  const evaluate = (node: Node): number => {
    if (node.point === point || (node.args.length === 0 && !node.isData)) return node.number;
    node.point = point;
    node.number = node.isData ? compute(node) : fold(node.expr, node.args.map(evaluate));
    return node.number;
  };
  const compute = (node: Node): number => {
    const { args } = node;
    if (node.isDecided || node.isFactor) {
      const standIn = args[node.isFactor || evaluate(args[0]) ? 1 : 2];
      return standIn.isData ? evaluate(standIn) : -1;
    }
    // Colliding hashes would only make an estimate a little low.
    let hash = node.hash;
    for (const arg of args) hash = Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) + evaluate(arg) * 2 + Number(arg.isData);
    hash &= 0x3fffffff;
    const known = names.get(hash);
    if (known !== undefined) return known;
    args.forEach(use);
    names.set(hash, values.length);
    return values.push({ node, quarter, readers: 0, lastUse: values.length }) - 1;
  };
  const set = (sweep: Sweep | undefined, value: number): void => {
    const node = sweep && variables.get(sweep.name);
    if (node) node.number = value;
  };

  const [width, height] = [shape.x?.period ?? 1, shape.y?.period ?? 1];
  const inner = pointsSwept(shape.inner);
  for (; quarter < 4; quarter++) {
    for (let n = 0; n < width * height * inner; n++) {
      let rest = n;
      for (const sweep of shape.inner) {
        set(sweep, rest % sweep.extent);
        rest = Math.floor(rest / sweep.extent);
      }
      set(shape.x, (quarter & 1) * width + (rest % width));
      set(shape.y, (quarter >> 1) * height + Math.floor(rest / width));
      point++;
      spend(COST.visit * size);
      nodes.forEach(evaluate);
      nodes.forEach(use);
    }
  }
  const stores = width * height * inner * ACCESS_COST;
  const count = (mask: number): Count => countQuarters(values, mask, stores);
  return [[0b0001, 0b0101].map(count), [0b0011, 0b1111].map(count)];
}

/** `mask` has a bit for each quarter that is counted: the upper two from left to right, then the lower two. */
function countQuarters(values: readonly Computed[], mask: number, storesInQuarter: number): Count {
  const change = new Int32Array(values.length + 1);
  let [cost, loads, carried] = [storesInQuarter * bitCount(mask), 0, 0];
  values.forEach(({ node, quarter, readers, lastUse }, born) => {
    if (!(mask & (1 << quarter))) return;
    cost += node.cost;
    if (node.expr.kind === 'call') loads++;
    if (quarter < 2 && readers & mask & 0b1100) carried++;
    if (readers & ~mask) return;
    change[born]++;
    change[lastUse]--;
  });
  let [alive, live] = [0, 0];
  for (const step of change) {
    alive += step;
    live = Math.max(live, alive);
  }
  return { cost, loads, live: Math.max(live, carried), carried };
}

function prepare(
  roots: readonly Expr[],
  shape: BlockShape,
  surcharge: (read: Call) => number,
): { nodes: Node[]; variables: Map<string, Node>; size: number } {
  const made = new Map<Expr, Node>();
  const variables = new Map<string, Node>();
  const hashes = new Map<string, number>();
  const isInner = (name: string): boolean => shape.inner.some((sweep) => sweep.name === name);
  visit(roots, (expr) => {
    const args = expr.args.map((arg) => made.get(arg) as Node);
    // Integer arithmetic on coordinates goes into addresses, and what no variable changes leaves the loops.
    const isData =
      readsData(expr) || args.some((arg) => arg.isData) || (isFloat(expr.type) && freeVariables(expr).size > 0);
    const op = expr.kind === 'op' ? expr.op : undefined;
    const head = op ?? ('name' in expr ? `${expr.name}()` : expr.kind);

    const node = (expr.kind === 'var' && variables.get(expr.name)) || {
      expr,
      args,
      isData,
      hash: getOrInsert(hashes, head, () => hashes.size * 0x1234567 + 1),
      cost: isData ? costOf(expr) + (expr.kind === 'call' ? surcharge(expr) : 0) : 0,
      isDecided: op === 'select' && !args[0].isData && [...freeVariables(expr.args[0])].every(isInner),
      isFactor: op === 'mul' && expr.args[0].kind === 'const' && !roots.includes(expr),
      number: expr.kind === 'const' ? expr.value : 0,
      point: 0,
    };
    if (expr.kind === 'var') variables.set(expr.name, node);
    made.set(expr, node);
  });
  return { nodes: roots.map((root) => made.get(root) as Node), variables, size: made.size };
}

function fold(expr: Expr, args: readonly number[]): number {
  // Far from the edge, where most points lie, a boundary condition changes nothing.
  if (expr.kind !== 'op') return args[0] ?? 0;
  if (expr.op === 'add') return args[0] + args[1];
  return expr.op === 'mul' ? args[0] * args[1] : foldOperation(expr.op, expr.type, expr.args[0].type, args);
}

function costOf(expr: Expr): number {
  if (expr.kind === 'call') return expr.args.some(readsData) ? GATHER_COST : ACCESS_COST;
  if (expr.kind === 'reduce') return REDUCTION.termCost * Math.min(expectedPoints(expr.vars), REDUCTION.maxTerms);
  return (expr.kind === 'op' && MATH_COSTS[expr.op]) || 1;
}
