/** A random index made of Params, with what it reads. A read outside the array gives NaN. */
import type { Choices } from '../../differential/choices.js';
import { ints, range, total } from '../case.js';
import { apply, type Env, literal, named, type Term } from './terms.js';

const [LENGTH, WIDTH] = [24, 3];
const a = range(LENGTH).map((at) => at * at + 1);
const HUGE = [2 ** 31 - 1, -(2 ** 31), 2 ** 30, 65536];

/** Each name is used once, so that an index reaches both ends of its bounds. With `isLoose` it may not. */
function someIndex(choices: Choices, names: readonly string[], isLoose: boolean): Term {
  const [first, ...rest] = names;
  const cut = choices.int('cut', 0, rest.length - 1);
  const side = (name: string, own: readonly string[]) => someIndex(choices.part(name), own, isLoose);
  const joined =
    rest.length === 0
      ? named(first)
      : apply(
          choices.pick('operator', ['+', '+', '+', '-', '*', 'min', 'max'] as const),
          side('a', [first, ...rest.slice(0, cut)]),
          side('b', rest.slice(cut)),
        );
  const kind = choices.weighted('then', {
    none: 8,
    '+': 3,
    '*': 1,
    '/': 1,
    flipped: 1,
    '%': isLoose && 1,
    again: isLoose && 2,
  });
  if (kind === 'none') return joined;
  if (kind === 'flipped') return apply('-', literal(choices.int('from', 0, LENGTH)), joined);
  if (kind === 'again')
    return apply(choices.pick('with', ['+', '-', '*'] as const), joined, named(choices.pick('name', names)));
  return apply(kind, joined, choices.int('by', 2, kind === '%' ? 2 * LENGTH : 4));
}

type Read = (at: number) => number;

/** What is read at the index: the declaration of `g`, and its values. */
const ARRAYS: Record<string, [string, (read: Read) => Read]> = {
  input: ['def g(i) = a(i);', (read) => read],
  func: ['Func g(i) = a(i + 2) - a(i - 1);', (read) => (at) => read(at + 2) - read(at - 1)],
  flipped: ['Func h(i) = a(20 - 2 * i); Func g(i) = h(i) + 1;', (read) => (at) => read(20 - 2 * at) + 1],
  updated: ['Func g(i) = a(i); g(3) = 0;', (read) => (at) => (at === 3 ? 0 : read(at))],
  state: [`State<i32> g(${LENGTH}) = a;`, (read) => read],
};

/** Where it is read: the names in scope, the program, and the points that one element of `out` adds up. */
const SITES: Record<string, [string[], (read: string) => string, (env: Env) => Env[]]> = {
  pure: [[], (read) => `Func out(x) = ${read};`, (env) => [env]],
  window: [
    ['r'],
    (read) => `RDom r(-1, 3); Func out(x) = sum(${read});`,
    (env) => range(3).map((r) => ({ ...env, r: r - 1 })),
  ],
  guarded: [
    [],
    (read) =>
      `RDom r(0, 1), s(0, 1); r.where(x < 1); s.where(x >= 1); Func out(x) = sum(r, ${read}) + sum(s, ${read});`,
    (env) => [env],
  ],
  counted: [
    ['r'],
    (read) => `RDom r(0, n); Func out(x) = sum(${read});`,
    (env) => range(env.n).map((r) => ({ ...env, r })),
  ],
  update: [
    ['r'],
    (read) => `RDom r(m, n); Func out(x) = 0; out(x) += ${read};`,
    (env) => range(env.n).map((r) => ({ ...env, r: r + env.m })),
  ],
  loop: [
    ['t'],
    (read) => `State<i32> out(${WIDTH}) = 0; iterate (t, n) { Func next(x) = out(x) + ${read}; out = next; }`,
    (env) => range(env.n).map((t) => ({ ...env, t })),
  ],
};

export function writeParamRead(choices: Choices) {
  const [declaration, valuesOfArray] = ARRAYS[choices.pick('array', Object.keys(ARRAYS))];
  const site = choices.pick('site', Object.keys(SITES));
  const [own, program, pointsAt] = SITES[site];
  const isLoose = choices.chance('loose', 0.25);
  const isCounted = ['counted', 'update', 'loop'].includes(site);
  const names = [
    ...(isCounted && choices.chance('no offset', 0.4) ? [] : ['p']),
    ...['q', 'x'].filter((name) => choices.chance(name, 0.5)),
    ...own,
  ];
  const index = someIndex(choices.part('index'), choices.shuffled('order', names), isLoose);
  // The bounds do not foresee an overflow whose result is then compared or divided.
  const isHuge = !/min|max|\//.test(index.text) && choices.chance('huge', 0.15);
  const params = {
    p: isHuge ? choices.pick('p', HUGE) : choices.int('p', 0, LENGTH + 6) - 3,
    q: choices.signed('q', 3),
    m: choices.signed('m', 2),
    n: choices.pick('n', [1, 2, 3, 5, 0, -1]),
  };
  const source = `Input<i32> a(${LENGTH}); Param<i32> p, q, m, n; ${declaration} ${program(`g(${index.text})`)} Output out(${WIDTH});`;
  const read = valuesOfArray((at) => a[at] ?? NaN);
  const valuesFor = (given: Env): number[] =>
    range(WIDTH).map((x) => total(pointsAt({ ...given, x }).map((env) => read(index.at(env)))));
  const others = range(4 * LENGTH).map((p) => ({ ...params, p: p - 2 * LENGTH, n: 1 }));
  return {
    source,
    params,
    inputs: { a: ints(a) },
    expected: valuesFor(params),
    mayBeRefused: isLoose || isHuge,
    /** No value of `p` will do, so the program itself may be refused. */
    isHopeless: others.every((other) => valuesFor(other).includes(NaN)),
  };
}
