/** A random algorithm, valid by construction, for any target. */
import type { Choices } from '../choices.js';
import type { Language } from '../profile.js';
import { Draft, type Func } from './draft.js';
import { someExtents } from './shapes.js';
import { writeStage, writeTranscendentalStage } from './stages.js';

export interface Program {
  readonly draft: Draft;
  readonly outputs: ReadonlySet<Func>;
}

export function writeProgram(choices: Choices, language: Language): Program {
  const draft = new Draft(language);
  const extents = someExtents(choices.part('size'));
  for (const input of choices.list('more inputs', 0, 2)) {
    const kind = input.weighted('size', { same: 5, lower: extents.length > 1 && 2, own: 2 });
    const own = { same: () => extents, lower: () => extents.slice(0, -1), own: () => someExtents(input) }[kind]();
    draft.sources.push(draft.newInput(input, own));
  }
  draft.sources.push(draft.newInput(choices.part('input'), extents));

  for (const stage of choices.list('stages', 1, choices.pick('most stages', [3, 3, 5, 5, 8]))) {
    const func = writeStage(stage, draft);
    draft.funcs.push(func);
    draft.sources.push(func);
  }
  if (draft.has('transcendentals') && choices.chance('transcendental', 0.07)) {
    draft.funcs.push(writeTranscendentalStage(choices.part('last stage'), draft));
  }

  const isRead = ({ name }: Func): boolean =>
    draft.funcs.some(({ definitions }) => definitions.some(({ reads }) => reads.has(name)));
  const outputs = new Set(draft.funcs.filter((func) => !isRead(func) || func.choices.chance('output', 0.15)));
  for (const func of outputs) {
    const isCropped = func.choices.chance('cropped', 0.1);
    const shown = func.extents.map((extent, dim) =>
      isCropped ? extent - func.choices.int(`crop ${dim}`, 0, extent - 1) : extent,
    );
    draft.lines.push(`Output ${func.name}(${shown.join(', ')});`);
  }
  return { draft, outputs };
}
