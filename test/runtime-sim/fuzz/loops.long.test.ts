/** Builds with loops that people have edited. soak.mjs runs the random cases for as long as one likes. */
import { describe, expect, it } from 'vitest';
import { simulate } from '../../../src/index.js';
import { FROZEN_TARGETS, withJson } from '../../fixtures/frozen.js';
import { damaged, KINDS, outcomeOf } from './cases.js';
import { loopBuild } from './loop-builds.js';

const SEEDS = 40;

describe.each(FROZEN_TARGETS)('%s', async (target) => {
  const files = await loopBuild(target);

  it('has every field of a loop, and runs', async () => {
    const text = Object.values(files).join('');
    for (const key of ['endLoop', 'until', 'isCounter', 'paramBounds', 'count', 'keeps', 'isResident'])
      expect(text).toContain(`"${key}"`);
    expect((await simulate({ files })).report.iterations).toEqual([3, 6]);
  });

  it('runs a damaged build or an extreme machine, or gives a diagnostic', async () => {
    const outcomes = new Set<string>();
    for (const kind of KINDS)
      for (let seed = 0; seed < SEEDS; seed++) outcomes.add(await outcomeOf(damaged(files, kind, seed)));
    expect([...outcomes]).toEqual(expect.arrayContaining(['ran', 'input']));
  });

  it('stops a loop that runs away', async () => {
    const build = withJson(files, 'manifest.json', ({ steps }) => {
      steps.findLast(({ kind }) => kind === 'loop').limit = 2 ** 40;
    });
    await expect(simulate(build, { maxSteps: 500 })).rejects.toThrow(/more than 500 trips.*--max-steps/s);
  });
});
