/** Gives a program's Inputs and Params their values, checked against what it declares. */

import { convertArray, type Warn } from '../io/convert.js';
import { fits, parseNumber } from '../io/number.js';
import { wellFormed } from '../io/well-formed.js';
import { type InputSignature, randomInput } from '../reference/random-data.js';
import { refuse } from '../support/diagnostic.js';
import { type NdArray, printShape } from '../support/nd-array.js';
import { leavesOf, overflowIn, type ParamBound, type ParamFormula, valueOfFormula } from '../support/param-bound.js';
import { isFloat, limitsOf, roundTo, type ScalarType } from '../support/scalar-type.js';
import type { Span } from '../support/span.js';
import { didYouMean } from '../support/suggest.js';
import { arrayOver, type InputArray, isBare } from './bare-arrays.js';
import type { DataOptions, ExecutionOptions } from './types.js';

export interface ParamSignature {
  readonly name: string;
  readonly type: ScalarType;
  readonly default?: number;
  readonly span?: Span;
}

/** What a program or a build takes and gives. */
export interface Interface {
  readonly inputs: readonly InputSignature[];
  readonly outputs: readonly Omit<InputSignature, 'feedsFloatSum'>[];
  readonly params: readonly ParamSignature[];
  readonly paramBounds?: readonly (ParamBound & { readonly span?: Span })[];
}

export interface Bindings {
  readonly inputs: ReadonlyMap<string, NdArray>;
  readonly params: ReadonlyMap<string, number>;
  /** The inputs that got random data. */
  readonly random: { readonly seed: number; readonly inputs: readonly string[] };
}

export function bind(declared: Interface, options: ExecutionOptions, warn: Warn): Bindings {
  const { seed = 0 } = options;
  if (seed >>> 0 !== seed) refuse(`the seed must be a whole number from 0 to ${2 ** 32 - 1}, but is ${seed}`);
  const params = givenParams(declared.params, options);
  for (const { name, default: value, span } of declared.params) {
    if (params.has(name)) continue;
    params.set(
      name,
      value ?? refuse(`the Param \`${name}\` has no value`, { span, help: `give one with \`-p ${name}=…\`` }),
    );
  }
  checkParamBounds(declared, params);

  const inputs = new Map<string, NdArray>();
  for (const [input, array] of matchNames('Input', declared.inputs, Object.entries(options.inputs ?? {}))) {
    inputs.set(input.name, convertArray(shapedAs(input, array), input.type, `the input \`${input.name}\``, warn));
  }
  const unbound = declared.inputs.filter(({ name }) => !inputs.has(name));
  for (const input of unbound) inputs.set(input.name, randomInput(input, seed));
  return { inputs, params, random: { seed, inputs: unbound.map(({ name }) => name) } };
}

/** A bound on a Param that has no value yet is left for later. */
export function checkParamBounds(
  { paramBounds = [] }: Pick<Interface, 'paramBounds'>,
  params: ReadonlyMap<string, number>,
): void {
  for (const { array, dimension, lowest, highest, min, max, trips = [], span } of paramBounds) {
    if (!trips.every((formula) => valueOfFormula(formula, params) >= 1)) continue;
    const refuseFor = (formula: ParamFormula, fault: string): never => {
      const names = [...new Set(leavesOf(formula).filter((leaf) => typeof leaf === 'string'))];
      const values = names.map((name) => `\`${name}\` = ${params.get(name)}`).join(' and ');
      return refuse(`with ${values}, index ${dimension + 1} of \`${array}\` ${fault}`, {
        span,
        help: `give another value with \`-p ${names[0]}=…\`, or \`clamp\` the index`,
      });
    };
    const [from, to] = [lowest, highest].map((formula) => valueOfFormula(formula, params));
    if (from < min) refuseFor(lowest, `would reach ${from}, and it must lie from ${min} to ${max}`);
    if (to > max) refuseFor(highest, `would reach ${to}, and it must lie from ${min} to ${max}`);
    const overflow = overflowIn(lowest, params) ?? overflowIn(highest, params);
    if (overflow) refuseFor(overflow, 'would overflow 32 bits');
  }
}

/** Pairs each given value with its declaration. The name `''` stands for the only one. */
export function matchNames<Declared extends { readonly name: string }, Value>(
  kind: 'Input' | 'Output' | 'Param',
  declared: readonly Declared[],
  given: readonly (readonly [name: string, value: Value])[],
): [Declared, Value][] {
  const names = declared.map(({ name }) => name);
  const choices = names.length === 0 ? `it has no ${kind}s` : `its ${kind}s are ${names.join(', ')}`;
  const seen = new Set<Declared>();
  return given.map(([name, value]) => {
    if (name === '' && names.length !== 1)
      refuse(`say which ${kind} of the program is meant, as \`name=…\``, { help: choices });
    const match = name === '' ? declared[0] : declared[names.indexOf(name)];
    if (!match) refuse(`the program has no ${kind} \`${name}\``, { help: didYouMean(name, names) ?? choices });
    // An Output may go to several files.
    if (seen.has(match) && kind !== 'Output') refuse(`the ${kind} \`${match.name}\` is given twice`);
    seen.add(match);
    return [match, value];
  });
}

/** The values that the options give, each rounded to its Param's type. */
export function givenParams(declared: readonly ParamSignature[], options: DataOptions): Map<string, number> {
  const given = matchNames('Param', declared, Object.entries(options.params ?? {}));
  return new Map(given.map(([param, value]) => [param.name, paramValue(param, value)]));
}

const asNumber = (given: unknown): unknown => (typeof given === 'boolean' ? Number(given) : given);

function paramValue({ name, type, span }: ParamSignature, given: unknown): number {
  const value = typeof given === 'string' ? parseNumber(given.replace(/^([^xX]*[\d.])f$/, '$1')) : asNumber(given);
  const wrong = (expected: string): never =>
    refuse(`the Param \`${name}\` takes ${expected}, but is given \`${given}\``, { span });
  if (typeof value !== 'number') return wrong(type === 'bool' ? 'true or false' : 'a number');
  if (fits(value, type)) return isFloat(type) ? roundTo(type, value) : value + 0;
  if (isFloat(type)) return wrong(`a number within the range of ${type}`);
  const { min, max } = limitsOf(type);
  return wrong(type === 'bool' ? 'true or false' : `a whole number from ${min} to ${max}`);
}

/** `type` is the Input's, where that is known. */
export function checkArray(name: string, given: InputArray, type?: ScalarType): NdArray {
  const array = isBare(given) ? arrayOver(given, type) : given;
  return wellFormed(name === '' ? 'the input' : `the input \`${name}\``, array);
}

function shapedAs({ name, type, extents }: InputSignature, given: InputArray): NdArray {
  const array = checkArray(name, given, type);
  const { shape } = array;
  const wanted = extents.toReversed();
  if (`${shape}` === `${wanted}`) return array;
  return refuse(`the input \`${name}\` has shape ${printShape(shape)}, but must have shape ${printShape(wanted)}`, {
    help: `it was compiled as ${name}(${extents.join(', ')}); a shape lists the extents last first, so (H, W) is ${name}(x, y)`,
  });
}
