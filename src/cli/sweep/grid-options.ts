/** From a sweep's flags, and the files that they name, to its grid. */

import { declaredBySource } from '../../api/declared-inputs.js';
import { readText } from '../../io/files.js';
import { groupBy } from '../../support/collections.js';
import { type Grid, planGrid } from '../../sweep/grid.js';
import type { GridOptions, SweepProgram } from '../../sweep/types.js';
import { valueIn } from '../../targets/options.js';
import { targetOptions } from '../../targets/registry.js';
import type { Named } from '../flag-values.js';
import { readInputs } from '../inputs/read-inputs.js';
import { loadMachine } from '../options.js';
import type { Terminal } from '../terminal.js';
import type { GridFlags, Listed } from './grid-flags.js';

export async function readGrid(files: readonly string[], flags: GridFlags, terminal: Terminal): Promise<Grid> {
  const { verify, maxSteps, check, input } = flags;
  // A `--no-` flag gives a plain `false`.
  const valuesOf = (name: string): unknown => {
    const flag = valueIn(flags, name) as Listed<unknown> | false | undefined;
    return flag === false ? false : flag?.values;
  };
  const defines = byName(flags.define);
  const options: GridOptions = {
    ...{ verify, maxSteps, check, defines },
    target: flags.target?.values,
    machine: flags.machine?.values.map(loadMachine),
    schedule: flags.schedule?.values.map(readSchedule),
    set: byName(flags.set),
    params: byName(flags.param),
    seed: flags.seed?.values,
    ...Object.fromEntries([...targetOptions().keys()].map((name) => [name, valuesOf(name)])),
  };
  // An input is read once for each program, so only a const that does not vary can have a say in its shape.
  const fixed = Object.fromEntries(
    Object.entries(defines).flatMap(([name, values]) => (values.length === 1 ? [[name, values[0]]] : [])),
  );
  const first = Object.fromEntries(Object.entries(defines).map(([name, [value]]) => [name, value]));
  const programs: SweepProgram[] = [];
  for (const file of files) {
    const text = readText(file);
    const declared = input && declaredBySource(text, { file, defines: fixed }, { file, defines: first });
    const data = declared && (await readInputs(declared, input, Object.keys(options.params ?? {}), terminal));
    programs.push({ text, file, ...data });
  }
  return planGrid(programs, options);
}

function byName<Value>(flag?: Listed<Named<Value>>): Record<string, Value[]> {
  const groups = [...groupBy(flag?.values ?? [], ([name]) => name)];
  return Object.fromEntries(groups.map(([name, pairs]) => [name, pairs.map(([, value]) => value)]));
}

function readSchedule(file: string): { text: string; file: string } | '' | null {
  if (file === 'own') return null;
  return file === 'default' ? '' : { text: readText(file), file };
}
