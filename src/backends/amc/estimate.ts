/** The cycles that a kernel takes: one lane's bundles, waiting for its port and for an even share of the memory. */
import { ELEMENT_BYTES, REQUEST_BYTES } from '../../isa/amc/instructions.js';
import { divideDelay, launchDelay } from '../../isa/amc/lane-delays.js';
import {
  type AmcMachine,
  BLOCK_BYTES,
  entriesOf,
  portCycles,
  QUADRANTS,
  VAULTS,
  VAULTS_A_QUADRANT,
} from '../../isa/amc/machine.js';
import type { AmcManifest } from '../../isa/amc/manifest.js';
import { registerName } from '../../isa/amc/operands.js';
import type { Bundle, Kernel, MemoryInstruction, Register } from '../../isa/amc/program.js';
import { getOrInsert } from '../../support/collections.js';
import { gcd, sumOf } from '../../support/integers.js';
import { present } from '../../support/invariant.js';
import { bytesOf } from '../../support/scalar-type.js';
import { type Estimate, estimateByStage, Walk, withRefresh } from '../estimate.js';
import { USUAL_TRIPS } from './dynamic/trips.js';

/** The share of the vaults' peak that streams reach, and that single elements do: see docs/amc-timing.md. */
const REACHED = { near: 0.85, far: 0.65, scattered: 0.65 };

export function estimateBuild(
  { steps, machine, homes, bytesInUse }: AmcManifest,
  kernels: ReadonlyMap<string, Kernel>,
  times: readonly number[],
): Estimate {
  const inQuadrants = machine.affinity === 'quadrant' ? sumOf(homes.map(({ from, to }) => to - from)) : 0;
  const near = Math.min(1, inQuadrants / Math.max(1, bytesInUse));
  const launches = steps.filter((step) => step.kind === 'kernel');
  return estimateByStage(
    launches.map(({ kernel, stage }, at) => [
      stage,
      times[at] * estimateKernel(present(kernels.get(kernel), kernel), machine, near),
    ]),
  );
}

/** `near` is the share of its data that lie in the lanes' own quadrants. */
function estimateKernel(kernel: Kernel, machine: AmcMachine, near: number): number {
  const { bundles, lanes } = kernel;
  const lane = new Lane(machine, lanes, near);
  const ends = new Map<number, number>();
  const run = (first: number, last: number): void => {
    for (let at = first; at <= last; at++) {
      const { branch } = bundles[at];
      lane.run(bundles[at]);
      if (branch?.op !== 'count' && (branch?.op !== 'jump' || branch.condition)) continue;
      const end = branch.op === 'jump' ? branch.to : (ends.get(at) ?? at);
      const start = at + 1;
      lane.repeat(branch.op === 'jump' ? USUAL_TRIPS : branch.value, () => run(start, end));
      at = end;
    }
  };
  for (const [at, { branch }] of bundles.entries()) if (branch?.op === 'loop') ends.set(branch.to - 1, at);
  run(0, bundles.length - 1);
  lane.drain();
  return launchDelay(kernel, machine) + withRefresh(lane.cycles, machine.dram);
}

class Lane extends Walk {
  /** For each register that a load fills, when each element is there. */
  private readonly arrivals = new Map<string, number[]>();
  private memoryFree = 0;
  private readonly latency: number;
  /** Cycles for one request of each lane, if the vaults ran at their peak. */
  private readonly turn: number;
  /** For how long the requests in a full queue keep the memory busy. */
  private readonly queued: number;

  constructor(
    private readonly machine: AmcMachine,
    private readonly lanes: number,
    private readonly near: number,
  ) {
    super();
    const { dram, interconnect } = machine;
    const remote = ((1 - near) * (QUADRANTS - 1)) / QUADRANTS;
    this.latency =
      2 * (interconnect.quadrantLatency + remote * interconnect.linkLatency) + dram.tRCD + dram.tCL + dram.burst;
    const ownVaults = Math.ceil(lanes / VAULTS_A_QUADRANT) * VAULTS_A_QUADRANT;
    this.turn = (lanes * dram.burst) / (near * ownVaults + (1 - near) * VAULTS);
    const requests = machine.queueEntries / entriesOf(machine, REQUEST_BYTES);
    this.queued = Math.max(0, requests * Math.max(portCycles(machine, REQUEST_BYTES), this.turn) - this.latency);
  }

  run(bundle: Bundle): void {
    const { repeat, alu, memory } = bundle;
    const cycles = typeof repeat === 'number' ? repeat : 1;
    this.now += divideDelay(bundle, cycles, this.machine).cycles;
    for (const instruction of alu) {
      for (const source of instruction?.sources ?? []) {
        if (source.kind === 'register') this.await(source.register, source.element, instruction?.first, cycles);
      }
    }
    const accesses = memory.filter((access) => access !== undefined);
    for (const { op, data, element, index, first } of accesses) {
      if (op === 'store') this.await(data, element, first, cycles);
      if (index) this.await(index, undefined, first, cycles);
    }
    const start = Math.max(this.memoryFree, this.now);
    this.memoryFree = accesses.reduce((free, access) => free + this.serviceOf(access, cycles), start);
    for (const { op, data, first } of accesses) {
      if (op === 'store') continue;
      const arrivals = getOrInsert(this.arrivals, registerName(data), () => []);
      const count = first === undefined ? 1 : cycles;
      for (let n = 0; n < count; n++) {
        const served = start + ((this.memoryFree - start) * (n + 1)) / count;
        arrivals[(first ?? 0) + n] = Math.max(this.now + n, served) + this.latency;
      }
    }
    this.now = Math.max(this.now + cycles, this.memoryFree - this.queued);
  }

  /** The first trip of a loop fills the queue, which the later ones cannot. */
  override repeat(trips: number, trip: () => void): void {
    super.repeat(trips, () => {
      const [now, busy] = [this.now, Math.max(this.memoryFree, this.now)];
      trip();
      this.now = Math.max(this.now, now + this.memoryFree - busy);
    });
  }

  drain(): void {
    this.now = Math.max(this.now, this.memoryFree + this.latency);
  }

  private await(register: Register, element: number | undefined, first: number | undefined, cycles: number): void {
    const arrivals = this.arrivals.get(registerName(register));
    if (!arrivals) return;
    if (element !== undefined || first === undefined || register.file === 'scalar') {
      this.now = Math.max(this.now, arrivals[element ?? 0] ?? 0);
    } else for (let n = 0; n < cycles; n++) this.now = Math.max(this.now, (arrivals[first + n] ?? 0) - n);
  }

  private serviceOf({ type, first, stride, index }: MemoryInstruction, cycles: number): number {
    const elements = first === undefined ? 1 : cycles;
    if (first !== undefined && !index && stride === bytesOf(type)) {
      const reached = this.near * REACHED.near + (1 - this.near) * REACHED.far;
      return (
        ((elements * stride) / REQUEST_BYTES) * Math.max(portCycles(this.machine, REQUEST_BYTES), this.turn / reached)
      );
    }
    // A stride of whole blocks keeps to some of the vaults.
    const vaults =
      stride !== 0 && stride % BLOCK_BYTES === 0 && !index ? VAULTS / gcd(stride / BLOCK_BYTES, VAULTS) : VAULTS;
    const crowded = (Math.min(this.lanes, VAULTS / vaults) * this.machine.dram.burst) / vaults;
    return elements * Math.max(portCycles(this.machine, ELEMENT_BYTES), this.turn / REACHED.scattered, crowded);
  }
}
