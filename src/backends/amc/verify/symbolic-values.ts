/**
 * Symbolic values as 32-bit hashes of how they were computed. Moves keep a value and integer additions are exact, so
 * copies, spills and advancing pointers change nothing.
 */
import type { AluOp, ElementType } from '../../../isa/amc/instructions.js';
import { present } from '../../../support/invariant.js';
import { isFloat } from '../../../support/scalar-type.js';
import type { Access, Loop, Node, Operand, Value } from '../vector/vector-ir.js';

const GOLDEN_RATIO = 0x9e3779b1;
/** The size of the table of computed values. A wrong value that collides in it is found when stores are compared. */
const TABLE_SIZE = 1 << 20;

/** A symbolic count has no size, so a dynamic loop takes these in turn. */
const TRIED_TRIPS = [2, 0, 1];

function mix(hash: number, value: number): number {
  const product = Math.imul(((hash << 5) | (hash >>> 27)) ^ value, GOLDEN_RATIO);
  return Math.imul(product ^ (product >>> 15), GOLDEN_RATIO) + 1;
}

function hashOf(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at));
  return hash | 0;
}

export const constant = (value: number): number => (Object.is(value, value | 0) ? value : hashOf(`${value}`));

interface Mnemonic {
  readonly op: AluOp | Access['kind'];
  readonly type: ElementType;
  readonly from?: ElementType;
}

/** The passes add these to the vector IR, for copies and pointers. */
export const isExact = ({ op, type }: Mnemonic): boolean =>
  op === 'mov' || op === 'copy' || (op === 'add' && !isFloat(type));

/** A load's operand is its address. A store's are its address, its data and its mask. */
export function resultOf(mnemonic: Mnemonic, operands: readonly number[], element: number): number {
  const { op, type, from = '' } = mnemonic;
  if (isExact(mnemonic)) return operands.reduce((sum, operand) => (sum + operand) | 0);
  return operands.reduce(mix, hashOf(op) ^ mix(hashOf(type + from), op === 'ramp' ? element : 0)) | 0;
}

/** What one lane computes and stores when it runs the vector IR. */
export class Expectation {
  /** The sum of the results of all its stores, which does not depend on their order. */
  stores = 0;
  /** What each test of a dynamic loop reads, in order, and the outcome that is assumed for it. */
  readonly tests: { value: number; holds: boolean }[] = [];
  private readonly entries = new Map<Node, number>();
  private readonly computed = new Uint8Array(TABLE_SIZE);
  private readonly values = new Map<number, readonly number[]>();

  constructor(nodes: readonly Node[]) {
    for (const node of nodes) this.run(node, 0);
  }

  allow(value: number): number {
    this.computed[value & (TABLE_SIZE - 1)] = 1;
    return value;
  }

  allows(value: number): boolean {
    return this.computed[value & (TABLE_SIZE - 1)] === 1;
  }

  private run(node: Node, trip: number): void {
    if (node.kind === 'compute') {
      const operandsAt = (at: number): number[] => node.sources.map((source) => this.operand(source, at));
      this.define(node.result, (at) => this.allow(resultOf(node, operandsAt(at), at)));
    } else if (node.kind === 'loop') {
      for (const { value, initial } of node.carried) this.define(value, (at) => this.operand(initial, at));
      const trips = this.tripsOf(node);
      if (node.skip) this.tests.push({ value: this.read(node.skip, 0), holds: trips === 0 });
      for (let inner = 0; ; inner++) {
        if (node.test) this.tests.push({ value: this.read(node.test, 0), holds: inner < trips });
        if (inner === trips) break;
        for (const part of node.body) this.run(part, inner);
        for (const { value, next } of node.carried) this.define(value, (at) => this.read(next, at));
      }
    } else this.access(node, trip);
  }

  private tripsOf(loop: Loop): number {
    if (!loop.test && !loop.skip) return loop.count;
    const entries = this.entries.get(loop) ?? 0;
    this.entries.set(loop, entries + 1);
    return Math.min(loop.count, TRIED_TRIPS[entries % TRIED_TRIPS.length]);
  }

  private access(access: Access, trip: number): void {
    const { kind: op, type, length = 1, data, element, base, offset, stride, advance, index, mask } = access;
    const resultAt = (at: number): number => {
      const address = (this.read(base, 0) + offset + trip * advance + at * stride + this.read(index, at)) | 0;
      const operands = op === 'load' ? [address] : [address, this.read(data, element ?? at), this.read(mask, at)];
      return this.allow(resultOf({ op, type }, operands, at));
    };
    if (op === 'load') this.define(data, resultAt);
    else for (let at = 0; at < length; at++) this.stores = (this.stores + resultAt(at)) | 0;
  }

  private define({ id, length }: Value, valueAt: (element: number) => number): void {
    const elements: number[] = [];
    for (let at = 0; at < length; at++) elements.push(valueAt(at));
    this.values.set(id, elements);
  }

  private operand(operand: Operand, at: number): number {
    return operand.kind === 'immediate' ? constant(operand.value) : this.read(operand.value, operand.element ?? at);
  }

  private read(value: Value | undefined, at: number): number {
    return value ? present(this.values.get(value.id)?.[value.file === 'scalar' ? 0 : at], 'value in the vector IR') : 0;
  }
}
