/** Loops and sparse rows under schedules, and scatters that are large enough to be sorted. */
import { type Case, draws, ints, offsetsOf, range, total } from '../../language/case.js';

const N = 300;

/** A matrix in compressed rows, as the Inputs of `CSR`. */
export function matrixOf(lengths: readonly number[], columns = lengths.length) {
  const ptr = offsetsOf(lengths);
  const col = draws(total(lengths), columns, 2);
  const x = draws(lengths.length, 9, 4);
  return { ptr, col, x, inputs: { ptr: ints(ptr), col: ints(col), x: ints(x) } };
}

export const CSR = `Input<i32> ptr(N + 1), col(NNZ), x(N);
  def column(j) = clamp(col(clamp(j, 0, NNZ - 1)), 0, N - 1);`;
export const PRODUCT = `${CSR} RDom j(ptr(i), ptr(i + 1) - ptr(i)); Func y(i) = sum(x(column(j))); Output y(N);`;
export const NESTED = 'RDom u(0, N); RDom e(ptr(u), ptr(u + 1) - ptr(u));';
export const SCATTER = `${CSR} ${NESTED} Func y(i) = i; y(column(e)) += x(u) + e; Output y(N);`;

const lengths = draws(N, 8).with(7, 150).with(0, 0);
const { ptr, col, x, inputs } = matrixOf(lengths);
const entries = range(N).flatMap((u) => range(lengths[u]).map((k) => ({ u, e: ptr[u] + k })));
const product = range(N).map((i) => total(entries.filter(({ u }) => u === i).map(({ e }) => x[col[e]])));

type Entry = (typeof entries)[number];
const scattered = (
  some: Entry[],
  start: number[],
  to: (entry: Entry) => number,
  add: (old: number, entry: Entry) => number,
) => some.reduce((all, entry) => all.with(to(entry), add(all[to(entry)], entry)), start);
const columnOf = ({ e }: Entry): number => col[Math.max(0, Math.min(e, col.length - 1))];

const overlapping = range(N).flatMap((u) => range(x[u] + 3).map((k) => ({ u, e: 4 * u - 9 + k })));
const hub = col.map((to, e) => (e % 3 > 0 ? 5 : to));

export const SCATTER_CASES: Case[] = [
  {
    name: 'a sorted scatter, most of which goes to one element',
    source: SCATTER,
    inputs: { ...inputs, col: ints(hub) },
    expected: {
      y: scattered(
        entries,
        range(N),
        ({ e }) => hub[e],
        (old, { u, e }) => old + x[u] + e,
      ),
    },
  },
  {
    name: 'a sorted scatter of bits into two dimensions, under conditions',
    source: `${CSR} ${NESTED} u.where(x(u) > 2); e.where(e % 5 != 0);
      Func y(a, b) = u8(0); y(column(e) % 20, u % 15) |= u8(1 << (e % 8)); Output y(20, 15);`,
    inputs,
    expected: {
      y: scattered(
        entries.filter(({ u, e }) => x[u] > 2 && e % 5 !== 0),
        range(N).map(() => 0),
        ({ u, e }) => (col[e] % 20) + 20 * (u % 15),
        (old, { e }) => old | (1 << (e % 8)),
      ),
    },
  },
  {
    name: 'a scatter whose rows overlap, and have more entries than can be sorted',
    source: `${CSR} RDom u(0, N); RDom e(4 * u - 9, x(u) + 3); Func y(i) = i; y(column(e)) += u; Output y(N);`,
    inputs,
    expected: { y: scattered(overlapping, range(N), columnOf, (old, { u }) => old + u) },
  },
  ...[
    { name: 'a sorted scatter of vectors', bounds: 'ptr(u), ptr(u + 1) - ptr(u)', some: entries },
    { name: 'a scatter of vectors whose rows overlap', bounds: '4 * u - 9, x(u) + 3', some: overlapping },
  ].map(({ name, bounds, some }) => {
    const planes = range(3).map((c) => scattered(some, range(N), columnOf, (old, { u }) => old + x[u] * (c + 1)));
    return {
      name,
      source: `${CSR} RDom u(0, N); RDom e(${bounds}); Func y(c, i) = i; y(c, column(e)) += x(u) * (c + 1); Output y(3, N);`,
      inputs,
      expected: { y: range(N).flatMap((i) => planes.map((plane) => plane[i])) },
    };
  }),
  {
    name: 'a scatter that skips rows of a billion entries',
    source: `${CSR} RDom u(0, N); u.where(x(u) != 3); RDom e(ptr(u), select(x(u) == 3, 1 << 30, ptr(u + 1) - ptr(u)));
      Func y(i) = 999; y(column(e)) = min(y(column(e)), u); Output y(N);`,
    inputs,
    expected: {
      y: scattered(
        entries.filter(({ u }) => x[u] !== 3),
        range(N).map(() => 999),
        columnOf,
        (old, { u }) => Math.min(old, u),
      ),
    },
  },
  {
    name: 'a scatter of no entries at all',
    source: SCATTER,
    inputs: { ...inputs, ptr: ints(ptr.map(() => 4)) },
    expected: { y: range(N) },
  },
  {
    name: 'a scatter whose rows change from trip to trip',
    source: `${CSR} State<i32> s(N) = x;
      iterate (step, 3) { RDom u(0, N); RDom e(ptr(u), s(u) % (3 + 9 * (step % 2))); Func y(i) = 1; y(column(e)) += s(u); s = y; }
      Output s(N);`,
    inputs,
    expected: {
      s: range(3).reduce(
        (s, step) =>
          scattered(
            range(N).flatMap((u) => range(s[u] % (3 + 9 * (step % 2))).map((k) => ({ u, e: ptr[u] + k }))),
            range(N).map(() => 1),
            columnOf,
            (old, { u }) => old + s[u],
          ),
        x,
      ),
    },
  },
];

const ROWS = `${CSR} RDom j(ptr(i), ptr(i + 1) - ptr(i));`;
const SMOOTHED = `${ROWS} Func y(i) = sum(x(column(j))); Func z(i) = y(i) + y(i + 1); Output z(N - 1);`;
const UPDATED = `${ROWS} Func y(i) = 0; y(i) += x(column(j)); Output y(N);`;
const STENCIL = `Input<i32> x(N); Func first(i) = x(i); State<i32> s(N) = first;
  iterate (step, 3) {
    Func e = repeat_edge(s); Func both(i) = e(i - 1) + e(i + 1); Func next(i) = both(i) - s(i) * step; s = next;
  }
  Func out(i) = s(i) + first(i); Output out(N);`;
const stenciled = range(3)
  .reduce((s, step) => s.map((own, i) => s[Math.max(i - 1, 0)] + s[Math.min(i + 1, N - 1)] - own * step), x)
  .map((value, i) => value + x[i]);

const under = (source: string, own: Pick<Case, 'inputs' | 'expected'>, schedules: string[]): Case[] =>
  schedules.map((schedule) => ({ name: schedule, source: `${source} ${schedule}`, ...own }));

export const SCHEDULED_CASES: Case[] = [
  ...under(PRODUCT, { inputs, expected: { y: product } }, [
    'y.split(i, io, ii, 12).parallel(io).vectorize(ii, 4);',
    'y.split(i, io, ii, 7).parallel(io).unroll(ii, 2);',
    'y.split(i, io, ii, 2).parallel(io).load_pgsm(ii);',
  ]),
  ...under(UPDATED, { inputs, expected: { y: product } }, [
    'y.update(0).split(i, io, ii, 8).parallel(io).vectorize(ii, 4);',
    'y.update(0).split(i, io, ii, 3).parallel(io);',
  ]),
  ...under(SMOOTHED, { inputs, expected: { z: product.slice(1).map((next, i) => product[i] + next) } }, [
    'y.compute_inline();',
    'z.split(i, io, ii, 7).parallel(io); y.compute_at(z, io);',
    'z.split(i, io, ii, 8).parallel(io).vectorize(ii, 4); y.compute_at(z, io);',
  ]),
  ...under(STENCIL, { inputs: { x: inputs.x }, expected: { out: stenciled } }, [
    'both.compute_root(); first.compute_root();',
    'both.compute_on_host();',
    'next.compute_on_host();',
    's.compute_on_host();',
    'first.compute_on_host(); out.compute_on_host();',
    'next.split(i, io, ii, 8).parallel(io).vectorize(ii, 4); first.split(i, io, ii, 5).parallel(io);',
    'next.split(i, io, ii, 7).parallel(io); both.compute_at(next, io);',
  ]),
];
