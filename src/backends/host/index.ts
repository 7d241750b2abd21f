/** Compiles one Func, with its updates and inline reductions, to a loop program for the host. */

import { type Level, levelsOf } from '../../ir/domain.js';
import { type Expr, isBitOp, type RDom, type Reduce } from '../../ir/expr.js';
import { extentOf, type Func, funcExprs, isPureDimension, type Pipeline, type Regions } from '../../ir/pipeline.js';
import { identityOf } from '../../ir/reduce-identity.js';
import { callsIn, freeVariables, readersOf } from '../../ir/traverse.js';
import { COST, spend, workOn } from '../../ir/work-limit.js';
import { outputArrayName } from '../../isa/arrays.js';
import {
  HOST_OPERATIONS,
  type HostArray,
  type HostNumber,
  type HostProgram,
  type HostStatement,
} from '../../isa/host/program.js';
import { keepsArray } from '../../passes/funcs/assign-states.js';
import { REWRITING } from '../../passes/funcs/on-device.js';
import { getOrInsert } from '../../support/collections.js';
import { invariant, present } from '../../support/invariant.js';

/** Every call in `func` reads an array that the host holds, and that covers the callee's region. */
export function compileHostStage(func: Func, pipeline: Pipeline, regions: Regions): HostProgram {
  workOn(REWRITING, func);
  const describe = ({ name, type }: Pick<Func, 'name' | 'type'>): HostArray => ({
    name,
    type,
    box: present(regions.get(name), `the region of ${name}`).map((side) => ({ min: side.min, extent: extentOf(side) })),
  });
  const result = describe(func);
  const callees = new Map(callsIn(funcExprs(func)).map((call) => [call.name, call]));
  callees.delete(func.name);

  const writer = new ProgramWriter(readersOf(func.name, funcExprs(func)));
  const pureLoops = func.vars.map((name, dim) => ({ name, ...result.box[dim] }));
  const keeps = keepsArray(func);
  if (!keeps) writer.define({ vars: pureLoops, where: [] }, func.vars, func.value);
  for (const update of func.updates) {
    const vars = [...update.domain.vars, ...pureLoops.filter((_, dim) => isPureDimension(func, update, dim))];
    writer.define({ ...update.domain, vars }, update.args, update.value);
  }

  const output = pipeline.outputs.find(({ name }) => name === func.name);
  const reads = [...callees.values()].map(describe);
  const { body } = writer.root;
  const isNew = keeps || [result, ...reads].some(({ type }) => type === 'bf16') || body.some(needsVersion2);
  return {
    formatVersion: isNew ? 2 : 1,
    reads,
    result,
    ...(keeps && { keeps }),
    registers: writer.registers,
    body,
    ...(output && { crop: { name: outputArrayName(output.name), extents: output.extents } }),
  };
}

const OPERATIONS = Object.keys(HOST_OPERATIONS);
const OPERATIONS_OF_VERSION_1 = OPERATIONS.slice(0, OPERATIONS.indexOf('mirror_interior') + 1);

function needsVersion2(statement: HostStatement): boolean {
  if ('body' in statement) return 'count' in statement || statement.body.some(needsVersion2);
  if (statement.kind !== 'compute') return false;
  return !OPERATIONS_OF_VERSION_1.includes(statement.op) || [statement.type, statement.operandType].includes('bf16');
}

interface Block {
  readonly parent?: Block;
  readonly body: HostStatement[];
  /** The register of each expression that this block computes. */
  readonly computed: Map<Expr, number>;
  readonly counter?: { readonly name: string; readonly register: number };
  /** Reads stay inside an `if`, which may be what keeps them in range. */
  readonly guarded?: boolean;
}

class ProgramWriter {
  readonly root: Block = { body: [], computed: new Map() };
  registers = 0;
  /** The block that stores: a read of the Func itself cannot leave it. */
  private storing = this.root;

  constructor(private readonly selfReaders: ReadonlySet<Expr>) {}

  define(domain: RDom, at: readonly (Expr | string)[], value: Expr): void {
    const levels = levelsOf(domain);
    const depth = levels.findLastIndex(({ kind }) => kind === 'loop') + 1;
    const definition: Block = { body: this.root.body, computed: new Map() };
    this.inLevels(definition, levels.slice(0, depth), (innermost) => {
      this.storing = innermost;
      this.inLevels(innermost, levels.slice(depth), (block) => {
        const coordinates = at.map((arg) => (typeof arg === 'string' ? counterOf(arg, block) : this.value(arg, block)));
        block.body.push({ kind: 'store', at: coordinates, from: this.value(value, block) });
      });
    });
  }

  private inLevels(outer: Block, [level, ...inner]: readonly Level[], fill: (block: Block) => void): void {
    if (!level) {
      fill(outer);
      return;
    }
    if (level.kind === 'guard') {
      const condition = this.value(level.condition, outer);
      const block: Block = { parent: outer, body: [], computed: new Map(), guarded: true };
      this.inLevels(block, inner, fill);
      outer.body.push({ kind: 'if', condition, body: block.body });
      return;
    }
    const { name, min, extent } = level.rvar;
    const trips = level.bound && { count: this.value(level.bound.args[1], outer) };
    const counter = { name, register: this.registers++ };
    const block: Block = { parent: outer, body: [], computed: new Map(), counter, guarded: extent <= 0 || !!trips };
    this.inLevels(block, inner, fill);
    outer.body.push({ kind: 'loop', counter: counter.register, min, extent, ...trips, body: block.body });
  }

  /** Computes `expr` once, in the outermost block where it can be. */
  private value(expr: Expr, from: Block): number {
    if (expr.kind === 'var') return counterOf(expr.name, from);
    let block = from;
    while (block.parent && !block.guarded && !this.changesIn(block, expr)) block = block.parent;
    return getOrInsert(block.computed, expr, () => this.compute(expr, block));
  }

  private changesIn(block: Block, expr: Expr): boolean {
    const readsCounter = block.counter !== undefined && freeVariables(expr).has(block.counter.name);
    return readsCounter || (block === this.storing && this.selfReaders.has(expr));
  }

  /** A guard may keep a reduction inside loops that do not change it. It is then computed when it is first needed. */
  private reduceOnce(expr: Reduce, block: Block): number {
    let [home, isRepeated] = [block, false];
    for (; home.parent && !this.changesIn(home, expr); home = home.parent) isRepeated ||= home.counter !== undefined;
    if (!isRepeated) return this.reduce(expr, block);
    const isDue = this.constant(1, home);
    const first: Block = { parent: block, body: [], computed: new Map(), guarded: true };
    const total = this.reduce(expr, first);
    block.body.push({ kind: 'if', condition: isDue, body: [...first.body, { kind: 'const', to: isDue, value: 0 }] });
    return total;
  }

  private compute(expr: Exclude<Expr, { kind: 'var' }>, block: Block): number {
    spend(COST.keptNode);
    if (expr.kind === 'reduce') return this.reduceOnce(expr, block);
    if (expr.kind === 'const') return this.constant(expr.value, block);
    const args = expr.args.map((arg) => this.value(arg, block));
    if (expr.kind === 'boundary') args.push(this.constant(expr.extent, this.root));
    const to = this.registers++;
    if (expr.kind === 'param') block.body.push({ kind: 'param', to, name: expr.name });
    else if (expr.kind === 'call') block.body.push({ kind: 'load', to, array: expr.name, at: args });
    else {
      const op = expr.kind === 'op' ? expr.op : expr.mode;
      invariant(!isBitOp(op), 'a host stage is compiled before passes take floats apart');
      block.body.push({ kind: 'compute', to, op, type: expr.type, operandType: expr.args[0].type, args });
    }
    return to;
  }

  private reduce({ op, type, vars, args: [term, ...where] }: Reduce, outer: Block): number {
    const total = this.constant(identityOf(op, type), outer);
    this.inLevels(outer, levelsOf({ vars, where }), (block) => {
      const args = [total, this.value(term, block)];
      block.body.push({ kind: 'compute', to: total, op, type, operandType: type, args });
    });
    return total;
  }

  private constant(value: number, block: Block): number {
    block.body.push({ kind: 'const', to: this.registers, value: asJson(value) });
    return this.registers++;
  }
}

function counterOf(name: string, block: Block): number {
  return block.counter?.name === name ? block.counter.register : counterOf(name, present(block.parent, name));
}

function asJson(value: number): HostNumber {
  if (Number.isNaN(value)) return 'NaN';
  if (Object.is(value, -0)) return '-0';
  if (Number.isFinite(value)) return value;
  return value > 0 ? 'Infinity' : '-Infinity';
}
