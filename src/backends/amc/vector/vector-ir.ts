/**
 * One kernel as vector operations on virtual registers, in SSA form, before slices and cycles are chosen. Operands
 * and addresses mean what they do in `isa/amc/program.ts`.
 */
import type { AluOp, ElementType, RegisterFile } from '../../../isa/amc/instructions.js';
import type { Span } from '../../../support/span.js';

export interface Value {
  readonly id: number;
  readonly file: RegisterFile;
  readonly type: ElementType;
  /** The elements that hold something; 1 for a scalar. */
  readonly length: number;
}

export type Operand =
  | { readonly kind: 'value'; readonly value: Value; readonly element?: number }
  | { readonly kind: 'immediate'; readonly value: number };

/** It is as long as its result. */
export interface Compute {
  readonly kind: 'compute';
  readonly op: AluOp;
  readonly type: ElementType;
  readonly from?: ElementType;
  readonly result: Value;
  readonly sources: readonly Operand[];
  readonly span: Span;
}

export interface Access {
  readonly kind: 'load' | 'store';
  readonly type: ElementType;
  /** Absent for a scalar access. */
  readonly length?: number;
  /** A load's result, or what is stored. */
  readonly data: Value;
  readonly element?: number;
  readonly base?: Value;
  readonly offset: number;
  readonly stride: number;
  /** The address grows by this with each trip of the loop directly around it. If not 0, `base` is from outside that loop. */
  readonly advance: number;
  readonly index?: Value;
  readonly mask?: Value;
  /**
   * Among such accesses, a store and any other keep their order element by element, across trips too. The rest touch
   * memory that no other access of the lane writes with another value.
   */
  readonly isOrdered: boolean;
  readonly span: Span;
}

/** `value` is `initial` in the first trip and then the last trip's `next`; after the loop it is the final `next`. */
export interface Carried {
  readonly value: Value;
  /** A scalar or an immediate fills a vector. */
  readonly initial: Operand;
  /** The result of a `Compute` directly in the body, or the `value` of an inner loop. No two share one. */
  readonly next: Value;
}

/** Nothing defined inside is used after it, but for its carried values. */
export interface Loop {
  readonly kind: 'loop';
  readonly name: string;
  /** At least 2, but with a `skip`. With a `test`, it is only a guess. */
  readonly count: number;
  /** A carried scalar. The loop takes a trip while it is not 0, and so may take none. */
  readonly test?: Value;
  /** A scalar from just before it, for a loop whose `count` is 1. The lane skips that trip if it is not 0. */
  readonly skip?: Value;
  readonly carried: readonly Carried[];
  readonly body: readonly Node[];
  readonly span: Span;
}

export type Node = Compute | Access | Loop;
