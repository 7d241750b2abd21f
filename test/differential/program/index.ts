/** A random algorithm, valid by construction, for any target. */
import type { Choices } from '../choices.js';
import type { Language } from '../profile.js';
import { Draft, type Func, type Source } from './draft.js';
import { type WriteStep, withLoops } from './loops.js';
import { someExtents } from './shapes.js';
import { writeStage, writeTranscendentalStage } from './stages.js';

export interface Program {
  readonly draft: Draft;
  readonly outputs: ReadonlySet<Source>;
}

export const addStage: WriteStep = (choices, draft) => void draft.add(writeStage(choices, draft));

export function writeProgram(choices: Choices, language: Language, writeStep = addStage): Program {
  const draft = new Draft(language);
  const extents = someExtents(choices.part('size'));
  for (const input of choices.list('more inputs', 0, 2)) {
    const kind = input.weighted('size', { same: 5, lower: extents.length > 1 && 2, own: 2 });
    const own = { same: () => extents, lower: () => extents.slice(0, -1), own: () => someExtents(input) }[kind]();
    draft.sources.push(draft.newInput(input, own));
  }
  draft.sources.push(draft.newInput(choices.part('input'), extents));

  for (const stage of choices.list('stages', 1, choices.pick('most stages', [3, 3, 5, 5, 8])))
    withLoops(writeStep)(stage, draft);
  if (draft.has('transcendentals') && choices.chance('transcendental', 0.07)) {
    draft.add(writeTranscendentalStage(choices.part('last stage'), draft));
  }
  const outputs = writeOutputs(draft);
  nameTypes(choices.part('type names'), draft);
  return { draft, outputs };
}

function writeOutputs(draft: Draft): Set<Source> {
  const visible = new Map(draft.sources.map((source) => [source.name, source]));
  const last = draft.sources[draft.sources.length - 1];
  const isRead = ({ name }: Func): boolean =>
    draft.stored.has(name) || draft.funcs.some(({ definitions }) => definitions.some(({ reads }) => reads.has(name)));
  const shown: [Source, Choices][] = [
    ...draft.funcs
      .filter((func) => visible.has(func.name) && (!isRead(func) || func.choices.chance('output', 0.15)))
      .map((func): [Source, Choices] => [func, func.choices]),
    ...[...draft.states].flatMap(([name, choices]): [Source, Choices][] => {
      const state = visible.get(name);
      return state && (name === last.name || !choices.chance('hidden', 0.3)) ? [[state, choices]] : [];
    }),
  ];
  for (const [{ name, extents }, choices] of shown) {
    const isCropped = choices.chance('cropped', 0.1);
    const sides = extents.map((extent, dim) =>
      isCropped ? extent - choices.int(`cut ${dim}`, 0, extent - 1) : extent,
    );
    draft.lines.push(`Output ${name}(${sides.join(', ')});`);
  }
  return new Set(shown.map(([source]) => source));
}

/** Calls one of the program's types by a name. */
function nameTypes(choices: Choices, draft: Draft): void {
  if (!draft.draws(choices, 'named', 0.1)) return;
  const { lines, language, options } = draft;
  const form = choices.pick('form', ['declared', 'overridden', 'real', 'real'] as const);
  const type =
    form === 'real' && language.real && !choices.chance('other', 0.3) ? language.real : draft.sources[0].type;
  const name = form === 'real' ? 'real' : 'T';
  for (const [at, line] of lines.entries()) lines[at] = line.replace(new RegExp(`\\b${type}\\b`, 'g'), name);
  if (form !== 'real') lines.unshift(`type T = ${form === 'declared' ? type : 'real'};`);
  if (form === 'overridden' || (form === 'real' && type !== language.real))
    Object.assign(options, { defines: { [name]: type } });
}
