/** One program with its schedule, data, machine and switches. It is plain JSON. */
import type { RunOptions } from '../../src/index.js';
import { type Choices, Chosen } from './choices.js';
import { type Sample, sampleArray } from './data.js';
import type { TargetProfile } from './profile.js';
import { writeSchedule } from './schedule/index.js';

export interface Trial {
  readonly source: string;
  readonly options: Omit<RunOptions, 'inputs'>;
  readonly samples: Readonly<Record<string, Sample>>;
}

function writeTrial(choices: Choices, profile: TargetProfile): Trial {
  const machine = profile.machine(choices.part('machine'));
  const switches = profile.switches(choices.part('switches'));
  const program = profile.writeProgram(choices);
  const { lines, params, samples, options } = program.draft;
  return {
    source: [...lines, ...writeSchedule(choices, program, profile), ''].join('\n'),
    options: {
      target: profile.target,
      verify: true,
      ...machine,
      ...switches,
      ...options,
      ...(Object.keys(params).length > 0 && { params }),
    },
    samples,
  };
}

export const trialsFor = (profile: TargetProfile): Chosen<Trial> =>
  new Chosen((choices) => writeTrial(choices, profile));

export function runOptionsOf({ options, samples }: Trial): RunOptions {
  const inputs = Object.entries(samples).map(([name, sample]) => [name, sampleArray(...sample)]);
  return { ...options, inputs: Object.fromEntries(inputs) };
}

/** A call to paste into a test. `sampleArray` is in data.ts. */
export function printTrial({ source, options, samples }: Trial): string {
  const inputs = Object.entries(samples).map(
    ([name, sample]) => `${name}: sampleArray(${JSON.stringify(sample).slice(1, -1)})`,
  );
  const fields = Object.entries(options).map(([key, value]) => `${key}: ${JSON.stringify(value)}`);
  if (inputs.length > 0) fields.push(`inputs: { ${inputs.join(', ')} }`);
  return `await run(\`\n${source}\`, { ${fields.join(', ')} });`;
}
