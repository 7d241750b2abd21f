import type { Pipeline } from '../../ir/pipeline.js';
import type { Subject } from '../../ir/written.js';
import { upTo } from '../../support/integers.js';
import type { Program } from '../algorithm/program.js';

/** What a statement can name, in the pipeline's order. Some of a subject's Funcs may feed no Output. */
export function subjectsOf({ tuples, states }: Program, { funcs }: Pipeline): Subject[] {
  const owners = new Map<string, Subject>();
  for (const owner of [...tuples.values(), ...states.values()]) {
    const pieces = [...owner.pieces];
    const definitions = 'definitions' in owner ? owner.definitions : [pieces.map((func) => ({ func, stage: 0 }))];
    const subject = { name: owner.name, funcs: pieces, definitions };
    for (const piece of pieces) owners.set(piece, subject);
  }
  const subjects = funcs.flatMap(({ name, updates }) => {
    const definitions = upTo(updates.length + 1).map((stage) => [{ func: name, stage }]);
    // Only the Funcs that the compiler makes have a dot in their names.
    return owners.get(name) ?? (name.includes('.') ? [] : { name, funcs: [name], definitions });
  });
  return [...new Set(subjects)];
}
