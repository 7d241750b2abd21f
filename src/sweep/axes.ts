/** From a sweep's programs and options to the axes of its grid. */

import { basename } from 'node:path';
import { DEFAULT_FILE } from '../api/program.js';
import type { RunOptions } from '../api/types.js';
import { isJsonObject } from '../isa/format-version.js';
import { refuse } from '../support/diagnostic.js';
import { valueIn } from '../targets/options.js';
import { findTarget, targetOfMachine, targetOptions } from '../targets/registry.js';
import { COMMON_AXES, columnsFor, oneLine, typedCell } from './columns.js';
import type { Cell, GridOptions, SweepProgram, Values } from './types.js';

/** All that `run` needs for one point. */
export interface Settings extends RunOptions {
  readonly source: string;
}

export interface Choice {
  /** What the axis's column shows. */
  readonly label: Cell;
  readonly settings: Partial<Settings>;
}

export interface Axis {
  readonly name: string;
  readonly choices: readonly Choice[];
}

const plainAxes = (): string[] => [...targetOptions().keys(), 'seed'];
/** Each with the prefix that its columns get where a name is taken. */
const NAMED_AXES = { set: 'set', defines: 'const', params: 'param' } as const;
const UNSET: readonly Choice[] = [{ label: null, settings: {} }];

const listOf = <Value>(values: Values<Value>): readonly Value[] => (Array.isArray(values) ? values : [values as Value]);

/** In grid order: the last axis changes fastest. */
export function axesOf(programs: Values<string | SweepProgram>, options: GridOptions): Axis[] {
  const { target, machine, schedule } = options;
  const axes: Axis[] = [
    { name: 'program', choices: programChoices(listOf(programs), options) },
    { name: 'target', choices: target === undefined ? UNSET : listOf(target).map(targetChoice) },
    { name: 'machine', choices: machine === undefined ? UNSET : machineChoices(listOf(machine), target === undefined) },
    ...(schedule === undefined ? [] : [{ name: 'schedule', choices: scheduleChoices(listOf(schedule)) }]),
    ...namedAxes(options),
    ...plainAxes().flatMap((name) => {
      const values = valueIn(options, name) as Values<string | number | boolean> | undefined;
      return values === undefined ? [] : [axisOf(name, values, (value) => ({ [name]: value }))];
    }),
  ];
  for (const { name, choices } of axes) {
    if (choices.length === 0) refuse(`the list for \`${name}\` is empty`);
    const allowed = targetOptions().get(name)?.values;
    const seen = new Set<Cell>();
    for (const { label } of choices) {
      if (seen.has(label)) refuse(`the list for \`${name}\` has \`${label}\` twice`);
      if (allowed && !allowed.some((value) => value === label))
        refuse(`\`${name}\` is one of ${allowed.join(', ')}, not \`${label}\``);
      seen.add(label);
    }
  }
  return axes;
}

function axisOf(name: string, values: Values<string | number | boolean>, settingsOf: (value: Cell) => object): Axis {
  const choices = listOf(values).map((given) => {
    const value = typedCell(given);
    return { label: typeof value === 'string' ? oneLine(value) : value, settings: settingsOf(value) };
  });
  return { name, choices };
}

function namedAxes(options: GridOptions): Axis[] {
  const taken = new Set(columnsFor([...COMMON_AXES, 'schedule', ...plainAxes()]));
  return (Object.keys(NAMED_AXES) as (keyof typeof NAMED_AXES)[]).flatMap((group) =>
    Object.entries(options[group] ?? {}).map(([name, values]) => {
      const column = taken.has(name) ? `${NAMED_AXES[group]}.${name}` : name;
      taken.add(column);
      return axisOf(column, values, (value) => ({ [group]: { [name]: value } }));
    }),
  );
}

function programChoices(given: readonly (string | SweepProgram)[], options: GridOptions): Choice[] {
  const settings = given.map((program, at) => {
    const unnamed = given.length > 1 ? `program-${at + 1}.pim` : (options.file ?? DEFAULT_FILE);
    const {
      text,
      file = unnamed,
      inputs = options.inputs,
      params,
    } = typeof program === 'string' ? { text: program } : { ...program };
    if (typeof text !== 'string') refuse('a program must be its text, or { text, file }');
    return { source: text, file, inputs, params };
  });
  const labels = shortNames(settings.map(({ file }) => file));
  return settings.map((settings, at) => ({ label: labels[at], settings }));
}

const targetChoice = (target: string): Choice => ({ label: findTarget(target).name, settings: { target } });

/** Where no target is asked for, a machine brings its own, so that one list can hold machines of several. */
function machineChoices(machines: readonly (string | object)[], bringsTarget: boolean): Choice[] {
  return machines.map((machine, at) => {
    const name = isJsonObject(machine) ? machine.name : machine;
    const owner = targetOfMachine(machine);
    return {
      label: typeof name === 'string' ? oneLine(name) : `machine-${at + 1}`,
      settings: bringsTarget ? { machine, target: owner?.name } : { machine },
    };
  });
}

function scheduleChoices(schedules: readonly (RunOptions['schedule'] | null)[]): Choice[] {
  const labels = shortNames(
    schedules.map((schedule, at) => {
      if (typeof schedule === 'string') return schedule === '' ? 'default' : `schedule-${at + 1}`;
      return schedule?.file ?? 'own';
    }),
  );
  return schedules.map((schedule, at) => ({ label: labels[at], settings: { schedule: schedule ?? undefined } }));
}

/** Without folders and `.pim`, unless only those tell two files apart. */
function shortNames(files: readonly string[]): string[] {
  const names = files.map((file) => basename(file, '.pim'));
  return names.map((name, at) => oneLine(names.indexOf(name) === names.lastIndexOf(name) ? name : files[at]));
}
