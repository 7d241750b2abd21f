/**
 * The controller of one DRAM channel. It never ticks: each bank has one planned command, and the earliest legal of
 * them issues next, the oldest request's on a tie.
 *
 * A later request can overtake an earlier one, so a request's time is in general known only once the caller has
 * promised, by `submit`, `advance` or `step`, that nothing else arrives before then. But where banks are independent,
 * nothing can delay the oldest hit on an open row, and it is timed at once. That shortcut changes no cycle.
 */
import { CommandTiming, type RuleTable } from './command-timing.js';
import { Command, type DramConfig, type LoggedCommand } from './config.js';
import { later } from './later.js';
import { Request, RequestQueues } from './request-queues.js';

export interface DramCounts {
  reads: number;
  writes: number;
  activates: number;
  precharges: number;
  refreshes: number;
  /** Accesses that are not the first since their row was opened. */
  rowHits: number;
}

export const noDramCounts = (): DramCounts => ({
  reads: 0,
  writes: 0,
  activates: 0,
  precharges: 0,
  refreshes: 0,
  rowHits: 0,
});

/** Told the cycle at which a queued request's data end, as soon as that is certain. */
export type ServedListener = (tag: number, bank: number, cycle: number) => void;
/** A bank's commands come in order of time; those of different banks may not. */
export type CommandListener = (command: LoggedCommand) => void;

export enum Submitted {
  Queued = -1,
}

enum None {
  Row = -1,
  Command = -1,
}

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
  /** When `step` would act, if nothing else arrived. */
  nextCycle: number;
  private nextCommand: Command | None.Command = None.Command;
  private nextBank = 0;
  private now = 0;
  private refreshDue: number;
  private counts = noDramCounts();

  private readonly config: DramConfig;
  private readonly timing: CommandTiming;
  private readonly queues: RequestQueues;
  private readonly banks: Int32Array;
  /** How many of a bank's oldest requests the scheduler may choose from. */
  private readonly window: number;
  private readonly sharedDepth: number;
  private readonly timesHitsAtOnce: boolean;
  private readonly servesOldestOnly: boolean;
  private readonly closesRows: boolean;

  constructor(
    table: RuleTable,
    private readonly onServed: ServedListener,
    private readonly log?: CommandListener,
  ) {
    const { config } = table;
    const isShared = config.queue.scope === 'channel';
    this.config = config;
    this.timing = new CommandTiming(table);
    this.queues = new RequestQueues(config.banks);
    this.banks = new Int32Array(config.banks * Bank.Fields).fill(None.Row);
    this.window = config.scheduler === 'fcfs' ? 1 : config.queue.depth;
    this.sharedDepth = isShared ? config.queue.depth : 0;
    this.timesHitsAtOnce = table.banksAreIndependent && !isShared;
    this.servesOldestOnly = isShared && config.scheduler === 'fcfs';
    this.closesRows = config.pagePolicy === 'closed';
    this.refreshDue = config.refreshInterval;
    this.nextCycle = config.refreshInterval;
  }

  /** Requests whose time is not yet known. */
  get waiting(): number {
    return this.queues.total;
  }

  /**
   * Takes a read or a write; arrivals must not go back in time. Returns the cycle at which its data end if that is
   * certain already. Otherwise it returns `Submitted.Queued`, and the listener hears of `tag`, perhaps before the call ends.
   */
  submit(bank: number, row: number, command: Command, arrival: number, tag: number): number {
    if (this.nextCycle < arrival) this.advance(arrival);
    const at = bank * Bank.Fields;
    if (this.timesHitsAtOnce && this.banks[at + Bank.OpenRow] === row && this.banks[at + Bank.Plan] === None.Command) {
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
    const { nextCommand: command, nextBank: bank, nextCycle: cycle } = this;
    this.now = cycle;
    if (command === Command.Refresh) this.refresh();
    else if (command !== None.Command) {
      if (command === Command.Activate || command === Command.Precharge) this.switchRow(command, bank);
      else this.serve(command, bank, cycle);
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
      if (row !== None.Row && this.banks[at + Bank.Fresh] !== other.banks[at + Bank.Fresh]) return false;
    }
    return this.timing.equals(other.timing);
  }

  /** Takes on all of another's state, its waiting requests and counts included. */
  copyFrom(other: DramController): void {
    this.timing.copyFrom(other.timing);
    this.queues.copyFrom(other.queues);
    this.banks.set(other.banks);
    this.nextCycle = other.nextCycle;
    this.nextCommand = other.nextCommand;
    this.nextBank = other.nextBank;
    this.now = other.now;
    this.refreshDue = other.refreshDue;
    this.counts = { ...other.counts };
  }

  /** Adds `times` the commands issued since the last call to `total`. */
  moveCountsTo(total: DramCounts, times = 1): void {
    const { counts } = this;
    total.reads += counts.reads * times;
    total.writes += counts.writes * times;
    total.activates += counts.activates * times;
    total.precharges += counts.precharges * times;
    total.refreshes += counts.refreshes * times;
    total.rowHits += counts.rowHits * times;
    this.counts = noDramCounts();
  }

  private enqueue(bank: number, row: number, command: Command, arrival: number, tag: number): void {
    const { queues } = this;
    if (this.sharedDepth > 0) while (queues.total >= this.sharedDepth) this.step();
    this.now = later(this.now, arrival);
    queues.append(bank, row, command, tag);
    // A miss behind other requests changes no plan.
    if (queues.length(bank) > 1 && row !== this.banks[bank * Bank.Fields + Bank.OpenRow]) return;
    this.plan(bank);
    this.choose();
  }

  /** Decides what a bank needs next, after serving the hits that nothing can delay. */
  private plan(bank: number): void {
    const { banks, queues } = this;
    const at = bank * Bank.Fields;
    const openRow = banks[at + Bank.OpenRow];
    let previous = queues.head(bank);
    for (let passed = 0; passed < this.window && openRow !== None.Row; ) {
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
    if (openRow === None.Row) banks[at + Bank.Plan] = isWanted ? Command.Activate : None.Command;
    else banks[at + Bank.Plan] = isWanted || this.closesRows ? Command.Precharge : None.Command;
  }

  private choose(): void {
    if (this.now >= this.refreshDue) {
      this.chooseForRefresh();
      return;
    }
    const { banks, queues } = this;
    let earliest = this.refreshDue;
    let chosen: number = Request.None;
    this.nextCommand = None.Command;
    for (let bank = 0, at = 0; at < banks.length; bank++, at += Bank.Fields) {
      const command = banks[at + Bank.Plan];
      if (command === None.Command) continue;
      const cycle = later(this.now, this.timing.earliest(command, bank));
      if (cycle > earliest || cycle >= this.refreshDue) continue;
      const request = queues.next(banks[at + Bank.Previous]);
      if (cycle === earliest && !this.goesFirst(request, chosen)) continue;
      if (this.servesOldestOnly && command >= Command.Read && !this.isOldest(request)) continue;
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
    for (let bank = 0; bank < this.config.banks; bank++) {
      if (this.banks[bank * Bank.Fields + Bank.OpenRow] === None.Row) continue;
      const cycle = later(this.now, this.timing.earliest(Command.Precharge, bank));
      if (this.nextCommand === Command.Precharge && cycle >= this.nextCycle) continue;
      this.nextCommand = Command.Precharge;
      this.nextCycle = cycle;
      this.nextBank = bank;
    }
  }

  /** A precharge that serves no request comes last. */
  private goesFirst(request: number, other: number): boolean {
    return request !== Request.None && (other === Request.None || this.queues.isOlder(request, other));
  }

  private isOldest(request: number): boolean {
    for (let bank = 0; bank < this.config.banks; bank++) {
      if (this.goesFirst(this.queues.next(this.queues.head(bank)), request)) return false;
    }
    return true;
  }

  private serve(command: Command, bank: number, cycle: number): void {
    const previous = this.banks[bank * Bank.Fields + Bank.Previous];
    const tag = this.queues.tag(this.queues.next(previous));
    this.queues.removeAfter(bank, previous);
    this.onServed(tag, bank, this.access(command, bank, cycle));
  }

  private access(command: Command, bank: number, cycle: number): number {
    const { banks, counts } = this;
    const at = bank * Bank.Fields;
    this.timing.record(command, bank, cycle);
    if (this.log) this.log({ cycle, command, bank, row: banks[at + Bank.OpenRow] });
    counts.rowHits += 1 - banks[at + Bank.Fresh];
    banks[at + Bank.Fresh] = 0;
    if (command === Command.Read) {
      counts.reads++;
      return cycle + this.config.readLatency;
    }
    counts.writes++;
    return cycle + this.config.writeLatency;
  }

  private switchRow(command: Command, bank: number): void {
    const { banks, queues, now: cycle } = this;
    const at = bank * Bank.Fields;
    const opens = command === Command.Activate;
    const row = opens ? queues.row(queues.next(queues.head(bank))) : banks[at + Bank.OpenRow];
    this.timing.record(command, bank, cycle);
    this.log?.({ cycle, command, bank, row });
    banks[at + Bank.OpenRow] = opens ? row : None.Row;
    banks[at + Bank.Fresh] = 1;
    if (opens) this.counts.activates++;
    else this.counts.precharges++;
  }

  private refresh(): void {
    this.timing.record(Command.Refresh, 0, this.now);
    this.log?.({ cycle: this.now, command: Command.Refresh, bank: 0, row: 0 });
    this.counts.refreshes++;
    this.refreshDue += this.config.refreshInterval;
  }

  /** An idle channel refreshes on the dot, and only the last time before `cycle` leaves a trace. */
  private skipIdleRefreshes(cycle: number): void {
    if (this.waiting > 0 || this.nextCycle !== this.refreshDue || this.log) return;
    const skipped = Math.floor((cycle - 1 - this.refreshDue) / this.config.refreshInterval);
    this.counts.refreshes += skipped;
    this.refreshDue += skipped * this.config.refreshInterval;
    this.nextCycle = this.refreshDue;
  }
}
