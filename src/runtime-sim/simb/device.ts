/** The values of the whole machine: a typed face on the WebAssembly interpreter. */
import { INSTRUCTION_BYTES, WORD_BYTES } from '../../isa/simb/instructions.js';
import { type SimbMachine, vaultCount } from '../../isa/simb/machine.js';
import type { VsmData } from '../../isa/simb/program.js';
import { present } from '../../support/invariant.js';
import { faultAt, interpreterFault, outOfMemory, type Site } from './faults.js';
import type { LoadedProgram } from './loaded-program.js';
import type { PhaseTraces } from './phase-traces.js';
import { Actor, Fault, Limit, Status } from './protocol.js';
import { type InterpreterExports, instantiateInterpreter } from './wasm.js';

/** Where a vault is in its kernel. */
export interface VaultCursor {
  readonly vault: number;
  readonly program: LoadedProgram;
  /** After a phase, the sync that ended it, or the program's length. */
  pc: number;
}

export class Device {
  readonly wasm: InterpreterExports;
  private view = new Int32Array(0);
  private readonly trace: number;
  private readonly requestCounts: number;
  private readonly identified = new Set<number>();
  private running?: VaultCursor;

  constructor(readonly machine: SimbMachine) {
    this.wasm = instantiateInterpreter((kind, pe, value) => {
      throw kind === Fault.OutOfMemory ? outOfMemory() : interpreterFault(kind, this.site(), pe, value, machine);
    });
    const { cubes, vaults, groups, pes, dataRegisters, addressRegisters, controlRegisters } = machine;
    const memories = [machine.bankBytes, machine.pgsmBytes, machine.vsmBytes, machine.dram.rowBytes];
    this.wasm.configure(cubes, vaults, groups, pes, dataRegisters, addressRegisters, controlRegisters, ...memories);
    this.wasm.locateGroups();
    this.trace = this.wasm.traceStart() >>> 0;
    this.requestCounts = this.allocate(vaultCount(machine) * WORD_BYTES);
  }

  allocate(bytes: number): number {
    return this.wasm.allocate(bytes) >>> 0;
  }

  /** Valid until the interpreter next allocates. */
  wordsAt(pointer: number, count: number): Int32Array {
    return this.words().subarray(pointer / WORD_BYTES, pointer / WORD_BYTES + count);
  }

  /** Puts a program's code and data in its vaults' VSMs. The caller has checked that they fit. */
  install(program: LoadedProgram, params: readonly VsmData[]): void {
    const { wasm } = this;
    const blocks = [...program.data, ...params];
    for (const vault of program.vaults) {
      wasm.selectVault(vault);
      if (!this.identified.has(vault)) wasm.identify(vault);
      this.identified.add(vault);
      wasm.reserveCode(program.lines.length * INSTRUCTION_BYTES);
      for (const { address, words } of blocks) {
        for (let index = 0; index < words.length; index++)
          wasm.storeVsmWord(address + index * WORD_BYTES, words[index]);
      }
    }
  }

  /** Runs one vault to its next sync or its end, files its trace, and returns the number of instructions. */
  runPhase(cursor: VaultCursor, traces: PhaseTraces, maxSteps: number): number {
    const { wasm } = this;
    const { vault, program, pc } = cursor;
    this.running = cursor;
    wasm.enter(vault, program.code, program.lines.length, program.flow, this.requestCounts, pc);
    let steps = 0;
    let hash = pc;
    for (let status = Status.Running; status === Status.Running; ) {
      status = wasm.run(Math.min(Limit.Slice, maxSteps + 1 - steps));
      steps += wasm.stepsInSlice();
      if (steps > maxSteps) throw runaway(this.site(), `${maxSteps} instructions since the last barrier`);
      hash = wasm.hashTrace(hash);
      if (!traces.append(this.words(), this.trace / WORD_BYTES, wasm.traceWords())) {
        throw runaway(this.site(), 'more accesses since the last barrier than the simulator can record');
      }
    }
    traces.close(cursor, hash, wasm.usedBanksInPhase() !== 0, wasm.requestsInPhase());
    cursor.pc = wasm.programCounter();
    return steps;
  }

  /** The reqs that have named each vault since the last call. */
  takeRequestCounts(): Int32Array {
    const counts = this.wordsAt(this.requestCounts, vaultCount(this.machine));
    const taken = counts.slice();
    counts.fill(0);
    return taken;
  }

  /** How often each instruction has run, summed over vaults and launches. */
  profile({ flow, lines }: LoadedProgram): Float64Array {
    const counts = new Float64Array(this.wasm.memory.buffer, flow, lines.length).slice();
    for (let pc = 1; pc < counts.length; pc++) counts[pc] += counts[pc - 1];
    return counts;
  }

  /** Growing the memory empties every view of it. */
  private words(): Int32Array {
    if (this.view.length === 0) this.view = new Int32Array(this.wasm.memory.buffer);
    return this.view;
  }

  private site(): Site {
    return { ...present(this.running, 'running vault'), pc: this.wasm.programCounter() };
  }
}

export const runaway = (site: Site, excess: string) =>
  faultAt(site, Actor.ControlCore, `seems to be in a runaway loop: ${excess}`, {
    help: "check the loop's counter and its `cjump`; if the loop does end, raise `maxSteps`",
  });
