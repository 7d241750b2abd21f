/** Finds a mistake that would fail every point, such as a misspelt name, before anything runs. */
import { bind } from '../api/bindings.js';
import { type LoadedProgram, loadProgram } from '../api/program.js';
import { getOrInsert } from '../support/collections.js';
import { orRefusal, PimcError, refuse } from '../support/diagnostic.js';
import { findTarget } from '../targets/registry.js';
import type { Grid, Point } from './grid.js';

/** One sound point is enough, and it is nearly always the first. The back ends are too slow to ask. */
export function refuseIfDoomed({ points }: Grid): void {
  const { maxSteps = 1 } = points[0].settings;
  if (!Number.isSafeInteger(maxSteps) || maxSteps < 1)
    refuse(`the limit on steps must be at least 1, but is ${maxSteps}`);
  const programs = new Map<string, LoadedProgram | PimcError>();
  const mistakeIn = ({ labels, settings }: Point): unknown => {
    const name = JSON.stringify([labels.program, labels.schedule, settings.target, settings.defines]);
    const program = getOrInsert(programs, name, () => orRefusal(() => loadProgram(settings.source, settings)));
    if (program instanceof PimcError) return program;
    return orRefusal(() => {
      findTarget(program.target).listMachine(settings);
      const { params, seed } = settings;
      bind({ inputs: [], outputs: [], params: program.pipeline.params }, { params, seed }, () => {});
    });
  };
  let first: PimcError | undefined;
  for (const point of points) {
    let mistake: unknown;
    try {
      mistake = mistakeIn(point);
    } catch {
      // A bug of ours, which the point's worker will meet again and make a row of.
      return;
    }
    if (!(mistake instanceof PimcError)) return;
    first ??= mistake;
  }
  throw first;
}
