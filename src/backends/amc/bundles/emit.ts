/** Cuts schedules into bundles. Until the kernel is whole, a branch's target counts from the branch. */
import { VECTOR_LENGTH } from '../../../isa/amc/instructions.js';
import type { AmcMachine } from '../../../isa/amc/machine.js';
import { type Branch, type Bundle, emptyBundle, type Register } from '../../../isa/amc/program.js';
import { groupBy, minBy } from '../../../support/collections.js';
import { readOf } from './code.js';
import { aluInstruction, memoryInstruction } from './instruction.js';
import type { Issue, Schedule } from './schedule.js';

const endOf = ({ time, operation }: Issue): number => time + operation.length;

/** The trips of a schedule laid out in time. */
class Timeline {
  /** For each advancing access, the one that moves its pointer. */
  private readonly movers = new Map<Issue, Issue>();
  /** The issues whose end also ends a bundle: the vector ones, and a scalar one that moves a shared pointer. */
  private readonly endsBundle: Set<Issue>;

  constructor(
    private readonly schedule: Schedule,
    private readonly trips: number,
  ) {
    this.endsBundle = new Set(schedule.issues.filter(({ operation }) => operation.isVector));
    const advancing = schedule.issues.filter(({ operation }) => operation.address?.advance);
    for (const sharers of groupBy(advancing, ({ operation }) => readOf(operation, 'base')?.register).values()) {
      const mover = minBy(sharers, (issue) => -endOf(issue));
      for (const issue of sharers) this.movers.set(issue, mover);
      if (sharers.length > 1) this.endsBundle.add(mover);
    }
  }

  /** The cycles from `from` up to `to`. A wait is cut to `longestWait`: any more is for loads, which interlock. */
  bundles(from: number, to: number, longestWait: number): Bundle[] {
    if (from >= to) return [];
    const { issues, ii } = this.schedule;
    const runs: { issue: Issue; trip: number; start: number; end: number }[] = [];
    const cuts = new Set([from, to]);
    for (const issue of issues) {
      const firstTrip = Math.max(0, Math.floor((from - endOf(issue)) / ii) + 1);
      for (let trip = firstTrip; trip < this.trips && issue.time + trip * ii < to; trip++) {
        const run = { issue, trip, start: issue.time + trip * ii, end: endOf(issue) + trip * ii };
        runs.push(run);
        cuts.add(Math.max(from, run.start));
        if (this.endsBundle.has(issue)) cuts.add(Math.min(to, run.end));
      }
    }
    runs.sort((a, b) => b.start - a.start);

    const times = [...cuts].sort((a, b) => a - b);
    const bundles: Bundle[] = [];
    let active: typeof runs = [];
    for (let n = 0; n + 1 < times.length; n++) {
      const time = times[n];
      active = active.filter(({ end }) => end > time);
      while (runs.length > 0 && runs[runs.length - 1].start <= time) active.push(...runs.splice(-1));
      const isBusy = active.some(({ issue }) => issue.operation.isVector);
      let cycles = Math.min(times[n + 1] - time, isBusy ? Infinity : longestWait);
      const bundle = emptyBundle(Math.min(cycles, VECTOR_LENGTH));
      for (const { issue, trip, start, end } of active) {
        const { slice, address } = issue.operation;
        if (!address) {
          bundle.alu[slice] = aluInstruction(issue, trip, time - start);
          continue;
        }
        const mover = this.movers.get(issue);
        const moves = mover ? Math.max(0, Math.floor((time - endOf(mover)) / ii) + 1) : trip;
        const advances = mover === issue && end <= times[n + 1];
        bundle.memory[slice] = memoryInstruction(issue, trip, time - start, trip - moves, advances);
      }
      bundles.push(bundle);
      for (cycles -= VECTOR_LENGTH; cycles > 0; cycles -= VECTOR_LENGTH)
        bundles.push(emptyBundle(Math.min(cycles, VECTOR_LENGTH)));
    }
    return bundles;
  }
}

const drainTime = ({ floatLatency, integerLatency }: AmcMachine): number => Math.max(floatLatency, integerLatency);

export const emitBlock = (schedule: Schedule, machine: AmcMachine): Bundle[] =>
  new Timeline(schedule, 1).bundles(0, schedule.length, drainTime(machine));

/** Ends `bundles` with a branch, in a bundle of its own if the last has one. */
function branchAfter(bundles: Bundle[], branchAt: (position: number) => Branch): void {
  if (bundles.at(-1)?.branch || bundles.length === 0) bundles.push(emptyBundle(1));
  const last = bundles.length - 1;
  bundles[last] = { ...bundles[last], branch: branchAt(last) };
}

/** Appends `count` runs of `body` to `bundles`. */
export function appendLoop(bundles: Bundle[], body: Bundle[], count: number, counter: number): void {
  branchAfter(bundles, () => ({ op: 'count', counter, value: count }));
  branchAfter(body, (position) => ({ op: 'loop', counter, to: -position }));
  bundles.push(...body);
}

/** Appends runs of `body` while `condition` is not 0. The test follows the body, and the loop is entered there. */
export function appendWhile(bundles: Bundle[], body: readonly Bundle[], condition: Register): void {
  branchAfter(bundles, () => ({ op: 'jump', to: body.length + 1 }));
  bundles.push(...body, { ...emptyBundle(1), branch: { op: 'jump', condition, to: -body.length } });
}

export function appendUnless(bundles: Bundle[], body: readonly Bundle[], condition: Register): void {
  branchAfter(bundles, () => ({ op: 'jump', condition, to: body.length + 1 }));
  // The jump lands after the body, so a branch that follows needs a bundle there.
  bundles.push(...body, emptyBundle(1));
}

/** The prologue, the steady state and the epilogue, or nothing if they exceed `room`. Few trips are just laid out. */
export function emitPipelined(
  schedule: Schedule,
  trips: number,
  counter: number,
  machine: AmcMachine,
  room: number,
): Bundle[] | undefined {
  const { ii, length, copies, issues } = schedule;
  // The steady state begins when no trip before the first would still be running, and lasts while trips start.
  const steady = Math.max(0, ...issues.map((issue) => endOf(issue) - ii));
  const rounds = Math.max(0, Math.floor((trips * ii - steady) / (copies * ii)));
  const laidOut = rounds < 2 ? trips : trips - (rounds - 1) * copies;
  const starts = new Set(issues.map(({ time }) => time % ii)).size;
  if (laidOut * starts > room) return undefined;

  const timeline = new Timeline(schedule, trips);
  const end = (trips - 1) * ii + length;
  const wait = drainTime(machine);
  const bundles = timeline.bundles(0, rounds < 2 ? end : steady, wait);
  if (rounds >= 2) {
    appendLoop(bundles, timeline.bundles(steady, steady + copies * ii, Infinity), rounds, counter);
    bundles.push(...timeline.bundles(steady + rounds * copies * ii, end, wait));
  }
  return bundles.length <= room ? bundles : undefined;
}

export const resolveBranches = (bundles: readonly Bundle[]): Bundle[] =>
  bundles.map((bundle, position) =>
    bundle.branch && 'to' in bundle.branch
      ? { ...bundle, branch: { ...bundle.branch, to: position + bundle.branch.to } }
      : bundle,
  );
