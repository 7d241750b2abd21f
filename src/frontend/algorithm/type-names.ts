/** `type T = f32;`, and `real`: names for types, which `-D` may override. */

import { listNames } from '../../ir/directives.js';
import type { ScalarType } from '../../support/scalar-type.js';
import { giveUp, type Problems } from '../problems.js';
import type { Name, StatementOf } from '../syntax/tree.js';
import { resolveType, TYPE_NAMES } from '../values/types.js';
import type { Meaning, Scope } from './scope.js';

export const REAL = 'real';

export const isTypeName = (name: string): boolean => name === REAL || TYPE_NAMES.has(name);

/** From `-D`. A number sets a const, and a string a type. */
export type Defines = Readonly<Record<string, number | string>>;

export function splitDefines(defines: Defines = {}): {
  consts: Record<string, number>;
  typeNames: Map<string, string>;
} {
  const [consts, typeNames]: [[string, number][], [string, string][]] = [[], []];
  for (const [name, value] of Object.entries(defines)) {
    if (typeof value === 'string') typeNames.push([name, value]);
    else consts.push([name, value]);
  }
  return { consts: Object.fromEntries(consts), typeNames: new Map(typeNames) };
}

export class TypeNames {
  /** Whether the program depends on its target's `real`. */
  usesReal = false;
  /** Those that `-D` may set. */
  private readonly declared = new Set([REAL]);

  /** `real` is the target's, and `given` are from `-D`. */
  constructor(
    private readonly real: ScalarType,
    private readonly given: ReadonlyMap<string, string>,
  ) {}

  /** The type that a `type` statement, or the target, gives a name. Any other meaning of the name does not hide it. */
  find(name: string, scope: Scope): ScalarType | undefined {
    const binding = scope.find(name);
    if (binding?.what === 'a type') return binding.meaning?.kind === 'type' ? binding.meaning.type : giveUp();
    if (binding?.meaning?.kind === 'type') return binding.meaning.type;
    if (name !== REAL) return undefined;
    this.usesReal = true;
    return this.override(REAL) ?? this.real;
  }

  resolve(written: Name, scope: Scope): ScalarType {
    return this.find(written.name, scope) ?? resolveType(written);
  }

  declare({ name, type }: StatementOf<'type'>, scope: Scope, isTopLevel: boolean): Meaning {
    if (isTopLevel) this.declared.add(name);
    const declared = this.resolve(type, scope);
    return { kind: 'type', name, type: (isTopLevel && this.override(name)) || declared };
  }

  /** Reports each `-D` that gives a type to something else. */
  reportUnknown(problems: Problems): void {
    for (const [name, type] of this.given) {
      if (this.declared.has(name)) problems.attempt(() => this.override(name));
      else {
        problems.error(`\`-D ${name}=${type}\`: the program has no type \`${name}\``, {
          help: `a const takes a whole number; the types that \`-D\` can set are ${listNames(this.declared)}`,
        });
      }
    }
  }

  private override(name: string): ScalarType | undefined {
    const given = this.given.get(name);
    if (given !== REAL) return given === undefined ? undefined : resolveType({ name: given });
    this.usesReal = true;
    return (name !== REAL && this.override(REAL)) || this.real;
  }
}
