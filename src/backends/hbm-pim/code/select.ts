/**
 * Instruction selection for one point. In address-aligned mode a point has one entry of each register file, so there
 * are two vector registers and two scalar ones; what does not fit goes to a slot in the bank.
 */
import { type Call, type Expr, isOp } from '../../../ir/expr.js';
import { getOrInsert } from '../../../support/collections.js';
import { present } from '../../../support/invariant.js';
import type { Span } from '../../../support/span.js';
import { operandsOf } from '../stages/arithmetic.js';
import type { Result } from '../stages/stages.js';

export type Grf = 'GRF_A' | 'GRF_B';
export type Srf = 'SRF_M' | 'SRF_A';

/** A vector in the bank for each point: an operand, a result, or a value that is put aside. */
export interface Slot {
  readonly read?: Call;
  /** With a `read` too, it replaces that. */
  result?: Result;
  /** With `twoBanks`: it lies at this slot's address, in the other parity. */
  twin?: Slot;
}

export type Location = Grf | Srf | Slot;

export type Action =
  /** The host writes a scalar to a register. */
  | { readonly mnemonic: 'set'; readonly register: Grf | Srf; readonly scalar: Expr; readonly span: Span }
  | {
      readonly mnemonic: 'FILL' | 'MOV' | 'ADD' | 'MUL' | 'MAD' | 'MAC';
      readonly operands: readonly Location[];
      /** A last operand, which comes with the commands. */
      readonly sent?: Expr;
      readonly relu?: boolean;
      readonly accumulates?: boolean;
      readonly span: Span;
    };

export interface Surroundings {
  readonly isInBank: (read: Call) => boolean;
  /** Whether one instruction may read both. */
  readonly mayPair: (a: Call, b: Call) => boolean;
  /** A sum keeps its accumulators there. */
  readonly isGrfBTaken: boolean;
}

export class Selector {
  readonly actions: Action[] = [];
  private readonly slots = new Map<Expr, Slot>();
  private readonly held = new Map<Grf | Srf, Expr>();
  private readonly paired = new Set<Slot>();
  private readonly uses = new Map<Expr, number>();
  private readonly needs = new Map<Expr, number>();

  constructor(
    roots: readonly Expr[],
    private readonly around: Surroundings,
  ) {
    const count = (expr: Expr): void => {
      this.uses.set(expr, (this.uses.get(expr) ?? 0) + 1);
      if (this.uses.get(expr) === 1) for (const operand of new Set(operandsOf(expr))) count(operand);
    };
    roots.forEach(count);
  }

  store(value: Expr, result?: Result): void {
    const slot: Slot = { result };
    const fusesRelu = isOp(value, 'max') && !this.slots.has(value);
    this.prepare(value);
    this.compute(fusesRelu ? value.args[0] : value, 'GRF_A');
    this.actions.push({ mnemonic: 'MOV', operands: [slot, 'GRF_A'], relu: fusesRelu, span: value.span });
    if (value.kind === 'op') this.slots.set(value, slot);
  }

  /** After all stores: leaves a result in the slot of a read. If that is read after the store, a copy comes last. */
  overwrite(read: Call, result: Result): void {
    const { actions } = this;
    const locationsOf = (action: Action): readonly Location[] => (action.mnemonic === 'set' ? [] : action.operands);
    const isOwn = (at: Location): at is Slot => typeof at !== 'string' && at.result === result;
    const old = present(this.slots.get(read), `the slot of ${read.name}`);
    const own = present(actions.flatMap(locationsOf).find(isOwn), `the slot of ${result.name}`);
    const stored = actions.findIndex((action) => locationsOf(action).includes(own));
    own.result = undefined;
    old.result = result;
    if (actions.slice(stored).some((action) => locationsOf(action).includes(old))) {
      const { span } = result.value;
      actions.push({ mnemonic: 'FILL', operands: ['GRF_A', own], span });
      actions.push({ mnemonic: 'MOV', operands: [old, 'GRF_A'], span });
      return;
    }
    for (const [at, action] of actions.entries()) {
      if (action.mnemonic !== 'set')
        actions[at] = { ...action, operands: action.operands.map((operand) => (operand === own ? old : operand)) };
    }
  }

  /** Makes the value an operand for an instruction whose scalars come from `srf`. */
  operand(value: Expr, srf: Srf): Location {
    this.prepare(value);
    if (this.isLeaf(value)) return this.leaf(value, srf);
    return this.inRegister(value);
  }

  inRegister(value: Expr): Grf {
    this.prepare(value);
    this.compute(value, 'GRF_A');
    return 'GRF_A';
  }

  private slotOf(value: Expr): Slot | undefined {
    if (value.kind !== 'call' || !this.around.isInBank(value)) return this.slots.get(value);
    return getOrInsert(this.slots, value, () => ({ read: value }));
  }

  private isLeaf(value: Expr): boolean {
    return value.kind !== 'op' || this.slots.has(value);
  }

  /** Puts aside the parts that are shared or too hard, and gives the registers that the rest needs. */
  private prepare(value: Expr): number {
    if (this.isLeaf(value)) return 0;
    return getOrInsert(this.needs, value, () => {
      const operands = [...new Set(operandsOf(value))];
      for (const operand of operands) {
        this.prepare(operand);
        if (!this.isLeaf(operand) && (this.uses.get(operand) ?? 0) > 1) this.store(operand);
      }
      const [first, second = 0] = operands.map((operand) => this.prepare(operand));
      const need = Math.max(first, second, Math.min(first, second) + 1);
      if (need <= (this.around.isGrfBTaken ? 1 : 2)) return need;
      this.store(operands[0]);
      return second;
    });
  }

  private compute(value: Expr, into: Grf): void {
    const { span } = value;
    if (this.held.get(into) === value) return;
    if (this.isLeaf(value)) {
      const slot = this.slotOf(value);
      this.actions.push(
        slot
          ? { mnemonic: 'FILL', operands: [into, slot], span }
          : { mnemonic: 'set', register: into, scalar: value, span },
      );
    } else if (isOp(value, 'max')) {
      const slot = this.slotOf(value.args[0]);
      if (!slot) this.compute(value.args[0], into);
      this.actions.push({ mnemonic: 'MOV', operands: [into, slot ?? into], relu: true, span });
    } else if (isOp(value, 'mul')) {
      this.actions.push({ mnemonic: 'MUL', operands: [into, ...this.sources(value, into, 'SRF_M')], span });
    } else {
      this.add(value, into);
    }
    this.held.set(into, value);
  }

  private add(sum: Expr, into: Grf): void {
    const { span } = sum;
    const product = sum.args.find((arg) => isOp(arg, 'mul') && !this.isLeaf(arg) && arg.args[0] !== arg.args[1]);
    const addend = sum.args.find((arg) => this.isLeaf(arg) && !this.slotOf(arg));
    if (product && addend) {
      const operands = [into, ...this.sources(product, into, 'SRF_M'), this.leaf(addend, 'SRF_A')];
      this.actions.push({ mnemonic: 'MAD', operands, span });
    } else {
      this.actions.push({ mnemonic: 'ADD', operands: [into, ...this.sources(sum, into, 'SRF_A')], span });
    }
  }

  /** The two sources of a commutative operation. The first is a vector, and at most one is in a bank. */
  private sources({ args }: Expr, into: Grf, srf: Srf): Location[] {
    const rank = (arg: Expr): number => {
      if (!this.isLeaf(arg)) return this.prepare(arg);
      if (this.held.get(into) === arg) return 0;
      return this.slotOf(arg) ? -1 : -2;
    };
    const [first, second] = args.toSorted((a, b) => rank(b) - rank(a));
    const slot = rank(first) < 0 && first !== second ? this.slotOf(first) : undefined;
    if (slot && this.canShareInstruction(slot, this.slotOf(second))) return [slot, this.leaf(second, srf)];
    this.compute(first, into);
    if (first === second) return [into, into];
    if (this.isLeaf(second)) return [into, this.leaf(second, srf)];
    const other = into === 'GRF_A' ? 'GRF_B' : 'GRF_A';
    this.compute(second, other);
    return [into, other];
  }

  private canShareInstruction(a: Slot, b: Slot | undefined): boolean {
    if (!b || b.twin === a || a.twin === b) return true;
    if (!a.read || !b.read || this.paired.has(a) || this.paired.has(b) || !this.around.mayPair(a.read, b.read)) {
      return false;
    }
    b.twin = a;
    this.paired.add(a).add(b);
    return true;
  }

  private leaf(value: Expr, srf: Srf): Location {
    const slot = this.slotOf(value);
    if (slot) return slot;
    if (this.held.get(srf) !== value)
      this.actions.push({ mnemonic: 'set', register: srf, scalar: value, span: value.span });
    this.held.set(srf, value);
    return srf;
  }
}
