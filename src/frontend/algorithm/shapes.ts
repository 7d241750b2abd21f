/** What the caller says about sizes: `-D` values, and the shapes of the arrays bound to Inputs. */

import { listNames } from '../../ir/directives.js';
import { refuse } from '../../support/diagnostic.js';
import { printShape } from '../../support/nd-array.js';
import { didYouMean } from '../../support/suggest.js';
import { type Problems, plural } from '../problems.js';
import { type Expression, flatten, type Name, type Statement, type StatementOf } from '../syntax/tree.js';
import { linearIn, namesIn, type ValueOf } from './linear-extents.js';

const ONLY_INPUT = '';

const AXIS_ORDER = 'the first index of an Input is the last axis of its array: `a(W, H)` has shape (H, W)';

export const SETS_ONE_CONST =
  'an array sets one const of a sum or a multiple, such as `2 * N + 1`, and `-D` any others';

/** What a bound array says of one extent of its Input. */
interface Equation {
  readonly input: StatementOf<'input'>;
  readonly extent: Expression;
  readonly names: readonly string[];
  readonly size: number;
  /** The array, as the subject of a message. */
  readonly origin: string;
}

interface Given {
  readonly value: number;
  readonly origin: string;
}

/** The Input that is being declared, and the consts that it can see. */
interface Site {
  readonly input: StatementOf<'input'>;
  readonly known: ValueOf;
}

/** An extent as the source has it. */
export const textOf = ({ span }: Expression): string =>
  span.lineText.slice(span.column - 1, span.column - 1 + span.length);

export class Shapes {
  private readonly defines: ReadonlyMap<string, number>;
  private readonly shapes: ReadonlyMap<string, readonly number[]>;
  private readonly inputNames: ReadonlySet<string>;
  private readonly topLevel: ReadonlySet<Statement>;
  private readonly equations: readonly Equation[];
  private readonly constNames = new Set<string>();

  constructor(
    statements: readonly Statement[],
    defines: Record<string, number> = {},
    shapes: Record<string, readonly number[]> = {},
  ) {
    const declarations = flatten(statements).filter((statement) => statement.kind === 'input');
    this.defines = new Map(Object.entries(defines));
    this.shapes = new Map(Object.entries(shapes));
    this.inputNames = new Set(declarations.map(({ name }) => name));
    this.topLevel = new Set(statements);
    this.equations = declarations.flatMap((input) => this.equationsOf(input));
    for (const { name } of declarations.flatMap(({ extents }) => extents.flatMap(namesIn))) this.constNames.add(name);
  }

  /** The shape bound to an Input, in NumPy's order. */
  shapeOf(input: string): readonly number[] | undefined {
    return this.shapes.get(input) ?? (this.inputNames.size <= 1 ? this.shapes.get(ONLY_INPUT) : undefined);
  }

  /** The value of a top-level const, if `-D` or a bound array gives one. */
  givenValue({ name, span }: Name, site?: Site): number | undefined {
    this.constNames.add(name);
    const defined = this.defines.get(name);
    if (defined !== undefined && !Number.isSafeInteger(defined)) {
      refuse(`\`-D ${name}=${defined}\` is not an integer`, {
        span,
        help: 'a const is an integer; use a Param for any other value',
      });
    }
    // A block may never run, and its names may be its own, so its arithmetic counts only once it does.
    const equations = this.equations.filter(
      ({ input, extent }) => extent.kind === 'name' || this.topLevel.has(input) || input === site?.input,
    );
    const own = equations.filter(({ names }) => names.includes(name));
    if (own.length === 0) return defined;
    const given = this.solve(equations, site?.known);
    const known: ValueOf = (other) => site?.known(other) ?? given.get(other)?.value;
    const first = given.get(name);
    for (const equation of own) {
      // Of several names, none alone is to blame for a difference. The check of the whole shape reports that.
      if (first && equation.names.length > 1) continue;
      const found = solutionOf(equation, name, known);
      if (found === undefined || found === first?.value) continue;
      const { extent, size, origin } = equation;
      if (!Number.isSafeInteger(found)) {
        refuse(`${origin} makes \`${textOf(extent)}\` ${size}, but no integer \`${name}\` gives that`, {
          span: extent.span,
          help: `bind an array that fits, or change the extent; ${AXIS_ORDER}`,
        });
      }
      refuse(`${first?.origin} makes \`${name}\` ${first?.value}, but ${origin} makes it ${found}`, {
        span: extent.span,
        help: `make them agree; ${AXIS_ORDER}`,
      });
    }
    return first?.value;
  }

  private equationsOf(input: StatementOf<'input'>): Equation[] {
    const shape = this.shapeOf(input.name);
    if (shape?.length !== input.extents.length) return [];
    const origin = `the array for \`${input.name}\`, of shape ${printShape(shape)},`;
    return input.extents.map((extent, dim) => {
      const names = namesIn(extent).map(({ name }) => name);
      return { input, extent, names, origin, size: shape[shape.length - 1 - dim] };
    });
  }

  /** Takes the `-D` values, then the names that are whole extents, and then each that is the last unknown of an extent. */
  private solve(equations: readonly Equation[], declared?: ValueOf): Map<string, Given> {
    const given = new Map<string, Given>();
    for (const [name, value] of this.defines) given.set(name, { value, origin: `\`-D ${name}=${value}\`` });
    const known: ValueOf = (name) => declared?.(name) ?? given.get(name)?.value;
    const settles = (equation: Equation): boolean => {
      const unknown = equation.names.filter((name) => known(name) === undefined);
      const value = unknown.length === 1 ? solutionOf(equation, unknown[0], known) : undefined;
      if (value === undefined || !Number.isSafeInteger(value)) return false;
      given.set(unknown[0], { value, origin: equation.origin });
      return true;
    };
    for (const equation of equations) if (equation.extent.kind === 'name') settles(equation);
    for (let progresses = true; progresses; ) progresses = equations.filter(settles).length > 0;
    return given;
  }

  /** `extents` are innermost first. One that is not known yet is given by its name. */
  checkShape({ name, span }: Name, extents: readonly (number | string)[]): void {
    const shape = this.shapeOf(name);
    if (!shape) return;
    const wanted = extents.toReversed();
    const hasRank = shape.length === wanted.length;
    if (hasRank && wanted.every((extent, axis) => typeof extent === 'string' || extent === shape[axis])) return;
    const isUnsettled = this.equations.some(
      ({ input, extent, names, size }) =>
        input.name === name && names.length > 0 && extents[input.extents.indexOf(extent)] !== size,
    );
    const needs = hasRank ? 'needs' : `has ${plural(wanted.length, 'dimension')} and needs`;
    refuse(`\`${name}\` ${needs} an array of shape ${printShape(wanted)}, but was given ${printShape(shape)}`, {
      span,
      help: isUnsettled ? `${SETS_ONE_CONST}; ${AXIS_ORDER}` : AXIS_ORDER,
    });
  }

  /** Reports what the caller gave and the program has no use for. */
  reportUnknown(inputs: readonly string[], problems: Problems): void {
    const choose = (name: string, known: Iterable<string>, what: string): string =>
      didYouMean(name, known) ?? (listNames(known) ? `its ${what} are ${listNames(known)}` : `it has no ${what}`);
    for (const name of this.defines.keys()) {
      if (this.constNames.has(name)) continue;
      problems.error(`\`-D ${name}\`: the program has no const \`${name}\``, {
        help: choose(name, this.constNames, 'consts'),
      });
    }
    for (const name of this.shapes.keys()) {
      if (name !== ONLY_INPUT) {
        if (!inputs.includes(name))
          problems.error(`the program has no input \`${name}\``, { help: choose(name, inputs, 'inputs') });
      } else if (inputs.length !== 1 || this.inputNames.size > 1) {
        problems.error(`an input is given without a name, but the program has ${plural(inputs.length, 'input')}`, {
          help:
            inputs.length > 0
              ? `name it, as in \`-i ${inputs[0]}=file\`; the inputs are ${listNames(inputs)}`
              : 'leave it out',
        });
      } else if (this.shapes.has(inputs[0])) {
        problems.error(`\`${inputs[0]}\` is given twice, with its name and without`, { help: 'give it once' });
      }
    }
  }
}

/** It need not be an integer. */
function solutionOf({ extent, size }: Equation, name: string, known: ValueOf): number | undefined {
  const linear = linearIn(name, extent, known);
  return linear && (size - linear.offset) / linear.slope;
}
