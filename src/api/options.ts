/** Checks the names and types of options, for callers in plain JavaScript. Whoever uses a value checks its range. */

import { isTypeName } from '../frontend/index.js';
import { isJsonObject } from '../isa/format-version.js';
import { type Diagnostic, refuse } from '../support/diagnostic.js';
import { didYouMean } from '../support/suggest.js';
import { flagFor, isAsked, valueIn } from '../targets/options.js';
import { targetOptions, targetsWith } from '../targets/registry.js';
import type { CompileOptions, EvaluateOptions, RunOptions, SimulateOptions, TargetOptions } from './types.js';

export interface OptionType {
  /** Completes "the option is". */
  readonly what: string;
  accepts(value: unknown): boolean;
  readonly help?: string;
  /** For an object of values by name. */
  readonly entries?: OptionType;
}

/** The compiler sees to it that a table has every option, and no other. */
export type OptionTypes<Options> = { readonly [Name in keyof Required<Options>]: OptionType };

const typeOf = (what: string, ...types: string[]): OptionType => ({
  what,
  accepts: (value) => types.includes(typeof value),
});

/** By tag, since an object from another realm is no instance of ours. */
const classOf = (value: unknown): string => Object.prototype.toString.call(value).slice('[object '.length, -1);

/** A Map or a Promise has no entries, and would pass for an empty object. */
const isPlainObject = (value: unknown): value is Record<string, unknown> =>
  isJsonObject(value) && ['Object', 'Module'].includes(classOf(value));

const objectOf = (example: string, entries?: OptionType): OptionType => ({
  what: `an object such as ${example}`,
  accepts: isPlainObject,
  entries,
});

export const NUMBER = typeOf('a number', 'number');
export const SIGNAL: OptionType = {
  what: 'an AbortSignal',
  accepts: (value) => isJsonObject(value) && typeof value.aborted === 'boolean',
};
const STRING = typeOf('a string', 'string');
const BOOLEAN = typeOf('true or false', 'boolean');
export const FUNCTION = typeOf('a function', 'function');
const SCALAR = typeOf('a number, a boolean or a string', 'number', 'boolean', 'string');

const DEFINITION: OptionType = {
  what: 'a number, or the name of a type',
  accepts: (value) => typeof value === 'number' || (typeof value === 'string' && isTypeName(value)),
};

const NO_FILES = 'the result then holds its text; the API writes no files';

const DATA = { inputs: objectOf('{ a: { dtype, shape, data } }'), params: objectOf('{ gain: 1.5 }', SCALAR) };
const EXECUTION = { ...DATA, seed: NUMBER, onProgress: FUNCTION };

const SOURCE = {
  ...DATA,
  file: STRING,
  defines: objectOf('{ W: 512 }', DEFINITION),
  schedule: {
    what: 'the text of a schedule, or { text, file }',
    accepts: (value: unknown) =>
      typeof value === 'string' ||
      (isPlainObject(value) && typeof value.text === 'string' && typeof value.file === 'string'),
  },
};

const MACHINE = {
  machine: {
    what: 'the name of a preset, or an object of parameters',
    accepts: (value: unknown) => typeof value === 'string' || isPlainObject(value),
  },
  set: objectOf("{ 'dram.tRP': 15 }", SCALAR),
};

export const EVALUATE_OPTIONS: OptionTypes<EvaluateOptions> = { ...SOURCE, ...EXECUTION };

/** The targets' own options come on top. */
export const COMPILE_OPTIONS: OptionTypes<Omit<CompileOptions, keyof TargetOptions>> = {
  ...SOURCE,
  ...MACHINE,
  target: STRING,
  verify: BOOLEAN,
  onPass: FUNCTION,
};

export const SIMULATE_OPTIONS: OptionTypes<SimulateOptions> = {
  ...EXECUTION,
  ...MACHINE,
  target: STRING,
  maxSteps: NUMBER,
  profile: BOOLEAN,
  page: { ...BOOLEAN, help: NO_FILES },
  trace: {
    what: 'true, false or { unit, from, to }',
    help: NO_FILES,
    accepts: (value) => typeof value === 'boolean' || isPlainObject(value),
  },
};

export const RUN_OPTIONS: OptionTypes<Omit<RunOptions, keyof TargetOptions>> = {
  ...COMPILE_OPTIONS,
  ...SIMULATE_OPTIONS,
  check: BOOLEAN,
};

/**
 * An option that is `undefined` counts as left out. One that only `run` takes draws a warning and no error, since a
 * caller may hand one object to `compile` and then to `simulate`.
 */
export function checkOptions(
  caller: string,
  options: unknown,
  table: Readonly<Record<string, OptionType>>,
): Diagnostic[] {
  if (!isPlainObject(options)) refuse(`the options of \`${caller}\` must be an object, but are ${describe(options)}`);
  const ofTargets = Object.fromEntries(
    [...targetOptions()].map(([name, option]) => [name, typeof option.default === 'string' ? STRING : BOOLEAN]),
  );
  // Whatever compiles takes the targets' options too.
  const own = table.verify ? { ...table, ...ofTargets } : table;
  const types = new Map(Object.entries({ ...RUN_OPTIONS, ...ofTargets, ...own }));
  const warnings: Diagnostic[] = [];
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    checkType(name, value, types.get(name) ?? refuseUnknown(caller, name, Object.keys(own)));
    if (!Object.hasOwn(own, name)) {
      warnings.push({
        severity: 'warning',
        message: `the option \`${name}\` does not apply to \`${caller}\`, and is ignored`,
      });
    }
  }
  return warnings;
}

/** A warning for each option that asks something of another target. */
export function foreignOptions(target: string, options: object): Diagnostic[] {
  return [...targetOptions()].flatMap(([name, option]): Diagnostic[] => {
    const [value, owners] = [valueIn(options, name), targetsWith(name)];
    if (owners.includes(target) || !isAsked(option, value)) return [];
    const message = `\`${flagFor(name, value)}\` does not apply to \`${target}\`, and is ignored`;
    return [
      { severity: 'warning', message, help: `it is for ${owners.map((owner) => `\`-t ${owner}\``).join(' or ')}` },
    ];
  });
}

function refuseUnknown(caller: string, name: string, known: readonly string[]): never {
  return refuse(`\`${caller}\` has no option \`${name}\``, {
    help: didYouMean(name, known) ?? `its options are ${known.join(', ')}`,
  });
}

function checkType(name: string, value: unknown, { what, accepts, help, entries }: OptionType): void {
  if (!accepts(value)) refuse(`the option \`${name}\` is ${what}, not ${describe(value)}`, { help });
  if (!entries) return;
  for (const [key, entry] of Object.entries(value as object)) checkType(`${name}.${key}`, entry, entries);
}

export function checkSource(source: unknown): void {
  if (typeof source === 'string') return;
  refuse(`the source must be a string, the program's text, but is ${describe(source)}`, {
    help: "read a file with `readFileSync(path, 'utf8')`",
  });
}

function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'string') return `the string ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object') return `the ${typeof value} ${String(value)}`;
  return isPlainObject(value) ? `{ ${Object.keys(value).slice(0, 8).join(', ')} }` : `an instance of ${classOf(value)}`;
}
