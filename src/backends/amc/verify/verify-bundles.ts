/**
 * An independent check of scheduling, spilling and register allocation. It runs one lane's bundles cycle by cycle on
 * symbolic values, and demands that they obey the pipelines and ports, and compute and store what the vector IR does.
 * It shares nothing with the passes that it checks.
 */
import { SLICES, usesFloatPipeline, VECTOR_LENGTH } from '../../../isa/amc/instructions.js';
import type { AmcMachine } from '../../../isa/amc/machine.js';
import { registerName } from '../../../isa/amc/operands.js';
import type { AluInstruction, Bundle, MemoryInstruction, Register } from '../../../isa/amc/program.js';
import { getOrInsert } from '../../../support/collections.js';
import { invariant } from '../../../support/invariant.js';
import type { Node } from '../vector/vector-ir.js';
import { constant, Expectation, isExact, resultOf } from './symbolic-values.js';

/** A lane spills to `spillAddress + lane × spillBytes`. */
interface Scheduled {
  readonly bundles: readonly Bundle[];
  readonly spillAddress: number;
  readonly spillBytes: number;
}

export function verifyBundles(nodes: readonly Node[], scheduled: Scheduled, machine: AmcMachine): void {
  const { bundles, spillAddress, spillBytes } = scheduled;
  const expected = new Expectation(nodes);
  const lane = expected.allow(resultOf({ op: 'lane', type: 'i32' }, [], 0));
  const spillBase = expected.allow(resultOf({ op: 'mul', type: 'i32' }, [lane, constant(spillBytes)], 0));
  const spilled = new Map<number, number>();
  const registers = new Registers(machine, fail);
  const counters: number[] = [];
  let [position, stores, tests] = [0, 0, 0];

  function fail(problem: string): never {
    invariant(false, `bundle ${position} ${problem}`);
  }

  function checked(instruction: AluInstruction | MemoryInstruction, operands: number[], element: number): number {
    const result = resultOf(instruction, operands, element);
    if (!isExact(instruction) && !expected.allows(result)) fail(`gives \`${instruction.op}\` a wrong operand`);
    return result;
  }

  function compute(instruction: AluInstruction, at: number): void {
    const operands = instruction.sources.map((source) =>
      source.kind === 'register' ? registers.read(source.register, source.element ?? at) : constant(source.value),
    );
    const latency = usesFloatPipeline(instruction) ? machine.floatLatency : machine.integerLatency;
    registers.write(instruction.to, at, checked(instruction, operands, at), latency);
  }

  function access(instruction: MemoryInstruction, at: number, isLast: boolean): void {
    const { op, data, element, base, offset, stride, index, mask, advance } = instruction;
    const pointer = registers.read(base, 0);
    const address = (pointer + offset + at * stride + registers.read(index, at)) | 0;
    const isSpill = pointer === spillBase && offset >= spillAddress && offset < spillAddress + spillBytes;
    if (op === 'load') {
      const value = isSpill ? spilled.get(address) : checked(instruction, [address], at);
      registers.write(data, at, value ?? fail('reloads a value that was never spilled'));
    } else if (isSpill) spilled.set(address, registers.read(data, at));
    else {
      const operands = [address, registers.read(data, element ?? at), registers.read(mask, at)];
      stores = (stores + checked(instruction, operands, at)) | 0;
    }
    if (base && advance && isLast) registers.write(base, 0, (pointer + advance) | 0);
  }

  function holds(condition: Register): boolean {
    const test = expected.tests[tests++];
    if (test?.value !== registers.read(condition, 0)) fail('branches on a wrong value');
    return test.holds;
  }

  while (position < bundles.length) {
    const { repeat, alu, memory, branch } = bundles[position];
    invariant(typeof repeat === 'number', 'the compiler emits only constant repeat counts');
    for (let n = 0; n < repeat; n++) {
      for (const part of [...alu, ...memory]) {
        if (!part || (part.first === undefined && n > 0)) continue;
        if ('sources' in part) compute(part, (part.first ?? 0) + n);
        else access(part, (part.first ?? 0) + n, part.first === undefined || n === repeat - 1);
      }
      registers.endCycle();
    }
    if (branch?.op === 'count') counters[branch.counter] = branch.value;
    if (branch?.op === 'jump') position = !branch.condition || holds(branch.condition) ? branch.to : position + 1;
    else position = branch?.op === 'loop' && --counters[branch.counter] > 0 ? branch.to : position + 1;
  }
  invariant(tests === expected.tests.length, 'the bundles leave out a test of a loop');
  invariant(stores === expected.stores, 'the bundles do not store what the vector IR does');
}

/** A lane's registers, under the rules in `isa/amc/program.ts`. */
class Registers {
  private cycle = 0;
  /** By name and element: the last value written, and the cycle from which it can be read. */
  private readonly cells = new Map<string, { value: number; ready: number }[]>();
  /** The cycles, times `SLICES`, plus the slices, of the results that are under way. */
  private readonly results = new Set<number>();
  private readonly vectorsRead = new Map<string, { slice: number; element: number }>();
  private readonly writes: { register: Register; element: number; value: number; latency: number }[] = [];

  constructor(
    private readonly machine: AmcMachine,
    private readonly fail: (problem: string) => never,
  ) {}

  /** A register that is absent reads as 0. */
  read(register: Register | undefined, element: number): number {
    if (!register) return 0;
    const { file, slice } = register;
    const name = registerName(register);
    const cell = this.cells.get(name)?.[file === 'scalar' ? 0 : element] ?? this.fail(`reads ${name} before any write`);
    if (cell.ready > this.cycle) this.fail(`reads ${name} before its pipeline delivers it`);
    if (file !== 'vector') return cell.value;
    if (getOrInsert(this.vectorsRead, name, () => ({ slice, element })).element !== element)
      this.fail(`reads ${name} at two elements in one cycle`);
    const { vectorPorts } = this.machine;
    const reads = this.vectorsRead.size > vectorPorts ? [...this.vectorsRead.values()] : [];
    if (reads.filter((read) => read.slice === slice).length > vectorPorts)
      this.fail(`needs more than the ${vectorPorts} vector ports of slice ${slice}`);
    return cell.value;
  }

  /** It takes effect after the cycle's reads. A load or an advance has no latency, and does not use the result bus. */
  write(register: Register, element: number, value: number, latency = 0): void {
    this.writes.push({ register, element, value, latency });
  }

  endCycle(): void {
    for (const { register, element, value, latency } of this.writes.splice(0)) {
      const name = registerName(register);
      if (register.index >= this.machine[`${register.file}Registers`] || element >= VECTOR_LENGTH)
        this.fail(`writes element ${element} of ${name}, which the machine lacks`);
      const cells = getOrInsert(this.cells, name, () => []);
      const [earlier, ready] = [cells[element]?.ready ?? 0, this.cycle + latency];
      cells[element] = { value, ready: Math.max(earlier, ready) };
      if (latency === 0) continue;
      if (earlier >= ready) this.fail(`writes ${name}, but would not land after an earlier write`);
      const result = ready * SLICES + register.slice;
      if (this.results.has(result)) this.fail(`puts two results on the bus of slice ${register.slice} in one cycle`);
      this.results.add(result);
    }
    this.vectorsRead.clear();
    this.cycle++;
    for (let slice = 0; slice < SLICES; slice++) this.results.delete(this.cycle * SLICES + slice);
  }
}
