/** The cycles that a finished program takes in one vault: in-order issue under register hazards, one bank, the TSVs and the instruction cache. */
import { dramAccessOf, type MachineLoop } from '../../../ir/machine.js';
import { LANES } from '../../../isa/simb/instructions.js';
import { cachedInstructions, dividerCycles, missCyclesPerInstruction } from '../../../isa/simb/latency.js';
import { pesPerVault, type SimbMachine, tsvSlotCycles } from '../../../isa/simb/machine.js';
import { DramClock } from '../../../passes/machine/dram-clock.js';
import { Walk } from '../../estimate.js';
import type { Draft } from './draft.js';
import { dramCosts, type Instr } from './op.js';

/** A vault serves about as many requests as it makes, and each takes two of its TSV slots. */
const SLOTS_A_REQUEST = 2;
/** To read a word's five coordinates from the VSM, request it, and serve another's. */
const CYCLES_A_FETCHED_WORD = 11;
/** The model frees queue entries in order, so it allows this many times as many. */
const QUEUE_SLACK = 4;

/** `vaults` is how many meet at its barriers. */
export function estimateProgram({ code, machine, leadingRequests }: Draft, vaults: number): number {
  const core = new Core(machine, code.fileOf.length, vaults);
  const loops = new Map(code.loops.map((loop) => [loop.first, loop]));
  const starts = [0];
  for (const { instrs } of code.blocks) starts.push(starts[starts.length - 1] + instrs.length);
  const run = (first: number, last: number, inside?: MachineLoop): void => {
    for (let block = first; block <= last; block++) {
      const loop = loops.get(block);
      if (loop && loop !== inside) {
        core.repeat(loop.trips, () => run(loop.first, loop.last, loop));
        block = loop.last;
      } else
        code.blocks[block].instrs.forEach((instr, index) => {
          core.fetch(starts[block] + index);
          core.issue(instr);
        });
    }
  };
  core.now += leadingRequests.length * Math.max(SLOTS_A_REQUEST, 1 + missCyclesPerInstruction(machine));
  run(0, code.blocks.length - 1);
  core.meet();
  return core.cycles;
}

class Core extends Walk {
  private readonly bank: DramClock;
  /** For each register, when the last instruction that writes it, or names it at all, retires. */
  private readonly written: Float64Array;
  private readonly held: Float64Array;
  /** When each of the latest instructions retires, as a ring. */
  private readonly queue: Float64Array;
  private issued = 0;
  private drained = 0;
  private tsvFree = 0;
  private dividerFree = 0;
  /** By place in the cache, the instruction that it holds. */
  private readonly cached = new Map<number, number>();
  /** To the middle of the mesh and back. */
  private readonly roundTrip: number;

  constructor(
    private readonly machine: SimbMachine,
    registers: number,
    vaults: number,
  ) {
    super();
    this.bank = new DramClock(dramCosts(machine));
    this.written = new Float64Array(registers);
    this.held = new Float64Array(registers);
    this.queue = new Float64Array(machine.issuedQueue * QUEUE_SLACK);
    this.roundTrip = 2 * (Math.sqrt(vaults) - 1) * machine.network.tNoC;
  }

  fetch(pc: number): void {
    const place = pc % cachedInstructions(this.machine);
    if (this.cached.get(place) === pc) return;
    this.cached.set(place, pc);
    this.now += missCyclesPerInstruction(this.machine);
  }

  issue(instr: Instr): void {
    const { machine, written, held, queue } = this;
    const { op, def, uses, occupancy = 1 } = instr;
    if (op.mnemonic === 'fetch') this.now += CYCLES_A_FETCHED_WORD * LANES * pesPerVault(machine);
    if ((op.mnemonic === 'fetch' && op.operands.length === 0) || op.mnemonic === 'sync') this.meet();

    const slot = this.issued++ % queue.length;
    let start = Math.max(this.now, queue[slot], def >= 0 ? held[def] : 0);
    for (const register of uses) start = Math.max(start, written[register]);
    const dividing = dividerCycles(machine, op.operation);
    if (dividing > 0) {
      start = Math.max(start, this.dividerFree);
      this.dividerFree = start + dividing;
    }
    let done = start + occupancy - 1;
    const access = dramAccessOf(instr);
    if (access) done = this.bank.serve(access, start);
    if (access && machine.processOnBaseDie)
      done = this.tsvFree = Math.max(done, this.tsvFree + pesPerVault(machine) * tsvSlotCycles(machine));
    const retires = done + instr.latency;

    for (const register of uses) held[register] = Math.max(held[register], retires);
    if (def >= 0) held[def] = written[def] = retires;
    queue[slot] = retires;
    const isRequest = op.mnemonic === 'req';
    const replied = isRequest ? start + 2 * this.roundTrip + machine.dram.tRAS + machine.dram.tRP : 0;
    this.drained = Math.max(this.drained, retires, replied);
    this.now =
      start + (isRequest ? SLOTS_A_REQUEST : occupancy) + (op.mnemonic === 'cjump' ? machine.latency.tJUMP : 0);
  }

  meet(): void {
    this.now = Math.max(this.now, this.drained) + this.roundTrip;
  }
}
