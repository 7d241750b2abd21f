/** Times, in one order of events, the vaults of a phase that send or serve a req. */
import { VECTOR_BYTES } from '../../../isa/simb/instructions.js';
import { type SimbMachine, vaultCount } from '../../../isa/simb/machine.js';
import { present } from '../../../support/invariant.js';
import { Submitted } from '../../dram/controller.js';
import { later } from '../../dram/later.js';
import { Stall } from './activity.js';
import { Calendar, type Scheduled } from './calendar.js';
import { type Core, type Nic, Pause } from './core.js';
import type { Mesh, PacketSize } from './mesh.js';
import type { VaultMemory } from './vault-memory.js';

enum Happening {
  /** The core of `source` may go on. */
  Wake,
  /** The banks of `target` have a command due. */
  Poll,
  /** A req's packet, stage by stage; `at` is the vault that it has reached. */
  Request,
  DataReady,
  Reply,
}

interface Event extends Scheduled<Event> {
  readonly id: number;
  happening: Happening;
  source: number;
  target: number;
  at: number;
  pe: number;
  row: number;
}

export class Network implements Nic {
  /** By vault, when its latest reply was in its VSM. */
  readonly lastReply: Float64Array;

  private readonly calendar = new Calendar<Event>();
  private readonly events: Event[] = [];
  private readonly spare: Event[] = [];
  private readonly requestSize: PacketSize;
  private readonly replySize: PacketSize;
  private readonly limit: number;
  /** From a slot on the TSVs, through the serving VSM, to the router. */
  private readonly replyLead: number;
  private readonly tVSM: number;

  // By vault.
  private cores: readonly (Core | undefined)[] = [];
  /** Requests that it has yet to answer. Until there are none, its core must keep to the present. */
  private unanswered: Int32Array;
  private readonly outstanding: Int32Array;
  private readonly awaitsReply: Uint8Array;
  /** Remote reads in its banks' queues, and the next poll on their behalf. */
  private readonly queuedReads: Int32Array;
  private readonly pollCycle: Float64Array;

  constructor(
    machine: SimbMachine,
    private readonly mesh: Mesh,
    private readonly memoryOf: (vault: number) => VaultMemory,
  ) {
    const vaults = vaultCount(machine);
    this.requestSize = mesh.packetSize(0);
    this.replySize = mesh.packetSize(VECTOR_BYTES);
    this.limit = machine.network.outstanding;
    this.tVSM = machine.latency.tVSM;
    this.replyLead = machine.latency.tTSV + machine.latency.tVSM;
    this.lastReply = new Float64Array(vaults);
    this.unanswered = new Int32Array(vaults);
    this.outstanding = new Int32Array(vaults);
    this.awaitsReply = new Uint8Array(vaults);
    this.queuedReads = new Int32Array(vaults);
    this.pollCycle = new Float64Array(vaults).fill(Infinity);
  }

  /** Runs begun cores, by vault, to their barriers. `requestCounts` says how many reqs will name each vault. */
  run(cores: readonly (Core | undefined)[], requestCounts: Int32Array, start: number): void {
    const { calendar } = this;
    this.cores = cores;
    this.unanswered = requestCounts;
    calendar.now = start;
    for (let vault = 0; vault < cores.length; vault++) {
      if (cores[vault]) calendar.schedule(this.newEvent(Happening.Wake, vault, vault), start);
    }
    for (let event = calendar.take(); event; event = calendar.take()) this.handle(event);
  }

  isFull(vault: number): boolean {
    return this.outstanding[vault] === this.limit;
  }

  send(from: number, to: number, pe: number, row: number, cycle: number): void {
    const packet = this.newEvent(Happening.Request, from, to);
    packet.pe = pe;
    packet.row = row;
    this.outstanding[from]++;
    this.calendar.schedule(packet, cycle);
  }

  /** A queued remote read has been timed. */
  served(id: number, cycle: number): void {
    const packet = this.events[id];
    this.queuedReads[packet.target]--;
    this.calendar.schedule(packet, cycle);
  }

  private handle(event: Event): void {
    const { source, target } = event;
    switch (event.happening) {
      case Happening.Wake:
        this.spare.push(event);
        this.resume(source);
        return;
      case Happening.Poll:
        this.spare.push(event);
        if (this.pollCycle[target] !== event.cycle) return;
        this.pollCycle[target] = Infinity;
        this.memoryOf(target).runThrough(event.cycle);
        this.keepPolling(target);
        return;
      case Happening.Request:
        if (event.at === target) this.enterBank(event);
        else this.hop(event, target, this.requestSize);
        return;
      case Happening.DataReady:
        event.happening = Happening.Reply;
        this.unanswered[target]--;
        this.forward(event, this.memoryOf(target).takeTsv(event.cycle, 1) + this.replyLead);
        return;
      case Happening.Reply:
        if (event.at === source) this.deliver(event);
        else this.hop(event, source, this.replySize);
        return;
    }
  }

  private resume(vault: number): void {
    const { calendar } = this;
    const pause = present(this.cores[vault], 'core').run(this.unanswered[vault] > 0 ? calendar.now : Infinity);
    if (pause === Pause.ForReply) this.awaitsReply[vault] = 1;
    else if (pause !== Pause.AtBarrier) calendar.schedule(this.newEvent(Happening.Wake, vault, vault), pause);
  }

  private hop(packet: Event, destination: number, size: PacketSize): void {
    const { mesh } = this;
    const exit = mesh.exit(packet.at, destination);
    packet.at = mesh.beyond(exit);
    this.forward(packet, mesh.cross(exit, size, packet.cycle));
  }

  /** A reply that has come home takes a VSM write on top. */
  private forward(packet: Event, cycle: number): void {
    const isHome = packet.happening === Happening.Reply && packet.at === packet.source;
    this.calendar.schedule(packet, isHome ? cycle + this.tVSM : cycle);
  }

  private enterBank(packet: Event): void {
    const { target } = packet;
    packet.happening = Happening.DataReady;
    this.queuedReads[target]++;
    const dataEnd = this.memoryOf(target).readForRemote(packet.pe, packet.row, packet.cycle, packet.id);
    if (dataEnd === Submitted.Queued) this.keepPolling(target);
    else this.served(packet.id, dataEnd);
  }

  private keepPolling(vault: number): void {
    if (this.queuedReads[vault] === 0) return;
    const cycle = later(this.memoryOf(vault).nextCycle(), this.calendar.now);
    if (cycle >= this.pollCycle[vault]) return;
    this.pollCycle[vault] = cycle;
    this.calendar.schedule(this.newEvent(Happening.Poll, vault, vault), cycle);
  }

  private deliver(packet: Event): void {
    const { source, cycle } = packet;
    this.spare.push(packet);
    this.lastReply[source] = cycle;
    this.outstanding[source]--;
    if (this.awaitsReply[source] === 0) return;
    this.awaitsReply[source] = 0;
    present(this.cores[source], 'core').stallUntil(cycle, Stall.requestLimit);
    this.resume(source);
  }

  private newEvent(happening: Happening, source: number, target: number): Event {
    let event = this.spare.pop();
    if (!event) {
      event = { id: this.events.length, happening, source, target, at: 0, pe: 0, row: 0, cycle: 0, next: undefined };
      this.events.push(event);
    }
    event.happening = happening;
    event.source = source;
    event.target = target;
    event.at = source;
    return event;
  }
}
