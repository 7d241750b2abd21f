/**
 * The controller of one DRAM channel. It never ticks: each bank has one planned command, and the earliest legal of
 * them issues next, the oldest request's on a tie.
 *
 * A later request can overtake an earlier one, so a request's time is in general known only once the caller has
 * promised, by `submit`, `advance` or `step`, that nothing else arrives before then. But where banks are independent,
 * nothing can delay the oldest hit on an open row, and it is timed at once. That shortcut changes no cycle.
 */
import type { Channel } from './channel.js';
import { Command, isColumnCommand } from './command.js';
import { CommandTiming } from './command-timing.js';
import { DramCounts } from './counts.js';
import { copyInto, type Int, type Ints, later, newInts } from './dialect.js';
import { Request, RequestQueues } from './request-queues.js';

export interface DramListener {
  /** A queued request's data end at `cycle`. Called as soon as that is certain. */
  served(tag: Int, bank: Int, cycle: number): void;
  /** The log, if asked for. A bank's commands come in order of time; those of different banks may not. */
  issued(command: Command, bank: Int, row: Int, cycle: number): void;
}

export enum Submitted {
  Queued = -1,
}

const NO_ROW = -1;

/** What the controller keeps for each bank. */
enum Bank {
  OpenRow,
  /** 1 until the open row's first access. */
  Fresh,
  Plan,
  /** The request before the one that the plan serves. */
  Previous,
  Fields,
}

export class DramController {
  readonly counts: DramCounts = new DramCounts();
  /** When `step` would act, if nothing else arrived. */
  nextCycle: number;
  private nextCommand: Command = Command.None;
  private nextBank: Int = 0;
  private now: number = 0;
  private refreshDue: number;

  private readonly timing: CommandTiming;
  private readonly queues: RequestQueues;
  private readonly banks: Ints;
  /** How many of a bank's oldest requests the scheduler may choose from. */
  private readonly window: Int;
  private readonly timesHitsAtOnce: boolean;

  constructor(
    private readonly channel: Channel,
    private readonly listener: DramListener,
    private readonly logs: boolean = false,
  ) {
    this.timing = new CommandTiming(channel);
    this.queues = new RequestQueues(channel.banks);
    // No row is open, and nothing is planned.
    this.banks = newInts(channel.banks * Bank.Fields).fill(-1);
    this.window = channel.isFcfs ? 1 : channel.queueDepth;
    this.timesHitsAtOnce = channel.banksAreIndependent && !channel.sharesQueue;
    this.refreshDue = channel.refreshInterval;
    this.nextCycle = channel.refreshInterval;
  }

  /** Requests whose time is not yet known. */
  get waiting(): Int {
    return this.queues.total;
  }

  /**
   * Takes a read or a write; arrivals must not go back in time. Returns the cycle at which its data end if that is
   * certain already. Otherwise it returns `Submitted.Queued`, and the listener hears of `tag`, perhaps before the call ends.
   * @inline
   */
  submit(bank: Int, row: Int, command: Command, arrival: number, tag: Int): number {
    if (this.nextCycle < arrival) this.advance(arrival);
    const at = bank * Bank.Fields;
    if (this.timesHitsAtOnce && this.banks[at + Bank.OpenRow] === row && this.banks[at + Bank.Plan] === Command.None) {
      const cycle = later(arrival, this.timing.earliestInBank(command, bank));
      if (cycle < this.refreshDue) return this.access(command, bank, cycle);
    }
    this.enqueue(bank, row, command, arrival, tag);
    return Submitted.Queued;
  }

  /** Issues every command due before `cycle`. No request may arrive before `cycle` afterwards. */
  advance(cycle: number): void {
    while (this.nextCycle < cycle) {
      if (this.nextCommand === Command.Refresh) this.skipIdleRefreshes(cycle);
      this.step();
    }
  }

  /** Acts at `nextCycle`. No request may arrive before then afterwards. */
  step(): void {
    const command = this.nextCommand;
    const bank = this.nextBank;
    this.now = this.nextCycle;
    if (command === Command.Refresh) this.refresh();
    else if (command !== Command.None) {
      if (isColumnCommand(command)) this.serve(command, bank, this.now);
      else this.switchRow(command, bank, this.now);
      this.plan(bank);
    }
    this.choose();
  }

  /** Serves every waiting request. */
  drain(): void {
    while (this.queues.total > 0) this.step();
  }

  /** Advances to `cycle`, and drops the history that no longer matters then, so that `equals` can succeed. */
  settle(cycle: number): void {
    this.advance(cycle);
    this.now = later(this.now, cycle);
    this.timing.forgetBefore(cycle);
  }

  /** True if both are idle, and would treat any requests alike. */
  equals(other: DramController): boolean {
    if (this.waiting + other.waiting > 0 || this.refreshDue !== other.refreshDue || this.now !== other.now)
      return false;
    for (let at = 0; at < this.banks.length; at += Bank.Fields) {
      const row = this.banks[at + Bank.OpenRow];
      if (row !== other.banks[at + Bank.OpenRow]) return false;
      if (row !== NO_ROW && this.banks[at + Bank.Fresh] !== other.banks[at + Bank.Fresh]) return false;
    }
    return this.timing.equals(other.timing);
  }

  /** Takes on all of another's state, its waiting requests and counts included. */
  copyFrom(other: DramController): void {
    this.timing.copyFrom(other.timing);
    this.queues.copyFrom(other.queues);
    copyInto(this.banks, other.banks);
    this.nextCycle = other.nextCycle;
    this.nextCommand = other.nextCommand;
    this.nextBank = other.nextBank;
    this.now = other.now;
    this.refreshDue = other.refreshDue;
    this.counts.clear();
    this.counts.add(other.counts, 1);
  }

  /** @inline */
  private enqueue(bank: Int, row: Int, command: Command, arrival: number, tag: Int): void {
    const queues = this.queues;
    while (this.channel.sharesQueue && queues.total >= this.channel.queueDepth) this.step();
    this.now = later(this.now, arrival);
    queues.append(bank, row, command, tag);
    // A miss behind other requests changes no plan.
    if (queues.length(bank) > 1 && row !== this.banks[bank * Bank.Fields + Bank.OpenRow]) return;
    this.plan(bank);
    this.choose();
  }

  /** Decides what a bank needs next, after serving the hits that nothing can delay. */
  private plan(bank: Int): void {
    const banks = this.banks;
    const queues = this.queues;
    const at = bank * Bank.Fields;
    const openRow = banks[at + Bank.OpenRow];
    let previous = queues.head(bank);
    for (let passed = 0; passed < this.window && openRow !== NO_ROW; ) {
      const request = queues.next(previous);
      if (request === Request.None) break;
      if (queues.row(request) !== openRow) {
        previous = request;
        passed++;
        continue;
      }
      const command = queues.command(request);
      banks[at + Bank.Plan] = command;
      banks[at + Bank.Previous] = previous;
      if (!this.timesHitsAtOnce) return;
      const cycle = later(this.now, this.timing.earliestInBank(command, bank));
      if (cycle >= this.refreshDue) return;
      this.serve(command, bank, cycle);
    }
    const isWanted = queues.length(bank) > 0;
    banks[at + Bank.Previous] = queues.head(bank);
    if (openRow === NO_ROW) banks[at + Bank.Plan] = isWanted ? Command.Activate : Command.None;
    else banks[at + Bank.Plan] = isWanted || this.channel.closesRows ? Command.Precharge : Command.None;
  }

  private choose(): void {
    if (this.now >= this.refreshDue) {
      this.chooseForRefresh();
      return;
    }
    const banks = this.banks;
    const queues = this.queues;
    const servesOldestOnly = this.channel.sharesQueue && this.channel.isFcfs;
    let earliest = this.refreshDue;
    let chosen: Int = Request.None;
    this.nextCommand = Command.None;
    for (let bank = 0; bank < this.channel.banks; bank++) {
      const at = bank * Bank.Fields;
      const command = banks[at + Bank.Plan];
      if (command === Command.None) continue;
      const cycle = later(this.now, this.timing.earliest(command, bank));
      if (cycle > earliest || cycle >= this.refreshDue) continue;
      const request = queues.next(banks[at + Bank.Previous]);
      if (cycle === earliest && !this.goesFirst(request, chosen)) continue;
      if (servesOldestOnly && isColumnCommand(command) && !this.isOldest(request)) continue;
      earliest = cycle;
      chosen = request;
      this.nextCommand = command;
      this.nextBank = bank;
    }
    this.nextCycle = earliest;
  }

  /** Once a refresh is due, nothing issues but the precharges that it needs. */
  private chooseForRefresh(): void {
    this.nextCommand = Command.Refresh;
    this.nextCycle = later(this.now, this.timing.earliest(Command.Refresh, 0));
    for (let bank = 0; bank < this.channel.banks; bank++) {
      if (this.banks[bank * Bank.Fields + Bank.OpenRow] === NO_ROW) continue;
      const cycle = later(this.now, this.timing.earliest(Command.Precharge, bank));
      if (this.nextCommand === Command.Precharge && cycle >= this.nextCycle) continue;
      this.nextCommand = Command.Precharge;
      this.nextCycle = cycle;
      this.nextBank = bank;
    }
  }

  /** A precharge that serves no request comes last. */
  private goesFirst(request: Int, other: Int): boolean {
    return request !== Request.None && (other === Request.None || this.queues.isOlder(request, other));
  }

  private isOldest(request: Int): boolean {
    for (let bank = 0; bank < this.channel.banks; bank++) {
      if (this.goesFirst(this.queues.next(this.queues.head(bank)), request)) return false;
    }
    return true;
  }

  /** @inline */
  private serve(command: Command, bank: Int, cycle: number): void {
    const previous = this.banks[bank * Bank.Fields + Bank.Previous];
    const tag = this.queues.tag(this.queues.next(previous));
    this.queues.removeAfter(bank, previous);
    this.listener.served(tag, bank, this.access(command, bank, cycle));
  }

  /** @inline */
  private access(command: Command, bank: Int, cycle: number): number {
    const banks = this.banks;
    const counts = this.counts;
    const at = bank * Bank.Fields;
    if (this.timesHitsAtOnce) this.timing.recordInBank(command, bank, cycle);
    else this.timing.record(command, bank, cycle);
    if (this.logs) this.listener.issued(command, bank, banks[at + Bank.OpenRow], cycle);
    if (banks[at + Bank.Fresh] === 1) {
      banks[at + Bank.Fresh] = 0;
      counts.rowMisses++;
    }
    if (command === Command.Read) {
      counts.reads++;
      return cycle + this.channel.readLatency;
    }
    counts.writes++;
    return cycle + this.channel.writeLatency;
  }

  private switchRow(command: Command, bank: Int, cycle: number): void {
    const banks = this.banks;
    const queues = this.queues;
    const at = bank * Bank.Fields;
    const opens = command === Command.Activate;
    const row = opens ? queues.row(queues.next(queues.head(bank))) : banks[at + Bank.OpenRow];
    this.timing.record(command, bank, cycle);
    if (this.logs) this.listener.issued(command, bank, row, cycle);
    banks[at + Bank.OpenRow] = opens ? row : NO_ROW;
    banks[at + Bank.Fresh] = 1;
    if (opens) this.counts.activates++;
    else this.counts.precharges++;
  }

  private refresh(): void {
    this.timing.record(Command.Refresh, 0, this.now);
    if (this.logs) this.listener.issued(Command.Refresh, 0, 0, this.now);
    this.counts.refreshes++;
    this.refreshDue += this.channel.refreshInterval;
  }

  /** An idle channel refreshes on the dot, and only the last time before `cycle` leaves a trace. */
  private skipIdleRefreshes(cycle: number): void {
    if (this.waiting > 0 || this.nextCycle !== this.refreshDue || this.logs) return;
    const skipped = Math.floor((cycle - 1 - this.refreshDue) / this.channel.refreshInterval);
    this.counts.refreshes += skipped;
    this.refreshDue += skipped * this.channel.refreshInterval;
    this.nextCycle = this.refreshDue;
  }
}
