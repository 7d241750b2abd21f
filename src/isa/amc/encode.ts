/** A kernel as bytes, and back. A bundle holds only the sub-instructions that it has. */
import { present } from '../../support/invariant.js';
import { FieldReader, FieldWriter } from './fields.js';
import { OPERATIONS, SLICES } from './instructions.js';
import { ALU_OPS, ELEMENT_TYPES } from './operands.js';
import type { AluInstruction, Branch, Bundle, Kernel, MemoryInstruction, Source } from './program.js';

const BRANCH_OPS = [undefined, 'count', 'loop', 'jump', 'halt'] as const;
const STORES = 0x10;
const ADVANCES = 0x20;

export function encodeKernel({ lanes, bundles }: Kernel): Uint8Array {
  const out = new FieldWriter();
  out.integer(4, lanes);
  for (const bundle of bundles) encodeBundle(out, bundle);
  return out.finish();
}

/** Titles, comments and spans are lost, and offsets, strides and advances come back signed. */
export function decodeKernel(bytes: Uint8Array): Kernel {
  const from = new FieldReader(bytes);
  const lanes = from.integer(4);
  const bundles: Bundle[] = [];
  while (!from.isAtEnd) bundles.push(decodeBundle(from));
  return { lanes, bundles };
}

const occupied = (parts: readonly unknown[]): number =>
  parts.reduce<number>((bits, part, slice) => (part ? bits | (1 << slice) : bits), 0);

function encodeBundle(out: FieldWriter, { repeat, alu, memory, branch }: Bundle): void {
  out.integer(1, occupied(alu) | (occupied(memory) << SLICES));
  out.integer(1, typeof repeat === 'number' ? repeat : 0);
  if (typeof repeat !== 'number') out.register(repeat);
  for (const part of alu) if (part) encodeAlu(out, part);
  for (const part of memory) if (part) encodeMemory(out, part);
  encodeBranch(out, branch);
}

function decodeBundle(from: FieldReader): Bundle {
  const units = from.integer(1);
  const repeat = from.integer(1) || present(from.register(), 'repeat register');
  const bySlice = <Part>(bits: number, decode: (from: FieldReader) => Part) =>
    Array.from({ length: SLICES }, (_, slice) => ((bits >> slice) & 1 ? decode(from) : undefined));
  return {
    repeat,
    alu: bySlice(units, decodeAlu),
    memory: bySlice(units >> SLICES, decodeMemory),
    branch: decodeBranch(from),
  };
}

function encodeAlu(out: FieldWriter, { op, type, from, first, to, sources }: AluInstruction): void {
  out.integer(1, ALU_OPS.indexOf(op));
  out.integer(1, ELEMENT_TYPES.indexOf(type) | ((from ? ELEMENT_TYPES.indexOf(from) + 1 : 0) << 4));
  out.element(first);
  out.register(to);
  for (const source of sources) {
    out.register(source.kind === 'register' ? source.register : undefined);
    if (source.kind === 'register') out.element(source.element);
    else out.float(source.value);
  }
}

function decodeAlu(from: FieldReader): AluInstruction {
  const op = ALU_OPS[from.integer(1)];
  const types = from.integer(1);
  return {
    op,
    type: ELEMENT_TYPES[types & 0xf],
    from: types >> 4 === 0 ? undefined : ELEMENT_TYPES[(types >> 4) - 1],
    first: from.element(),
    to: present(from.register(), 'destination'),
    sources: Array.from({ length: OPERATIONS[op] }, (): Source => {
      const register = from.register();
      return register
        ? { kind: 'register', register, element: from.element() }
        : { kind: 'immediate', value: from.float() };
    }),
  };
}

function encodeMemory(out: FieldWriter, instruction: MemoryInstruction): void {
  const { op, type, first, element, data, base, index, mask, offset, stride, advance } = instruction;
  out.integer(1, ELEMENT_TYPES.indexOf(type) | (op === 'store' ? STORES : 0) | (advance === undefined ? 0 : ADVANCES));
  out.element(first);
  out.element(element);
  for (const register of [data, base, index, mask]) out.register(register);
  for (const bytes of [offset, stride, advance]) if (bytes !== undefined) out.integer(4, bytes);
}

function decodeMemory(from: FieldReader): MemoryInstruction {
  const head = from.integer(1);
  return {
    op: head & STORES ? 'store' : 'load',
    type: ELEMENT_TYPES[head & 0xf],
    first: from.element(),
    element: from.element(),
    data: present(from.register(), 'data register'),
    base: from.register(),
    index: from.register(),
    mask: from.register(),
    offset: from.integer(4) | 0,
    stride: from.integer(4) | 0,
    advance: head & ADVANCES ? from.integer(4) | 0 : undefined,
  };
}

function encodeBranch(out: FieldWriter, branch: Branch | undefined): void {
  out.integer(1, BRANCH_OPS.indexOf(branch?.op) | ((branch && 'counter' in branch ? branch.counter : 0) << 4));
  if (!branch || branch.op === 'halt') return;
  if (branch.op === 'jump') out.register(branch.condition);
  out.integer(4, branch.op === 'count' ? branch.value : branch.to);
}

function decodeBranch(from: FieldReader): Branch | undefined {
  const head = from.integer(1);
  const [op, counter] = [BRANCH_OPS[head & 0xf], head >> 4];
  switch (op) {
    case 'count':
      return { op, counter, value: from.integer(4) };
    case 'loop':
      return { op, counter, to: from.integer(4) };
    case 'jump':
      return { op, condition: from.register(), to: from.integer(4) };
    default:
      return op && { op };
  }
}
