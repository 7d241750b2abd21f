/** Consts that are taken from an array through an extent such as `V + 1`. */
import { expect, test } from 'vitest';
import { expectRefusal, pipelineOf } from './reading.js';

/** The value that `N` gets, when each Input is given an array of that many elements. */
function valueOfN(declarations: string, sizes: Record<string, number>, defines = {}): number {
  const inputShapes = Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, [size]]));
  return pipelineOf(`${declarations} Func f(x) = x; Output f(N);`, { inputShapes, defines }).outputs[0].extents[0];
}

test.each([
  ['Input<f32> a(N + 1);', { a: 9 }, 8],
  ['Input<f32> a(1 + N);', { a: 9 }, 8],
  ['Input<f32> a(N - 1);', { a: 9 }, 10],
  ['Input<f32> a(2 * N);', { a: 8 }, 4],
  ['Input<f32> a(2 * N + 1);', { a: 9 }, 4],
  ['Input<f32> a(-(N + N) + 20);', { a: 8 }, 6],
  ['const N = 8; Input<f32> a(N + 1);', { a: 5 }, 4],
  ['const K = 5; Input<f32> a((N + K / 2) * K);', { a: 30 }, 4],
  ['Input<f32> a(N + K - 1); Input<f32> w(K);', { a: 9, w: 3 }, 7],
  ['const N = 1, K = 1; Input<f32> a(N + K); Input<f32> w(2 * K);', { a: 9, w: 6 }, 6],
  ['const K = 2; Input<f32> v(N); Input<f32> a(N + K);', { a: 9 }, 7],
  ['Input<f32> a(N + 1); Input<f32> v(N);', { v: 3 }, 3],
  ['if (1) { const K = 3; Input<f32> a(N + K); }', { a: 9 }, 6],
])('%s with %j', (declarations, sizes, expected) => {
  expect(valueOfN(declarations, sizes)).toBe(expected);
});

test.each([
  ['const N = 8; Input<f32> a(N + 1);', { a: 9 }],
  ['const N = 8, K = 3; Input<f32> a(N * K);', { a: 24 }],
  ['const N = 8; Input<f32> a(N * N); Input<f32> b(N / 3);', { a: 64, b: 2 }],
  ['const N = 8; Expr K = 2; Input<f32> a(N + K);', { a: 10 }],
  ['const N = 8; if (1) { const N = 4; Input<f32> a(N + 1); }', { a: 5 }],
  ['const N = 8; if (0) { Input<f32> a(N + 1); } else { Input<f32> a(N + 2); }', { a: 10 }],
])('an array that fits %s leaves its const alone', (declarations, sizes) => {
  expect(valueOfN(declarations, sizes)).toBe(8);
});

test('-D gives the other consts, or the same one', () => {
  expect(valueOfN('const N = 1, K = 1; Input<f32> a(N * K);', { a: 12 }, { K: 3 })).toBe(4);
  expect(valueOfN('Input<f32> a(N + 1);', {}, { N: 3 })).toBe(3);
  expectRefusal(() => valueOfN('Input<f32> a(N + 1);', { a: 9 }, { N: 3 }), /`-D N=3` makes `N` 3, but .* makes it 8/);
});

test.each([
  ['Input<f32> a(2 * N + 1);', { a: 8 }, /makes `2 \* N \+ 1` 8, but no integer `N` gives that/],
  ['const N = 4; Input<f32> a(2 * N);', { a: 7 }, /no integer `N`/],
  ['Input<f32> a(N + 1); Input<f32> v(N);', { a: 9, v: 9 }, /`v`.* makes `N` 9, but .*`a`.* makes it 8/],
  ['const N = 8, K = 3; Input<f32> a(N + K);', { a: 9 }, /needs an array of shape \(11,\).*sets one const/],
  ['Input<f32> a(N * N);', { a: 9 }, /`N` of `a` has no value.*sets one const.*-D N=/],
  ['Input<f32> a(N + 1);', {}, /`N` of `a` has no value.*-i a=file/],
])('%s with %j is refused', (declarations, sizes, pattern) => {
  expectRefusal(() => valueOfN(declarations, sizes), pattern);
});
