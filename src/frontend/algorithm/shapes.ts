/** What the caller says about sizes: `-D` values, and the shapes of the arrays bound to Inputs. */

import { listNames } from '../../ir/directives.js';
import { refuse } from '../../support/diagnostic.js';
import { printShape } from '../../support/nd-array.js';
import { didYouMean } from '../../support/suggest.js';
import { type Problems, plural } from '../problems.js';
import type { Name, StatementOf } from '../syntax/tree.js';

const ONLY_INPUT = '';

const AXIS_ORDER = 'the first index of an Input is the last axis of its array: `a(W, H)` has shape (H, W)';

export class Shapes {
  private readonly defines: ReadonlyMap<string, number>;
  private readonly shapes: ReadonlyMap<string, readonly number[]>;
  private readonly inputNames: ReadonlySet<string>;
  private readonly bound: readonly StatementOf<'input'>[];
  private readonly constNames = new Set<string>();

  constructor(
    declarations: readonly StatementOf<'input'>[],
    defines: Record<string, number> = {},
    shapes: Record<string, readonly number[]> = {},
  ) {
    this.defines = new Map(Object.entries(defines));
    this.shapes = new Map(Object.entries(shapes));
    this.inputNames = new Set(declarations.map(({ name }) => name));
    this.bound = declarations.filter(({ name }) => this.shapeOf(name));
    for (const extent of declarations.flatMap(({ extents }) => extents)) {
      if (extent.kind === 'name') this.constNames.add(extent.name);
    }
  }

  /** The shape bound to an Input, in NumPy's order. */
  shapeOf(input: string): readonly number[] | undefined {
    return this.shapes.get(input) ?? (this.inputNames.size <= 1 ? this.shapes.get(ONLY_INPUT) : undefined);
  }

  /** The value of a top-level const, if `-D` or a bound array gives one. */
  givenValue({ name, span }: Name): number | undefined {
    this.constNames.add(name);
    let value = this.defines.get(name);
    let origin = `\`-D ${name}=${value}\``;
    if (value !== undefined && !Number.isSafeInteger(value)) {
      refuse(`${origin} is not an integer`, { span, help: 'a const is an integer; use a Param for any other value' });
    }
    for (const input of this.bound) {
      const shape = this.shapeOf(input.name);
      if (shape?.length !== input.extents.length) continue;
      input.extents.forEach((extent, dim) => {
        if (extent.kind !== 'name' || extent.name !== name) return;
        const found = shape[shape.length - 1 - dim];
        const here = `the array for \`${input.name}\`, of shape ${printShape(shape)},`;
        if (value !== undefined && value !== found) {
          refuse(`${origin} makes \`${name}\` ${value}, but ${here} makes it ${found}`, {
            span: extent.span,
            help: `make them agree; ${AXIS_ORDER}`,
          });
        }
        if (value === undefined) [value, origin] = [found, here];
      });
    }
    return value;
  }

  /** `extents` are innermost first. One that is not known yet is given by its name. */
  checkShape({ name, span }: Name, extents: readonly (number | string)[]): void {
    const shape = this.shapeOf(name);
    if (!shape) return;
    const wanted = extents.toReversed();
    const hasRank = shape.length === wanted.length;
    if (hasRank && wanted.every((extent, axis) => typeof extent === 'string' || extent === shape[axis])) return;
    const needs = hasRank ? 'needs' : `has ${plural(wanted.length, 'dimension')} and needs`;
    refuse(`\`${name}\` ${needs} an array of shape ${printShape(wanted)}, but was given ${printShape(shape)}`, {
      span,
      help: AXIS_ORDER,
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
