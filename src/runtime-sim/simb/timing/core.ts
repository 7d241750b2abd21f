/**
 * The timing of one vault's control core over one phase: single in-order issue along a trace.
 *
 * While other vaults may still send it requests, the core must not use its TSVs or banks beyond the present, its
 * `horizon`. It then stops, and starts the same instruction again later. So that this is harmless, an instruction
 * changes nothing before it issues but `cycle`, which only rises.
 */
import type { SimbMachine } from '../../../isa/simb/machine.js';
import { hex } from '../../../isa/simb/print.js';
import { present } from '../../../support/invariant.js';
import { Command } from '../../dram/config.js';
import { later } from '../../dram/later.js';
import { faultAt, SYNC_BETWEEN, spanAt } from '../faults.js';
import type { LoadedProgram } from '../loaded-program.js';
import { applyChanges, type PhaseTrace } from '../phase-traces.js';
import { Trace } from '../protocol.js';
import { Stall } from './activity.js';
import { IssuedQueue, Slot } from './issued-queue.js';
import { type Overlap, PgsmTransfers, type Transfer } from './pgsm-transfers.js';
import { Kind, Plan, Register, registerCount } from './plan.js';
import { bankLead, type VaultMemory } from './vault-memory.js';

/** Why `run` stopped, if not to wait for a cycle. */
export enum Pause {
  None = 0,
  AtBarrier = -1,
  ForReply = -2,
}

export interface Nic {
  isFull(vault: number): boolean;
  send(from: number, to: number, pe: number, row: number, cycle: number): void;
}

export class Core {
  /** The earliest cycle of the next issue. */
  cycle = 0;
  readonly stalls = new Float64Array(Stall.Count);

  private readonly queue: IssuedQueue;
  private readonly rows = new Int32Array(32);
  private readonly usesTsvs: boolean;
  private readonly jumpBubbles: number;
  private transfers: PgsmTransfers | undefined = undefined;

  private vault = 0;
  private program: LoadedProgram;
  private plan: Int32Array;
  private trace: Int32Array;
  private cursor = 0;
  private pc = 0;
  private vsmPortFree = 0;
  private tracesPgsm = false;
  /** Where the trace goes on after the addresses of the PGSM access that is about to issue. */
  private cursorAfterPgsm = 0;

  /** `begin` must come before `run`. */
  constructor(
    private readonly machine: SimbMachine,
    private readonly nic: Nic,
    private memory: VaultMemory,
    program: LoadedProgram,
  ) {
    this.queue = new IssuedQueue(machine.issuedQueue, registerCount(machine), bankLead(machine));
    this.usesTsvs = !machine.processOnBaseDie;
    this.jumpBubbles = machine.latency.tJUMP;
    this.program = program;
    this.plan = program.plan;
    this.trace = this.rows;
  }

  begin(vault: number, memory: VaultMemory, trace: PhaseTrace, words: Int32Array, cycle: number): void {
    this.vault = vault;
    this.memory = memory;
    this.program = trace.program;
    this.plan = trace.program.plan;
    this.trace = words;
    this.cursor = trace.start;
    this.pc = trace.startPc;
    this.cycle = cycle;
    this.vsmPortFree = cycle;
    this.tracesPgsm = false;
    this.rows.fill(0);
    this.stalls.fill(0);
    this.queue.reset(this.plan);
    memory.queue = this.queue;
  }

  /** When all that it has issued will have retired. */
  get drainedCycle(): number {
    return later(this.cycle, this.queue.lastRetirement);
  }

  stallUntil(cycle: number, cause: Stall): void {
    if (cycle <= this.cycle) return;
    this.stalls[cause] += cycle - this.cycle;
    this.cycle = cycle;
  }

  /** Issues all that it can. Returns the cycle at which to call it again, or a `Pause`. */
  run(horizon: number): number {
    const { plan, queue, memory } = this;
    if (horizon !== Infinity) memory.runThrough(horizon);
    for (;;) {
      const at = this.pc * Plan.Fields;
      const kind: Kind = plan[at + Plan.Kind];
      if (kind === Kind.Barrier) return this.drain(horizon);
      if (queue.pending > 0 && !this.resolveHazards(at, horizon)) return memory.nextCycle();
      this.awaitRegisters(at);
      if (queue.isFull && !this.awaitRoom(horizon)) return memory.nextCycle();
      const pause = kind < Kind.Compute ? this.issueInCore(kind, at) : this.broadcast(kind, at, horizon);
      if (pause !== Pause.None) return pause;
    }
  }

  private drain(horizon: number): number {
    const { queue, memory } = this;
    while (queue.pending > 0) if (!memory.resolve(queue, queue.somePending(), horizon)) return memory.nextCycle();
    return Pause.AtBarrier;
  }

  private resolveHazards(at: number, horizon: number): boolean {
    const { queue } = this;
    for (let slot = queue.pendingHazard(at); slot !== Slot.None; slot = queue.pendingHazard(at)) {
      if (!this.memory.resolve(queue, slot, horizon)) return false;
    }
    return true;
  }

  private awaitRegisters(at: number): void {
    const { plan, queue } = this;
    const { writtenAt, readAt } = queue;
    for (let read = at + Plan.Reads, end = read + plan[at + Plan.ReadCount]; read < end; read++) {
      const register = plan[read];
      if (writtenAt[register] <= this.cycle) continue;
      this.stallUntil(writtenAt[register], queue.writerIsBank[register] ? Stall.bankResult : Stall.trueHazard);
    }
    const written = plan[at + Plan.Written];
    if (written === Register.None) return;
    if (writtenAt[written] > this.cycle) {
      this.stallUntil(writtenAt[written], queue.writerIsBank[written] ? Stall.bankResult : Stall.outputHazard);
    }
    if (readAt[written] > this.cycle) {
      this.stallUntil(readAt[written], queue.readerIsBank[written] ? Stall.bankOperand : Stall.antiHazard);
    }
  }

  private awaitRoom(horizon: number): boolean {
    const { queue, memory } = this;
    queue.dropRetired(this.cycle);
    if (!queue.isFull) return true;
    // A pending access may yet turn out to retire before the first of the others.
    for (let next = memory.nextCycle(); queue.pending > 0 && next < queue.nextRetirement; next = memory.nextCycle()) {
      if (next > horizon) return false;
      memory.runThrough(next);
    }
    this.stallUntil(queue.nextRetirement, Stall.queueFull);
    queue.dropRetired(this.cycle);
    return true;
  }

  private issueInCore(kind: Kind, at: number): number {
    const { trace } = this;
    let target: number = Trace.NotTaken;
    if (kind === Kind.Jump) target = trace[this.cursor++];
    else if (kind === Kind.ControlVsm) {
      this.stallUntil(this.vsmPortFree, Stall.vsmPort);
      this.vsmPortFree = this.cycle + 1;
    } else if (kind === Kind.Request) {
      // Its reply must not pass an earlier access to the same VSM words.
      this.stallUntil(this.vsmPortFree, Stall.vsmPort);
      if (this.nic.isFull(this.vault)) return Pause.ForReply;
      const { cursor } = this;
      const taken = this.cycle + this.plan[at + Plan.Latency];
      this.nic.send(this.vault, trace[cursor], trace[cursor + 1], trace[cursor + 2], taken);
      this.cursor += 3;
    }
    this.queue.add(at, this.cycle + this.plan[at + Plan.Latency], 0);
    this.cycle++;
    if (target !== Trace.NotTaken) this.stallUntil(this.cycle + this.jumpBubbles, Stall.jump);
    this.pc = target === Trace.NotTaken ? this.pc + 1 : target;
    return Pause.None;
  }

  private broadcast(kind: Kind, at: number, horizon: number): number {
    const { memory } = this;
    const watchesPgsm =
      kind >= Kind.LoadPgsm || (this.tracesPgsm && (kind === Kind.ReadPgsm || kind === Kind.WritePgsm));
    if (watchesPgsm && !this.awaitOwnTransfers(kind, at, horizon)) return memory.nextCycle();
    if (this.usesTsvs) this.stallUntil(memory.tsvFree, Stall.tsv);
    if (kind === Kind.Vsm) this.stallUntil(this.vsmPortFree, Stall.vsmPort);
    const { cycle } = this;
    if (cycle > horizon) return cycle;

    if (this.usesTsvs) memory.takeTsv(cycle, 1);
    const transfer = watchesPgsm ? this.enterPgsm(kind, at) : undefined;
    if (kind >= Kind.LoadRegister) this.accessBanks(kind, at, transfer);
    else {
      const extra = kind === Kind.Vsm ? this.crossVsmPort() - 1 : 0;
      this.queue.add(at, cycle + this.plan[at + Plan.Latency] + extra, 0);
    }
    this.cycle = cycle + 1;
    this.pc++;
    return Pause.None;
  }

  private crossVsmPort(): number {
    const transfers = this.trace[this.cursor++];
    this.vsmPortFree = this.cycle + transfers;
    if (this.usesTsvs) this.memory.takeTsv(this.cycle, transfers);
    return transfers;
  }

  private accessBanks(kind: Kind, at: number, transfer: Transfer | undefined): void {
    const { queue, rows } = this;
    const row = this.trace[this.cursor++];
    if (row === Trace.RowsDiffer) this.cursor = applyChanges(this.trace, this.cursor, rows);
    const slot = queue.addPending(at, transfer);
    if (transfer) transfer.slot = slot;
    const command = kind === Kind.LoadRegister || kind === Kind.LoadPgsm ? Command.Read : Command.Write;
    this.memory.access(queue, slot, this.plan[at + Plan.Pes], command, row, rows, this.cycle);
  }

  private awaitOwnTransfers(kind: Kind, at: number, horizon: number): boolean {
    this.transfers ??= new PgsmTransfers(this.machine);
    const { plan, transfers } = this;
    if (!this.tracesPgsm) transfers.reset();
    this.tracesPgsm = true;
    this.cursorAfterPgsm = transfers.readAddresses(this.trace, this.cursor);
    transfers.examine(plan[at + Plan.Pes], plan[at + Plan.Lanes], writesPgsm(kind), this.cycle);
    for (const transfer of transfers.own) {
      if (transfer.retireCycle === Infinity && !this.memory.resolve(this.queue, transfer.slot, horizon)) return false;
      this.stallUntil(transfer.retireCycle, Stall.pgsmTransfer);
    }
    return true;
  }

  private enterPgsm(kind: Kind, at: number): Transfer | undefined {
    const { plan } = this;
    const transfers = present(this.transfers, 'PGSM transfers');
    this.cursor = this.cursorAfterPgsm;
    this.checkRaces(transfers.others);
    if (kind < Kind.LoadPgsm) return undefined;
    const transfer = transfers.begin(this.pc, plan[at + Plan.Pes], plan[at + Plan.Lanes], writesPgsm(kind));
    this.checkRaces(transfers.others);
    return transfer;
  }

  private checkRaces(overlaps: readonly Overlap[]): void {
    if (overlaps.length === 0) return;
    this.memory.runThrough(this.cycle);
    const race = overlaps.find(({ transfer }) => transfer.retireCycle > this.cycle);
    if (!race) return;
    const { program, vault, pc } = this;
    const { mnemonic } = program.lines[race.transfer.pc].instruction;
    const problem = `races with PE ${race.otherPe}, whose \`${mnemonic}\` at PGSM address ${hex(race.address)} is in flight`;
    throw faultAt({ program, vault, pc }, race.pe, problem, {
      notes: [{ message: 'it was issued here', span: spanAt({ program, vault, pc: race.transfer.pc }) }],
      help: SYNC_BETWEEN,
    });
  }
}

const writesPgsm = (kind: Kind): boolean => kind === Kind.WritePgsm || kind === Kind.LoadPgsm;
