/** Stages and tilings as `--emit ir` and a kernel's title show them. */

import { writtenName } from '../../ir/directives.js';
import { printLoop, printShared } from '../../ir/print.js';
import type { Tiling } from '../../passes/tiling/search.js';
import { type Stages, valuesOf } from './stages/stages.js';

export function printStages(stages: Stages): string {
  const lines = stages.flatMap((stage) => {
    if (stage.kind === 'host') return `host ${stage.name}`;
    if ('iteration' in stage) return `${stage.kind === 'loop' ? 'loop' : 'end of loop'} ${stage.iteration.counter}`;
    const [dims, summed] = [stage.dims, stage.summed ?? []].map((vars) => vars.map(printLoop).join(', '));
    const { definitions, texts } = printShared(valuesOf(stage.results));
    const results = stage.results.map(
      ({ name, replaces }, at) =>
        `${name} ${summed ? '+=' : '='} ${texts[at]}${replaces ? `, stored over ${replaces.name}` : ''}`,
    );
    return [
      `stage ${stage.name}(${dims})${summed && ` over ${summed}`}`,
      ...[...definitions, ...results].map((line) => `  ${line}`),
    ];
  });
  return lines.join('\n');
}

export function printTiling(tiling: Tiling): string {
  const axes = tiling.map(({ axis, lanes, batch, ways, workers: channels, trips }) => {
    const factors = Object.entries({ lanes, registers: batch * ways, trips, channels }).filter(
      ([, count]) => count > 1,
    );
    const spread = factors.map(([what, count]) => `${count} ${what}`).join(' x ');
    return `${axis.dims.map(({ name }) => writtenName(name)).join(', ') || 'the point'} on ${spread || '1 lane'}`;
  });
  return axes.join('; ');
}
