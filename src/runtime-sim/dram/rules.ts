/** Datasheet timings as rows of rules. A target picks the sets that fit its buses, and may add rows of its own. */
import { Command, type Rule } from './config.js';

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

type Row = readonly [name: string, scope: Rule['scope'], previous: Command, next: Command, gap: number];
const toRules = (rows: readonly Row[]): Rule[] =>
  rows.map(([name, scope, previous, next, gap]) => ({ name, scope, previous, next, gap }));

/** Each bank has its own command and data path; only activates and refresh tie banks together. */
export function privateBusRules(t: BankTimings): Rule[] {
  return [...rowRules(t), ...columnRules(t, 'bank', t.tCCDL, t.tWTRL), readToWrite(t, 'bank', 0)];
}

/** One data bus, one row command bus and one column command bus for all banks, as in HBM. */
export function sharedBusRules(t: BusTimings): Rule[] {
  const rowCommands = [Activate, Precharge, Refresh];
  return [
    ...rowRules(t),
    ...columnRules(t, 'bankGroup', t.tCCDL, t.tWTRL),
    ...columnRules(t, 'channel', t.tCCDS, t.tWTRS),
    readToWrite(t, 'channel', t.tRTRS),
    ...toRules(rowCommands.flatMap((from) => rowCommands.map((to): Row => ['row bus', 'channel', from, to, 1]))),
  ];
}

const rowRules = (t: BankTimings): Rule[] =>
  toRules([
    ['tRCD', 'bank', Activate, Read, t.tRCD],
    ['tRCDW', 'bank', Activate, Write, t.tRCDW],
    ['tRAS', 'bank', Activate, Precharge, t.tRAS],
    ['tRTP', 'bank', Read, Precharge, t.tRTP],
    ['tWR', 'bank', Write, Precharge, t.tCWL + t.burst + t.tWR],
    ['tRP', 'bank', Precharge, Activate, t.tRP],
    ['tRRDL', 'bankGroup', Activate, Activate, t.tRRDL],
    ['tRRDS', 'channel', Activate, Activate, t.tRRDS],
    ['tRP', 'channel', Precharge, Refresh, t.tRP],
    ['tRFC', 'channel', Refresh, Activate, t.tRFC],
    ['tRFC', 'channel', Refresh, Refresh, t.tRFC],
  ]);

const columnRules = (t: BankTimings, scope: Rule['scope'], tCCD: number, tWTR: number): Rule[] =>
  toRules([
    ['tCCD', scope, Read, Read, Math.max(tCCD, t.burst)],
    ['tCCD', scope, Write, Write, Math.max(tCCD, t.burst)],
    ['tWTR', scope, Write, Read, t.tCWL + t.burst + tWTR],
  ]);

/** The write's data must follow the read's on their path. */
function readToWrite(t: BankTimings, scope: Rule['scope'], idle: number): Rule {
  const gap = Math.max(t.tCL + t.burst + idle - t.tCWL, t.tCCDL);
  return { name: 'tRTW', scope, previous: Read, next: Write, gap };
}
