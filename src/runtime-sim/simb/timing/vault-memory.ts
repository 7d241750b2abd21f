/**
 * The timing of a vault's TSVs and banks. Groups whose controllers are in the same state and get the same requests
 * follow one leader, and are split off with a copy of its state when their requests first differ.
 */
import type { SimbMachine } from '../../../isa/simb/machine.js';
import { present } from '../../../support/invariant.js';
import type { RuleTable } from '../../dram/command-timing.js';
import { Command, type LoggedCommand } from '../../dram/config.js';
import { DramController, Submitted } from '../../dram/controller.js';
import { later } from '../../dram/later.js';
import { countBits } from '../phase-traces.js';
import { Trace } from '../protocol.js';
import type { Activity } from './activity.js';
import type { IssuedQueue } from './issued-queue.js';

export type GroupCommandListener = (vault: number, group: number, command: LoggedCommand) => void;

/** What the memories of all vaults have in common. */
export interface MemoryContext {
  readonly machine: SimbMachine;
  readonly rules: RuleTable;
  readonly sharesGroups: boolean;
  readonly log: GroupCommandListener | undefined;
  /** Hears when the data of a remote read leave their bank. */
  onRemoteServed(packet: number, cycle: number): void;
}

/** Cycles from an access's slot on the TSVs to its bank's queue. */
export const bankLead = ({ latency }: SimbMachine): number => latency.tTSV + latency.tADDRRF;

export class VaultMemory {
  /** The first free slot. Slots are granted in order, one a cycle. */
  tsvFree = 0;
  /** Of the core that is running. */
  queue: IssuedQueue | undefined = undefined;
  private tsvSlots = 0;

  private readonly groups: number;
  private readonly pes: number;
  private readonly lead: number;
  private readonly onBaseDie: boolean;
  /** By group, made when a group first leads. */
  private readonly owned: (DramController | undefined)[];
  private readonly leaderOf: number[];
  /** For a leader, the bit of PE 0 in each group that it stands for. */
  private readonly copies: Int32Array;
  private leaders: number[] = [];
  private controllers: DramController[] = [];

  constructor(
    private readonly vault: number,
    private readonly context: MemoryContext,
  ) {
    const { machine } = context;
    this.groups = machine.groups;
    this.pes = machine.pes;
    this.lead = bankLead(machine);
    this.onBaseDie = machine.processOnBaseDie;
    this.owned = Array(this.groups).fill(undefined);
    this.leaderOf = this.owned.map((_, group) => (context.sharesGroups ? 0 : group));
    this.copies = new Int32Array(this.groups);
    this.indexLeaders();
  }

  /** Takes `count` slots in a row, from `cycle` or when they are free, and returns the first. */
  takeTsv(cycle: number, count: number): number {
    const first = later(cycle, this.tsvFree);
    this.tsvFree = first + count;
    this.tsvSlots += count;
    return first;
  }

  /** Sends an access issued at `cycle` to its banks. Each PE's row is `row`, or is in `rows` if they differ. */
  access(
    queue: IssuedQueue,
    slot: number,
    pes: number,
    command: Command,
    row: number,
    rows: Int32Array,
    cycle: number,
  ) {
    const rowsDiffer = row === Trace.RowsDiffer;
    if (this.leaders.length < this.groups) this.splitGroups(pes, rowsDiffer ? rows : undefined);
    const { leaders, controllers, pes: banks, lead, onBaseDie } = this;
    let arrival = cycle + lead;
    let timedPes = 0;
    let dataEnd = 0;
    for (let index = 0; index < leaders.length; index++) {
      const controller = controllers[index];
      const copies = this.copies[leaders[index]];
      for (let bank = 0, pe = leaders[index] * banks; bank < banks; bank++, pe++) {
        if (((pes >>> pe) & 1) === 0) continue;
        if (onBaseDie) arrival = this.takeTsv(cycle, 1) + lead;
        const end = controller.submit(bank, rowsDiffer ? rows[pe] : row, command, arrival, slot);
        if (end === Submitted.Queued) continue;
        timedPes |= copies << bank;
        if (end > dataEnd) dataEnd = end;
      }
    }
    if (timedPes !== 0) queue.served(slot, timedPes, dataEnd);
  }

  /** Sends another vault's read up the TSVs. Returns as `DramController.submit` does. */
  readForRemote(pe: number, row: number, cycle: number, packet: number): number {
    const bank = pe % this.pes;
    const group = (pe - bank) / this.pes;
    if (this.copies[group] !== 1 << (pe - bank)) this.splitGroups(1 << pe, undefined);
    return this.controllerOf(group).submit(bank, row, Command.Read, this.takeTsv(cycle, 1) + this.lead, ~packet);
  }

  /** Runs the banks until they have timed a pending access; false if that needs a command after `horizon`. */
  resolve(queue: IssuedQueue, slot: number, horizon: number): boolean {
    const { leaders, controllers } = this;
    const groupMask = -1 >>> (32 - this.pes);
    for (let index = 0; index < leaders.length; index++) {
      const controller = controllers[index];
      const ownPes = groupMask << (leaders[index] * this.pes);
      while ((queue.waitingPes[slot] & ownPes) !== 0) {
        if (controller.nextCycle > horizon) return false;
        controller.step();
      }
    }
    return true;
  }

  /** The next command of any controller with a request waiting. */
  nextCycle(): number {
    const { controllers } = this;
    let next = Infinity;
    for (let index = 0; index < controllers.length; index++) {
      const controller = controllers[index];
      if (controller.nextCycle < next && controller.waiting > 0) next = controller.nextCycle;
    }
    return next;
  }

  /** Issues the commands up to and including `cycle` that waiting requests need. */
  runThrough(cycle: number): void {
    const { controllers } = this;
    for (let index = 0; index < controllers.length; index++) {
      const controller = controllers[index];
      while (controller.nextCycle <= cycle && controller.waiting > 0) controller.step();
    }
  }

  /** Brings idle banks up to `cycle`, and joins the groups that are alike again. */
  settle(cycle: number, activity: Activity): void {
    const { leaders, controllers, leaderOf } = this;
    for (const controller of controllers) controller.settle(cycle);
    this.moveCountsTo(activity, 1);
    if (!this.context.sharesGroups) return;
    let hasJoined = false;
    for (let index = 1; index < leaders.length; index++) {
      let twin = 0;
      while (twin < index && !controllers[twin].equals(controllers[index])) twin++;
      if (twin === index) continue;
      for (let group = 0; group < this.groups; group++) {
        if (leaderOf[group] === leaders[index]) leaderOf[group] = leaders[twin];
      }
      hasJoined = true;
    }
    if (hasJoined) this.indexLeaders();
  }

  /** Both must be settled at the same cycle. */
  equals(other: VaultMemory): boolean {
    if (!this.isGroupedAs(other)) return false;
    return this.controllers.every((controller, index) => controller.equals(other.controllers[index]));
  }

  copyBanksFrom(other: VaultMemory): void {
    if (!this.isGroupedAs(other)) {
      for (let group = 0; group < this.groups; group++) this.leaderOf[group] = other.leaderOf[group];
      this.indexLeaders();
    }
    for (let index = 0; index < this.controllers.length; index++)
      this.controllers[index].copyFrom(other.controllers[index]);
  }

  moveCountsTo(activity: Activity, times: number): void {
    for (let index = 0; index < this.leaders.length; index++) {
      this.controllers[index].moveCountsTo(activity.dram, times * countBits(this.copies[this.leaders[index]]));
    }
    this.moveTsvSlotsTo(activity, times);
  }

  moveTsvSlotsTo(activity: Activity, times: number): void {
    activity.tsvSlots += this.tsvSlots * times;
    this.tsvSlots = 0;
  }

  private isGroupedAs(other: VaultMemory): boolean {
    for (let group = 0; group < this.groups; group++) if (this.leaderOf[group] !== other.leaderOf[group]) return false;
    return true;
  }

  /** Afterwards, each group gets the same part of this access as its leader, which is the lowest of its set. */
  private splitGroups(pes: number, rows: Int32Array | undefined): void {
    const { leaderOf } = this;
    let before: number[] | undefined;
    for (let group = 1; group < this.groups; group++) {
      const leader = leaderOf[group];
      if (leader === group || this.getSameRequests(group, leader, pes, rows)) continue;
      before ??= [...leaderOf];
      let twin = leader + 1;
      while (twin < group && !(before[twin] === leader && this.getSameRequests(group, twin, pes, rows))) twin++;
      leaderOf[group] = twin;
      if (twin === group) this.controllerOf(group).copyFrom(this.controllerOf(leader));
    }
    if (before) this.indexLeaders();
  }

  private getSameRequests(group: number, other: number, pes: number, rows: Int32Array | undefined): boolean {
    const first = group * this.pes;
    const otherFirst = other * this.pes;
    if (((pes >>> first) ^ (pes >>> otherFirst)) << (32 - this.pes) !== 0) return false;
    for (let bank = 0; rows && bank < this.pes; bank++) {
      if ((pes >>> (first + bank)) & 1 && rows[first + bank] !== rows[otherFirst + bank]) return false;
    }
    return true;
  }

  private indexLeaders(): void {
    const { leaderOf, copies } = this;
    copies.fill(0);
    this.leaders = [];
    this.controllers = [];
    for (let group = 0; group < this.groups; group++) {
      copies[leaderOf[group]] |= 1 << (group * this.pes);
      if (leaderOf[group] !== group) continue;
      this.leaders.push(group);
      this.controllers.push(this.controllerOf(group));
    }
  }

  private controllerOf(group: number): DramController {
    const controller = this.owned[group] ?? this.createController(group);
    this.owned[group] = controller;
    return controller;
  }

  private createController(group: number): DramController {
    const { context } = this;
    const { log } = context;
    const onServed = (tag: number, bank: number, cycle: number) => {
      if (tag < 0) context.onRemoteServed(~tag, cycle);
      else present(this.queue, 'queue of a pending access').served(tag, this.copies[group] << bank, cycle);
    };
    return new DramController(context.rules, onServed, log && ((command) => log(this.vault, group, command)));
  }
}
