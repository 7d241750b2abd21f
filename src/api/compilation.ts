/** What the profile page must know of how a program was compiled, so as not to advise what was already done. */
import { funcExprs } from '../ir/pipeline.js';
import type { FuncSchedule } from '../ir/schedule.js';
import { callsIn } from '../ir/traverse.js';
import type { Compilation } from '../report/guides/guide.js';
import { DEFAULT_FILE } from './program.js';
import { type Program, SWITCHES, type Switch } from './target.js';
import type { CompileOptions } from './types.js';

/** Inlining a Func that is read in more places than this repeats much of its work. */
const MOST_READS = 2;

export function describeCompilation(program: Program, options: CompileOptions): Compilation {
  const switches = (Object.keys(SWITCHES) as Switch[]).flatMap((key) => {
    const { flag, neutral } = SWITCHES[key];
    const value = options[key] ?? neutral;
    return value === neutral ? [] : [typeof value === 'string' ? `${flag} ${value}` : flag];
  });
  const directives = new Map(program.schedule.map((entry) => [entry.func, loopDirectivesOf(entry)]));
  return { file: options.file ?? DEFAULT_FILE, switches, directives, inlinable: inlinableIn(program) };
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

function inlinableIn({ pipeline, schedule }: Program): string[] {
  const stored = schedule.filter((entry) => entry.placement?.kind === 'root' && loopDirectivesOf(entry).length === 0);
  const calls = stored.length > 0 ? pipeline.funcs.flatMap((func) => callsIn(funcExprs(func))) : [];
  return stored
    .map(({ func }) => func)
    .filter(
      (func) =>
        pipeline.funcs.some(({ name, updates }) => name === func && updates.length === 0) &&
        !pipeline.outputs.some(({ name }) => name === func) &&
        !schedule.some(({ placement }) => placement?.kind === 'at' && placement.func === func) &&
        calls.filter(({ name }) => name === func).length <= MOST_READS,
    );
}
