import { getOrInsert } from '../../support/collections.js';
import { refuse } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import { Command } from '../dram/command.js';
import {
  LAUNCHES,
  type LaunchProfile,
  MAX_TIMELINE_EVENTS,
  type Timeline,
  type TimelineEvent,
  type TraceWindow,
  type Track,
} from '../profile.js';
import type { Axis } from './grid.js';
import { lineOf } from './line-stats.js';

export interface OpenTrack extends Track {
  events: TimelineEvent[];
}

export type Details = NonNullable<TimelineEvent['details']>;

/** What sets the length of a DRAM command's event. A read or a write lasts for its burst. */
export type CommandLengths = Readonly<Record<'tRCD' | 'tRP' | 'tRFC' | 'burst', number>>;

const COMMANDS = new Map<Command, readonly [name: string, length: keyof CommandLengths]>([
  [Command.Activate, ['ACT', 'tRCD']],
  [Command.Precharge, ['PRE', 'tRP']],
  [Command.Read, ['RD', 'burst']],
  [Command.Write, ['WR', 'burst']],
  [Command.Refresh, ['REF', 'tRFC']],
]);
const KINDS: readonly Track['kind'][] = ['ordering', 'instructions', 'stalls', 'dram'];
/** Events come in no order, so it holds this many before it sorts them and drops the latest. */
const MAX_HELD = 1.25 * MAX_TIMELINE_EVENTS;

/** Keeps the earliest events of one unit that begin in a window. */
export class TimelineCollector {
  readonly unit: number;
  /** Which trip of each loop the run is in, such as `step = 3`; empty outside the loops. */
  trip = '';
  private readonly from: number;
  private to: number;
  private held = 0;
  private underWay?: TimelineEvent;
  private readonly tracks = new Map<string, OpenTrack>();
  private launch = { kernel: '', stage: '', start: 0 };
  /** The events of one line of the present launch share one object. */
  private readonly places = new Map<Span | undefined, Details>();

  /** Refuses a window that makes no sense on a machine with so many `units`. */
  constructor(
    { unit, from, to }: TraceWindow,
    private readonly units: Axis,
    private readonly commandLengths: CommandLengths,
  ) {
    const { name, count } = units;
    if (!(Number.isInteger(unit) && unit >= 0 && unit < count)) {
      refuse(`there is no ${name} ${unit} to trace`, {
        help: count === 1 ? `this machine has only ${name} 0` : `this machine has ${name}s 0 to ${count - 1}`,
      });
    }
    if (!(from >= 0 && from <= to)) {
      refuse(`cannot trace from cycle ${from} to cycle ${to}`, {
        help: 'a window begins at 0 or later, and does not end before it begins',
      });
    }
    this.unit = unit;
    this.from = from;
    this.to = to;
  }

  /** Tracks of one kind keep the order in which they are first named. Those with no event are left out. */
  track(name: string, kind: Track['kind']): OpenTrack {
    return getOrInsert(this.tracks, name, () => ({ name, kind, events: [] }));
  }

  /** Whether an event that begins then would be kept. Ask before making one. */
  covers(start: number): boolean {
    return start >= this.from && start < this.to;
  }

  add(track: OpenTrack, name: string, start: number, cycles: number, details?: Details): void {
    if (!this.covers(start)) return;
    track.events.push({ name, start, cycles, details });
    if (++this.held > MAX_HELD) this.keepEarliest();
  }

  /** The details that say where in the present kernel an event belongs. */
  placeOf(span: Span | undefined): Details {
    return getOrInsert(this.places, span, () => ({
      kernel: this.launch.kernel,
      line: lineOf(span),
      text: span?.lineText.slice(span.column - 1, span.column - 1 + span.length).trim() ?? '',
    }));
  }

  addStall(cause: string, start: number, cycles: number, span?: Span): void {
    if (cycles > 0 && this.covers(start))
      this.add(this.track('stalls', 'stalls'), cause, start, cycles, this.placeOf(span));
  }

  addBarrier(name: string, start: number, cycles: number, span?: Span): void {
    this.add(this.track('barriers', 'ordering'), name, start, cycles, this.placeOf(span));
  }

  addCommand(track: OpenTrack, command: Command, cycle: number, details: Details): void {
    const [name, length] = COMMANDS.get(command) ?? [];
    if (!name || !length) return;
    this.add(track, name, cycle, this.commandLengths[length], command === Command.Refresh ? undefined : details);
  }

  beginLaunch({ kernel, stage }: Pick<LaunchProfile, 'kernel' | 'stage'>, start: number): void {
    this.launch = { kernel, stage, start };
    this.places.clear();
  }

  endLaunch(end: number): void {
    const { kernel, stage, start } = this.launch;
    const { trip } = this;
    const details = { stage, ...(trip && { trip }) };
    if (start < this.from && this.from < end) this.underWay = { name: kernel, start, cycles: end - start, details };
    this.add(this.track(LAUNCHES, 'ordering'), kernel, start, end - start, details);
  }

  /** `cycles` are the whole run's. */
  finish(cycles: number): Timeline {
    this.to = Math.min(this.to, cycles);
    this.keepEarliest();
    const { unit, from, to, underWay } = this;
    const tracks = [...this.tracks.values()].filter(({ events }) => events.length > 0);
    tracks.sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));
    for (const { events } of tracks) events.sort((a, b) => a.start - b.start);
    return { unit, from, to, unitName: `${this.units.name} ${unit}`, tracks, ...(underWay && { underWay }) };
  }

  /** The window then ends at the first cycle whose events do not all fit. */
  private keepEarliest(): void {
    const tracks = [...this.tracks.values()];
    if (this.held > MAX_TIMELINE_EVENTS) {
      const starts = Float64Array.from(tracks.flatMap(({ events }) => events.map(({ start }) => start)));
      this.to = Math.min(this.to, starts.sort()[MAX_TIMELINE_EVENTS]);
    }
    this.held = 0;
    for (const track of tracks) {
      track.events = track.events.filter(({ start }) => start < this.to);
      this.held += track.events.length;
    }
  }
}
