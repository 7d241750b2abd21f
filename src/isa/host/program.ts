/**
 * What the host computes for one Func: a small loop program over numbered registers, kept in a build as
 * `<name>.host.json`. Arrays are held by name, with index 0 at the minimum of their box.
 */
import * as z from 'zod/mini';
import { productOf } from '../../support/integers.js';
import { SCALAR_TYPES } from '../../support/scalar-type.js';
import { MAX_ELEMENTS, TOO_LARGE } from '../arrays.js';
import { perAxis, type TypeOf } from '../schema.js';

/** Version 2 added `count`, `keeps`, bf16 and more operations. A program that needs none of them is of version 1. */
export const HOST_PROGRAM_VERSION = 2;
const MAX_REGISTERS = 1 << 24;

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
  erf: 1,
  atan2: 2,
  reinterpret: 1,
} as const;

export type HostOperation = keyof typeof HOST_OPERATIONS;

/** JSON has no numbers for these. */
const SPECIAL_NUMBERS = ['NaN', 'Infinity', '-Infinity', '-0'] as const;

const below = (limit: number) => z.int().check(z.gte(0), z.lte(limit - 1));
const rangeFields = () => ({ min: z.int32(), extent: z.int32() });

/** In NumPy's order. */
export const shapeOf = ({ box }: { readonly box: readonly { readonly extent: number }[] }): number[] =>
  box.map(({ extent }) => Math.max(0, extent)).reverse();

/** All of a program but its body, whose schema depends on the number of registers. */
export function headSchema() {
  // A box has its innermost dimension first.
  const array = z
    .object({ name: z.string(), type: z.enum(SCALAR_TYPES), box: perAxis(z.object(rangeFields())) })
    .check(z.refine((array) => productOf(shapeOf(array)) <= MAX_ELEMENTS, { error: TOO_LARGE }));
  return z.object({
    formatVersion: z.literal([1, HOST_PROGRAM_VERSION]),
    reads: z.array(array),
    result: array,
    /** The result starts as the array that the host holds under its name, and not as zeros. */
    keeps: z.optional(z.boolean()),
    registers: below(MAX_REGISTERS),
    /** Also keeps the result's part from the origin to `extents` as the array `name`. */
    crop: z.optional(z.object({ name: z.string(), extents: perAxis(below(2 ** 31)) })),
  });
}

/** `body` is the schema of a list of statements. */
export function statementSchema<Body extends z.ZodMiniType>(registers: number, body: Body) {
  const register = below(registers);
  const type = z.enum(SCALAR_TYPES);
  const op = z.enum(Object.keys(HOST_OPERATIONS) as HostOperation[]);
  const wrongCount = { path: ['args'], error: 'expected one for each operand' };
  return z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('const'), to: register, value: z.union([z.number(), z.enum(SPECIAL_NUMBERS)]) }),
    z.object({ kind: z.literal('param'), to: register, name: z.string() }),
    // `type` is that of the result.
    z
      .object({ kind: z.literal('compute'), to: register, op, type, operandType: type, args: z.array(register) })
      .check(z.refine(({ op, args }) => args.length === HOST_OPERATIONS[op], wrongCount)),
    z.object({ kind: z.literal('load'), to: register, array: z.string(), at: z.array(register) }),
    // Writes the program's result.
    z.object({ kind: z.literal('store'), from: register, at: z.array(register) }),
    // With `count`, it takes as many trips as that register says when the loop begins, and `extent` at most.
    z.object({ kind: z.literal('loop'), counter: register, ...rangeFields(), count: z.optional(register), body }),
    z.object({ kind: z.literal('if'), condition: register, body }),
  ]);
}

/** TypeScript cannot infer a recursive type, so `body` is left unknown here and narrowed below. */
type Statement = TypeOf<ReturnType<typeof statementSchema<z.ZodMiniType<NonNullable<unknown>>>>>;
type Nesting = { readonly kind: 'loop' | 'if'; readonly body: readonly HostStatement[] };

export type HostStatement = Exclude<Statement, { body: unknown }> | (Statement & Nesting);
export type HostNumber = Extract<Statement, { kind: 'const' }>['value'];
export type HostProgram = TypeOf<ReturnType<typeof headSchema>> & Pick<Nesting, 'body'>;
export type HostArray = HostProgram['result'];
