import fc from 'fast-check';
import { expect, it } from 'vitest';
import { corpusCases } from '../helpers/corpus.js';
import { mangled, outcomeOf, shrunk } from './mangling.js';

const SCHEDULED = `const W = 8; Input<f32> a(W, W); Func edge = repeat_edge(a); Func out(x, y) = edge(x - 1, y); Output out(W, W);
  out.tile(x, y, xi, yi, 4, 4).vectorize(xi, 4); schedule simb { edge.compute_at(out, x); out.load_pgsm(xi, yi); }`;

// For a long run: `RUNS=200000 SEED=2 npx vitest run --testTimeout=0 test/frontend/fuzz`.
it('answers a mangled program with values or a diagnostic', () => {
  const sources = [SCHEDULED, ...corpusCases().map(({ source }) => shrunk(source))];
  const outcomes = new Set<string>();
  const property = fc.property(mangled(sources), (source) => void outcomes.add(outcomeOf(source, 5000)));
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 400) });
  expect([...outcomes]).toEqual(expect.arrayContaining(['refused', 'evaluated']));
});
