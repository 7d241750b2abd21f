/**
 * Emits instructions into a nest of open loops. A computation is emitted once, and before the outermost loop that
 * it does not depend on.
 */
import { type Block, NO_REGISTER, newRegister } from '../../../ir/machine.js';
import { COST, spend } from '../../../ir/work-limit.js';
import type { Operand, OperationName } from '../../../isa/simb/instructions.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';
import { getOrInsert } from '../../../support/collections.js';
import { upTo } from '../../../support/integers.js';
import { limitsOf } from '../../../support/scalar-type.js';
import type { Span } from '../../../support/span.js';
import type { Draft } from './draft.js';
import {
  CONTROL,
  calculation,
  copyOp,
  DATA,
  type Instr,
  type InstrDetails,
  immediate,
  makeInstr,
  makeOp,
  resultOp,
  type SimbOp,
} from './op.js';

/** The contents of a register at some time. */
export interface Value {
  readonly id: number;
  /** A constant has none until it is used. */
  register: number;
  /** How many loops it changes in. */
  readonly level: number;
  /** The same in the four lanes. */
  readonly uniform: boolean;
  /** It depends on what was loaded from an array. */
  readonly fromData: boolean;
  /** Its word, if it is a constant. */
  readonly word?: number;
  /** Bounds on it as a signed integer. */
  min: number;
  max: number;
  /** It counts the iterations of this loop, and has no register. */
  loop: Scope | undefined;
  /** What has been computed from it. */
  results: Result | undefined;
  /** For a loaded value: how many loads had been emitted when it was last asked for. */
  askedAt: number;
  /** Adding `factor` times it to the terms `before` gave `after`. */
  sums: { readonly before: readonly Term[]; readonly factor: number; readonly after: readonly Term[] }[] | undefined;
}

export interface Term {
  readonly value: Value;
  readonly factor: number;
}

interface Result {
  readonly op: SimbOp;
  readonly sources: readonly Value[];
  readonly value: Value;
  readonly next: Result | undefined;
}

export interface Scope {
  readonly level: number;
  /** Where its code goes now. While a loop inside it is open, that is just before the loop. */
  block: Block<SimbOp>;
  readonly known: Map<string, Value>;
  /** Code for the end of each iteration. */
  readonly latch: Instr[];
  /** What to do once the loop has ended. */
  readonly afterwards: (() => void)[];
}

export interface Traits extends InstrDetails {
  readonly uniform?: boolean;
  readonly fromData?: boolean;
}

const I32 = limitsOf('i32');
const NO_TRAITS: Traits = {};

export class Builder {
  readonly machine: SimbMachine;
  /** The source that emitted instructions are credited to. */
  span: Span | undefined;
  /** Counts the blocks begun, so that what is known of memory can be dropped at each. */
  epoch = 0;
  /** The whole program, then the loops that are open, outermost first. */
  readonly scopes: Scope[] = [];
  private readonly constants = new Map<number, Value>();
  private values = 0;

  constructor(readonly draft: Draft) {
    this.machine = draft.machine;
    this.openScope();
  }

  get level(): number {
    return this.scopes.length - 1;
  }

  constant(word: number): Value {
    let value = this.constants.get(word | 0);
    if (!value) {
      value = this.newValue(NO_REGISTER, 0, true, false, word | 0);
      this.constants.set(word | 0, value);
    }
    return value;
  }

  /** A new control register that holds a number or a label. */
  setControl(operand: Operand): Value {
    return this.define(resultOp('seti_crf', operand), CONTROL, []);
  }

  scalarConstant(file: number, word: number): Value {
    return this.once(`constant ${file} ${word}`, 0, () => this.adopt(this.draft.loadConstant(file, word)));
  }

  /** The vector at a VSM address that the kernel never writes. */
  vectorAt(address: number, uniform: boolean): Value {
    return this.once(`vsm ${address}`, 0, () => this.adopt([this.draft.readVector(address)], uniform));
  }

  /** A `comp`, `calc_arf` or `calc_crf`. One that accumulates takes the old destination as its last source. */
  compute(operation: OperationName, sources: readonly Value[], file: number = DATA): Value {
    return this.pure(calculation(file, operation), file, sources);
  }

  /** An instruction whose result follows from its sources alone. Two are the same if they share the `op` object. */
  pure(op: SimbOp, file: number, sources: readonly Value[]): Value {
    // The newest source has had the fewest results so far, so it keeps the list.
    let newest = sources[0];
    let level = 0;
    for (let i = 0; i < sources.length; i++) {
      const source = sources[i];
      if (source.id > newest.id) newest = source;
      if (source.level > level) level = source.level;
    }
    for (let known = newest.results; known; known = known.next) {
      const same = known.sources;
      if (known.op === op && same[0] === sources[0] && same[1] === sources[1] && same[2] === sources[2])
        return known.value;
    }
    const value = this.define(op, file, sources, NO_TRAITS, level);
    newest.results = { op, sources, value, next: newest.results };
    return value;
  }

  /** What `make` gives, kept for as long as the loop at `level` is open. */
  once(key: string, level: number, make: () => Value): Value {
    return getOrInsert(this.scopes[level].known, key, make);
  }

  /** Emits an instruction with a result, in the innermost loop unless it is given a `level`. */
  define(op: SimbOp, file: number, sources: readonly Value[], traits = NO_TRAITS, level = this.level): Value {
    const def = newRegister(this.draft.code, file);
    this.append(level, op, def, sources, traits);
    let uniform = true;
    let fromData = traits.fromData ?? false;
    for (let i = 0; i < sources.length; i++) {
      uniform &&= sources[i].uniform;
      fromData ||= sources[i].fromData;
    }
    return this.newValue(def, level, traits.uniform ?? uniform, fromData);
  }

  /** Emits an instruction with no result. */
  perform(op: SimbOp, sources: readonly Value[], details: InstrDetails = {}): Instr {
    const instr = this.append(this.level, op, NO_REGISTER, sources, details);
    if (details.barrier) this.scopes[this.level].block = this.newBlock();
    return instr;
  }

  /** Waits for all the vaults of the kernel. */
  sync(): void {
    this.perform(makeOp({ mnemonic: 'sync', operands: [immediate(0)] }), [], { barrier: true });
  }

  /** A register that keeps its contents across iterations. It takes `initial` before the loop above `level`. */
  variable(initial: Value, level: number, file: number = DATA): number {
    return this.define(copyOp(file), file, [initial], NO_TRAITS, level).register;
  }

  assign(variable: number, value: Value): void {
    this.append(this.level, copyOp(DATA), variable, [value], {});
  }

  /** What a variable holds now. The value must not be used after the next assignment. */
  read(variable: number): Value {
    return this.newValue(variable, this.level, false, true);
  }

  /** A register that starts as `initial` and grows by `step` with each iteration of `loop`. */
  induction(loop: Scope, file: number, initial: Value, step: Value): Value {
    const register = this.variable(initial, loop.level - 1, file);
    loop.latch.push(makeInstr(this.machine, calculation(file, 'add.i32'), register, [register, this.registerOf(step)]));
    return this.newValue(register, loop.level, initial.uniform, initial.fromData);
  }

  /** Emits `body` once, inside a loop of `count` iterations. */
  loop(count: number, body: (counter: Value) => void): void {
    const { code } = this.draft;
    const label = `loop${code.blocks.length}`;
    const left = this.setControl(immediate(count));
    const top = this.setControl({ kind: 'label', name: label });
    const one = this.scalarConstant(CONTROL, 1);

    const first = code.blocks.length;
    const scope = this.openScope(label);
    const counter = this.counterOf(scope, count - 1);
    body(counter);
    scope.block.instrs.push(...scope.latch);
    this.append(scope.level, calculation(CONTROL, 'sub.i32'), left.register, [left, one], {});
    const jump = makeOp({ mnemonic: 'cjump', operands: [0, 1] });
    this.append(scope.level, jump, NO_REGISTER, [left, top], { barrier: true });
    code.loops.push({ first, last: code.blocks.length - 1, trips: count });

    this.closeScope(scope);
  }

  /**
   * Emits a loop of at most `limit` iterations, of which `guess` are likely. `body` calls `leaveIf` with a control
   * register before it does anything else: until then the counter may equal the limit.
   */
  loopUntil(limit: number, guess: number, body: (counter: Value, leaveIf: (isDone: Value) => void) => void): void {
    const { code } = this.draft;
    const first = code.blocks.length;
    const [top, end] = [`loop${first}`, `done${first}`];
    const jump = (mnemonic: 'jump' | 'cjump', name: string, ...condition: Value[]): void => {
      const sources = [...condition, this.setControl({ kind: 'label', name })];
      this.append(this.level, makeOp({ mnemonic, operands: upTo(sources.length) }), NO_REGISTER, sources, {
        barrier: true,
      });
    };
    const scope = this.openScope(top);
    const counter = this.counterOf(scope, limit);
    body(counter, (isDone) => {
      jump('cjump', end, isDone);
      scope.block = this.newBlock();
      counter.max = limit - 1;
    });
    scope.block.instrs.push(...scope.latch);
    jump('jump', top);
    code.loops.push({ first, last: code.blocks.length - 1, trips: guess });
    this.closeScope(scope, end);
  }

  private counterOf(loop: Scope, max: number): Value {
    const counter = this.newValue(NO_REGISTER, loop.level, true, false);
    counter.loop = loop;
    counter.min = 0;
    counter.max = max;
    return counter;
  }

  private closeScope(scope: Scope, label?: string): void {
    this.scopes.pop();
    this.scopes[this.level].block = this.newBlock(label);
    for (const action of scope.afterwards) action();
  }

  private openScope(label?: string): Scope {
    const block = this.newBlock(label);
    const scope = { level: this.scopes.length, block, known: new Map(), latch: [], afterwards: [] };
    this.scopes.push(scope);
    return scope;
  }

  private append(level: number, op: SimbOp, def: number, sources: readonly Value[], details: InstrDetails): Instr {
    spend(COST.keptInstruction);
    // Sized at once: an array that grows by `push` keeps room for sixteen more.
    const uses = new Array<number>(sources.length);
    for (let i = 0; i < uses.length; i++) uses[i] = this.registerOf(sources[i]);
    const instr = makeInstr(this.machine, op, def, uses, details, this.span);
    this.scopes[level].block.instrs.push(instr);
    return instr;
  }

  private registerOf(value: Value): number {
    if (value.register === NO_REGISTER) {
      value.register = this.adopt(this.draft.loadConstant(DATA, value.word as number)).register;
    }
    return value.register;
  }

  private adopt(instrs: readonly Instr[], uniform = true): Value {
    this.scopes[0].block.instrs.push(...instrs);
    return this.newValue(instrs[instrs.length - 1].def, 0, uniform, false);
  }

  private newValue(register: number, level: number, uniform: boolean, fromData: boolean, word?: number): Value {
    return {
      id: this.values++,
      register,
      level,
      uniform,
      fromData,
      word,
      min: word ?? I32.min,
      max: word ?? I32.max,
      loop: undefined,
      results: undefined,
      askedAt: 0,
      sums: undefined,
    };
  }

  private newBlock(label?: string): Block<SimbOp> {
    const block = { instrs: [], label };
    this.draft.code.blocks.push(block);
    this.epoch++;
    return block;
  }
}
