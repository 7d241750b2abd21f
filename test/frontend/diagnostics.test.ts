import { describe, expect, it } from 'vitest';
import { diagnosticsOf, expectRefusal, readProgram } from './reading.js';

const PRELUDE = 'const W = 8; Input<f32> a(W, W); Input<u8> bytes(W); Param<i32> gain; RDom r(0, W), s(0, 2, 0, 2);\n';
/** Uses `f`, so that an error which followed from the first would show. */
const ENDING = '\nFunc last(x) = f(x); Output last(W);';

describe('one mistake gives one error', () => {
  it.each([
    ['Func f(x) = x', /expected `;`/],
    ['Func f(x) = (x + 1;', /expected `\)`, found `;`/],
    ['Func f(x) = x + ;', /expected an expression, found `;`/],
    ['Func f(x) = a(x x);', /expected `,` or `\)`, found `x`/],
    ['Func f(x) = x > 0 ? 1 : 2;', /no `\?:`.*select/],
    ['Func f(x) = (float)x;', /a cast is written `float\(e\)`/],
    ['Func f(x) = x + 1);', /has no `\(`/],
    ['Func f(x) = in(x);', /implied only in a program with no `Input`/],
    ['Func f(x) = x ** 2;', /pow\(a, b\)/],
    ['Func f(x) = 1e400;', /too large for any float/],
    ['Func f(x) = 3u;', /`3u` is not a number/],
    ['Func f(x) = 010;', /octal/],
    ['Fucn f(x) = x;', /did you mean `Func`/],
    ['ImageParam f(Float(32), 1);', /Input<f32> in\(W, H\)/],
    ['#include "mine.pim"\nFunc f(x) = x;', /no preprocessor/],
    ['Func f(x) = x; }', /closes no block/],
    ['for (j = 0; j < 1) { Func f(x) = x; }', /expected `;`.*a loop is written/],
    ['for (j = 0; j < 2; k++) { } Func f(x) = x;', /counts `j`, but steps `k`/],
    ['for (j = 0; j < 2; j++) { Func f(x) = x; }', /declared again on each pass/],
    ['if (gain > 0) { Func f(x) = x; }', /must be a constant/],
    ['if (1) { Expr t = 1; } Func f(x) = t;', /`t` is not defined.*another block/],
    ['Input<f23> f(W);', /not a type/],
    ['Input<f32> f();', /1 to 6 dimensions/],
    ['Func f(x) = byte(x);', /did you mean `bytes`/],
    ['Func f(x) = x * gian;', /`gian` is not defined.*did you mean `gain`/],
    ['Func f(x) = a(x, y);', /`y` is not defined.*Vars here are `x`/],
    ['Func f(x) = g(x); Func g(x) = x;', /declared later, on line 2/],
    ['Func f(x) = f(x - 1);', /cannot be recursive/],
    ['Func f(x) = a(x);', /`a` has 2 dimensions, but is given 1/],
    ['Func f(x) = a;', /an Input, not a value/],
    ['Func f(x) = bytes[x];', /round brackets/],
    ['Func f(x) = bytes(x) + 256;', /256 does not fit in u8, which holds 0 to 255/],
    ['Func f(x) = 1 << 31;', /does not fit in i32/],
    ['Func f(x) = bytes(a(x, x));', /index must be an integer/],
    ['Func f(x) = a(x, x) & 1;', /take integers/],
    ['Func f(x) = select(x, 1, 2);', /must be a bool/],
    ['Func f(x) = (x < 1) + (x < 2);', /no arithmetic/],
    ['Func f(x) = clamp(x, 1);', /clamp\(e, low, high\)/],
    ['Func f(x) = lerp(x, 1, 2);', /works on floats/],
    ['Func f(x) = bytes.height();', /has no height/],
    ['Func f(x) = x + r;', /RVar `r.x` is outside any reduction/],
    ['Func f(x) = sum(x);', /no RDom/],
    ['Func f(x) = sum(r + s.x);', /could run over `r` or `s`/],
    ['Func f(x) = sum(s);', /2 dimensions.*`s.x`/],
    ['Func f(x) = sum(s.z);', /`s.x`, `s.y`/],
    ['Func f(r) = 1;', /takes Vars, but this is an RDom/],
    ['Func f(x, x) = 1;', /Var `x` twice/],
    ['Func f(x) = 1; Func f(x) = 2;', /already declared.*leave out `Func`/],
    ['Func g[0](x) = 1; Func f(x) = g[1](x);', /`g\[1\]` is not defined yet.*g\[0\]/],
    ['Func g[0](x) = 1; Output g[0](W); Func f(x) = 1;', /wrap it/],
    ['Func f = repeat_egde(bytes);', /did you mean `repeat_edge`/],
    ['Func g(x) = x; Func f = repeat_edge(g);', /has no edge/],
    ['def m(e) = m(e) + m(e); Func f(x) = m(x);', /cannot be recursive/],
    ['def m(e) = e; Func f(x) = m(x, x);', /takes 1 argument, but is given 2/],
    ['const K = 0.5; Func f(x) = K;', /must be an integer/],
    ['Param<u8> p = 1.5; Func f(x) = p;', /default is a float/],
    ['RDom q(0, -1); Func f(x) = sum(q);', /0 or more/],
    ['Func f(x) = sum(r); r.where(r > 0);', /already in use/],
    ['Func f(x) = x; Func g(x) = f(x); f(0) = 1;', /once another Func has read it/],
    ['Func f(x) = x; f(x) = f(x - 1);', /`x` must keep its place/],
    ['Func f(x) = x; f(x + 1) = 0;', /`x` is not a pure Var/],
    ['Func f(x) = x; f(y) = 0;', /`y` is not a pure Var/],
    ['Func f(x) = x; r.where(x > 0); f(r) = 0;', /`x` is not a pure Var/],
    ['Func f(x) = x; f(r) = s.x;', /one RDom/],
    ['Func f(x) = x; f(0) = sum(f(r));', /inline reduction cannot read `f`/],
    ['Func f(x) = x; bytes(x) = 0;', /is an Input, and cannot be written/],
    ['f(x) = x;', /begin with `Func`/],
    ['Expr t = 1; t += 1; Func f(x) = t;', /an Expr cannot be assigned to/],
  ])('%s', (source, pattern) => expectRefusal(() => readProgram(PRELUDE + source + ENDING), pattern));

  it.each([
    ['', /defines no Func/],
    ['Func f(x) = x;', /no Output.*Output f\(512\)/],
    ['Func f(x) = in(x); /* the end', /never closed/],
    ['if (1) { Func f(x) = in(x);', /`{` is never closed/],
  ])('%j', (source, pattern) => expectRefusal(() => readProgram(source), pattern));
});

it('shows the line, a caret, the cause and the fix', () => {
  expect(() => readProgram('Input<f32> image(4);\nFunc f(x) = 2 * imgae(x);', { file: 'a.pim' })).toThrow(
    [
      'error: `imgae` is not defined',
      ' --> a.pim:2:17',
      '  |',
      '2 | Func f(x) = 2 * imgae(x);',
      '  |                 ^^^^^',
      'help: did you mean `image`?',
    ].join('\n'),
  );
});

it('reports independent mistakes of every kind in one run, in order', () => {
  const source = `Func f(x) = one(x) + two(x);
    Func g(x) = (x;
    for (j = 0; j < 9; j++) { Func h[j](x) = u8(x) + (300 + j); }
    Func out(x) = f(x) + g(x) + h[3](x)`;
  expect(diagnosticsOf(() => readProgram(source)).map(({ span }) => span?.line)).toEqual([1, 1, 2, 3, 4]);
});

it.each([
  ['atan', /there is no `atan`: write `atan2\(e, 1\)`/],
  ['lgamma', /there is no `lgamma`: approximate/],
  ['erff', /write `erf`/],
  ['isnan', /write `is_nan`/],
  ['saturating_cast', /angle brackets/],
  ['asin', /there is no `asin`/],
  ['sinh', /there is no `sinh`/],
  ['log2', /there is no `log2`: write `log\(e\) \/ log\(2.0\)`/],
  ['exp2f', /there is no `exp2`: write `pow\(2, e\)`/],
  ['sqrtf', /write `sqrt`/],
  ['fmax', /write `max`/],
  ['i64', /there is no `i64`/],
])('does not take `%s` for a slip', (name, pattern) =>
  expectRefusal(() => readProgram(`Func f(x) = ${name}(x); Output f(4);`), pattern),
);

it.each(['f', 'f(', 'f.', 'Func', 'Func g(x) = x +', 'for (', 'schedule', 'f.split(x,'])(
  'points just past a last line of `%s`',
  (line) => {
    for (const ending of ['', '\n', ' // the end\n\n']) {
      const [{ span }] = diagnosticsOf(() => readProgram(`Func f(x) = x;\n${line}${ending}`));
      expect(span).toMatchObject({ line: 2, column: line.length + 1 });
    }
  },
);

it('gives every error of a program that is cut short a place in its text', () => {
  const source = `const N = 4; Input<f32> a(N); RDom r(0, N); def twice(e) = 2 * e; Param<f32> p = 1.5f;
    for (j = 0; j < 2; j++) { if (j > 0) { Func g[j](x) = cast<f32>(twice(a(x))); } else { Expr t = -p; } }
    Func f(x) = sum(g[1](r)); f(x) += 1; Output f(N); schedule hbm-pim { f.update(0).unroll(x, 2); } /* end */`;
  for (let length = 0; length < source.length; length++) {
    for (const { span } of diagnosticsOf(() => readProgram(source.slice(0, length)))) {
      if (span)
        expect(span.column + span.length - 1, source.slice(0, length)).toBeLessThanOrEqual(span.lineText.length);
    }
  }
});
