/** The differential test is only as good as the programs that it is given, and its judgement of them. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadProgram } from '../../src/api/program.js';
import { valuesOf } from '../helpers/arrays.js';
import { problemOf, worstCaseBounds } from '../helpers/problem.js';
import { attempt, failure, type Outcome } from './outcome.js';
import { trySeed } from './search.js';
import { amc } from './targets/amc.js';
import { hbmPim } from './targets/hbm-pim.js';
import { PROFILES } from './targets/index.js';
import { simb } from './targets/simb.js';
import { runOptionsOf, type Trial, trialsFor } from './trial.js';

test.for(PROFILES)('the front end accepts every program and schedule for $target', (profile) => {
  const property = fc.property(trialsFor(profile), (trial) => void loadProgram(trial.source, runOptionsOf(trial)));
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('programs for simb use every function, type, boundary and directive', () => {
  const sources = fc.sample(trialsFor(simb), { seed: 1, numRuns: 1000 }).map(({ source }) => source);
  const called = new Set(sources.join('').match(/\w+(?=[(<])/g));
  const wanted = `f32 i8 i16 i32 u8 u16 u32 bool min max clamp select abs absd floor ceil round trunc sqrt lerp relu
    exp log pow sin cos tanh sum product maximum minimum where
    erf sigmoid rsqrt atan2 popcount count_leading_zeros is_nan saturating_cast reinterpret
    repeat_edge constant_exterior repeat_image mirror_image mirror_interior
    compute_root compute_inline compute_at compute_on_host update
    ipim_tile load_pgsm split tile reorder unroll vectorize parallel`;
  expect(wanted.split(/\s+/).filter((name) => !called.has(name))).toEqual([]);
});

test('programs for amc use f64 and every general directive', () => {
  const sources = fc.sample(trialsFor(amc), { seed: 1, numRuns: 300 }).map(({ source }) => source);
  const called = new Set(sources.join('').match(/\w+(?=\()/g));
  const wanted =
    'f64 compute_root compute_inline compute_at compute_on_host split tile reorder unroll vectorize parallel';
  expect(wanted.split(' ').filter((name) => !called.has(name))).toEqual([]);
});

test('programs for hbm-pim use every function and directive', () => {
  const sources = fc.sample(trialsFor(hbmPim), { seed: 1, numRuns: 300 }).map(({ source }) => source);
  const called = new Set(sources.join('').match(/\w+(?=\()/g));
  const wanted = 'relu sum compute_root compute_inline compute_on_host update reorder unroll vectorize parallel';
  expect(wanted.split(' ').filter((name) => !called.has(name))).toEqual([]);
});

test('sums for hbm-pim are exact in every order', () => {
  const trials = fc.sample(trialsFor(hbmPim), { seed: 1, numRuns: 100 }).filter(({ source }) => /RDom/.test(source));
  expect(trials.length).toBeGreaterThan(30);
  for (const trial of trials) {
    for (const { lo, hi } of worstCaseBounds(problemOf(trial.source, runOptionsOf(trial))).values()) {
      const highs = valuesOf(hi);
      expect(
        valuesOf(lo).every((low, i) => low === highs[i]),
        trial.source,
      ).toBe(true);
    }
  }
});

test('a failure shrinks to a few lines on the smallest machine, and keeps its symptom', async () => {
  const pretend = async ({ source }: Trial): Promise<Outcome> =>
    failure(source.includes('ipim_tile') ? 'tiled' : 'untiled');
  for (let seed = 0; seed < 4; seed++) {
    const original = await trySeed(simb, seed, { attempt: pretend, shrinkSeconds: () => 0 });
    const { trial, outcome } = await trySeed(simb, seed, { attempt: pretend, shrinkSeconds: () => 60 });
    expect(outcome).toEqual(original.outcome);
    expect(trial.source.length, trial.source).toBeLessThan(300);
    expect(trial.options.set).toEqual({ cubes: 1, vaults: 1, groups: 1, pes: 1 });
  }
});

test('a refusal that the profile does not list is a failure', async () => {
  const source = 'Input<f64> a(4); Func f(x) = a(x) * 2; Output f(4);';
  const outcome = await attempt({ source, options: { target: 'simb' }, samples: {} });
  expect(outcome).toMatchObject({ kind: 'failure', symptom: expect.stringMatching(/^refusal/) });
});
