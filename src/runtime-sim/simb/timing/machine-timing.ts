/**
 * The clock of the whole machine, moved on phase by phase. All vaults start a phase in the same cycle with nothing in
 * flight, so one that neither sends nor serves a req takes a time that depends only on its trace and the state of its
 * banks. Vaults alike in both are timed once.
 */
import { type SimbMachine, vaultCount } from '../../../isa/simb/machine.js';
import { present } from '../../../support/invariant.js';
import { RuleTable } from '../../dram/command-timing.js';
import { later } from '../../dram/later.js';
import type { PhaseTrace, PhaseTraces } from '../phase-traces.js';
import { type Activity, noActivity, Stall } from './activity.js';
import { Core } from './core.js';
import { groupDramConfig } from './group-dram.js';
import { type BarrierDelays, Mesh } from './mesh.js';
import { Network } from './network.js';
import { type GroupCommandListener, type MemoryContext, VaultMemory } from './vault-memory.js';

export class MachineTiming {
  /** The start of the present phase. */
  now = 0;

  private readonly activity = noActivity();
  private readonly mesh: Mesh;
  private readonly network: Network;
  private readonly context: MemoryContext;
  private readonly memories: (VaultMemory | undefined)[];
  /** A pool; a core belongs to no vault between phases. */
  private readonly cores: Core[] = [];
  /** By vault, when it had drained in the present phase. */
  private readonly drained: Float64Array;
  private readonly endDelays: BarrierDelays;

  private participants: readonly number[] = [];
  private syncDelays: BarrierDelays | undefined;
  private kernelStart = 0;

  constructor(
    private readonly machine: SimbMachine,
    private readonly shares: boolean,
    log?: GroupCommandListener,
  ) {
    const vaults = vaultCount(machine);
    this.mesh = new Mesh(machine);
    this.network = new Network(machine, this.mesh, (vault) => this.memoryOf(vault));
    this.context = {
      machine,
      rules: new RuleTable(groupDramConfig(machine)),
      // On the base die, each PE's access takes a slot of its own, so no two groups see the same times.
      sharesGroups: shares && !machine.processOnBaseDie,
      log,
      onRemoteServed: (packet, cycle) => this.network.served(packet, cycle),
    };
    this.memories = Array(vaults).fill(undefined);
    this.drained = new Float64Array(vaults);
    this.endDelays = this.mesh.barrierDelays([...this.memories.keys()]);
  }

  beginKernel(participants: readonly number[]): void {
    this.participants = participants;
    this.syncDelays = undefined;
    this.kernelStart = this.now;
  }

  /** Times some vaults' part in the present phase. If any sent a req, it must be all of them, with `requestCounts`. */
  time({ distinct, words }: PhaseTraces, requestCounts?: Int32Array): void {
    const coupled = new Map<number, PhaseTrace>();
    for (const trace of distinct) {
      const isCoupled = (vault: number) => requestCounts !== undefined && trace.requests + requestCounts[vault] > 0;
      const alone: number[] = [];
      for (const vault of trace.vaults) {
        if (isCoupled(vault)) coupled.set(vault, trace);
        else alone.push(vault);
      }
      for (const alike of this.setsAlike(alone, trace)) this.timeAlike(alike, trace, words);
    }
    if (requestCounts) this.timeTogether(coupled, words, requestCounts);
  }

  sync(): void {
    this.syncDelays ??= this.mesh.barrierDelays(this.participants);
    this.release(this.syncDelays, this.now, this.machine.latency.tCONTROL);
    // One of those cycles issued the sync itself.
    this.activity.stalls[Stall.barrier] -= this.participants.length;
  }

  /** Idle vaults signalled when the kernel began. */
  endKernel(): void {
    this.release(this.endDelays, this.kernelStart + this.endDelays.release, 0);
    this.activity.vaultCycles += (this.now - this.kernelStart) * this.participants.length;
  }

  finish(): Activity {
    for (const memory of this.memories) memory?.settle(this.now, this.activity);
    this.activity.serdesBytes = this.mesh.serdesBytes;
    return this.activity;
  }

  private release({ signal, release }: BarrierDelays, earliest: number, overhead: number): void {
    const { participants, drained } = this;
    let allSignalled = earliest;
    for (const vault of participants) allSignalled = later(allSignalled, drained[vault] + signal[vault]);
    this.now = allSignalled + release + overhead;
    for (const vault of participants) this.activity.stalls[Stall.barrier] += this.now - drained[vault];
  }

  private setsAlike(vaults: number[], { usesBanks }: PhaseTrace): number[][] {
    if (!this.shares) return vaults.map((vault) => [vault]);
    if (!usesBanks) return vaults.length === 0 ? [] : [vaults];
    const sets: number[][] = [];
    for (const vault of vaults) {
      const memory = this.memoryOf(vault);
      memory.settle(this.now, this.activity);
      const alike = sets.find((set) => this.memoryOf(set[0]).equals(memory));
      if (alike) alike.push(vault);
      else sets.push([vault]);
    }
    return sets;
  }

  private timeAlike(vaults: readonly number[], trace: PhaseTrace, words: Int32Array): void {
    const memory = this.memoryOf(vaults[0]);
    const core = this.beginCore(0, vaults[0], trace, words);
    core.run(Infinity);
    this.drain(core, vaults, core.drainedCycle);
    if (!trace.usesBanks) {
      memory.moveTsvSlotsTo(this.activity, vaults.length);
      return;
    }
    memory.moveCountsTo(this.activity, vaults.length);
    for (let index = 1; index < vaults.length; index++) this.memoryOf(vaults[index]).copyBanksFrom(memory);
  }

  private timeTogether(traces: ReadonlyMap<number, PhaseTrace>, words: Int32Array, requestCounts: Int32Array): void {
    const cores: (Core | undefined)[] = Array(this.memories.length).fill(undefined);
    const served = requestCounts.slice();
    let used = 0;
    for (const [vault, trace] of traces) {
      if (trace.usesBanks) this.memoryOf(vault).settle(this.now, this.activity);
      cores[vault] = this.beginCore(used++, vault, trace, words);
    }
    this.network.run(cores, requestCounts, this.now);
    for (const vault of traces.keys()) {
      const core = present(cores[vault], 'core');
      this.drain(core, [vault], later(core.drainedCycle, this.network.lastReply[vault]));
    }
    for (let vault = 0; vault < cores.length; vault++) {
      if (cores[vault] || served[vault] > 0) this.memoryOf(vault).moveTsvSlotsTo(this.activity, 1);
    }
  }

  private beginCore(index: number, vault: number, trace: PhaseTrace, words: Int32Array): Core {
    const memory = this.memoryOf(vault);
    this.cores[index] ??= new Core(this.machine, this.network, memory, trace.program);
    this.cores[index].begin(vault, memory, trace, words, this.now);
    return this.cores[index];
  }

  private drain(core: Core, vaults: readonly number[], cycle: number): void {
    core.stallUntil(cycle, Stall.drain);
    for (let cause = 0; cause < Stall.Count; cause++) this.activity.stalls[cause] += core.stalls[cause] * vaults.length;
    for (const vault of vaults) this.drained[vault] = cycle;
  }

  private memoryOf(vault: number): VaultMemory {
    const memory = this.memories[vault] ?? new VaultMemory(vault, this.context);
    this.memories[vault] = memory;
    return memory;
  }
}
