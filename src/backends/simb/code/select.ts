/** Instruction selection for a flattened nest: unrolls its loops, and turns its stores into instructions. */
import type { Call, Expr } from '../../../ir/expr.js';
import { exprsIn, type For, type Stmt, type Store, storesIn } from '../../../ir/loop.js';
import { callsIn, freeVariables, readsData } from '../../../ir/traverse.js';
import { keepsToTableI } from '../../../isa/simb/extensions.js';
import { ALL_LANES, INSTRUCTION_BYTES, LANES } from '../../../isa/simb/instructions.js';
import { getOrInsert } from '../../../support/collections.js';
import { upTo } from '../../../support/integers.js';
import { invariant } from '../../../support/invariant.js';
import { LANE } from '../nest/context.js';
import { FETCH } from '../nest/flatten.js';
import { singleInstruction } from './arithmetic.js';
import { Builder, type Value } from './builder.js';
import { Draft } from './draft.js';
import { Evaluator, type Surroundings } from './evaluator.js';
import { isWholeVector } from './lanes.js';
import type { Masks, MemoryObject, Place } from './memory.js';
import { DATA, mergeOp } from './op.js';
import { constantSum, isUniform, keyOf, levelOf, type Sum, sumOfValue } from './sum.js';

/** Selection gave up, after making this many times the code that the VSM holds. */
export class CodeOverflow extends Error {}
const MAX_OVERFLOW = 8;

export function selectInstructions(draft: Draft, stmts: readonly Stmt[], surroundings: Surroundings): void {
  const isStaged = (name: string): boolean => surroundings.objects.get(name)?.space === 'pgsm';
  const stagedReads = callsIn(exprsIn(stmts)).filter(({ name }) => isStaged(name));
  const gathers = stagedReads.some(({ args }) => readsData(args[0]));
  const overreads = (): boolean => {
    const trial = new Selector(new Draft(draft.machine, draft.vsmBytes), surroundings, true);
    trial.run(stmts, {});
    return trial.evaluator.memory.overreadsPgsm;
  };
  const throughRegisters = gathers || (stagedReads.length > 0 && keepsToTableI(draft.machine) && overreads());
  new Selector(draft, surroundings, throughRegisters).run(stmts, {});
}

class Selector {
  private readonly builder: Builder;
  readonly evaluator: Evaluator;
  /** The counters of the serial loops that are open, outermost first. */
  private readonly open: string[] = [];
  private readonly accumulators = new Map<string, number>();
  private readonly ownReads = new Map<Store, Expr | undefined>();
  private stores = 0;

  constructor(
    private readonly draft: Draft,
    surroundings: Surroundings,
    /** A gather would wait for every `ld_pgsm` that it might meet, and a read of spare words could race with one. */
    private readonly stagesThroughRegisters: boolean,
  ) {
    this.builder = new Builder(draft);
    this.evaluator = new Evaluator(this.builder, surroundings);
  }

  run(stmts: readonly Stmt[], masks: Masks): void {
    for (const stmt of stmts) {
      if (stmt.kind === 'for') this.loop(stmt, masks);
      else if (stmt.kind === 'masked') this.run(stmt.body, { pes: stmt.units, lanes: stmt.lanes });
      else if (stmt.kind === 'store') this.store(stmt, masks);
      else this.builder.sync();
    }
  }

  private loop(stmt: For, masks: Masks): void {
    const { name, extent, loop, count, body } = stmt;
    const { evaluator } = this;
    const runBody = (): void => this.run(body, masks);
    if (loop === 'vector') runBody();
    else if (loop === 'serial') {
      evaluator.reset();
      this.open.push(name);
      if (count) evaluator.dynamicLoop(stmt, count, { roots: exprsIn(body), stores: storesIn(body) }, runBody);
      else this.builder.loop(extent, (counter) => evaluator.bind(name, sumOfValue(counter), runBody));
      this.open.pop();
    } else for (let n = 0; n < extent; n++) evaluator.bind(name, constantSum(n), runBody);
  }

  private store(store: Store, masks: Masks): void {
    const { evaluator, builder } = this;
    const made = Math.max(++this.stores, this.draft.code.fileOf.length);
    if (made * INSTRUCTION_BYTES > MAX_OVERFLOW * this.draft.machine.vsmBytes) throw new CodeOverflow();
    evaluator.reset();
    // The value of an accumulation may need its register, which is not known yet.
    evaluator.fetchTogether(store.accumulatesOver ? store.index : [...store.index, store.value]);
    const object = evaluator.objectOf(store.name);
    const [index] = store.index;
    const addresses = freeVariables(index).has(LANE) ? evaluator.laneAddresses(index) : undefined;
    const address = addresses?.[0] ?? evaluator.sum(index);
    const isPlain = isUniform(address) && (!addresses || masks.lanes === 1);
    if (!isPlain) {
      this.scatter(store, object, addresses ?? new Array<Sum>(LANES).fill(address), masks);
      return;
    }

    invariant(object.space !== 'bank' || isWholeVector(address), 'a store to a bank is not aligned');
    const place = { object, address };
    if (this.accumulate(store, place) || this.stageDirectly(store, place, masks)) return;
    const value = evaluator.value(store.value);
    builder.span = store.value.span;
    evaluator.memory.store(place, value, masks);
  }

  /** The load, within a store's value, of the element that it stores. */
  private ownRead(store: Store): Expr | undefined {
    const isOwn = ({ name, args }: Call): boolean => name === store.name && args[0] === store.index[0];
    if (!this.ownReads.has(store)) this.ownReads.set(store, callsIn([store.value]).find(isOwn));
    return this.ownReads.get(store);
  }

  /** Keeps an element in a register through the loops that only revisit it. */
  private accumulate(store: Store, place: Place): boolean {
    const { builder, evaluator, accumulators } = this;
    let level = this.open.length;
    while (level > 0 && store.accumulatesOver?.includes(this.open[level - 1])) level--;
    if (level === this.open.length || levelOf(place.address.terms) > level) return false;

    const key = `${store.name} ${keyOf(place.address.terms)}${place.address.constant}`;
    const register = getOrInsert(accumulators, key, () => {
      const made = builder.variable(evaluator.memory.load(place, { level }), level);
      builder.scopes[level + 1].afterwards.push(() => {
        accumulators.delete(key);
        evaluator.memory.store(place, builder.read(made));
      });
      return made;
    });
    const own = this.ownRead(store);
    if (own) evaluator.assume(own, builder.read(register));
    evaluator.fetchTogether([store.value]);
    builder.assign(register, evaluator.value(store.value));
    return true;
  }

  private stageDirectly({ value }: Store, to: Place, masks: Masks): boolean {
    const { evaluator } = this;
    if (to.object.space !== 'pgsm' || this.stagesThroughRegisters || value.kind !== 'call' || value.name === FETCH)
      return false;
    const object = evaluator.objectOf(value.name);
    if (object.space !== 'bank' || freeVariables(value.args[0]).has(LANE)) return false;
    const address = evaluator.sum(value.args[0]);
    if (!isUniform(address) || !isWholeVector(address)) return false;
    this.builder.span = value.span;
    evaluator.memory.stage(to, { object, address }, masks);
    return true;
  }

  /** The lanes take turns. In a bank each must read the whole vector, change its own word, and write it back. */
  private scatter(store: Store, object: MemoryObject, addresses: readonly Sum[], masks: Masks): void {
    const { builder, evaluator } = this;
    const { memory, arithmetic } = evaluator;
    const { value } = store;
    // In the PGSM, lanes with words of their own can be read, combined and written as one vector.
    const takesTurns = object.space === 'bank' || addresses[0] !== addresses[1];
    const isReduction =
      takesTurns &&
      value.kind === 'op' &&
      value.args.length === 2 &&
      value.args[0] === this.ownRead(store) &&
      value.args[1].type === value.type &&
      !callsIn([value.args[1]]).some(({ name }) => name === store.name);
    const operand = evaluator.value(isReduction ? value.args[1] : value);
    const combined = (old: Value): Value =>
      isReduction ? arithmetic.combine(value.op, value.type, old, operand) : operand;
    builder.span = value.span;
    for (const lane of upTo(LANES).filter((n) => (masks.lanes ?? ALL_LANES) & (1 << n))) {
      const place = { object, address: addresses[lane], lane };
      const lanes = 1 << lane;
      if (object.space === 'pgsm') {
        memory.store(place, isReduction ? combined(memory.load(place, { lanes })) : operand, { ...masks, lanes });
        continue;
      }
      const old = memory.load(place);
      const direct = isReduction && singleInstruction(value.op, value.type);
      const merged = direct
        ? builder.define(mergeOp(lanes, undefined, direct), DATA, [old, operand, old])
        : builder.define(mergeOp(lanes), DATA, [combined(old), old]);
      memory.store(place, merged);
    }
  }
}
