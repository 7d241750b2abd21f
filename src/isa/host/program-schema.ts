/** Validates a `.host.json` file, which its user may have edited. */
import * as z from 'zod/mini';
import { refuse } from '../../support/diagnostic.js';
import { productOf } from '../../support/integers.js';
import { SCALAR_TYPES } from '../../support/scalar-type.js';
import { MOST_ELEMENTS } from '../arrays.js';
import { checkFormatVersion, isJsonObject } from '../format-version.js';
import { perAxis, validate } from '../schema.js';
import {
  HOST_OPERATIONS,
  type HostOperation,
  type HostProgram,
  type HostStatement,
  SPECIAL_NUMBERS,
  shapeOf,
} from './program.js';

const FORMAT_VERSION = 1;
const MOST_REGISTERS = 1 << 24;
/** Above the depth of any expression of the language, and within the stack. */
const DEEPEST_BODY = 1100;

export function parseHostProgram(json: unknown, file: string): HostProgram {
  if (!isJsonObject(json)) refuse(`${file} must hold a JSON object`);
  checkFormatVersion(file, json.formatVersion, FORMAT_VERSION);
  const subject = `${file} is not a host program: it`;
  const program = validate(programSchema(), json, subject);
  const schema = z.array(statementSchema(program.registers));
  // A level at a time, since a schema that recurs takes many times the stack.
  const parseBody = (body: unknown, path: string, depth: number): HostStatement[] => {
    if (depth > DEEPEST_BODY) refuse(`${file} nests its statements more than ${DEEPEST_BODY} deep`);
    return validate(schema, body, subject, path).map((statement, at) =>
      'body' in statement
        ? { ...statement, body: parseBody(statement.body, `${path}[${at}].body`, depth + 1) }
        : statement,
    );
  };
  return { ...program, body: parseBody(json.body, 'body', 0) };
}

const below = (limit: number) => z.int().check(z.gte(0), z.lte(limit - 1));
const rangeFields = () => ({ min: z.int32(), extent: z.int32() });

function programSchema() {
  const error = `the array is too large: the most is ${MOST_ELEMENTS} elements`;
  const array = z
    .object({ name: z.string(), type: z.enum(SCALAR_TYPES), box: perAxis(z.object(rangeFields())) })
    .check(z.refine((array) => productOf(shapeOf(array)) <= MOST_ELEMENTS, { error }));
  return z.object({
    formatVersion: z.literal(FORMAT_VERSION),
    reads: z.array(array),
    result: array,
    registers: below(MOST_REGISTERS),
    crop: z.optional(z.object({ name: z.string(), extents: perAxis(below(2 ** 31)) })),
  });
}

function statementSchema(registers: number) {
  const register = below(registers);
  const type = z.enum(SCALAR_TYPES);
  const body = z.array(z.unknown());
  return z.discriminatedUnion('kind', [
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
      .check(
        z.refine(({ op, args }) => args.length === HOST_OPERATIONS[op], {
          path: ['args'],
          error: 'expected one for each operand',
        }),
      ),
    z.object({ kind: z.literal('load'), to: register, array: z.string(), at: z.array(register) }),
    z.object({ kind: z.literal('store'), from: register, at: z.array(register) }),
    z.object({ kind: z.literal('loop'), counter: register, ...rangeFields(), body }),
    z.object({ kind: z.literal('if'), condition: register, body }),
  ]);
}
