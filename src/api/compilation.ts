/** What the profile page must know of how a program was compiled, so as not to advise what was already done. */

import { resultsOf } from '../ir/iterations.js';
import { funcExprs } from '../ir/pipeline.js';
import type { FuncSchedule } from '../ir/schedule.js';
import { callsIn } from '../ir/traverse.js';
import { namesOfFuncs } from '../ir/written.js';
import type { Compilation } from '../report/verdict/compilation.js';
import { groupBy } from '../support/collections.js';
import { pathWord } from '../support/shell.js';
import { flagFor, isAsked, valueIn } from '../targets/options.js';
import { targetOptions } from '../targets/registry.js';
import { DEFAULT_FILE, type LoadedProgram } from './program.js';
import type { RunOptions } from './types.js';

/** Inlining a Func that is read in more places than this repeats much of its work. */
const MAX_READS = 2;

/** The files that options were read from. Only the command line knows them. */
export interface OptionFiles {
  readonly machine?: string;
  readonly inputs?: readonly (readonly [name: string, path: string])[];
}

export function describeCompilation(program: LoadedProgram, options: RunOptions, files: OptionFiles = {}): Compilation {
  const switches = [...targetOptions()].flatMap(([name, option]) => {
    const value = valueIn(options, name);
    if (!isAsked(option, value)) return [];
    return typeof value === 'string' ? `${flagFor(name, value)} ${value}` : flagFor(name, value);
  });
  const writtenNames = namesOfFuncs(program.subjects);
  const directives = new Map(
    [...groupBy(program.schedule, ({ func }) => writtenNames.get(func) ?? func)].map(([name, entries]) => [
      name,
      [...new Set(entries.flatMap(loopDirectivesOf))],
    ]),
  );
  return {
    file: options.file ?? DEFAULT_FILE,
    switches,
    flags: [...flagsOf(options, files), ...switches],
    writtenNames,
    directives,
    inlinable: inlinableIn(program),
  };
}

/** The flags that give another command this run's machine, sizes, data and schedule. */
function flagsOf(options: RunOptions, files: OptionFiles): string[] {
  const { machine, set = {}, defines = {}, params = {}, schedule, seed, maxSteps } = options;
  const single = (flag: string, value: string | number | undefined): string[] =>
    value === undefined ? [] : [`${flag} ${pathWord(String(value))}`];
  const each = (flag: string, entries: readonly (readonly [string, unknown])[]): string[] =>
    entries.flatMap(([name, value]) => single(flag, name === '' ? String(value) : `${name}=${value}`));
  const machineFile = machine === undefined ? undefined : (files.machine ?? 'machine.json');
  const inputs =
    files.inputs ?? Object.keys(options.inputs ?? {}).map((name) => [name, `${name || 'input'}.npy`] as const);
  return [
    ...single('-m', typeof machine === 'string' ? machine : machineFile),
    ...each('--set', Object.entries(set)),
    ...each('-D', Object.entries(defines)),
    ...each('-p', Object.entries(params)),
    ...each('-i', inputs),
    ...single('--schedule', typeof schedule === 'string' ? 'schedule.pim' : schedule?.file),
    ...single('--seed', seed),
    ...single('--max-steps', maxSteps),
  ];
}

function loopDirectivesOf({ stages }: FuncSchedule): string[] {
  const kinds = new Set(stages.flatMap(({ loops }) => loops.map(({ kind }) => kind)));
  const uses = {
    vectorize: kinds.has('vector'),
    unroll: kinds.has('unrolled'),
    parallel: kinds.has('parallel'),
    load_pgsm: stages.some(({ staging }) => staging),
    split: stages.some(({ splits }) => splits.length > 0),
    reorder: stages.some(({ reordered }) => reordered),
  };
  return Object.entries(uses).flatMap(([name, isUsed]) => (isUsed ? [name] : []));
}

function inlinableIn({ pipeline, schedule, subjects }: LoadedProgram): string[] {
  const stored = schedule.filter((entry) => entry.placement?.kind === 'root' && loopDirectivesOf(entry).length === 0);
  const calls = stored.length > 0 ? pipeline.funcs.flatMap((func) => callsIn(funcExprs(func))) : [];
  const results = resultsOf(pipeline);
  const inlinable = stored
    .map(({ func }) => func)
    .filter(
      (func) =>
        pipeline.funcs.some(({ name, updates }) => name === func && updates.length === 0) &&
        !results.some(({ name }) => name === func) &&
        !schedule.some(({ placement }) => placement?.kind === 'at' && placement.func === func) &&
        calls.filter(({ name }) => name === func).length <= MAX_READS,
    );
  return subjects.flatMap(({ name, funcs }) => (funcs.every((func) => inlinable.includes(func)) ? name : []));
}
