/**
 * The schedule directives, each a pure function from one schedule to the next. A directive refuses what it can see
 * is illegal; `checkPlacements` judges the finished whole.
 */

import { castDraft, type Draft, Immer } from 'immer';
import { refuse } from '../support/diagnostic.js';
import type { Span } from '../support/span.js';
import { didYouMean } from '../support/suggest.js';
import { isDynamic } from './domain.js';
import { type Func, pureVarsOf } from './pipeline.js';
import { independentRVars, reductionOf } from './reduction.js';
import {
  type FuncSchedule,
  firstDirective,
  innerOf,
  type Loop,
  type LoopKind,
  outerOf,
  type Placement,
  rootOf,
  type Schedule,
  type StageSchedule,
} from './schedule.js';

// Freezing would reach the spans, which the pipeline shares.
const { produce } = new Immer({ autoFreeze: false });

/** One definition of a Func (0 is the pure one, n + 1 is `update(n)`), and the directive applied to it. */
export interface Site {
  readonly func: Func;
  readonly stage: number;
  readonly span: Span;
}

/** A loop, as the user wrote it. */
export interface LoopName {
  readonly name: string;
  readonly span: Span;
}

/** Loop `whole` becomes `outer * factor + inner`. */
export interface Cut {
  readonly whole: LoopName;
  readonly outer: LoopName;
  readonly inner: LoopName;
  readonly factor: number;
}

type MarkedKind = Exclude<LoopKind, 'serial'>;

export const listNames = (names: Iterable<string>): string => [...names].map((name) => `\`${name}\``).join(', ');

/** A variable as the user wrote it, without the `#2` or `@2` that tells apart RVars of one name. */
export const writtenName = (variable: string): string => variable.replace(/[#@].*/, '');

export const describeDefinition = (func: string, stage: number): string =>
  stage === 0 ? `the pure definition of \`${func}\`` : `\`${func}.update(${stage - 1})\``;

/** The loops of each definition before any directive. */
export function defaultStages(func: Func): StageSchedule[] {
  const updateLoops = func.updates.map((update) => [
    ...update.domain.vars.map((rvar) => rvar.name),
    ...pureVarsOf(func, update),
  ]);
  return [func.vars, ...updateLoops].map((ids) => ({
    loops: ids.map((id) => ({ id, name: writtenName(id), kind: 'serial' })),
    splits: [],
  }));
}

/** The first directive that shaped any loop of a Func. */
export const loopDirectiveOf = ({ stages }: FuncSchedule): Span | undefined => stages.map(firstDirective).find(Boolean);

/** `update(n)`: the stage of that update. */
export function stageOfUpdate(func: { name: string; updates: readonly unknown[] }, index: number, span: Span): number {
  if (index >= 0 && index < func.updates.length) return index + 1;
  if (func.updates.length === 0) {
    refuse(`\`${func.name}\` has no updates`, { span, help: 'remove `.update()` to schedule its pure definition' });
  }
  const choices = listNames(func.updates.map((_, n) => `update(${n})`));
  return refuse(`\`${func.name}\` has no update ${index}`, { span, help: `choose from ${choices}` });
}

/** `compute_root`, `compute_inline` and `compute_on_host`. */
export function place(schedule: Schedule, func: Func, placement: Placement): Schedule {
  return produce(schedule, (draft) => {
    entryOf(draft, func).placement = castDraft(placement);
  });
}

/** `stages` are the definitions of `consumer` that need `func`. It is placed in each of them that has the loop. */
export function computeAt(
  schedule: Schedule,
  { func, span }: Site,
  consumer: Func,
  stages: readonly number[],
  loop: LoopName,
): Schedule {
  return produce(schedule, (draft) => {
    const definitions = entryOf(draft, consumer).stages;
    const found = definitions.flatMap(({ loops }, stage) => {
      const position = indexOfLoop(loops, loop.name);
      return position < 0 ? [] : { stage, loop: loops[position].id };
    });
    const levels = found.filter(({ stage }) => stages.includes(stage));
    if (levels.length === 0) {
      const usable = stages.flatMap((stage) => definitions[stage].loops);
      if (found.length === 0) refuseLoop(`\`${consumer.name}\``, usable, loop);
      const owners = found.map(({ stage }) => describeDefinition(consumer.name, stage));
      const root = `use \`${func.name}.compute_root()\``;
      const names = listNames(new Set(usable.map(({ name }) => name)));
      refuse(
        `\`${func.name}\` cannot be computed at loop \`${loop.name}\` of ${owners.join(' or ')}, which does not read it`,
        { span: loop.span, help: names ? `choose from ${names}, the loops in which it is read, or ${root}` : root },
      );
    }
    entryOf(draft, func).placement = { kind: 'at', func: consumer.name, name: loop.name, levels, span };
  });
}

export function split(schedule: Schedule, site: Site, cut: Cut): Schedule {
  return editLoops(schedule, site, (editor) => editor.split(cut));
}

/** Splits each loop, and orders the parts: all the inner ones inside all the outer ones. */
export function tile(schedule: Schedule, site: Site, cuts: readonly Cut[]): Schedule {
  return editLoops(schedule, site, (editor) => editor.tile(cuts));
}

/** Tiles, and distributes the tiles over the processing elements. */
export function ipimTile(schedule: Schedule, site: Site, cuts: readonly Cut[]): Schedule {
  return editLoops(schedule, site, (editor) => {
    editor.tile(cuts);
    for (const { outer } of cuts) editor.mark(outer, 'parallel');
  });
}

/** The named loops, innermost first, trade places among themselves. */
export function reorder(schedule: Schedule, site: Site, loops: readonly LoopName[]): Schedule {
  return editLoops(schedule, site, (editor) => editor.reorder(loops));
}

/**
 * `unroll`, `vectorize` and `parallel`. A factor splits the loop first; the outer part keeps the name, and it is the
 * one that `parallel` marks.
 */
export function markLoop(schedule: Schedule, site: Site, kind: MarkedKind, loop: LoopName, factor?: number): Schedule {
  return editLoops(schedule, site, (editor) => {
    if (factor === undefined) return editor.mark(loop, kind);
    const whole = { name: editor.find(loop).name, span: loop.span };
    const inner = { name: editor.unusedName(`${whole.name}.inner`), span: loop.span };
    editor.split({ whole, outer: whole, inner, factor });
    editor.mark(kind === 'parallel' ? whole : inner, kind);
  });
}

export function loadPgsm(schedule: Schedule, site: Site, loops: readonly LoopName[]): Schedule {
  return editLoops(schedule, site, (editor) => editor.stageReads(loops));
}

function entryOf(draft: Draft<Schedule>, func: Func): Draft<FuncSchedule> {
  const known = draft.findIndex((entry) => entry.func === func.name);
  if (known >= 0) return draft[known];
  const entry = castDraft<FuncSchedule>({ func: func.name, stages: defaultStages(func) });
  draft.push(entry);
  return entry;
}

function editLoops(schedule: Schedule, site: Site, edit: (editor: LoopEditor) => void): Schedule {
  return produce(schedule, (draft) => {
    const editor = new LoopEditor(draft, site);
    edit(editor);
    editor.checkUpdateOrder();
  });
}

/** A one-dimensional RDom `r` names its loop `r.x`. */
function indexOfLoop(loops: readonly Loop[], name: string): number {
  const exact = loops.findIndex((loop) => loop.name === name);
  if (exact >= 0 || loops.some((loop) => rootOf(loop.id).startsWith(`${name}.y`))) return exact;
  return loops.findIndex((loop) => loop.name === `${name}.x`);
}

function refuseLoop(owner: string, loops: readonly Loop[], wanted: LoopName): never {
  const names = new Set(loops.map((loop) => loop.name));
  const choices = names.size > 0 ? `its loops, innermost first, are ${listNames(names)}` : 'it has no loops';
  const guess = didYouMean(wanted.name, names);
  refuse(`${owner} has no loop \`${wanted.name}\``, {
    span: wanted.span,
    help: guess ? `${guess} ${choices}` : choices,
  });
}

/** A diagnostic outlives the draft that its span was read from. */
const detached = (span: Span | undefined): Span | undefined => span && { ...span };

class LoopEditor {
  private readonly stage: Draft<StageSchedule>;
  private readonly owner: string;

  constructor(
    private readonly draft: Draft<Schedule>,
    private readonly site: Site,
  ) {
    this.stage = entryOf(draft, site.func).stages[site.stage];
    this.owner = `\`${site.func.name}${site.stage === 0 ? '' : `.update(${site.stage - 1})`}\``;
  }

  find(loop: LoopName): Draft<Loop> {
    return this.stage.loops[this.positionOf(loop)];
  }

  unusedName(name: string): string {
    return this.stage.loops.some((loop) => loop.name === name) ? this.unusedName(`${name}_`) : name;
  }

  split({ whole, outer, inner, factor }: Cut): void {
    const { span, func, stage } = this.site;
    if (!Number.isInteger(factor) || factor < 1 || factor >= 2 ** 31) {
      refuse(`cannot split \`${whole.name}\` by ${factor}`, { span, help: 'use a factor from 1 to 2147483647' });
    }
    const position = this.positionOf(whole);
    const [loop] = this.stage.loops.splice(position, 1);
    const { id } = loop;
    const halves = [innerOf(id), outerOf(id)];
    [inner, outer].forEach(({ name, span: written }, half) => {
      if (this.stage.loops.some((other) => other.name === name)) {
        refuse(`${this.owner} already has a loop \`${name}\``, { span: written, help: 'give the new loop a new name' });
      }
      this.stage.loops.splice(position + half, 0, { ...loop, id: halves[half], name });
    });
    this.stage.splits.push({ id, factor, span });

    // The whole loop is gone, so `load_pgsm` and `compute_at` must refer to its halves.
    const { staging } = this.stage;
    if (staging) staging.loops = staging.loops.flatMap((staged) => (staged === id ? halves : staged));
    for (const { placement: at } of this.draft) {
      const levels = at?.kind === 'at' && at.func === func.name ? at.levels : [];
      for (const level of levels) if (level.stage === stage && level.loop === id) level.loop = outerOf(id);
    }
  }

  tile(cuts: readonly Cut[]): void {
    this.distinctPositions(cuts.map((cut) => cut.whole));
    for (const cut of cuts) this.split(cut);
    this.reorder([...cuts.map((cut) => cut.inner), ...cuts.map((cut) => cut.outer)]);
  }

  reorder(names: readonly LoopName[]): void {
    const positions = this.distinctPositions(names);
    const moved = positions.map((position) => this.stage.loops[position]);
    positions.sort((a, b) => a - b);
    for (const [i, position] of positions.entries()) this.stage.loops[position] = moved[i];
    this.stage.reordered = this.site.span;
  }

  mark(name: LoopName, kind: MarkedKind): void {
    const loop = this.find(name);
    // Both halves of a split inherit the kind of the whole, so either may take another.
    const isShared = this.stage.loops.some(
      (other) => other.id !== loop.id && rootOf(other.id) === rootOf(loop.id) && other.kind === loop.kind,
    );
    if (loop.kind !== 'serial' && loop.kind !== kind && !isShared) {
      refuse(`loop \`${loop.name}\` of ${this.owner} is already ${loop.kind}, and cannot be ${kind} too`, {
        span: this.site.span,
        notes: [{ message: `it was made ${loop.kind} here`, span: detached(loop.span) }],
        help: 'split it, and give each part its own kind',
      });
    }
    loop.kind = kind;
    loop.span = this.site.span;
  }

  stageReads(names: readonly LoopName[]): void {
    if (this.stage.staging) {
      refuse(`${this.owner} already has a \`load_pgsm\``, {
        span: this.site.span,
        notes: [{ message: 'the first is here', span: detached(this.stage.staging.span) }],
        help: 'name all the loops in one `load_pgsm`',
      });
    }
    const loops = this.distinctPositions(names).map((position) => this.stage.loops[position].id);
    this.stage.staging = { loops, span: this.site.span };
  }

  /** The points of an update that depend on each other must stay in the RDom's order. */
  checkUpdateOrder(): void {
    const { func, stage, span } = this.site;
    const update = func.updates[stage - 1];
    if (!update || reductionOf(func, update)) return;
    const independent = independentRVars(func, update);
    const ordered = update.domain.vars.map((rvar) => rvar.name).filter((name) => !independent.has(name));
    const bound = this.stage.loops.filter((loop) => ordered.includes(rootOf(loop.id)));
    const notes = [{ message: 'a point of this update may read or overwrite what another wrote', span: update.span }];

    const concurrent = bound.find((loop) => loop.kind === 'parallel' || loop.kind === 'vector');
    if (concurrent) {
      const free = this.stage.loops.filter((loop) => !bound.includes(loop)).map((loop) => loop.name);
      refuse(`a ${concurrent.kind} loop over \`${concurrent.name}\` would change the result of ${this.owner}`, {
        span,
        notes,
        help: free.length > 0 ? `choose from ${listNames(free)}` : 'all the loops of this update must run in order',
      });
    }
    // An inner half's id sorts before its outer half's.
    const rank = (loop: Loop): number => ordered.indexOf(rootOf(loop.id));
    const legal = bound.toSorted((a, b) => rank(a) - rank(b) || (a.id < b.id ? -1 : 1));
    if (legal.some((loop, i) => loop !== bound[i])) {
      refuse(`this order of loops would change the result of ${this.owner}`, {
        span,
        notes,
        help: `keep ${listNames(legal.map((loop) => loop.name))} in that order, innermost first`,
      });
    }
  }

  private positionOf(loop: LoopName): number {
    const position = indexOfLoop(this.stage.loops, loop.name);
    if (position < 0) refuseLoop(this.owner, this.stage.loops, loop);
    const domain = this.site.func.updates[this.site.stage - 1]?.domain;
    const { id } = this.stage.loops[position];
    if (domain && isDynamic(domain) && domain.vars.some(({ name }) => name === rootOf(id))) {
      refuse(`loop \`${loop.name}\` of ${this.owner} belongs to an RDom whose bounds are known only at run time`, {
        span: loop.span,
        help: 'schedule the Vars, and leave these loops to the target',
      });
    }
    return position;
  }

  private distinctPositions(names: readonly LoopName[]): number[] {
    const positions = names.map((name) => this.positionOf(name));
    const repeat = names.find((_, i) => positions.indexOf(positions[i]) !== i);
    if (repeat) refuse(`loop \`${repeat.name}\` is named twice`, { span: repeat.span, help: 'name each loop once' });
    return positions;
  }
}
