/**
 * The search, in rounds. A round climbs from one of the fastest schedules so far by the cost model alone, and then
 * simulates the few that the model likes best. Only simulated and checked cycles decide the winner.
 */
import type { Bound } from '../isa/manifest.js';
import type { Verdict } from '../reference/index.js';
import { describeFailure } from '../report/text.js';
import { type Diagnostic, PimcError } from '../support/diagnostic.js';
import { present } from '../support/invariant.js';
import { type Candidate, sizeOf } from './candidate.js';
import type { Built, CandidateEvaluator, Measurement } from './candidate-evaluator.js';
import type { Moves } from './moves.js';
import type { SeededRng } from './rng.js';
import type { Trial } from './types.js';

const ROUND = 10;
const SHORTLIST = 3;
/** A schedule that the model finds this much slower than the round's start is not worth simulating. */
const HOPELESS = 1.15;
/** How likely each of the fastest schedules is to start a round. */
const STARTS = [0, 0, 0, 0, 1, 1, 2];
/** The space counts as exhausted when so many moves in a row give nothing new. */
const PATIENCE = 300;
/** The host's time may grow by what the device saves, and by this share of the whole, as it does with longer code. */
const HOST_ALLOWANCE = 0.05;

export interface Contender extends Omit<Built, 'program' | 'build'>, Omit<Measurement, 'check' | 'floor'> {
  /** Each one that has led has been checked, and has its floor. */
  readonly check?: Verdict;
  readonly bound?: Bound;
}

export class Search {
  readonly trials: Trial[] = [];
  /** Of faults that only a bug of ours can cause. */
  readonly warnings: Diagnostic[] = [];
  /** Fastest first. */
  private readonly contenders: Contender[] = [];
  private readonly texts = new Set<string>();
  /** The number of the trial that first made each build. */
  private readonly builds = new Map<string, number>();
  private readonly knownWarnings = new Set<string>();
  private first: Contender | undefined;

  constructor(
    private readonly evaluator: CandidateEvaluator,
    private readonly moves: Moves,
    private readonly rng: SeededRng,
  ) {}

  get best(): Contender | undefined {
    return this.contenders[0];
  }

  /** Simulates a schedule that is not the search's own, whatever the model says, and gives its cycles. */
  async enter(candidate: Candidate): Promise<number | undefined> {
    const built = await this.evaluator.build(candidate);
    for (const { message } of built.warnings) this.knownWarnings.add(message);
    if (this.admit(built)) await this.simulate(built);
    this.first ??= this.best;
    return this.trials[this.numberOf(built)].cycles;
  }

  /** `mayGoOn` is asked before each trial. */
  async run(mayGoOn: () => Promise<boolean>): Promise<void> {
    for (let isOver = false; !isOver; ) {
      const start = this.contenders[Math.min(this.rng.pick(STARTS), this.contenders.length - 1)];
      const found: Built[] = [];
      let from: Omit<Built, 'program' | 'build'> = start;
      for (let tried = 0; tried < ROUND; tried++) {
        const candidate = (await mayGoOn()) ? this.newNeighbour(from) : undefined;
        isOver = !candidate;
        if (!candidate) break;
        const built = await this.tryBuilding(candidate);
        if (!built) continue;
        found.push(built);
        if (built.estimatedCycles < from.estimatedCycles) from = built;
      }
      const shortlist = found
        .filter(({ estimatedCycles }) => estimatedCycles <= HOPELESS * start.estimatedCycles)
        .sort((a, b) => a.estimatedCycles - b.estimatedCycles)
        .slice(0, SHORTLIST);
      for (const built of shortlist) {
        await this.simulate(built).catch((error) => this.blame(this.numberOf(built), error));
      }
    }
  }

  private newNeighbour({ candidate, estimate }: Omit<Built, 'program' | 'build'>): Candidate | undefined {
    let next = candidate;
    for (let moves = 0; moves < PATIENCE; moves++) {
      // When the near ones have all been tried, a move starts from the last one's end.
      next = this.moves.from(moves < PATIENCE / 10 || moves % 3 === 0 ? candidate : next, estimate);
      if (!this.texts.has(this.evaluator.print(next))) return next;
    }
    return undefined;
  }

  private async tryBuilding(candidate: Candidate): Promise<Built | undefined> {
    const schedule = this.evaluator.print(candidate);
    this.texts.add(schedule);
    try {
      const built = await this.evaluator.build(candidate);
      const warning = built.warnings.find(({ message }) => !this.knownWarnings.has(message));
      if (!warning) return this.admit(built) ? built : undefined;
      this.trials.push({ schedule, status: 'rejected', reason: warning.message });
    } catch (error) {
      const number = this.trials.push({ schedule, status: 'refused' }) - 1;
      if (error instanceof PimcError) this.update(number, { reason: error.diagnostics[0].message });
      else this.blame(number, error);
    }
    return undefined;
  }

  /** Records the trial, and tells whether its code is new. Of two ways to write one build, the shorter is kept. */
  private admit({ candidate, text, digest, estimatedCycles }: Built): boolean {
    this.texts.add(text);
    const isNew = !this.builds.has(digest);
    if (isNew) this.builds.set(digest, this.trials.length);
    this.trials.push({ schedule: text, status: isNew ? 'estimated' : 'duplicate', estimatedCycles });
    const twin = this.contenders.findIndex((contender) => contender.digest === digest);
    if (twin >= 0 && sizeOf(candidate) < sizeOf(this.contenders[twin].candidate)) {
      this.contenders[twin] = { ...this.contenders[twin], candidate, text };
    }
    return isNew;
  }

  private async simulate({ program, build, ...built }: Built): Promise<void> {
    const number = this.numberOf(built);
    const { check, floor, ...measured } = await this.evaluator.measure({ program, build });
    const { cycles, hostCycles, estimatedCycles } = measured;
    this.update(number, { status: 'simulated', estimatedCycles, cycles });
    const { first } = this;
    if (
      first &&
      cycles < first.cycles &&
      cycles + hostCycles > (1 + HOST_ALLOWANCE) * (first.cycles + first.hostCycles)
    ) {
      this.update(number, { status: 'rejected', reason: 'the host would lose more time than the device saves' });
      return;
    }
    const verdict = !this.best || cycles < this.best.cycles ? check() : undefined;
    const failure = verdict && describeFailure(verdict);
    if (failure) throw new PimcError([failure], 'fault');
    this.contenders.push({ ...built, ...measured, check: verdict, bound: verdict && floor() });
    this.contenders.sort((a, b) => a.cycles - b.cycles);
  }

  private blame(number: number, error: unknown): void {
    const reason = error instanceof PimcError ? error.diagnostics[0].message : String(error);
    this.update(number, { status: 'rejected', reason });
    // The simulator may refuse a build that needs too much memory.
    if (error instanceof PimcError && error.kind === 'input') return;
    this.warnings.push({
      severity: 'warning',
      message: `a schedule was left out of the search: ${reason}`,
      notes: [{ message: this.trials[number].schedule.trimEnd() }],
      help: 'unless it only passed `--max-steps`, this is a bug in pimc; please report it with the program',
    });
  }

  private numberOf({ digest }: Pick<Built, 'digest'>): number {
    return present(this.builds.get(digest), 'the trial of a build');
  }

  private update(number: number, changes: Partial<Trial>): void {
    this.trials[number] = { ...this.trials[number], ...changes };
  }
}
