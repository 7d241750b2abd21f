/** A short chain of small Funcs with simple values, each of which reads the one before it around its own point. */
import type { Choices } from '../choices.js';
import type { Language } from '../profile.js';
import { declareDomain } from './domains.js';
import { Draft, type Func, type Source } from './draft.js';
import { converted, dataIndex } from './expressions.js';
import { FuncWriter } from './func-writer.js';
import type { Program } from './index.js';
import { constant, type Index, plus, shifted } from './indices.js';
import { distorted, readAt, type Scope } from './reads.js';
import { someUpdate } from './updates.js';

const MAX_EXTENT = 11;
/** Its sums wrap, so they are exact in any order, and a wrong term always shows. */
const TYPE = 'i32';
/** Of the Funcs, those that are read past their extents with no clamp, so that a halo follows the tile. */
const TOTAL_SHARE = 0.85;

/** A weighted sum of a few reads. */
function taps(choices: Choices, scope: Scope): string {
  const { primary, aligned } = scope;
  const terms = choices.list('taps', 2, 3).map((tap, n) => {
    const indices = aligned.map((index, dim): Index => {
      const own = tap.part(`index ${dim}`);
      const extent = primary.extents[dim];
      const kind = own.weighted('kind', { near: 24, distorted: 2, gathered: 0.4 });
      if (kind === 'near') return shifted(index, own.signed('by', 2));
      return kind === 'distorted' ? distorted(own, scope, index, extent) : dataIndex(own, scope, extent, 0);
    });
    return `${2 * n + 3} * ${converted(readAt(choices, scope, primary, indices), primary.type, TYPE)}`;
  });
  return terms.join(' + ');
}

/** Adds more reads of the same producer: at each point, or over a short window. */
function addToEachPoint(choices: Choices, writer: FuncWriter): void {
  const { draft, vars } = writer;
  const dim = choices.int('dim', 0, vars.length - 1);
  const domain = declareDomain(draft, choices.chance('windowed', 0.5) ? [[0, choices.int('side', 1, 3)]] : []);
  const scope = writer.newScope(vars.with(dim, plus(vars[dim], domain.vars[0] ?? constant(0))));
  writer.update(scope, domain, vars, `${writer.at(vars)} + (${taps(choices, scope)})`, false);
}

function writeLink(choices: Choices, draft: Draft, primary: Source): Func {
  const writer = new FuncWriter(draft, choices, primary, TYPE, primary.extents, { totalShare: TOTAL_SHARE });
  const scope = writer.newScope(writer.vars);
  writer.define(scope, taps(choices, scope));
  const update = choices.weighted('update', { none: 14, added: 4, any: 1 });
  if (update === 'added') addToEachPoint(choices.part('added'), writer);
  if (update === 'any') someUpdate(choices.part('any'), writer);
  return writer.func;
}

export function writeChain(choices: Choices, language: Language): Program {
  const draft = new Draft({ ...language, dynamic: 0 });
  const extents = Array.from({ length: choices.pick('rank', [1, 1, 1, 2, 2, 2, 2, 2, 2, 3]) }, (_, dim) =>
    choices.int(`extent ${dim}`, dim < 2 ? 2 : 1, dim < 2 ? MAX_EXTENT : 2),
  );
  let last = draft.newInput(choices.part('input'), extents, TYPE);
  draft.sources.push(last);
  for (const link of choices.list('links', 2, choices.pick('most links', [2, 2, 3]))) {
    last = draft.add(writeLink(link, draft, last));
  }
  draft.lines.push(`Output ${last.name}(${extents.join(', ')});`);
  return { draft, outputs: new Set(draft.funcs.slice(-1)) };
}
