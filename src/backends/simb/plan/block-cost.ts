/**
 * The cost model of a definition's inner loops. It runs small blocks of neighbouring points on symbolic values, to
 * see how many instructions remain once equal values are shared and how many registers that sharing takes, and
 * extends the counts to blocks of any size.
 */
import { foldBoundary } from '../../../ir/boundary.js';
import type { Call, Expr } from '../../../ir/expr.js';
import { foldOperation } from '../../../ir/fold.js';
import { freeVariables } from '../../../ir/traverse.js';
import { readsData } from '../../../passes/simplify.js';
import { productOf } from '../../../support/integers.js';

/** Cycles. A load or a store takes one more instruction for its address. */
export const ACCESS_COST = 2;
const GATHER_COST = 12;
const TRANSCENDENTAL_COST = 32;
const SPILL_COST = 12;
/** Registers for constants, and for arithmetic in flight. */
const WORKING_REGISTERS = 6;

export interface Sweep {
  readonly name: string;
  readonly extent: number;
  /** Its indices repeat their pattern after this many points, as `x / 2` does after 2. */
  readonly period: number;
}

export interface BlockShape {
  /** Variables that each point of the block runs through in full. */
  readonly inner: readonly Sweep[];
  readonly x?: Sweep;
  readonly y?: Sweep;
}

interface Count {
  readonly cost: number;
  readonly loads: number;
  readonly live: number;
}

export class BlockCost {
  /** By whether the block is two periods wide, then whether it is two high. */
  private readonly counts: Count[][];

  /** `surcharge` gives what a load costs beyond the usual. */
  constructor(
    roots: readonly Expr[],
    readonly shape: BlockShape,
    surcharge: (read: Call) => number = () => 0,
  ) {
    const sizes = (sweep: Sweep | undefined): number[] => [1, 2].map((n) => (sweep ? n * sweep.period : 1));
    this.counts = sizes(shape.x).map((width) =>
      sizes(shape.y).map((height) => run(roots, shape, width, height, surcharge)),
    );
  }

  /** Instructions in a block of so many points each way. */
  instructions(width: number, height: number): number {
    return this.extend('cost', width, height);
  }

  /** Whether anything is gained by taking several rows at once. */
  get sharesAcrossRows(): boolean {
    return this.counts[1][1].cost < 2 * this.counts[1][0].cost && this.shape.y !== undefined;
  }

  /** The widest strip whose rows can pass values on in registers, with room to load ahead. */
  stripWidth(registers: number): number {
    const { x } = this.shape;
    if (!x) return 1;
    if (!this.sharesAcrossRows) return x.extent;
    const rows = 2 * (this.shape.y?.period ?? 1);
    const needs = (width: number): number => {
      const loadsInRow = (this.extend('loads', width, rows) - this.extend('loads', width, rows / 2)) / (rows / 2);
      return this.extend('live', width, rows) + Math.min(loadsInRow, 16) + WORKING_REGISTERS;
    };
    let width = x.period;
    while (width < x.extent && needs(width + x.period) <= registers) width += x.period;
    return Math.min(width, x.extent);
  }

  /** Cycles for each point of each inner variable, in the best block that the registers allow. */
  perPoint(registers: number): number {
    const width = this.stripWidth(registers);
    const height = Math.min(this.shape.y?.extent ?? 1, 32);
    const excess = Math.max(
      0,
      this.extend('live', Math.min(width, this.shape.x?.period ?? 1), Math.min(height, 2)) +
        WORKING_REGISTERS -
        registers,
    );
    const cost = this.instructions(width, height) / (width * height) + excess * SPILL_COST;
    return cost / productOf(this.shape.inner.map((sweep) => sweep.extent));
  }

  private extend(what: keyof Count, width: number, height: number): number {
    const across = width / (this.shape.x?.period ?? 1) - 1;
    const down = height / (this.shape.y?.period ?? 1) - 1;
    const [[small, tall], [wide, big]] = this.counts.map((column) => column.map((count) => count[what]));
    const extended =
      small + across * (wide - small) + down * (tall - small) + across * down * (big - wide - tall + small);
    return Math.max(extended, what === 'live' ? 0 : 1);
  }
}

/** A number is a constant; a string names a value that needs a register. */
type Symbolic = number | string;

function run(
  roots: readonly Expr[],
  shape: BlockShape,
  width: number,
  height: number,
  surcharge: (read: Call) => number,
): Count {
  const names = new Map<string, string>();
  const born = new Map<string, number>();
  const lastUsed = new Map<string, number>();
  const point = new Map<string, number>();
  let memo = new Map<Expr, Symbolic>();
  let cost = 0;
  let loads = 0;

  const evaluate = (expr: Expr): Symbolic => {
    if (expr.kind === 'const') return expr.value;
    if (expr.kind === 'var') return point.get(expr.name) ?? 0;
    let value = memo.get(expr);
    if (value === undefined) {
      value = compute(expr);
      memo.set(expr, value);
    }
    return value;
  };
  const compute = (expr: Expr): Symbolic => {
    if (expr.kind === 'op' && expr.op === 'select') {
      const condition = evaluate(expr.args[0]);
      // Only a test of an inner variable is sure to be decided at compile time.
      if (typeof condition === 'number' && testsOnly(expr.args[0], shape.inner))
        return evaluate(expr.args[condition ? 1 : 2]);
    }
    const args = expr.args.map(evaluate);
    if (args.every((arg) => typeof arg === 'number')) {
      if (expr.kind === 'op') return foldOperation(expr.op, expr.type, expr.args[0].type, args);
      // Far from the edge, where most points lie, a boundary condition changes nothing.
      if (expr.kind === 'boundary') return expr.extent > 16 ? args[0] : foldBoundary(expr.mode, expr.extent, args[0]);
    }
    // A product with a constant becomes part of a `mac` wherever it is used, so it takes no register.
    const factor = expr.kind === 'op' && expr.op === 'mul' && args.some((arg) => typeof arg === 'number');
    if (factor && !roots.includes(expr) && expr.args[0].kind === 'const')
      return args.find((arg) => typeof arg === 'string') as string;
    const key = `${expr.kind === 'op' ? expr.op : 'name' in expr ? expr.name : expr.kind} ${args.join(' ')}`;
    let name = names.get(key);
    if (name !== undefined) return name;
    name = `v${names.size}`;
    names.set(key, name);
    for (const arg of args) if (typeof arg === 'string') lastUsed.set(arg, names.size);
    born.set(name, names.size);
    cost += costOf(expr) + (expr.kind === 'call' ? surcharge(expr) : 0);
    if (expr.kind === 'call') loads++;
    return name;
  };
  const sweepInner = (depth: number): void => {
    const sweep = shape.inner[depth];
    for (let i = 0; sweep && i < sweep.extent; i++) {
      point.set(sweep.name, i);
      sweepInner(depth + 1);
    }
    if (sweep) return;
    memo = new Map();
    for (const value of roots.map(evaluate)) if (typeof value === 'string') lastUsed.set(value, names.size);
    cost += ACCESS_COST;
  };

  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      if (shape.x) point.set(shape.x.name, x);
      if (shape.y) point.set(shape.y.name, y);
      sweepInner(0);
    }
  }
  const change = new Int32Array(names.size + 2);
  for (const [name, from] of born) {
    change[from]++;
    change[lastUsed.get(name) ?? from]--;
  }
  let [alive, live] = [0, 0];
  for (const step of change) {
    alive += step;
    live = Math.max(live, alive);
  }
  return { cost, loads, live };
}

const testsOnly = (expr: Expr, inner: readonly Sweep[]): boolean =>
  [...freeVariables(expr)].every((variable) => inner.some(({ name }) => name === variable));

function costOf(expr: Expr): number {
  if (expr.kind === 'call') return expr.args.some(readsData) ? GATHER_COST : ACCESS_COST;
  if (expr.kind === 'reduce') return 4 * Math.min(productOf(expr.vars.map((rvar) => rvar.extent)), 64);
  if (expr.kind !== 'op') return expr.kind === 'param' ? 0 : 2;
  if (['exp', 'log', 'sin', 'cos', 'tanh'].includes(expr.op)) return TRANSCENDENTAL_COST;
  return expr.op === 'pow' ? 3 * TRANSCENDENTAL_COST : 1;
}
