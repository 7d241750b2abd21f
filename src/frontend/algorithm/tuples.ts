/**
 * A Func of tuples becomes a Func for each part: `f.0`, `f.1` and so on. An update assigns all parts at once, so no part
 * may see another's new value. It takes the first of these forms that keeps to that.
 *
 *   f(x) = {f(x)[0] + a(r), f(x)[1] + 1}   →   each part has its own update
 *   f(x) = {f(x)[1], f(x)[0]}              →   new parts, which read the old ones
 *   f(r) = {f(r - 1)[1], f(r - 1)[0]}      →   one Func that holds all parts, updated a slot at a time
 */
import { sameExpr } from '../../ir/equal.js';
import { call, type Expr, variable } from '../../ir/expr.js';
import { isPureUpdate, type Update } from '../../ir/pipeline.js';
import { independentRVars } from '../../ir/reduction.js';
import { mapUpdateExprs } from '../../ir/scheduled.js';
import { callsIn } from '../../ir/traverse.js';
import { refuse } from '../../support/diagnostic.js';
import { present } from '../../support/invariant.js';
import type { Span } from '../../support/span.js';
import type { Name } from '../syntax/tree.js';
import { Packing } from './packing.js';
import type { Program } from './program.js';
import type { Definition, FuncDraft, TupleDraft } from './scope.js';

export function addTuple(program: Program, { name, span }: Name, definitions: readonly Definition[]): TupleDraft {
  const parts = definitions.map((definition, at) => program.addFunc({ name: `${name}.${at}`, span }, definition).name);
  const pure = parts.map((func) => ({ func, stage: 0 }));
  const tuple = { name, vars: definitions[0].vars, parts, definitions: [pure], pieces: new Set(parts), span };
  program.tuples.set(name, tuple);
  return tuple;
}

/** `updates` has one for each part, all with the same indices and domain. */
export function updateTuple(program: Program, tuple: TupleDraft, updates: readonly Update[]): void {
  const [{ args, domain }] = updates;
  const readsIn = (exprs: readonly Expr[]) => callsIn(exprs).filter(({ name }) => tuple.parts.includes(name));
  const steers = readsIn([...args, ...domain.where]).length > 0;
  const isOwn = ({ value }: Update, at: number): boolean =>
    readsIn([value]).every(({ name }) => name === tuple.parts[at]);
  const writer = new TupleWriter(program, tuple, updates[0].span);
  if (!steers && updates.every(isOwn)) {
    writer.separately(updates);
    return;
  }

  const reads = readsIn([...updates.map(({ value }) => value), ...args, ...domain.where]);
  const isPointwise =
    readsIn(args).length === 0 &&
    reads.every((read) => read.args.every((arg, dim) => sameExpr(arg, args[dim]))) &&
    independentRVars(writer.part(0), updates[0]).size === domain.vars.length;
  if (domain.vars.length === 0 || isPointwise) {
    writer.fromOldParts(updates);
    return;
  }

  const [index] = readsIn(args);
  if (index) {
    refuse(`an update of \`${tuple.name}\` over an RDom cannot take its indices from \`${tuple.name}\` itself`, {
      span: index.span,
      help: 'keep the indices in a Func of their own',
    });
  }
  writer.packed(updates);
}

class TupleWriter {
  /** The definitions that this update becomes. */
  private readonly made: TupleDraft['definitions'][number] = [];

  constructor(
    private readonly program: Program,
    private readonly tuple: TupleDraft,
    private readonly span: Span,
  ) {}

  part(at: number): FuncDraft {
    return present(this.program.funcs.get(this.tuple.parts[at]), 'a part');
  }

  separately(updates: readonly Update[]): void {
    for (const [at, update] of updates.entries()) {
      const { args, value } = update;
      const isKept =
        value.kind === 'call' &&
        value.args.every((arg, dim) => arg === args[dim]) &&
        value.name === this.tuple.parts[at];
      if (!isKept) this.append(this.part(at), update);
    }
    this.tuple.definitions.push(this.made);
  }

  fromOldParts(updates: readonly Update[]): void {
    const isWhole = updates[0].domain.vars.length === 0 && isPureUpdate(this.part(0), updates[0]);
    const { old, readsOld } = this.retireParts();
    for (const [at, update] of updates.entries()) {
      const func = this.define(this.tuple.parts[at], isWhole ? readsOld(update.value) : old[at]);
      if (isWhole) this.made.push({ func: func.name, stage: 0 });
      else this.append(func, mapUpdateExprs(update, readsOld));
    }
    this.tuple.definitions.push(this.made);
  }

  /** Each point takes a step for each slot, which writes its new value aside, and then one that puts the value in place. */
  packed(updates: readonly Update[]): void {
    const { program, tuple, span } = this;
    const { nodes } = program;
    const int = (value: number): Expr => nodes.constant('i32', value, span);
    const { old } = this.retireParts();
    const packing = new Packing(program, old, span);
    const { slots, type } = packing;
    const name = program.freshName(`${tuple.name}.packed`);
    const read = (at: readonly Expr[], slot: Expr): Expr => nodes.intern(call(name, type, [...at, slot], span));
    const unpack = (part: number, at: readonly Expr[]): Expr => packing.unpack(part, (slot) => read(at, int(slot)));
    const readsPacked = nodes.rewriter((expr) => {
      const part = expr.kind === 'call' ? tuple.parts.indexOf(expr.name) : -1;
      return part < 0 ? expr : unpack(part, expr.args);
    });
    const pick = (which: Expr, values: readonly Expr[], otherwise: Expr): Expr =>
      values.reduceRight((rest, value, at) => {
        const isChosen = nodes.operation('eq', 'bool', [which, int(at)], span);
        return nodes.operation('select', type, [isChosen, value, rest], span);
      }, otherwise);

    const slot = nodes.intern(variable(SLOT, span));
    const start = pick(slot, packing.pack(old), nodes.constant(type, 0, span));
    const func = this.define(name, start, [...tuple.vars, SLOT]);

    // A condition on the parts holds for the whole point, so it chooses the values and skips no step.
    const [{ args, domain }] = updates;
    const conditions = domain.where.map(readsPacked);
    const onParts = conditions.filter((condition, at) => condition !== domain.where[at]);
    const values = updates.map(({ value }, part) =>
      onParts.reduce(
        (chosen, holds) => nodes.operation('select', value.type, [holds, chosen, unpack(part, args)], span),
        readsPacked(value),
      ),
    );
    const steps = program.freshRVar({ name: `${tuple.name}.step`, min: 0, extent: 2 * slots });
    const step = nodes.intern(variable(steps.name, span));
    const target = nodes.operation(
      'mod',
      'i32',
      [nodes.operation('add', 'i32', [step, int(slots)], span), int(2 * slots)],
      span,
    );
    this.append(func, {
      args: [...args, target],
      value: pick(step, packing.pack(values), read(args, step)),
      domain: { vars: [steps, ...domain.vars], where: conditions.filter((condition) => !onParts.includes(condition)) },
      span,
    });
    for (const [at, part] of tuple.parts.entries()) this.define(part, unpack(at, this.coordinates()));
    tuple.definitions.push(this.made);
  }

  private coordinates(): Expr[] {
    return this.tuple.vars.map((name) => this.program.nodes.intern(variable(name, this.span)));
  }

  /** Renames the parts so far, which no other Func has read. Gives a read of each, and a rewrite to the new names. */
  private retireParts(): { old: Expr[]; readsOld: (expr: Expr) => Expr } {
    const { program, tuple, span } = this;
    const { nodes, funcs } = program;
    const names = new Map(tuple.parts.map((part) => [part, program.freshName(`${part}.before`)]));
    const readsOld = nodes.rewriter((expr) =>
      expr.kind === 'call' && names.has(expr.name) ? { ...expr, name: present(names.get(expr.name), expr.name) } : expr,
    );
    const old = [...names].map(([part, name], at) => {
      const func = this.part(at);
      funcs.delete(part);
      funcs.set(name, { ...func, name, updates: func.updates.map((update) => mapUpdateExprs(update, readsOld)) });
      tuple.pieces.add(name);
      return nodes.intern(call(name, func.type, this.coordinates(), span));
    });
    for (const definition of tuple.definitions.flat()) definition.func = names.get(definition.func) ?? definition.func;
    return { old, readsOld };
  }

  private define(name: string, value: Expr, vars = this.tuple.vars): FuncDraft {
    this.tuple.pieces.add(name);
    return this.program.addFunc({ name, span: this.tuple.span }, { vars, value });
  }

  private append(func: FuncDraft, update: Update): void {
    this.program.addUpdate(func, update);
    this.made.push({ func: func.name, stage: func.updates.length });
  }
}

/** No Var of a program has a dot in its name. */
const SLOT = 'tuple.slot';
