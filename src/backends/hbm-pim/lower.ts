/** The passes from Funcs to stages that a unit can run, in order. */

import type { Box } from '../../ir/pipeline.js';
import type { ScheduledPipeline } from '../../ir/scheduled.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { type PassHooks, runPasses } from '../../passes/pass-list.js';
import { mapOrRefuseAll } from '../../support/unsupported.js';
import { printStages } from './print.js';
import { toUnitArithmetic } from './stages/arithmetic.js';
import { fuseStages } from './stages/fuse.js';
import { updateInPlaceOnHost } from './stages/host-updates.js';
import { cutIntoStages, funcOf, mapValues, type Stage, type Stages } from './stages/stages.js';
import { keepStatesInBanks } from './stages/states.js';

/** `regions` gains the box of each sum. */
export function lower(
  pipeline: ScheduledPipeline,
  regions: Map<string, Box>,
  exprs: Simplifier,
  hooks: PassHooks,
): Stages {
  const inUnitArithmetic = toUnitArithmetic(exprs);
  const rewritten = (stage: Stage): Stage =>
    stage.kind !== 'device' ? stage : { ...stage, results: mapValues(stage.results, inUnitArithmetic) };
  return runPasses<Stages>({ print: printStages }, [], hooks, [
    ['cut into stages', () => cutIntoStages(pipeline, regions, exprs)],
    ['fuse', (stages) => fuseStages(stages, exprs)],
    ['unit arithmetic', (stages) => mapOrRefuseAll(stages, funcOf, rewritten)],
    ['update in place on the host', (stages) => updateInPlaceOnHost(stages, regions, exprs)],
    ['keep States in the banks', keepStatesInBanks],
  ]);
}
