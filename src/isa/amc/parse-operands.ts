/** Registers and elements, as one slice's sub-instruction may name them. */

import type { Line } from '../reading/line.js';
import { Mistake, parseInteger, slice, type Token } from '../reading/tokens.js';
import { type RegisterFile, SLICES, VECTOR_LENGTH } from './instructions.js';
import type { AmcMachine } from './machine.js';
import { REGISTER_FILES, registerName } from './operands.js';
import type { Bundle, Register } from './program.js';

const REGISTER = /^([vsm])(\d+)\.(\d+)$/i;

/** Where a sub-instruction stands. */
export interface Slot {
  readonly machine: AmcMachine;
  readonly slice: number;
  readonly repeat: Bundle['repeat'];
}

export interface Operand {
  readonly token: Token;
  readonly register: Register;
  readonly element?: number;
}

export const startsRegister = (text: string): boolean => /^[vsm]\d/i.test(text);

export function parseRegister(
  token: Token,
  what: string,
  files: readonly RegisterFile[],
  machine: AmcMachine,
): Register {
  const [, letter, ...numbers] = REGISTER.exec(token.text) ?? [];
  const file = files.find((name) => name[0] === letter?.toLowerCase());
  if (!file) {
    throw new Mistake(
      token,
      `expected a ${files.join(' or ')} register for ${what}, found \`${token.text}\``,
      `\`${files[0][0]}1.3\` is ${files[0]} 3 of slice 1`,
    );
  }
  const [owner, index] = numbers.map(Number);
  if (owner >= SLICES) throw new Mistake(token, `there is no slice ${owner}`, `slices are 0 to ${SLICES - 1}`);
  const key = `${file}Registers` as const;
  if (index >= machine[key]) {
    throw new Mistake(
      token,
      `a slice has only ${machine[key]} ${file} registers`,
      `use 0 to ${machine[key] - 1}, or raise \`${key}\``,
    );
  }
  return { file, slice: owner, index };
}

export function takeRegister(line: Line, what: string, files: readonly RegisterFile[], { machine }: Slot): Operand {
  const token = line.take(what);
  return { token, register: parseRegister(token, what, files, machine) };
}

/** A register that is read, and the `[element]` after it if there is one. */
export function takeRead(line: Line, what: string, slot: Slot, files = REGISTER_FILES): Operand {
  const operand = takeRegister(line, what, files, slot);
  if (line.ahead[0] !== '[') return operand;
  const element = parseInteger(line.bracketed('an element'), 'an element', 0, VECTOR_LENGTH - 1);
  if (operand.register.file !== 'vector')
    throw new Mistake(line.previous, 'only a vector can be read at one element', `remove \`${line.previous.text}\``);
  return { ...operand, element };
}

export function checkWritable({ token, register }: Operand, slot: Slot): void {
  if (register.slice === slot.slice) return;
  throw new Mistake(
    token,
    `slice ${slot.slice} cannot write a register of slice ${register.slice}`,
    `write \`${registerName({ ...register, slice: slot.slice })}\`, or move the instruction to slice ${register.slice}`,
  );
}

export function checkReadable({ token, register }: Operand, slot: Slot): void {
  if (register.file === 'vector' || register.slice === slot.slice) return;
  throw new Mistake(
    token,
    `slice ${slot.slice} cannot read a ${register.file} of slice ${register.slice}`,
    'bring it over with `copy` first',
  );
}

/** The `@first` that ends a vector instruction. With a repeat count in a register, only the simulator can check it. */
export function takeFirst(line: Line, isImplied: boolean, { repeat }: Slot): number | undefined {
  if (line.ahead[0] !== '@') return isImplied ? 0 : undefined;
  const token = line.take('`@`');
  const first = parseInteger(slice(token, 1), 'the first element', 0, VECTOR_LENGTH - 1);
  if (typeof repeat === 'number' && first + repeat > VECTOR_LENGTH) {
    throw new Mistake(
      token,
      `${repeat} repeats from element ${first} run past a vector's ${VECTOR_LENGTH} elements`,
      `start at \`@${VECTOR_LENGTH - repeat}\` or before, or repeat at most ${VECTOR_LENGTH - first} times`,
    );
  }
  return first;
}
