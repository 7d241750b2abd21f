/** States and `iterate`. */
import { type Case, draws, floats, ints, range, total } from './case.js';

const a = draws(45, 100, 6);
const repeat = <Value>(trips: number, first: Value, next: (value: Value, step: number) => Value): Value =>
  range(trips).reduce(next, first);
const A = 'Input<i32> a(N); State<i32> s(N) = a;';
const inputs = { a: ints(a) };
const edge = (values: number[], at: number) => values[Math.max(0, Math.min(at, values.length - 1))];

export const LOOP_CASES: Case[] = [
  {
    name: 'an element-wise step, in place',
    source: `${A} iterate (step, 5) { Func next(x) = s(x) * 3 + step; s = next; } Output s(N);`,
    inputs,
    expected: { s: a.map((value) => repeat(5, value, (now, step) => now * 3 + step)) },
    iterations: [5],
  },
  {
    name: 'a stencil, which cannot be in place',
    source: `${A} iterate (t, 4) { Func e = repeat_edge(s); Func next(x) = e(x - 1) + e(x + 2); s = next; } Output s(N);`,
    inputs,
    expected: { s: repeat(4, a, (now) => now.map((_, x) => edge(now, x - 1) + edge(now, x + 2))) },
  },
  {
    name: 'a stencil in two dimensions, with a Func that the loop does not change',
    source: `Input<i32> a(9, 5); Func weight(x, y) = a(x, y) % 3; State<i32> s(9, 5) = a;
      iterate (t, 3) { Func e = constant_exterior(s, 1); Func next(x, y) = e(x + 1, y) * weight(x, y) - e(x, y - 1); s = next; }
      Func out(x, y) = s(8 - x, y) + weight(x, y); Output out(9, 5);`,
    inputs: { a: ints(a, [5, 9]) },
    expected: (() => {
      const last = repeat(3, a, (now) =>
        now.map((_, at) => (at % 9 < 8 ? now[at + 1] : 1) * (a[at] % 3) - (now[at - 9] ?? 1)),
      );
      return { out: a.map((value, at) => last[at + 8 - 2 * (at % 9)] + (value % 3)) };
    })(),
  },
  {
    name: 'assignments that take effect together',
    source: `${A} State<i32> t(N) = 1; iterate (step, 7) { Func both(x) = s(x) + t(x); s = t; t = both; } Output s(N), t(N);`,
    inputs,
    expected: (() => {
      const pairs = a.map((value) => repeat(7, [value, 1], ([s, t]) => [t, s + t]));
      return { s: pairs.map(([s]) => s), t: pairs.map(([, t]) => t) };
    })(),
  },
  {
    name: 'two States that start from one Func, and swap',
    source: `Input<i32> a(N); Func f(x) = a(x) + 1; Func g(x) = -a(x); State<i32> p(N) = f, q(N) = f, r(N) = g;
      iterate (step, 3) { q = r; r = q; Func more(x) = p(x) + f(x); p = more; } Output p(N), q(N), r(N), g(N);`,
    inputs,
    expected: { p: a.map((v) => 4 * (v + 1)), q: a.map((v) => 0 - v), r: a.map((v) => v + 1), g: a.map((v) => 0 - v) },
  },
  {
    name: 'a condition, after which the trip still assigns',
    source: `${A} State<i32> trips() = 0;
      iterate (step, 100) { Func half(x) = s(x) / 2; RDom r(s); until (maximum(s(r)) < 10); s = half; trips = trips() + 1; }
      Output s(N), trips();`,
    inputs,
    expected: { s: a.map((value) => value >> 5), trips: [5] },
    iterations: [5],
  },
  {
    name: 'a limit that is reached before the condition holds',
    source: `${A} iterate (step, 2) { Func half(x) = s(x) / 2; until (half(0) < 0); s = half; } Output s(N);`,
    inputs,
    expected: { s: a.map((value) => value >> 2) },
    iterations: [2],
  },
  ...[0, -3, 1].map((n) => ({
    name: `a Param of ${n} as the limit`,
    source: `${A} Param<i32> n; iterate (step, n) { Func next(x) = s(x) + 1; s = next; } Func out(x) = s(x); Output out(N);`,
    inputs,
    params: { n },
    expected: { out: a.map((value) => value + Math.max(n, 0)) },
    iterations: [Math.max(n, 0)],
  })),
  {
    name: 'a cache that grows in place',
    source: `Input<i32> a(5, 9); Param<i32> tokens; State<i32> cache(5, 9) = 0, seen(5) = 0;
      iterate (step, tokens) {
        Func grown(d, t) = cache(d, t); grown(d, step) = a(d, step) + seen(d);
        RDom past(0, step + 1); Func now(d) = sum(grown(d, past)) % 7;
        cache = grown; seen = now;
      } Output cache(5, 9), seen(5);`,
    inputs: { a: ints(a, [9, 5]) },
    params: { tokens: 8 },
    expected: (() => {
      const cache = a.map(() => 0);
      const seen = repeat(8, [0, 0, 0, 0, 0], (before, step) =>
        before.map((last, d) => {
          cache[5 * step + d] = a[5 * step + d] + last;
          return total(range(9).map((t) => cache[5 * t + d])) % 7;
        }),
      );
      return { cache, seen };
    })(),
    iterations: [8],
  },
  {
    name: 'a next value that reads the old State after its first update',
    source: `${A} iterate (step, 3) { Func next(x) = s(x); RDom r(0, N); next(r) = s(N - 1 - r) + next(r); s = next; } Output s(N);`,
    inputs,
    expected: { s: repeat(3, a, (now) => now.map((value, x) => value + now[44 - x])) },
  },
  {
    name: 'a scatter by the State itself',
    source: `${A} iterate (step, 3) { RDom r(s); Func counts(x) = 0; counts(s(r) % N) += r; s = counts; } Output s(N);`,
    inputs,
    expected: { s: repeat(3, a, (now) => range(45).map((x) => total(range(45).filter((r) => now[r] % 45 === x)))) },
  },
  {
    name: 'two loops over one State, with the same local names',
    source: `${A} Func before(x) = s(x);
      iterate (step, 2) { Func next(x) = s(x) + 10; s = next; }
      Func between(x) = s(x);
      iterate (step, 3) { Func next(x) = s(x) * 2 - between(N - 1 - x); s = next; }
      Output before(N), between(N), s(N);`,
    inputs,
    expected: {
      before: a,
      between: a.map((value) => value + 20),
      s: a.map((value, x) => repeat(3, value + 20, (now) => now * 2 - a[44 - x] - 20)),
    },
    iterations: [2, 3],
  },
  {
    name: 'local names that are a Var and a built-in function after the block',
    source: `${A} iterate (step, 2) { Func i(x) = s(x) + 1; Func max(x) = i(x); s = max; }
      RDom r(0, i); Func out(i) = max(s(i), sum(r)); Output out(N);`,
    inputs,
    expected: { out: a.map((value, i) => Math.max(value + 2, total(range(i)))) },
  },
  {
    name: 'loops that a `for` repeats',
    source: `${A} for (j = 1; j <= 3; j++) { iterate (step, j) { Func next(x) = s(x) + j; s = next; } } Output s(N);`,
    inputs,
    expected: { s: a.map((value) => value + 14) },
    iterations: [1, 2, 3],
  },
  {
    name: 'a loop inside a loop',
    source: `${A} iterate (outer, 3) {
        State<i32> gain() = 1;
        iterate (inner, 10) { Func next(x) = s(x) + outer; s = next; gain = gain() * 2; until (inner == outer); }
        Func scaled(x) = s(x) * gain(); s = scaled;
      } Output s(N);`,
    inputs,
    expected: { s: a.map((value) => repeat(3, value, (now, outer) => (now + outer * (outer + 1)) * 2 ** (outer + 1))) },
    iterations: [3, 6],
  },
  {
    name: 'three loops, each with a condition',
    source: `${A} iterate (outer, 9) {
        until (outer == 1);
        iterate (inner, 9) { Func next(x) = s(x) + 1; s = next; until (inner == 2); }
      }
      iterate (step, 9) { Func next(x) = s(x) * 2; s = next; until (step == 0); } Output s(N);`,
    inputs,
    expected: { s: a.map((value) => 2 * (value + 6)) },
    iterations: [2, 6, 1],
  },
  {
    name: 'a State that casts, that an `if` leaves unassigned, and that is cropped',
    source: `Input<i32> a(N); State<u8> s(N) = a; State<f32> idle(N) = a; State<bool> odd(N) = false;
      iterate (step, 3) { Func next(x) = i32(s(x)) * 3; Func flip(x) = odd(x) != (s(x) > 99); s = next; odd = flip; if (N < 2) { idle = next; } }
      Output s(7), idle(N), odd(N);`,
    inputs,
    expected: {
      s: a.slice(0, 7).map((value) => (value * 27) % 256),
      idle: a,
      odd: a.map((value) => [1, 3, 9].filter((by) => (value * by) % 256 > 99).length % 2),
    },
  },
  {
    name: 'float sums that feed back, which a target may regroup',
    source: `Input<f32> a(N); State<f32> v(N) = a; RDom r(a);
      iterate (step, 30) {
        Func grown(x) = v(x) * (1 + a(x) / 64) + 0.1f; Func size() = sqrt(sum(grown(r) * grown(r)));
        Func next(x) = grown(x) / size(); v = next;
      } Output v(N);`,
    inputs: { a: floats(range(700).map((at) => a[at % 45] / 7)) },
    expected: (() => {
      const first = range(700).map((at) => a[at % 45] / 7);
      const step = (now: number[]) => {
        const grown = now.map((value, x) => value * (1 + first[x] / 64) + 0.1);
        return grown.map((value) => value / Math.hypot(...grown));
      };
      return { v: repeat(30, first, step) };
    })(),
    tolerance: 1e-5,
    iterations: [30],
  },
];
