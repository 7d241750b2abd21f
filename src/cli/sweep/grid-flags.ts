/** The flags that make a sweep's grid: those of `run`, with lists for values. */
import { Option } from 'commander';
import { flagFor, flagName, type TargetOption } from '../../targets/options.js';
import { targetOptions } from '../../targets/registry.js';
import { assignment, definition, integer, invalid, type Named } from '../flag-values.js';
import { compilerFlags, dataFlags, describeOption, executionFlags, type Flags } from '../flags.js';
import { expandList, splitList, splitPaths } from './value-lists.js';

/** A flag may be repeated. Its texts are kept, for a job script to pass on. */
export interface Listed<Value> {
  readonly texts: readonly string[];
  readonly values: readonly Value[];
}

export interface GridFlags extends Pick<Flags, 'input' | 'verify' | 'maxSteps' | 'check'> {
  readonly target?: Listed<string>;
  readonly machine?: Listed<string>;
  readonly schedule?: Listed<string>;
  readonly set?: Listed<Named>;
  readonly define?: Listed<Named<number | string>>;
  readonly param?: Listed<Named>;
  readonly seed?: Listed<number>;
}

const listed = <Value>(flags: string, description: string, parse: (text: string) => Value[]): Option =>
  new Option(flags, description).argParser((text, earlier?: Listed<Value> | false): Listed<Value> => {
    const { texts, values } = earlier || { texts: [], values: [] };
    return { texts: [...texts, text], values: [...values, ...parse(text)] };
  });

function assignments(text: string): Named[] {
  const [name, list] = assignment(text);
  if (list.includes('=')) invalid('Give each name a flag of its own.');
  return expandList(list).map((value) => [name, value]);
}

const among =
  <Choice extends string>(choices: readonly Choice[]) =>
  (text: string): Choice[] =>
    splitList(text).map(
      (item) => choices.find((choice) => choice === item) ?? invalid(`Choose from ${choices.join(', ')}.`),
    );

const STATES = new Map(Object.entries({ on: true, off: false, true: true, false: false }));

export function gridFlags(): Option[] {
  const ofRun = [...dataFlags(), ...compilerFlags(), ...executionFlags()];
  const asInRun = (...names: string[]): Option[] => ofRun.filter(({ long }) => names.includes(long ?? ''));
  const states = (text: string): boolean[] =>
    splitList(text).map((item) => STATES.get(item) ?? invalid('It must be on, off or on,off.'));
  const axisFlags = ([name, option]: [string, TargetOption]): Option[] => {
    const [flag, description] = [`--${flagName(name)}`, describeOption(name, option.description)];
    if (typeof option.default === 'boolean')
      return [listed(`${flag} <on,off>`, description, states), ...asInRun(flagFor(name, false))];
    return [listed(`${flag} <${option.values}>`, description, among(option.values.map(String)))];
  };
  return [
    listed('-t, --target <names>', "targets (default: the machine's, else the program's)", splitList),
    listed('-m, --machine <presets|files>', 'presets or JSON files', splitPaths),
    listed('--set <key=values>', 'a parameter of the machine, such as dram.tRP=10,14,18', assignments),
    listed('-D, --define <NAME=values>', 'a const, such as N=256..4096:x2 or N=8..32:8', (text) =>
      assignments(text).map(definition),
    ),
    listed('-p, --param <name=values>', 'a Param', assignments),
    listed('--schedule <files>', "schedule files, `own` for the program's, or `default` for the target's", splitPaths),
    ...[...targetOptions()].flatMap(axisFlags),
    listed('--seed <values>', "for random data and a machine's own chances (default: 0)", (text) =>
      expandList(text).map(integer),
    ),
    ...asInRun('--input', '--verify', '--max-steps'),
    new Option('--no-check', 'skip the reference'),
  ];
}

/** The words that would give the same grid again. */
export function gridWords(flags: GridFlags): string[] {
  return gridFlags().flatMap((option): string[] => {
    const { long = '', negate } = option;
    const name = option.attributeName() as keyof GridFlags;
    if (name === 'input') return (flags.input ?? []).map(([input, path]) => `${long}=${input && `${input}=`}${path}`);
    const value = flags[name] as Listed<unknown> | number | boolean | undefined;
    if (negate) return value === false ? [long] : [];
    if (typeof value === 'object') return value.texts.map((text) => `${long}=${text}`);
    if (typeof value === 'number') return [`${long}=${value}`];
    return value ? [long] : [];
  });
}
