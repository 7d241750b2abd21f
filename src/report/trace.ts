/** A timeline in Chrome's trace-event JSON, which Perfetto opens. Each kind of track is a process of its own. */
import { LAUNCHES, type Timeline, type TimelineEvent, type Track } from '../runtime-sim/profile.js';
import type { Diagnostic } from '../support/diagnostic.js';
import { count } from './format.js';
import type { Report } from './report.js';

const TRACE_VERSION = 1;
/** What a trace with no given end stops at: a few MB. */
const DEFAULT_EVENTS = 25_000;

type Kind = Track['kind'] | 'kernels';
type Row = Omit<Track, 'kind'> & { readonly kind: Kind };

/** From the top of the view. */
const PROCESSES: Readonly<Record<Kind, string>> = {
  kernels: 'kernels',
  stalls: 'stalls',
  ordering: 'ordering',
  instructions: 'instructions',
  dram: 'DRAM commands',
};
/** Viewers take a thread whose number is its process's for the main one, and move it. */
const FIRST_THREAD = 100;

/** `end` is where the user asked the trace to stop, if anywhere. */
export function printTrace(
  timeline: Timeline,
  report: Report,
  end: number | undefined,
  warn: (warning: Diagnostic) => void,
): string {
  const { unit, unitName, from } = timeline;
  const to = Math.max(from, Math.min(timeline.to, report.cycles, end ?? defaultEnd(timeline)));
  const launches = launchesWithin(timeline, to);
  const rows: Row[] = [
    { name: 'trip', kind: 'kernels', events: tripsOf(launches) },
    { name: 'kernel', kind: 'kernels', events: launches },
    ...timeline.tracks
      .filter(({ name }) => name !== LAUNCHES)
      .map((track) => ({
        ...track,
        events: track.events.filter(({ start }) => start < to),
      })),
  ];
  const warning = describeCoverage(unitName, from, to, end, report.cycles);
  if (warning) warn(warning);
  if (to > from && rows.every(({ kind, events }) => kind === 'kernels' || events.length === 0)) {
    const message = `${unitName} does nothing from cycle ${count(from)} to ${count(to)}, so the trace has only kernels`;
    warn({ severity: 'warning', message, help: '`--trace-unit n` chooses another' });
  }

  const { target, machine, cycles } = report;
  const tCK = cycles === 0 ? 0 : Number(((report.seconds * 1e9) / cycles).toPrecision(12));
  const otherData = { generator: 'pimc', formatVersion: TRACE_VERSION, target, machine, unit, from, to, cycles, tCK };
  const events = traceEvents(rows, unitName, tCK).map((event) => JSON.stringify(event));
  return `{"displayTimeUnit":"ns","otherData":${JSON.stringify(otherData)},"traceEvents":[\n${events.join(',\n')}\n]}\n`;
}

function defaultEnd({ tracks, from }: Timeline): number {
  const starts = Float64Array.from(tracks.flatMap(({ events }) => events.map(({ start }) => start))).sort();
  return Math.max(from + 1, starts[DEFAULT_EVENTS] ?? Infinity);
}

function launchesWithin({ tracks, underWay, from }: Timeline, to: number): TimelineEvent[] {
  const begun = tracks.find(({ name }) => name === LAUNCHES)?.events ?? [];
  return (underWay ? [underWay, ...begun] : begun).flatMap(({ name, start, cycles, details }) => {
    const first = Math.max(start, from);
    const shown = Math.min(start + cycles, to) - first;
    return shown > 0 ? [{ name, start: first, cycles: shown, details: { ...details, kernelCycles: cycles } }] : [];
  });
}

/** One event for each run of launches that are of the same trip. */
function tripsOf(launches: readonly TimelineEvent[]): TimelineEvent[] {
  const trips: { name: string; start: number; cycles: number }[] = [];
  for (const { start, cycles, details } of launches) {
    const name = String(details?.trip ?? '');
    const last = trips.at(-1);
    if (last?.name === name) last.cycles = start + cycles - last.start;
    else trips.push({ name, start, cycles });
  }
  return trips.filter(({ name }) => name !== '');
}

function describeCoverage(
  unit: string,
  from: number,
  to: number,
  end: number | undefined,
  cycles: number,
): Diagnostic | undefined {
  const severity = 'warning';
  if (from > 0 && from >= cycles) {
    const message = `the trace is empty: it starts at cycle ${count(from)}, and the run ends at ${count(cycles)}`;
    return { severity, message, help: '`--trace-window from:to` moves it' };
  }
  if (from === 0 && to >= cycles) return undefined;
  const isCut = to < Math.min(end ?? Infinity, cycles);
  const why = end === undefined ? ', to stay small' : ', since a trace holds no more events';
  const cause = isCut ? why : '';
  const next = to < cycles ? `\`--trace-window ${to}:\` goes on from there, and ` : '';
  return {
    severity,
    message: `the trace of ${unit} covers only cycles ${count(from)} to ${count(to)} of ${count(cycles)}${cause}`,
    help: `${next}\`--trace-window from:to\` chooses any part`,
  };
}

function traceEvents(rows: readonly Row[], unitName: string, tCK: number): object[] {
  // Perfetto counts whole nanoseconds. Rounding both ends here keeps neighbours from overlapping when it does so.
  const nanoseconds = (cycle: number): number => Math.round(cycle * tCK);
  const names: object[] = [];
  const slices: (Record<string, unknown> & { ts: number })[] = [];
  let tid = FIRST_THREAD;
  for (const [at, [kind, title]] of Object.entries(PROCESSES).entries()) {
    const pid = at + 1;
    const own = rows.filter((row) => row.kind === kind && row.events.length > 0);
    if (own.length === 0) continue;
    names.push(...metadata('process', { pid, tid: 0 }, kind === 'kernels' ? title : `${unitName}: ${title}`, pid));
    for (const row of own) {
      for (const [lane, events] of spreadOverLanes(row.events).entries()) {
        tid++;
        names.push(...metadata('thread', { pid, tid }, lane === 0 ? row.name : `${row.name} (${lane + 1})`, tid));
        for (const { name, start, cycles, details } of events) {
          const ts = timestamp(nanoseconds(start));
          const dur = (nanoseconds(start + cycles) - nanoseconds(start)) / 1000;
          slices.push({ name, cat: kind, ph: 'X', pid, tid, ts, dur, args: { ...details, cycle: start, cycles } });
        }
      }
    }
  }
  return [...names, ...slices.sort((a, b) => a.ts - b.ts)];
}

/**
 * In microseconds, and late by a part in a billion, up to 0.4 ns. Else float error makes slices that touch overlap: some
 * versions of Perfetto truncate 1.001 µs to 1,000 ns, and viewers that add floats find 0.1 + 0.2 to be past 0.3.
 */
const timestamp = (nanoseconds: number): number =>
  Number(((nanoseconds + Math.min(nanoseconds * 1e-9, 0.4)) / 1000).toPrecision(15));

const metadata = (
  of: 'process' | 'thread',
  ids: { pid: number; tid: number },
  name: string,
  rank: number,
): object[] => [
  { name: `${of}_name`, ph: 'M', ...ids, args: { name } },
  { name: `${of}_sort_index`, ph: 'M', ...ids, args: { sort_index: rank } },
];

/** Slices of one thread must nest or lie apart, so each event takes the first lane that is free when it starts. */
function spreadOverLanes(events: readonly TimelineEvent[]): TimelineEvent[][] {
  const lanes: TimelineEvent[][] = [];
  const ends: number[] = [];
  for (const event of events) {
    let lane = ends.findIndex((end) => end <= event.start);
    if (lane < 0) lane = lanes.push([]) - 1;
    lanes[lane].push(event);
    ends[lane] = event.start + event.cycles;
  }
  return lanes;
}
