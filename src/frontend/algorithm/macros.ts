import { getOrInsert } from '../../support/collections.js';
import { PimcError, refuse } from '../../support/diagnostic.js';
import { isMistake, plural } from '../problems.js';
import type { ExpressionOf, Name } from '../syntax/tree.js';
import type { Nodes } from '../values/nodes.js';
import { type Macro, type Meaning, Scope } from './scope.js';

export class Expansions {
  private readonly open = new Set<Macro>();
  private readonly results = new Map<Macro, Map<string, Meaning>>();

  constructor(private readonly nodes: Nodes) {}

  get isExpanding(): boolean {
    return this.open.size > 0;
  }

  checkCall(name: string, macro: Macro, { args, span }: ExpressionOf<'call'>): void {
    const { parameters } = macro;
    if (args.length !== parameters.length) {
      refuse(`\`${name}\` takes ${plural(parameters.length, 'argument')}, but is given ${args.length}`, {
        span,
        help: `write \`${name}(${parameters.map((parameter) => parameter.name).join(', ')})\``,
      });
    }
    if (this.open.has(macro)) {
      refuse(`\`${name}\` expands to itself`, {
        span,
        help: 'a macro cannot be recursive; use `for` and indexed Funcs',
      });
    }
  }

  /** `evaluate` gives the meaning of the body, in a scope that binds the parameters. */
  expand(use: Name, macro: Macro, args: readonly Meaning[], evaluate: (scope: Scope) => Meaning): Meaning {
    const known = getOrInsert(this.results, macro, () => new Map<string, Meaning>());
    const key = args.map((arg) => this.keyOf(arg)).join();
    const earlier = known.get(key);
    if (earlier) return earlier;

    const scope = new Scope(macro.scope);
    for (const [i, { name, span }] of macro.parameters.entries()) {
      scope.bind(name, { what: 'an expression', meaning: args[i], span });
    }
    this.open.add(macro);
    try {
      const result = evaluate(scope);
      known.set(key, result);
      return result;
    } catch (error) {
      if (!isMistake(error) || this.open.size > 1) throw error;
      const note = { message: `in this use of \`${use.name}\``, span: use.span };
      throw new PimcError(error.diagnostics.map((found) => ({ ...found, notes: [...(found.notes ?? []), note] })));
    } finally {
      this.open.delete(macro);
    }
  }

  /** Arguments with one key expand alike. */
  private keyOf(meaning: Meaning): string {
    switch (meaning.kind) {
      case 'integer':
      case 'real':
        return `${meaning.kind} ${Object.is(meaning.value, -0) ? '-0' : meaning.value}`;
      case 'array':
        return meaning.name;
      case 'type':
        return `type ${meaning.type}`;
      case 'tuple':
        return `{${meaning.parts.map((part) => this.keyOf(part))}}`;
      case 'macro':
        return `macro ${meaning.macro.body.span.line}:${meaning.macro.body.span.column}`;
      case 'domain':
        return meaning.domain.vars[0].name;
      default:
        return String(this.nodes.idOf(meaning));
    }
  }
}
