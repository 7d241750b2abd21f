import { refuse } from '../../support/diagnostic.js';
import type { Span } from '../../support/span.js';
import type { Value } from '../values/arithmetic.js';
import { onlyRVar } from './members.js';
import type { Program } from './program.js';
import type { Meaning } from './scope.js';

/** Refuses a meaning that is no single value. */
export function asValue(program: Program, meaning: Meaning, span: Span): Value {
  switch (meaning.kind) {
    case 'domain':
      return onlyRVar(program.nodes, meaning.domain, span);
    case 'tuple':
      return refuse('expected a single value, found a tuple', { span, help: 'choose a part, as in `f(x)[0]`' });
    case 'array':
    case 'macro':
    case 'type': {
      const { name, kind } = meaning;
      const kinds = [
        [kind !== 'array', `a ${kind}`],
        [program.isInput(name), 'an Input'],
        [program.states.has(name), 'a State'],
      ] as const;
      const what = kinds.find(([holds]) => holds)?.[1] ?? 'a Func';
      return refuse(`\`${name}\` is ${what}, not a value`, { span, help: `call it: \`${name}(…)\`` });
    }
    default:
      return meaning;
  }
}
