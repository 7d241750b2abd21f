/** The earliest legal cycle of each command, kept up as commands issue. It knows nothing of rows or requests. */
import { Command, type DramConfig, isColumnCommand, type Rule } from './config.js';
import { later } from './later.js';

const ACTIVATES_A_WINDOW = 4;

/** A configuration's rules, laid out for speed. Any number of channels can share one. */
export class RuleTable {
  /** For each bank and command, where its effects start in `slots` and `gaps`. */
  readonly starts: Int32Array;
  readonly slots: Int32Array;
  readonly gaps: Float64Array;
  /** The first slot of each bank's group, of the channel, and of the last activates. Banks come first. */
  readonly groupSlots: Int32Array;
  readonly channelSlot: number;
  readonly windowSlot: number;
  /** No rule ties a column command to another bank. */
  readonly banksAreIndependent: boolean;

  constructor(readonly config: DramConfig) {
    const { banks, banksPerGroup, rules } = config;
    const groupOf = (bank: number) => Math.floor(bank / banksPerGroup);
    this.groupSlots = Int32Array.from({ length: banks }, (_, bank) => (banks + groupOf(bank)) * Command.Count);
    this.channelSlot = this.groupSlots[banks - 1] + Command.Count;
    this.windowSlot = this.channelSlot + Command.Count;
    const firstSlot = (scope: Rule['scope'], bank: number) =>
      scope === 'bank' ? bank * Command.Count : scope === 'bankGroup' ? this.groupSlots[bank] : this.channelSlot;

    const [starts, slots, gaps]: number[][] = [[0], [], []];
    for (let bank = 0; bank < banks; bank++) {
      for (let command = 0; command < Command.Count; command++) {
        for (const rule of rules.filter(({ previous }) => previous === command)) {
          slots.push(firstSlot(rule.scope, bank) + rule.next);
          gaps.push(rule.gap);
        }
        starts.push(slots.length);
      }
    }
    this.starts = Int32Array.from(starts);
    this.slots = Int32Array.from(slots);
    this.gaps = Float64Array.from(gaps);
    this.banksAreIndependent = rules.every(
      ({ scope, previous, next }) => scope === 'bank' || !(isColumnCommand(previous) || isColumnCommand(next)),
    );
  }
}

export class CommandTiming {
  private readonly ready: Float64Array;

  constructor(private readonly table: RuleTable) {
    this.ready = new Float64Array(table.windowSlot + ACTIVATES_A_WINDOW);
  }

  earliest(command: Command, bank: number): number {
    const { ready, table } = this;
    const own = ready[bank * Command.Count + command];
    const group = ready[table.groupSlots[bank] + command];
    const channel = ready[table.channelSlot + command];
    return later(own, later(group, channel));
  }

  /** The same as `earliest` for a column command where banks are independent, and cheaper. */
  earliestInBank(command: Command, bank: number): number {
    return this.ready[bank * Command.Count + command];
  }

  record(command: Command, bank: number, cycle: number): void {
    const { ready } = this;
    const { starts, slots, gaps } = this.table;
    const key = bank * Command.Count + command;
    for (let effect = starts[key], end = starts[key + 1]; effect < end; effect++) {
      const slot = slots[effect];
      const until = cycle + gaps[effect];
      if (until > ready[slot]) ready[slot] = until;
    }
    if (command === Command.Activate) this.slideWindow(cycle);
  }

  /** Forgets limits that end by `cycle`, so that two pasts which no longer matter compare equal. */
  forgetBefore(cycle: number): void {
    const { ready } = this;
    for (let slot = 0; slot < ready.length; slot++) if (ready[slot] < cycle) ready[slot] = cycle;
  }

  equals(other: CommandTiming): boolean {
    const { ready } = this;
    for (let slot = 0; slot < ready.length; slot++) if (ready[slot] !== other.ready[slot]) return false;
    return true;
  }

  copyFrom(other: CommandTiming): void {
    this.ready.set(other.ready);
  }

  /** The window holds when each of the last four activates stops counting; the oldest bounds the next. */
  private slideWindow(cycle: number): void {
    const { ready } = this;
    const { windowSlot, channelSlot, config } = this.table;
    const last = windowSlot + ACTIVATES_A_WINDOW - 1;
    for (let slot = windowSlot; slot < last; slot++) ready[slot] = ready[slot + 1];
    ready[last] = cycle + config.tFAW;
    const activate = channelSlot + Command.Activate;
    if (ready[windowSlot] > ready[activate]) ready[activate] = ready[windowSlot];
  }
}
