/** Validates a `.host.json` file, which its user may have edited. */
import * as z from 'zod/mini';
import { refuse } from '../../support/diagnostic.js';
import { SCALAR_TYPES } from '../../support/scalar-type.js';
import {
  HOST_OPERATIONS,
  type HostOperation,
  type HostProgram,
  type HostStatement,
  SPECIAL_NUMBERS,
} from './program.js';

const MAX_REGISTERS = 1 << 24;

export function parseHostProgram(json: unknown, file: string): HostProgram {
  const { registers } = validate(
    z.object({ formatVersion: z.literal(1), registers: below(MAX_REGISTERS) }),
    json,
    file,
  );
  return validate(programSchema(registers), json, file);
}

function validate<T>(schema: z.ZodMiniType<T>, json: unknown, file: string): T {
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  const field = parsed.error.issues[0].path.join('.');
  return refuse(`${file} is not a host program of format 1${field && `: \`${field}\` is missing or not valid`}`, {
    help: 'compile the program again',
  });
}

const below = (limit: number) => z.int().check(z.gte(0), z.lt(limit));

function programSchema(registers: number): z.ZodMiniType<HostProgram> {
  const register = below(registers);
  const type = z.enum(SCALAR_TYPES);
  const range = { min: z.int32(), extent: z.int32() };
  const array = z.object({ name: z.string(), type, box: z.array(z.object(range)) });
  const body: z.ZodMiniType<HostStatement[]> = z.lazy(() => z.array(statement));
  const statement = z.discriminatedUnion('kind', [
    z.object({ kind: z.literal('const'), to: register, value: z.union([z.number(), z.enum(SPECIAL_NUMBERS)]) }),
    z.object({ kind: z.literal('param'), to: register, name: z.string() }),
    z
      .object({
        kind: z.literal('compute'),
        to: register,
        op: z.enum(Object.keys(HOST_OPERATIONS) as HostOperation[]),
        type,
        operandType: type,
        args: z.array(register),
      })
      .check(z.refine(({ op, args }) => args.length === HOST_OPERATIONS[op], { path: ['args'] })),
    z.object({ kind: z.literal('load'), to: register, array: z.string(), at: z.array(register) }),
    z.object({ kind: z.literal('store'), from: register, at: z.array(register) }),
    z.object({ kind: z.literal('loop'), counter: register, ...range, body }),
    z.object({ kind: z.literal('if'), condition: register, body }),
  ]);
  return z.object({
    formatVersion: z.literal(1),
    reads: z.array(array),
    result: array,
    registers: z.int(),
    body,
    crop: z.optional(z.object({ name: z.string(), extents: z.array(below(2 ** 31)) })),
  });
}
