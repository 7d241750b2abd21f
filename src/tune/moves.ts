/** The steps from one candidate to the next. Each changes one Func, or all of an indexed family alike. */

import type { LoadedProgram } from '../api/program.js';
import type { Estimate } from '../backends/estimate.js';
import type { SearchSpace } from '../backends/search-space.js';
import { pointsIn } from '../ir/dimensions.js';
import { funcExprs } from '../ir/pipeline.js';
import { attachSchedule, calleesOf, type ScheduledFunc, type ScheduledPipeline } from '../ir/scheduled.js';
import { visit } from '../ir/traverse.js';
import { directive, namesOfFuncs, type WrittenDirective } from '../ir/written.js';
import { groupBy } from '../support/collections.js';
import { sumOf, upTo } from '../support/integers.js';
import { present } from '../support/invariant.js';
import { type Candidate, type FuncChoice, isOnHost, withLoops } from './candidate.js';
import type { SeededRng } from './rng.js';
import { type Schedulable, schedulables } from './schedulable.js';

type Changes = [func: string, choice: FuncChoice][];

/** Inlining a chain multiplies its work, and would be slow to compile before the model could reject it. */
const MAX_INLINED_NODES = 3000;

const familyOf = (name: string): string => name.split('[')[0];

export class Moves {
  private readonly pipeline: ScheduledPipeline;
  private readonly readers: ReadonlyMap<string, readonly { readonly reader: ScheduledFunc }[]>;
  private readonly subjects: readonly Schedulable[];
  private readonly names: ReadonlyMap<string, string>;

  constructor(
    { pipeline, regions, subjects }: Pick<LoadedProgram, 'pipeline' | 'regions' | 'subjects'>,
    private readonly space: SearchSpace,
    private readonly rng: SeededRng,
  ) {
    this.pipeline = attachSchedule({ pipeline, schedule: [], regions });
    const reads = this.pipeline.funcs.flatMap((reader) => [...calleesOf(reader)].map((name) => ({ name, reader })));
    this.readers = groupBy(reads, ({ name }) => name);
    this.subjects = schedulables(subjects, this.pipeline);
    this.names = namesOfFuncs(subjects);
  }

  /** A neighbour, or now and then the same candidate. Funcs are chosen by their share of the `estimate`. */
  from(candidate: Candidate, estimate: Estimate): Candidate {
    const { rng } = this;
    const choiceOf = ({ name }: Schedulable): FuncChoice => present(candidate.get(name), name);
    const funcs = this.subjects.filter((func) => !isOnHost(choiceOf(func)));
    if (funcs.length === 0) return candidate;
    const weights = this.weigh(estimate);
    const func = rng.weighted(funcs, ({ funcs: own }) => sumOf(own.map((name) => present(weights.get(name), name))));
    const choice = choiceOf(func);
    const isStored = func.funcs.some((name) => estimate.has(name)) || !func.mayVanish;
    const family = funcs.filter(({ name }) => familyOf(name) === familyOf(func.name));
    const stride = rng.pick([1, 1, 2, 3]);

    const toggled = (): Changes => {
      const together = rng.chance(0.4) ? family.filter((_, at) => (at - family.indexOf(func)) % stride === 0) : [func];
      const placement = directive(isStored ? 'compute_inline' : 'compute_root');
      return together
        .filter(({ mayVanish }) => mayVanish)
        .map(({ name, loops }) => [name, { placement, loops: loops.map(() => []) }]);
    };
    const moves: [weight: number, make: () => Changes][] = [
      [isStored ? 4 : 0.5, () => this.spread(func, family, this.reshaped(func, choice), candidate)],
      [choice.loops.flat().length > 0 ? 4 : 0, () => this.spread(func, family, this.nudged(choice), candidate)],
      [func.mayVanish ? 3 : 0, toggled],
      [this.space.nests && func.consumers.length > 0 ? 0.3 : 0, () => this.nested(func, candidate)],
      [choice.placement || choice.loops.flat().length > 0 ? 1 : 0, () => [[func.name, this.lessened(choice)]]],
    ];
    const [, make] = rng.weighted(
      moves.filter(([weight]) => weight > 0),
      ([weight]) => weight,
    );
    const next = new Map([...candidate, ...make()]);
    const most = Math.max(MAX_INLINED_NODES, this.largestBody(candidate, estimate));
    return this.largestBody(next, estimate) <= most ? next : candidate;
  }

  /** Counts no sharing. Where the candidate is silent, the target is taken to choose as it did for the `estimate`. */
  private largestBody(candidate: Candidate, estimate: Estimate): number {
    const inlined = new Map<string, number>();
    let largest = 0;
    for (const func of this.pipeline.funcs) {
      let nodes = 0;
      visit(funcExprs(func), (expr) => {
        nodes += (expr.kind === 'call' && inlined.get(expr.name)) || 1;
      });
      const { placement, loops = [] } = candidate.get(this.names.get(func.name) ?? '') ?? {};
      const isOwnChoice = !placement && loops.flat().length === 0 && !estimate.has(func.name);
      if (isOwnChoice || placement?.name === 'compute_inline' || placement?.name === 'compute_at')
        inlined.set(func.name, nodes);
      largest = Math.max(largest, nodes);
    }
    return largest;
  }

  /** A Func that has been inlined takes a part of its readers' weight. */
  private weigh(estimate: Estimate): Map<string, number> {
    const weights = new Map<string, number>();
    for (const { name } of this.pipeline.funcs.toReversed()) {
      const inherited = (this.readers.get(name) ?? []).map(({ reader }) => (weights.get(reader.name) ?? 0) / 2);
      weights.set(name, Math.max(1, estimate.get(name) ?? Math.max(0, ...inherited)));
    }
    return weights;
  }

  /** At times gives the same loops to the members of the family that are stored and shaped like it. */
  private spread(func: Schedulable, family: readonly Schedulable[], choice: FuncChoice, candidate: Candidate): Changes {
    const isAlike = ({ name, vars, loops }: Schedulable): boolean =>
      `${vars}` === `${func.vars}` &&
      loops.length === 1 &&
      func.loops.length === 1 &&
      candidate.get(name)?.placement?.name !== 'compute_inline';
    const members = family.length > 1 && this.rng.chance(0.5) ? family.filter(isAlike) : [];
    return [func, ...members].map(({ name }) => [name, choice]);
  }

  private reshaped(func: Schedulable, choice: FuncChoice): FuncChoice {
    const stage = this.rng.weighted(upTo(choice.loops.length), (at) => {
      const { free, reduced } = func.loops[at];
      return pointsIn([...free, ...reduced]);
    });
    const placement = choice.placement?.name === 'compute_root' ? choice.placement : undefined;
    return withLoops({ ...choice, placement }, stage, this.space.propose(func.loops[stage], this.rng));
  }

  /** Changes one factor; or, of a tile, doubles one side and halves the other. */
  private nudged(choice: FuncChoice): FuncChoice {
    const { rng } = this;
    const isFactor = (arg: string | number): arg is number => typeof arg === 'number';
    const withFactors = choice.loops.flat().filter(({ args }) => args.some(isFactor));
    if (withFactors.length === 0) return choice;
    const chosen = rng.pick(withFactors);
    const [first, second] = rng.shuffled(upTo(chosen.args.length).filter((at) => isFactor(chosen.args[at])));
    const factor = Number(chosen.args[first]);
    const changed = Math.max(1, rng.pick([factor * 2, factor * 2, Math.ceil(factor / 2), factor + 1, factor - 1]));
    let args = chosen.args.with(first, changed);
    if (second !== undefined && rng.chance(0.6)) {
      args = args.with(second, Math.ceil((Number(args[second]) * factor) / changed));
    }
    return replacing(choice, chosen, [{ ...chosen, args }]);
  }

  /** Leaves one decision to the target. */
  private lessened(choice: FuncChoice): FuncChoice {
    const dropped = this.rng.pick([...(choice.placement ? [choice.placement] : []), ...choice.loops.flat()]);
    return dropped === choice.placement ? { loops: choice.loops } : replacing(choice, dropped, []);
  }

  /** Computes the Func for each tile of a reader. */
  private nested(func: Schedulable, candidate: Candidate): Changes {
    const reader = this.rng.pick(func.consumers);
    const around = present(candidate.get(reader.name), reader.name);
    if (isOnHost(around)) return [];
    const tiled = around.loops.flat().length > 0 ? around : this.reshaped(reader, around);
    const [loop] = tiled.loops.flat()[0]?.args ?? [];
    if (loop === undefined) return [];
    const loops = func.loops.map(() => []);
    return [
      [reader.name, tiled],
      [func.name, { placement: directive('compute_at', reader.name, loop), loops }],
    ];
  }
}

const replacing = (choice: FuncChoice, old: WrittenDirective, others: readonly WrittenDirective[]): FuncChoice => ({
  ...choice,
  loops: choice.loops.map((own) => own.flatMap((one) => (one === old ? others : one))),
});
