/** A kernel between the vector IR and bundles: blocks of operations on virtual registers, no longer in SSA form. */
import type { AluOp, ElementType, RegisterFile } from '../../../isa/amc/instructions.js';
import type { Span } from '../../../support/span.js';

export interface Virtual {
  readonly id: number;
  file: RegisterFile;
  readonly type: ElementType;
  readonly length: number;
  slice: number;
  /** Its physical register, if it outlives a block. Any other is written once, and is allocated with its block. */
  assigned?: number;
}

export interface Read {
  readonly role: 'source' | 'data' | 'base' | 'index' | 'mask';
  readonly register: Virtual;
  readonly element?: number;
}

export interface Address {
  readonly offset: number;
  readonly stride: number;
  /** What the base grows by in each trip. Of a block's accesses through one base, the last to end adds it. */
  readonly advance: number;
  /** If it must keep its order: with the accesses of the same `space`. Equal `origin`s have equal bases. */
  readonly order?: { readonly space: 'data' | 'spill'; readonly origin: number; readonly advance: number };
}

export interface Operation {
  readonly op: AluOp | 'load' | 'store';
  readonly type: ElementType;
  readonly from?: ElementType;
  readonly isVector: boolean;
  readonly length: number;
  readonly result?: Virtual;
  reads: readonly Read[];
  readonly immediate?: { readonly position: number; readonly value: number };
  /** Of a load or a store. */
  address?: Address;
  slice: number;
  readonly span?: Span;
}

export interface Block {
  readonly kind: 'block';
  operations: Operation[];
  /** How often it runs. */
  readonly frequency: number;
}

export interface Repeat {
  readonly kind: 'loop';
  readonly name: string;
  /** With a `test`, only a guess. */
  readonly count: number;
  /** The scalar that the branch reads before each trip. The loop runs while it is not 0. */
  readonly test?: Virtual;
  /** For a `count` of 1: the body is skipped if this scalar is not 0. */
  readonly skip?: Virtual;
  readonly body: Region;
}

/** Blocks and loops in turn, with a block at each end. */
export type Region = (Block | Repeat)[];

export const blocksOf = (region: Region): Block[] =>
  region.flatMap((part) => (part.kind === 'block' ? [part] : blocksOf(part.body)));

/** The scalars that branches read. */
export const testsOf = (region: Region): Virtual[] =>
  region.flatMap((part) => (part.kind === 'block' ? [] : [part.test ?? part.skip ?? [], testsOf(part.body)].flat()));

export const operationsOf = (region: Region): Operation[] => blocksOf(region).flatMap((block) => block.operations);

export const readOf = (operation: Operation, role: Read['role']): Read | undefined =>
  operation.reads.find((read) => read.role === role);

/** Numbers a kernel's virtual registers. */
export class Virtuals {
  private count = 0;

  like({ file, type, length }: Pick<Virtual, 'file' | 'type' | 'length'>, slice = 0): Virtual {
    return { id: this.count++, file, type, length, slice, assigned: undefined };
  }

  scalar(type: ElementType, slice: number): Virtual {
    return this.like({ file: 'scalar', type, length: 1 }, slice);
  }
}

/** Every operation is made here, so that all have one shape and the engine's property look-ups stay quick. */
export function operation(fields: Operation): Operation {
  const { op, type, from, isVector, length, result, reads, immediate, address, slice, span } = fields;
  return { op, type, from, isVector, length, result, reads, immediate, address, slice, span };
}

export const read = (role: Read['role'], register: Virtual, element?: number): Read => ({ role, register, element });

/** An ALU operation in its result's type. An immediate is the last source. */
export function compute(op: AluOp, result: Virtual, reads: readonly Read[], value?: number, span?: Span): Operation {
  const { type, length, slice, file } = result;
  const immediate = value === undefined ? undefined : { position: reads.length, value };
  return operation({ op, type, isVector: file !== 'scalar', length, result, reads, immediate, slice, span });
}

export function printRegion(region: Region, indent = ''): string {
  const name = ({ file, id, slice, assigned }: Virtual): string =>
    `%${file[0]}${id}@${slice}${assigned === undefined ? '' : `:${assigned}`}`;
  const line = ({ op, type, isVector, length, result, reads, immediate, address, slice }: Operation): string => {
    const operands = reads.map(
      ({ role, register, element }) =>
        `${role === 'source' ? '' : `${role} `}${name(register)}${element === undefined ? '' : `[${element}]`}`,
    );
    if (immediate) operands.splice(immediate.position, 0, `${immediate.value}`);
    if (address) operands.push(`offset ${address.offset}`, `stride ${address.stride}`, `advance ${address.advance}`);
    const head = `${result ? `${name(result)} = ` : ''}${op}.${type}${isVector ? `x${length}` : ''}`;
    return `${indent}${slice}: ${head} ${operands.join(', ')}\n`;
  };
  const headOf = ({ name: loop, count, test, skip }: Repeat): string => {
    if (skip) return `unless ${name(skip)}`;
    return `loop ${loop} ${test ? `while ${name(test)}` : `x${count}`}`;
  };
  return region
    .map((part) =>
      part.kind === 'block'
        ? part.operations.map(line).join('')
        : `${indent}${headOf(part)}\n${printRegion(part.body, `${indent}  `)}`,
    )
    .join('');
}
