import fc from 'fast-check';
import { expect, it } from 'vitest';
import { corpusCases } from '../helpers/corpus.js';
import { DOMAIN_CASES } from '../language/domain-cases.js';
import { LOOP_CASES } from '../language/loop-cases.js';
import { TUPLE_CASES } from '../language/tuple-cases.js';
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

const SCHEDULED_LOOP = `type T = real; Input<T> a(8); a.resident(); State<T> s(8) = a; RDom r(s);
  iterate (step, 3) { Func e = mirror_image(s, {{1, 6}}); Func pair(x) = {e(x - step), x}; pair(r) = {pair(7 - r)[1], pair(r)[0]};
    Func half(x) = pair(x)[0] / 2; Func next(x) = half(x) + argmin(s(r))[0]; until (next(0) > 9); s = next; }
  Output s(8); schedule amc { half.compute_at(next, x); pair.update(0).unroll(r); s.compute_root(); until.compute_on_host(); }`;

it('answers a mangled program of loops, tuples or bounds from data with values or a diagnostic', () => {
  const cases = [{ source: SCHEDULED_LOOP }, ...DOMAIN_CASES, ...LOOP_CASES, ...TUPLE_CASES];
  const outcomes = new Set<string>();
  const programs = fc.constantFrom(...cases).chain((own) => fc.tuple(mangled([own.source]), fc.constant(own)));
  const property = fc.property(programs, ([source, { inputs, params }]) => {
    outcomes.add(outcomeOf(source, 5000, { inputs, params }));
  });
  expect(outcomeOf(SCHEDULED_LOOP, 5000)).not.toBe('refused');
  fc.assert(property, { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 200) });
  expect([...outcomes]).toEqual(expect.arrayContaining(['refused', 'evaluated']));
});
