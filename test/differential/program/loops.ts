/** States, and the `iterate` blocks that change them. */
import type { Choices } from '../choices.js';
import type { Draft, Source } from './draft.js';
import { applied, converted, expression, isNumber, someConstant, stencil } from './expressions.js';
import { FuncWriter } from './func-writer.js';
import { constant, type Index } from './indices.js';
import { readAt, type Scope } from './reads.js';
import { slice, someUpdate } from './updates.js';

/** Adds a stage, or a loop, to the draft. */
export type WriteStep = (choices: Choices, draft: Draft) => void;

const isState = ({ version }: Source): boolean => version !== undefined;

/** Whether a State can be given it by name. */
const covers = (source: Source, { extents }: Pick<Source, 'extents'>): boolean =>
  source.part === undefined &&
  source.extents.length === extents.length &&
  extents.every((extent, dim) => extent <= source.extents[dim]);

/** For an expression of no Var. */
function singleScope(draft: Draft): Scope {
  const primary = draft.sources[draft.sources.length - 1];
  const aligned = primary.extents.map((extent) => constant(extent - 1));
  return { draft, primary, aligned, coordinates: [], isTotal: false, reads: draft.loopReads, repeats: 1 };
}

function byName(draft: Draft, source: Source): string {
  if (source.input) draft.declareInput(source);
  draft.stored.add(source.name);
  return source.name;
}

function declareState(choices: Choices, draft: Draft): Source {
  const newest = draft.sources.toReversed();
  const like = choices.chance('branches', 0.3) ? choices.pick('like', newest) : newest[0];
  const shape = choices.weighted('shape', { same: 6, cropped: 1, scalar: 1 });
  const crop = (extent: number, dim: number): number => extent - choices.int(`crop ${dim}`, 0, Math.min(3, extent - 1));
  const extents = { same: () => like.extents, cropped: () => like.extents.map(crop), scalar: () => [] }[shape]();
  const type = choices.chance('retyped', 0.15) ? draft.pickType(choices) : like.type;
  const kind = choices.weighted('first', { array: covers(like, { extents }) && 6, constant: 1, single: 1 });
  const first = {
    array: () => byName(draft, like),
    constant: () => someConstant(choices, type),
    single: () => expression(choices.part('first'), singleScope(draft), type, 1),
  }[kind]();
  const name = draft.newName('s');
  draft.lines.push(`State<${type}> ${name}(${extents.join(', ')}) = ${first};`);
  draft.states.set(name, choices);
  const state = { name, type, extents, isTotal: false, version: name };
  draft.sources.push(state);
  return state;
}

/** A Func with the State's extents, which depends on the newest array. */
function writeNext(choices: Choices, draft: Draft, state: Source): string {
  const newest = draft.sources[draft.sources.length - 1];
  const { type, extents } = state;
  const kind = choices.weighted('next', { plain: 4, any: 3, stencil: extents.length > 0 && 2, edited: 2, grown: 2 });
  const writer = new FuncWriter(draft, choices, kind === 'stencil' ? state : newest, type, extents, {
    isSingle: true,
    totalShare: 0.2,
  });
  const scope = writer.scopeAt(writer.vars);
  const read = (name: string, source: Source, at: readonly Index[]): string =>
    converted(readAt(choices.part(name), scope, source, at), source.type, type);
  const old = read('old', state, writer.vars);
  if (kind === 'edited' || kind === 'grown') {
    writer.define(scope, old);
    if (!writer.func.isTotal) writer.copies = state;
    for (const update of choices.list('updates', 1, 2)) (kind === 'grown' ? slice : someUpdate)(update, writer);
  } else {
    const fresh = {
      plain: () => read('newest', newest, scope.aligned),
      any: () => expression(choices.part('value'), scope, type, choices.int('depth', 0, 2)),
      stencil: () => stencil(choices.part('value'), scope, type),
    }[kind]();
    writer.define(scope, applied(isNumber(type) ? choices.pick('operator', ['+', '+', '-', '*']) : '^', fresh, old));
  }
  return byName(draft, draft.add(writer.func));
}

function someNext(choices: Choices, draft: Draft, state: Source): string {
  const known = draft.sources.filter((source) => source.name !== state.name && covers(source, state)).toReversed();
  const others = known.filter(isState);
  const kind = choices.weighted('value', {
    new: 8,
    known: known.length > 0 && 2,
    swap: others.length > 0 && 4,
    single: 0.7,
  });
  if (kind === 'new') return writeNext(choices.part('func'), draft, state);
  if (kind === 'single') return expression(choices.part('single'), singleScope(draft), state.type, 1);
  return byName(draft, choices.pick('array', kind === 'swap' ? others : known));
}

function someCondition(choices: Choices, draft: Draft, counter: Index): string {
  const late = `${counter.text} >= ${choices.int('from', 0, 2)}`;
  if (choices.chance('by the counter', 0.25)) return late;
  const data = expression(choices.part('value'), singleScope(draft), 'bool', choices.int('depth', 0, 1));
  return `${late} && ${data}`;
}

export function writeLoop(choices: Choices, draft: Draft, writeStep: WriteStep): void {
  const visible = new Map(draft.sources.filter(isState).map((state) => [state.name, state]));
  const known = [...visible.values()].filter((_, at) => choices.chance(`carries ${at}`, 0.5));
  const fresh = choices.list('states', known.length > 0 ? 0 : 1, choices.pick('most states', [1, 1, 2, 3]));
  const carried = [...known, ...fresh.map((own) => declareState(own, draft))];
  /** The boundary conditions on its earlier values do not follow a State. */
  const renew = (): Source[] => {
    const renewed = carried.map((state) => ({ ...state, version: draft.newName(`${state.name}v`) }));
    draft.sources.push(...renewed);
    for (const [at, source] of draft.sources.entries())
      draft.sources[at] = renewed.find(({ name }) => name === source.name) ?? source;
    return renewed;
  };

  const trips = choices.pick('trips', [2, 2, 2, 3, 3, 1, 0, draft.counters.length > 0 ? 2 : 5]);
  const hasParams = choices.chance('a Param', 0.3);
  const limit = hasParams ? draft.newIndexParam(choices, trips || -choices.int('below', 0, 1) + 0).text : trips;
  const counter = { text: draft.newName('step'), min: 0, max: Math.max(0, trips - 1), isOpen: false, hasParams };
  draft.lines.push(`iterate (${counter.text}, ${limit}) {`);
  draft.inBlock(counter, () => {
    const states = renew();
    for (const step of choices.list('body', 0, choices.pick('most stages', [1, 2, 3]))) writeStep(step, draft);
    for (const [at, state] of states.entries()) {
      const current = draft.sources.findLast(({ name }) => name === state.name) ?? state;
      const next = someNext(choices.part(`next ${at}`), draft, current);
      draft.lines.push(`${state.name} = ${next};`);
    }
    if (!choices.chance('until', 0.35)) return;
    const condition = someCondition(choices.part('until'), draft, counter);
    draft.lines.push(`until (${condition});`);
  });
  draft.lines.push('}');
  renew();
}

const MAX_NESTING = 2;

/** Each step is a stage that `writeStage` writes, or now and then a loop of such steps. */
export function withLoops(writeStage: WriteStep): WriteStep {
  const writeStep: WriteStep = (choices, draft) => {
    const mayLoop = draft.counters.length < MAX_NESTING;
    if (mayLoop && draft.draws(choices, 'loop', 0.1 / (1 + draft.counters.length)))
      writeLoop(choices.part('loop'), draft, writeStep);
    else writeStage(choices, draft);
  };
  return writeStep;
}
