/** One seed gives one damaged build or one extreme machine, which is then simulated. */

import { PimcError, simulate } from '../../../src/index.js';
import { AMC_PARAMETERS } from '../../../src/isa/amc/machine.js';
import { HBM_PIM_PARAMETERS } from '../../../src/isa/hbm-pim/machine.js';
import { SIMB_PARAMETERS } from '../../../src/isa/simb/machine.js';
import { findTarget } from '../../../src/targets/registry.js';
import { mutateBytes, mutateJson, mutateLines, mutateToken, Rng } from './mutate.js';

export const KINDS = ['.asm', 'manifest.json', '.host.json', 'machine'] as const;
const TREES = { simb: SIMB_PARAMETERS, 'hbm-pim': HBM_PIM_PARAMETERS, amc: AMC_PARAMETERS };
const MAX_STEPS = 5000;
/** Each is a small part of its file, which a change anywhere would seldom reach. */
const LOOP_KEYS = [
  ['counter', 'limit', 'until', 'isCounter', 'isResident', 'count', 'keeps'],
  ['paramBounds', 'params', 'result', 'extent'],
  ['steps', 'reads'],
];

/** Each parameter's key, with the ends of its range or all its choices. */
export function extremesOf(target: string): [key: string, values: unknown[]][] {
  return findTarget(target)
    .listMachine({})
    .map(({ key }) => {
      const { range, choices } = key.split('.').reduce((node, name) => node[name], TREES[target]);
      return [key, range ?? choices ?? [false, true]];
    });
}

export function damaged(files: Record<string, string>, kind: (typeof KINDS)[number], seed: number) {
  const rng = new Rng(seed);
  const options = { maxSteps: MAX_STEPS, profile: rng.below(4) === 0, trace: rng.below(8) === 0, set: {} };
  if (kind === 'machine') {
    const extremes = extremesOf(JSON.parse(files['manifest.json']).target);
    for (let left = 1 + rng.below(10); left > 0; left--) {
      const [key, values] = rng.pick(extremes);
      options.set[key] = rng.pick(values);
    }
    return { files, options };
  }
  const name = rng.pick(Object.keys(files).filter((file) => file.endsWith(kind)));
  const hasLoops = files['manifest.json'].includes('endLoop');
  const jsonWays = [
    mutateJson,
    ...(hasLoops ? LOOP_KEYS.map((keys) => (json, own) => mutateJson(json, own, keys)) : []),
  ];
  const ways = kind === '.asm' ? [mutateToken, mutateToken, mutateLines] : jsonWays;
  let text = files[name];
  for (let left = rng.pick([1, 1, 2, 3]); left > 0; left--) text = rng.pick(ways)(text, rng);
  if (rng.below(5) === 0) text = rng.pick([mutateBytes, mutateToken])(text, rng);
  return { files: { ...files, [name]: text }, options };
}

/** Throws whatever is not a diagnostic. */
export async function outcomeOf({ files, options }: ReturnType<typeof damaged>): Promise<'ran' | 'input' | 'fault'> {
  try {
    const { report } = await simulate({ files }, options);
    const figures = [report.cycles, report.energy.joules, report.host.cycles, ...Object.values(report.stalls)];
    if (!figures.every((figure) => figure >= 0 && figure < Infinity)) throw new Error(`the report has ${figures}`);
    return 'ran';
  } catch (error) {
    if (error instanceof PimcError) return error.kind;
    throw error;
  }
}
