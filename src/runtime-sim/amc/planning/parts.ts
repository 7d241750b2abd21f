/** What each part of a bundle reads and writes, and when. The hazard check and the planner both work from this. */
import { usesFloatPipeline } from '../../../isa/amc/instructions.js';
import type { AmcMachine } from '../../../isa/amc/machine.js';
import type { AluInstruction, Bundle, MemoryInstruction, Register } from '../../../isa/amc/program.js';
import { Unit } from '../protocol.js';

/** In its part's nth cycle it touches element `first + n × step`. A scalar has element 0 only. */
export interface Use {
  readonly register: Register;
  readonly first: number;
  readonly step: 0 | 1;
}

export type Part = {
  readonly unit: number;
  /** It runs in `count` repeats, from `start` on. */
  readonly start: number;
  readonly count: number;
  /** The element of its first repeat. */
  readonly first: number;
  readonly reads: readonly Use[];
  readonly write?: Use;
  /** Until its write can be read; 0 for a load, which interlocks instead. */
  readonly latency: number;
} & (
  | { readonly kind: 'alu'; readonly instruction: AluInstruction }
  | { readonly kind: 'access' | 'advance'; readonly instruction: MemoryInstruction }
);

export const useOf = (register: Register, first: number, element?: number): Use =>
  register.file === 'scalar' || element !== undefined
    ? { register, first: element ?? 0, step: 0 }
    : { register, first, step: 1 };

export const isSame = (a: Register, b: Register): boolean =>
  a.index === b.index && a.slice === b.slice && a.file === b.file;

/** The ALUs' parts, then the load/store units' by slice. */
export function partsOf({ alu, memory }: Bundle, repeat: number, machine: AmcMachine): Part[] {
  const parts: Part[] = [];
  const timeOf = ({ first }: { first?: number }) => ({
    start: 0,
    count: first === undefined ? 1 : repeat,
    first: first ?? 0,
  });
  for (const [unit, instruction] of alu.entries()) {
    if (!instruction) continue;
    const time = timeOf(instruction);
    const reads = instruction.sources.flatMap((source) =>
      source.kind === 'register' ? [useOf(source.register, time.first, source.element)] : [],
    );
    const latency = usesFloatPipeline(instruction) ? machine.floatLatency : machine.integerLatency;
    parts.push({ kind: 'alu', instruction, unit, ...time, reads, write: useOf(instruction.to, time.first), latency });
  }
  for (const [slice, instruction] of memory.entries()) {
    if (!instruction) continue;
    const { op, data, element, base, index, mask, advance } = instruction;
    const time = timeOf(instruction);
    const unit = Unit.Memory + slice;
    const value = useOf(data, time.first, element);
    const reads = [base, index, mask].flatMap((register) => (register ? [useOf(register, time.first)] : []));
    const uses = op === 'load' ? { reads, write: value } : { reads: [...reads, value] };
    parts.push({ kind: 'access', instruction, unit, ...time, ...uses, latency: 0 });
    if (!base || advance === undefined) continue;
    const write = useOf(base, 0);
    const last = { start: time.count - 1, count: 1, first: 0 };
    parts.push({ kind: 'advance', instruction, unit, ...last, reads: [write], write, latency: 1 });
  }
  return parts;
}

export const runsIn = ({ start, count }: Part, repeat: number): boolean => repeat >= start && repeat < start + count;

export const elementIn = ({ first, step }: Use, { start }: Part, repeat: number): number =>
  first + (repeat - start) * step;

/** What `part` does in one of its repeats. */
export function oneRepeat(part: Part, repeat: number): Part {
  const narrow = (use: Use): Use => ({ ...use, first: elementIn(use, part, repeat) });
  const time = { start: repeat, count: 1, first: part.first + repeat - part.start };
  return { ...part, ...time, reads: part.reads.map(narrow), write: part.write && narrow(part.write) };
}
