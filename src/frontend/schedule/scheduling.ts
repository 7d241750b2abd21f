/** Applies the schedule statements to the finished algorithm. */

import { computeAt, listNames, loopDirectiveOf, place, type Site, stageOfUpdate } from '../../ir/directives.js';
import type { Func, Pipeline } from '../../ir/pipeline.js';
import { Consumers, checkPlacements } from '../../ir/placement.js';
import type { FuncSchedule, Schedule } from '../../ir/schedule.js';
import { refuse } from '../../support/diagnostic.js';
import type { Program } from '../algorithm/program.js';
import type { TupleDraft } from '../algorithm/scope.js';
import { exceeded, LIMITS } from '../limits.js';
import type { Name } from '../syntax/tree.js';
import { REFERENCE } from '../targets.js';
import type { Chain, Directive } from './directive-calls.js';

type Placing = { readonly site: Site; readonly directive: Exclude<Directive, { kind: 'loops' | 'update' }> };

/** The targets that claim a directive as their own. One that none claims serves them all. */
export type TargetsOf = (directive: string) => readonly string[];

export const chainsFor = (chains: readonly Chain[], target: string): Chain[] =>
  chains.filter((chain) => (chain.target ?? target) === target);

/** The schedule for `target`. The blocks of other targets are checked too, so that their mistakes are reported as well. */
export function buildSchedule(
  program: Program,
  pipeline: Pipeline,
  chains: readonly Chain[],
  target: string,
  targetsOf: TargetsOf = () => [],
): Schedule {
  if (chains.length === 0) return [];
  const consumers = new Consumers(pipeline);
  const scheduleFor = (wanted: string): Schedule =>
    new Scheduler(program, consumers, target, targetsOf).build(chainsFor(chains, wanted));
  for (const other of new Set(chains.map((chain) => chain.target))) if (other && other !== target) scheduleFor(other);
  return scheduleFor(target);
}

class Scheduler {
  private readonly entries = new Map<string, FuncSchedule>();
  private readonly funcs: ReadonlyMap<string, Func>;
  private readonly directiveCounts = new Map<string, number>();
  private readonly placings = new Map<string, Placing>();
  /** Funcs with a refused directive: the later ones would name loops that it did not make. */
  private readonly failed = new Set<string>();

  constructor(
    private readonly program: Program,
    private readonly consumers: Consumers,
    private readonly target: string,
    private readonly targetsOf: TargetsOf,
  ) {
    this.funcs = new Map(consumers.pipeline.funcs.map((func) => [func.name, func]));
  }

  build(chains: readonly Chain[]): Schedule {
    const { problems } = this.program;
    const attempt = (name: string, action: () => void): void => {
      if (!this.failed.has(name) && !problems.attempt(action)) this.failed.add(name);
    };
    for (const chain of chains) attempt(chain.func.name, () => this.apply(chain));
    // As in Halide, `compute_at` may name a loop that a later statement makes.
    for (const [name, placing] of this.placings) attempt(name, () => this.place(placing));
    if (this.failed.size > 0) return this.schedule;

    this.rootHosts();
    this.placeTerms();
    for (const diagnostic of checkPlacements(this.consumers, this.schedule)) problems.add(diagnostic);
    for (const entry of this.schedule) {
      const span = entry.placement?.kind === 'host' && loopDirectiveOf(entry);
      if (span)
        problems.warn(`\`${entry.func}\` runs on the host, where loop directives have no effect`, {
          span,
          help: 'remove them',
        });
    }
    return this.schedule;
  }

  private get schedule(): Schedule {
    return [...this.entries.values()];
  }

  /** A directive searches and copies the schedule that it is given, so it gets only the Funcs that it names. */
  private edit(funcs: readonly Func[], directive: (part: Schedule) => Schedule): void {
    const part = funcs.flatMap(({ name }) => this.entries.get(name) ?? []);
    for (const entry of directive(part)) this.entries.set(entry.func, entry);
  }

  /** The Funcs that a name stands for, and for each of its definitions theirs. Some may feed no Output. */
  private resolve({ name, span }: Name): { pieces: string[]; definitions?: TupleDraft['definitions'] } {
    const { tuples, states, funcs } = this.program;
    const several = tuples.get(name) ?? states.get(name);
    if (several) return { ...several, pieces: [...several.pieces] };
    if (!funcs.has(name) && 'extents' in this.program.array({ name, span }))
      refuse(`\`${name}\` is an Input, and has no schedule`, { span, help: 'schedule a Func that reads it' });
    return { pieces: [name] };
  }

  private apply(chain: Chain): void {
    const { name, span } = chain.func;
    const { pieces, definitions } = this.resolve(chain.func);
    const funcs = pieces.flatMap((piece) => this.funcs.get(piece) ?? []);
    if (funcs.length === 0) {
      const isState = this.program.states.has(name);
      this.program.problems.warn(
        `\`${name}\` ${isState ? 'is a State' : 'feeds no Output'}, so its schedule has no effect`,
        {
          span,
          help: isState ? 'schedule the Funcs that give it its values' : 'use the Func, or remove this statement',
        },
      );
      return;
    }
    // A Func of tuples has the updates that were written, whatever they became.
    const asWritten = { name, updates: definitions?.slice(1) ?? funcs[0].updates };
    let written = 0;
    for (const directive of chain.directives) {
      const count = (this.directiveCounts.get(name) ?? 0) + 1;
      if (count > LIMITS.directivesOfFunc) throw exceeded('directivesOfFunc', directive.span);
      this.directiveCounts.set(name, count);
      this.checkTarget(directive, chain);
      const { span } = directive;
      if (directive.kind === 'update') written = stageOfUpdate(asWritten, directive.index, span);
      else if (directive.kind !== 'loops')
        for (const func of funcs) this.choosePlacing({ site: { func, stage: 0, span }, directive });
      else {
        for (const { func: piece, stage } of definitions?.[written] ??
          pieces.map((func) => ({ func, stage: written }))) {
          const func = this.funcs.get(piece);
          if (func) this.edit([func], (part) => directive.apply(part, { func, stage, span }));
        }
      }
    }
  }

  private checkTarget({ name, span }: Directive, chain: Chain): void {
    const target = chain.target ?? this.target;
    const owners = this.targetsOf(name);
    if (owners.length === 0 || owners.includes(target) || target === REFERENCE) return;
    refuse(`\`${name}\` is a directive of ${owners.join(' and ')}, but this statement is for ${target}`, {
      span,
      help: `move it into \`schedule ${owners[0].replaceAll('-', '_')} { }\`; \`tile\`, \`parallel\` and \`vectorize\` serve every target`,
    });
  }

  /** The last placement holds. A Func on the host is a root Func too, so those two do not conflict. */
  private choosePlacing(placing: Placing): void {
    const { func, span } = placing.site;
    const { kind, name } = placing.directive;
    const earlier = this.placings.get(func.name)?.directive;
    if (earlier?.kind === 'host' && kind === 'root') return;
    if (earlier && (kind === 'at' || earlier.kind !== kind) && !(earlier.kind === 'root' && kind === 'host')) {
      this.program.problems.warn(`this \`${name}\` replaces an earlier \`${earlier.name}\` of \`${func.name}\``, {
        span,
        notes: [{ message: 'which has no effect', span: earlier.span }],
        help: 'remove one',
      });
    }
    this.placings.set(func.name, placing);
  }

  private place({ site, directive }: Placing): void {
    const { func, span } = site;
    if (directive.kind !== 'at') {
      this.edit([func], (part) => place(part, func, { kind: directive.kind, span }));
      return;
    }
    const { name } = directive.consumer;
    if (this.failed.has(name)) return;
    if (this.resolve(directive.consumer).pieces[0] !== name) {
      refuse(`\`${func.name}\` cannot be computed at \`${name}\`, which stands for several Funcs`, {
        span,
        help: 'use `compute_root()` or `compute_inline()`',
      });
    }
    const consumer = this.funcs.get(name);
    const readers = this.consumers.transitive(func.name);
    const stages = readers.filter((reader) => reader.func === consumer).map((reader) => reader.stage);
    if (!consumer || stages.length === 0) {
      const choices = listNames(new Set(readers.map((reader) => reader.func.name)));
      refuse(`\`${func.name}\` cannot be computed at \`${name}\`, which does not consume it`, {
        span,
        help:
          choices && !this.consumers.isOutput(func.name)
            ? `its consumers are ${choices}`
            : 'it is an Output: use `compute_root()`',
      });
    }
    stages.sort((a, b) => a - b);
    this.edit([consumer, func], (part) => computeAt(part, site, consumer, stages, directive.loop));
  }

  /** No statement can name the terms of an `argmin`, so they go to the host with their readers. */
  private placeTerms(): void {
    for (const name of [...this.program.termFuncs].reverse()) {
      const func = this.funcs.get(name);
      const placements = this.consumers.direct(name).map((reader) => this.entries.get(reader.func.name)?.placement);
      const [placement] = placements;
      if (func && placement && placements.every((each) => each?.kind === 'host'))
        this.edit([func], (part) => place(part, func, placement));
    }
  }

  /** A Func that another is computed in must keep its loops, so the target may not inline it. */
  private rootHosts(): void {
    for (const { placement } of this.schedule) {
      const host = placement?.kind === 'at' && !this.placings.has(placement.func) && this.funcs.get(placement.func);
      if (host) this.edit([host], (part) => place(part, host, { kind: 'root', span: placement.span }));
    }
  }
}
