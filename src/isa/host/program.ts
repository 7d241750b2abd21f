/**
 * What the host computes for one Func: a small loop program over numbered registers, kept in a build as
 * `<name>.host.json`. Arrays are held by name, with index 0 at the minimum of their box.
 */
import type { ScalarType } from '../../support/scalar-type.js';

/** Each operation with the number of its operands. */
export const HOST_OPERATIONS = {
  cast: 1,
  neg: 1,
  not: 1,
  abs: 1,
  floor: 1,
  ceil: 1,
  round: 1,
  trunc: 1,
  sqrt: 1,
  exp: 1,
  log: 1,
  sin: 1,
  cos: 1,
  tanh: 1,
  pow: 2,
  add: 2,
  sub: 2,
  mul: 2,
  div: 2,
  mod: 2,
  min: 2,
  max: 2,
  shl: 2,
  shr: 2,
  and: 2,
  or: 2,
  xor: 2,
  eq: 2,
  ne: 2,
  lt: 2,
  le: 2,
  select: 3,
  // These bring a coordinate, the first operand, into [0, second operand).
  repeat_edge: 2,
  repeat_image: 2,
  mirror_image: 2,
  mirror_interior: 2,
} as const;

export type HostOperation = keyof typeof HOST_OPERATIONS;

/** JSON has no numbers for these. */
export const SPECIAL_NUMBERS = ['NaN', 'Infinity', '-Infinity', '-0'] as const;
export type HostNumber = number | (typeof SPECIAL_NUMBERS)[number];

export interface HostRange {
  readonly min: number;
  readonly extent: number;
}

export interface HostArray {
  readonly name: string;
  readonly type: ScalarType;
  /** Innermost first. */
  readonly box: readonly HostRange[];
}

/** In NumPy's order. */
export const shapeOf = ({ box }: HostArray): number[] => box.map(({ extent }) => Math.max(0, extent)).reverse();

/** `to`, `args`, `at`, `from`, `counter` and `condition` are register numbers. */
export type HostStatement =
  | { readonly kind: 'const'; readonly to: number; readonly value: HostNumber }
  | { readonly kind: 'param'; readonly to: number; readonly name: string }
  | {
      readonly kind: 'compute';
      readonly to: number;
      readonly op: HostOperation;
      /** Of the result. */
      readonly type: ScalarType;
      readonly operandType: ScalarType;
      readonly args: readonly number[];
    }
  | { readonly kind: 'load'; readonly to: number; readonly array: string; readonly at: readonly number[] }
  /** Writes the program's result. */
  | { readonly kind: 'store'; readonly from: number; readonly at: readonly number[] }
  | (HostRange & { readonly kind: 'loop'; readonly counter: number; readonly body: readonly HostStatement[] })
  | { readonly kind: 'if'; readonly condition: number; readonly body: readonly HostStatement[] };

export interface HostProgram {
  readonly formatVersion: 1;
  readonly reads: readonly HostArray[];
  readonly result: HostArray;
  readonly registers: number;
  readonly body: readonly HostStatement[];
  /** Also keeps the result's part from the origin to `extents` as the array `name`. */
  readonly crop?: { readonly name: string; readonly extents: readonly number[] };
}
