/** Datasheet timings as rows of rules. A target picks the sets that fit its buses, and may add rows of its own. */
import { Command, Scope } from './command.js';
import type { Rule } from './config.js';

/** In cycles. `burst` is the time for which one access holds its data path. */
export type BankTimings = Readonly<
  Record<
    | 'tCL'
    | 'tCWL'
    | 'burst'
    | 'tRCD'
    | 'tRCDW'
    | 'tRP'
    | 'tRAS'
    | 'tRTP'
    | 'tWR'
    | 'tCCDL'
    | 'tWTRL'
    | 'tRRDS'
    | 'tRRDL'
    | 'tRFC',
    number
  >
>;

/** `tRTRS` is the idle time when the bus turns from reads to writes. */
export type BusTimings = BankTimings & Readonly<Record<'tCCDS' | 'tWTRS' | 'tRTRS', number>>;

const { Activate, Precharge, Read, Write, Refresh } = Command;
const { Bank, BankGroup, Channel } = Scope;

type Row = readonly [name: string, scope: Scope, previous: Command, next: Command, gap: number];
const toRules = (rows: readonly Row[]): Rule[] =>
  rows.map(([name, scope, previous, next, gap]) => ({ name, scope, previous, next, gap }));

/** Each bank has its own command and data path; only activates and refresh tie banks together. */
export function privateBusRules(t: BankTimings): Rule[] {
  return [...rowRules(t), ...columnRules(t, Bank, t.tCCDL, t.tWTRL), readToWrite(t, Bank, 0)];
}

/** One data bus, one row command bus and one column command bus for all banks, as in HBM. */
export function sharedBusRules(t: BusTimings): Rule[] {
  const rowCommands = [Activate, Precharge, Refresh];
  return [
    ...rowRules(t),
    ...columnRules(t, BankGroup, t.tCCDL, t.tWTRL),
    ...columnRules(t, Channel, t.tCCDS, t.tWTRS),
    readToWrite(t, Channel, t.tRTRS),
    ...toRules(rowCommands.flatMap((from) => rowCommands.map((to): Row => ['row bus', Channel, from, to, 1]))),
  ];
}

const rowRules = (t: BankTimings): Rule[] =>
  toRules([
    ['tRCD', Bank, Activate, Read, t.tRCD],
    ['tRCDW', Bank, Activate, Write, t.tRCDW],
    ['tRAS', Bank, Activate, Precharge, t.tRAS],
    ['tRTP', Bank, Read, Precharge, t.tRTP],
    ['tWR', Bank, Write, Precharge, t.tCWL + t.burst + t.tWR],
    ['tRP', Bank, Precharge, Activate, t.tRP],
    ['tRRDL', BankGroup, Activate, Activate, t.tRRDL],
    ['tRRDS', Channel, Activate, Activate, t.tRRDS],
    ['tRP', Channel, Precharge, Refresh, t.tRP],
    ['tRFC', Channel, Refresh, Activate, t.tRFC],
    ['tRFC', Channel, Refresh, Refresh, t.tRFC],
  ]);

const columnRules = (t: BankTimings, scope: Scope, tCCD: number, tWTR: number): Rule[] =>
  toRules([
    ['tCCD', scope, Read, Read, Math.max(tCCD, t.burst)],
    ['tCCD', scope, Write, Write, Math.max(tCCD, t.burst)],
    ['tWTR', scope, Write, Read, t.tCWL + t.burst + tWTR],
  ]);

/** The write's data must follow the read's on their path. */
function readToWrite(t: BankTimings, scope: Scope, idle: number): Rule {
  const gap = Math.max(t.tCL + t.burst + idle - t.tCWL, t.tCCDL);
  return { name: 'tRTW', scope, previous: Read, next: Write, gap };
}
