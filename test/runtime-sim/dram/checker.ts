/** Replays a command log against datasheet timings. It shares no logic with the model: it looks back, pair by pair. */
import { Command } from '../../../src/runtime-sim/dram/command.js';
import type { BusTimings } from '../../../src/runtime-sim/dram/rules.js';

export interface Logged {
  readonly command: Command;
  readonly bank: number;
  readonly row: number;
  readonly cycle: number;
}

export interface Datasheet extends BusTimings {
  readonly tFAW: number;
  readonly tREFI: number;
  readonly banksPerGroup: number;
  readonly sharesBuses: boolean;
}

const { Activate, Precharge, Read, Write, Refresh } = Command;

/** The names of the constraints that the log breaks. */
export function violations(log: readonly Logged[], sheet: Datasheet): string[] {
  const found = new Set<string>();
  const sorted = log.toSorted((a, b) => a.cycle - b.cycle);
  const reach = Math.max(sheet.tRFC, 100);
  const openRows = new Map<number, number>();
  const activates: number[] = [];
  let refreshes = 0;
  for (const [index, entry] of sorted.entries()) {
    const { command, bank, row, cycle } = entry;
    for (let back = index - 1; back >= 0 && cycle - sorted[back].cycle <= reach; back--) {
      for (const name of brokenByPair(sorted[back], entry, sheet)) found.add(name);
    }
    const isOverdue = cycle >= (refreshes + 1) * sheet.tREFI;
    if (command === Refresh) {
      if (openRows.size > 0) found.add('refresh with a row open');
      if (!isOverdue) found.add('early refresh');
      refreshes++;
    } else if (command === Activate) {
      if (openRows.has(bank)) found.add('activate of an open bank');
      if (cycle - (activates.at(-4) ?? -Infinity) < sheet.tFAW) found.add('tFAW');
      activates.push(cycle);
      openRows.set(bank, row);
    } else if (openRows.get(bank) !== row) found.add('row not open');
    if (command === Precharge) openRows.delete(bank);
    else if (command !== Refresh && isOverdue) found.add('tREFI');
  }
  return [...found];
}

function* brokenByPair(first: Logged, second: Logged, t: Datasheet): Generator<string> {
  const gap = second.cycle - first.cycle;
  const is = (a: Command, b: Command) => first.command === a && second.command === b;
  const sameBank = first.bank === second.bank;
  const sameGroup = Math.floor(first.bank / t.banksPerGroup) === Math.floor(second.bank / t.banksPerGroup);
  const isColumn = ({ command }: Logged) => command === Read || command === Write;
  const writeEnd = t.tCWL + t.burst;

  if (first.command === Refresh && gap < t.tRFC) yield 'tRFC';
  if (
    first.command === Precharge &&
    gap < t.tRP &&
    (second.command === Refresh || (sameBank && is(Precharge, Activate)))
  ) {
    yield 'tRP';
  }
  if (is(Activate, Activate) && gap < t.tRRDS) yield 'tRRDS';
  if (is(Activate, Activate) && sameGroup && gap < t.tRRDL) yield 'tRRDL';
  if (sameBank) {
    if (is(Activate, Read) && gap < t.tRCD) yield 'tRCD';
    if (is(Activate, Write) && gap < t.tRCDW) yield 'tRCDW';
    if (is(Activate, Precharge) && gap < t.tRAS) yield 'tRAS';
    if (is(Read, Precharge) && gap < t.tRTP) yield 'tRTP';
    if (is(Write, Precharge) && gap < writeEnd + t.tWR) yield 'tWR';
  }
  if (isColumn(first) && isColumn(second) && (sameBank || t.sharesBuses)) {
    if (first.command === second.command && gap < Math.max(t.burst, sameGroup ? t.tCCDL : t.tCCDS)) yield 'tCCD';
    if (is(Write, Read) && gap < writeEnd + (sameGroup ? t.tWTRL : t.tWTRS)) yield 'tWTR';
    if (is(Read, Write) && gap + t.tCWL < t.tCL + t.burst + t.tRTRS) yield 'tRTW';
  }
  if (t.sharesBuses && gap === 0 && !isColumn(first) && !isColumn(second)) yield 'row bus';
}
