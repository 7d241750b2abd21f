/** Tuples, `argmin` and `argmax`, boundary conditions on Funcs, and type names. */
import { type Case, draws, floats, ints, offsetsOf, range, total } from './case.js';

const a = draws(42, 12, 7);
const rows = range(6).map((y) => a.slice(7 * y, 7 * y + 7));
const inputs = { a: ints(a) };
const plane = { a: ints(a, [6, 7]) };
const firstOf = (values: number[], pick: typeof Math.min) => values.indexOf(pick(...values));
const lengths = [3, 0, 20, 1, 18];
const ptr = offsetsOf(lengths);

export const TUPLE_CASES: Case[] = [
  {
    name: 'parts of different types, through macros and `select`',
    source: `Input<i32> a(N); def swap(t) = {t[1], t[0]};
      Func f(x) = {a(x), f32(a(x)) / 2}; Tuple other = Tuple(-1, 0.25f); Expr chosen = select(x % 2 == 0, f(x), other);
      Func g(x) = swap(chosen); Output g(N);`,
    inputs,
    expected: { 'g.0': a.map((v, x) => (x % 2 ? 0.25 : v / 2)), 'g.1': a.map((v, x) => (x % 2 ? -1 : v)) },
  },
  {
    name: 'parts that are updated each by itself',
    source: `Input<i32> a(N); RDom r(a); Func m; m(a(r) % 3) += {1, f32(a(r))}; Output m(3);`,
    inputs,
    expected: {
      'm.0': range(3).map((bin) => a.filter((v) => v % 3 === bin).length),
      'm.1': range(3).map((bin) => total(a.filter((v) => v % 3 === bin))),
    },
  },
  {
    name: 'updates that assign all parts at once',
    source: `Input<i32> a(N); Func f(x) = {a(x), x}; f(x) = {f(x)[1], f(x)[0]}; f(3) = {f(4)[1], f(3)[0]};
      RDom r(10, 5); f(r) = {f(r)[0] + f(r)[1], f(r)[0] - f(r)[1]}; Output f(N);`,
    inputs,
    expected: (() => {
      const f = a.map((v, x) => (x >= 10 && x < 15 ? [x + v, x - v] : [x, v])).with(3, [a[4], 3]);
      return { 'f.0': f.map(([first]) => first), 'f.1': f.map(([, second]) => second) };
    })(),
  },
  {
    name: 'updates of one part',
    source: `Input<i32> a(N); RDom r(a); Func f(x) = {x, 1}; f(a(r) % 4)[0] += r; f(x)[1] = f(x)[0] * 2; f(2)[0] = -1; Output f(4);`,
    inputs,
    expected: (() => {
      const sums = range(4).map((x) => x + total(range(42).filter((r) => a[r] % 4 === x)));
      return { 'f.0': sums.with(2, -1), 'f.1': sums.map((sum) => 2 * sum) };
    })(),
  },
  {
    name: 'a recurrence whose parts read each other',
    source: `Func fib(x, c) = {c, 1}; RDom r(1, 19); fib(r, c) = {fib(r - 1, c)[1], fib(r - 1, c)[0] + fib(r - 1, c)[1]};
      Func out(x, c) = fib(x, c)[0]; Output out(20, 3);`,
    expected: {
      out: range(3).flatMap((c) => range(20).map((x) => range(x).reduce(([p, q]) => [q, p + q], [c, 1])[0])),
    },
  },
  {
    name: 'a search that is written out, with an index beyond what f32 holds',
    source: `Input<i32> a(7, 6); RDom r(0, 7); Func best(y) = {0, -1.0f};
      best(y) = select(f32(a(r, y)) > best(y)[1], {r - 2000000001, f32(a(r, y))}, best(y)); Output best(6);`,
    inputs: plane,
    expected: {
      'best.0': rows.map((row) => firstOf(row, Math.max) - 2000000001),
      'best.1': rows.map((row) => Math.max(...row)),
    },
  },
  {
    name: 'a condition that reads the tuple',
    source: `Input<i32> a(N); Func best() = {u8(0), 99, false}; RDom r(a); r.where(a(r) < best()[1]);
      best() = {r, a(r), !best()[2]}; Output best();`,
    inputs,
    expected: {
      'best.0': [firstOf(a, Math.min)],
      'best.1': [Math.min(...a)],
      'best.2': [a.filter((v, at) => v < Math.min(...a.slice(0, at))).length % 2],
    },
  },
  {
    name: '`argmin` and `argmax` give the first extremum',
    source: `Input<i32> a(7, 6); RDom r(0, 7), all(a);
      Func low(y) = argmin(a(r, y)); Func high() = argmax(a(all.x, all.y)); Func there(y) = a(argmax(a(r, y))[0], y);
      Output low(6), high(), there(6);`,
    inputs: plane,
    expected: {
      'low.0': rows.map((row) => firstOf(row, Math.min)),
      'low.1': rows.map((row) => Math.min(...row)),
      'high.0': [firstOf(a, Math.max) % 7],
      'high.1': [Math.floor(firstOf(a, Math.max) / 7)],
      'high.2': [Math.max(...a)],
      there: rows.map((row) => Math.max(...row)),
    },
  },
  {
    name: '`argmin` passes over NaN, and gives 0 where there is no point',
    source: `Input<f32> a(4, 3); RDom r(1, 3); r.where(y < 2); Func low(y) = argmin(a(r, y)); Output low(3);`,
    inputs: { a: floats([0, NaN, 5, 4, 0, NaN, NaN, NaN, 0, 1, 2, 3], [3, 4]) },
    expected: { 'low.0': [3, 0, 0], 'low.1': [4, Infinity, Infinity] },
  },
  {
    name: '`argmin` under two conditions, as an index',
    source: `Input<i32> a(N); RDom r(0, 9); r.where(r % 5 < r % 3); r.where(r % 5 < x % 3);
      Func at(x) = argmin(r, r)[0]; Func out(x) = a(at(x)); Output out(4);`,
    inputs,
    expected: { out: [a[0], a[5], a[5], a[0]] },
  },
  {
    name: '`argmax` of long float sums, which a target may regroup',
    source: `Input<f32> a(3000, 4); RDom k(0, 3000), r(0, 4); Func score(y) = sum(a(k, y));
      Func best() = argmax(score(r))[0]; Output best();`,
    inputs: {
      a: floats(
        draws(12000, 999).map((v, at) => v / 997 + Number(at >= 6000 && at < 9000)),
        [4, 3000],
      ),
    },
    expected: { best: [2] },
  },
  {
    name: '`argmax` over bounds from data',
    source: `Input<i32> a(42), ptr(6); RDom j(ptr(i), ptr(i + 1) - ptr(i));
      Func at(i) = argmax(a(clamp(j, 0, 41)))[0]; Output at(5);`,
    inputs: { ...inputs, ptr: ints(ptr) },
    expected: {
      at: lengths.map((length, i) => (length ? ptr[i] + firstOf(a.slice(ptr[i], ptr[i + 1]), Math.max) : 0)),
    },
  },
  {
    name: '`argmax` over nested RDoms, whose starts are read with no clamp',
    source: `Input<i32> a(42), ptr(6); RDom u(1, 4); RDom j(ptr(u), ptr(u + 1) - ptr(u));
      Func best() = argmax(a(clamp(j, 0, 41))); Output best();`,
    inputs: { ...inputs, ptr: ints(ptr) },
    expected: (() => {
      const at = ptr[1] + firstOf(a.slice(ptr[1]), Math.max);
      return { 'best.0': [at], 'best.1': [ptr.findLastIndex((start) => start <= at)], 'best.2': [a[at]] };
    })(),
  },
  {
    name: 'an `argmin` of sums, both with bounds from data',
    source: `Input<i32> a(42); RDom u(0, a(x) % 9 + 1); RDom j(0, a(u) % 4);
      Func low(x) = argmin(u, sum(j, a(j + u)))[0]; Output low(5);`,
    inputs,
    expected: {
      low: range(5).map((x) =>
        firstOf(
          range((a[x] % 9) + 1).map((u) => total(a.slice(u, u + (a[u] % 4)))),
          Math.min,
        ),
      ),
    },
  },
  {
    name: 'conditions that share reductions with bounds from data',
    source: `Input<i32> a(42); RDom r(0, a(0) % 5 + 1, 0, a(1) % 5 + 1), s(0, a(2) % 2 + 3), k(0, 3); s.where(s != 1);
      Expr at = argmax(r, a(r.x + 5 * r.y))[1];
      k.where(at < 9); k.where(maximum(s) > 0); k.where(at + maximum(s) > 1);
      Func out(x) = x; out(clamp(maximum(s), 0, 3)) += k + at; Output out(4);`,
    inputs,
    expected: (() => {
      const highest = range((a[1] % 5) + 1).map((y) => Math.max(...a.slice(5 * y, 5 * y + (a[0] % 5) + 1)));
      const last = (a[2] % 2) + 2;
      return { out: range(4).with(last, last + 3 + 3 * firstOf(highest, Math.max)) };
    })(),
  },
  {
    name: 'boundary conditions on Funcs, with boxes that start anywhere',
    source: `Input<i32> a(7, 6); Func g(x, y) = {a(x, y) + 1, x};
      Func wrap = repeat_image(g, {{2, 3}, {1, 4}}); Func zero = constant_exterior(a, -5, {{1, 2}});
      Func out(x, y) = wrap(x - 4, y + a(x, y))[0] + 100 * zero(x, y); Output out(7, 6);`,
    inputs: plane,
    expected: {
      out: a.map((v, at) => {
        const [x, y] = [at % 7, Math.floor(at / 7)];
        return rows[1 + ((y + v + 3) % 4)][2 + (x % 3)] + 1 + 100 * (x === 1 || x === 2 ? v : -5);
      }),
    },
  },
  {
    name: 'type names, and the last RVars of six',
    source: `type Byte = u8; type T = Byte; Input<i32> a(N); RDom r(0, 2, 0, 1, 0, 1, 0, 2, 1, 3, 0, 2);
      Func f(x) = T(a(x) * 100) + cast<T>(sum(r.x + r[3] + r[4] * r[5])); Func g(x) = real(a(x)) / 4; Output f(N), g(N);`,
    inputs,
    expected: { f: a.map((v) => (v * 100 + 48) % 256), g: a.map((v) => v / 4) },
  },
  {
    name: 'the new words as names',
    source: `Input<i32> a(N); const type = 2, until = 1; Param<i32> resident = 3; Func real(State) = a(State) * type;
      def argmin(e) = e + until; Func iterate; iterate(x) = argmin(real(x)); iterate(x) += resident;
      Func State(x) = iterate(x); State(0) = 0; Func Tuple(x) = State(x); Output Tuple(N);`,
    inputs,
    expected: { Tuple: a.map((v) => 2 * v + 4).with(0, 0) },
  },
];
