import { expect, it } from 'vitest';
import { printPipeline } from '../../src/ir/print.js';
import { diagnosticsOf, expectRefusal, pipelineOf, readProgram } from './reading.js';

it('reads a program in the manner of C++', () => {
  const cpp = `#include "Halide.h"
    #include <stdio.h>
    using namespace Halide;
    using namespace Halide::ConciseCasts;
    Var x(“x”), y{"y"};
    Func edge = Halide::BoundaryConditions::repeat_edge(input), total{"total"};
    RDom r(input);
    total() += cast<uint8_t>(edge(r.x, r.y) * 1.f) + input.width() / 4;`;
  const ours = `Func edge = repeat_edge(input); RDom r(0, 512, 0, 512);
    Func total() = u8(0); total() += u8(edge(r.x, r.y) * 1.0f) + 128;`;
  expect(printPipeline(pipelineOf(cpp))).toBe(printPipeline(pipelineOf(ours)));
});

it.each([
  ['int main(int argc, char **argv) { Func g; return 0; }', /no `main`.*top level/],
  ['class Blur : public Generator<Blur> { void generate() { } };', /no Generator class/],
  ['ImageParam a(type_of<uint8_t>(), 2); Func g(x) = a(x, x);', /no `ImageParam`.*Input<f32> in\(W, H\)/],
  ['Buffer<uint8_t> a = load_image("a.png"); Func g(x) = a(x, x);', /no `Buffer`.*`-i`/],
  ['Buffer<> a(8, 8);', /no `Buffer`/],
  ['Input<Buffer<float>> a{"a", 2}; Func g(x) = a(x, x);', /no `Buffer`.*Input<f32> in\(W, H\)/],
  ['Input<float> k{"k"}; Func g(x) = k;', /`Param<float> k;` for a scalar/],
  ['Output<Buffer<float>> g{"g", 2};', /Output f\(W, H\)/],
  ['Param<float> k("k", 2.f); Func g(x) = k;', /`Param<float> k = 1;`/],
  ['Param<float> k; k.set(2.f);', /no `set`.*`-p`/],
  ['f.realize({8, 8});', /no directive `realize`.*Output f\(W, H\)/],
  ['Buffer<int> result = f.realize(8, 8);', /no `realize`/],
  ['save_image(f, "f.png");', /`-o`/],
  ['printf("done");', /no `printf`/],
  ['int N = 4; Func g(x) = N;', /write `const N = …;`/],
  ['static const int N = 4; Func g(x) = N;', /write `const N = …;`/],
  ['const float s = 0.5f; Func g(x) = s;', /write `Expr s = …;`/],
  ['auto t = x + 1; Func g(x) = t;', /no `auto`/],
  ['Expr t; t = x;', /write `Expr t = …;`/],
  ['Func blur(Func h) { return h; }', /`def blur\(/],
  ['std::vector<Func> g(3);', /Func g\[j\]/],
  ['RDom r({{0, 4}, {0, 4}});', /RDom r\(0, W, 0, H\)/],
  ['Func g(x) = sum(RDom(0, 3));', /statement of its own/],
  ['Func g(x) = f(x, x)[0];', /only a tuple/],
  ['Func g(x) = cast(UInt(8), x);', /`cast<u8>\(e\)`/],
  ['Func g(x) = u8_sat(x);', /saturating_cast<u8>\(e\)/],
  ['Func g(x) = x * M_PI;', /Expr M_PI = 3.14/],
  ['Func g(x) = mux(x, {1, 2});', /select/],
  ['f(0, 0)++;', /`\+= 1`/],
  ['f.gpu_tile(x, y, xi, yi, 8, 8);', /ipim_tile/],
  ['f.split(x, xo, xi, 4, TailStrategy::GuardWithIf);', /no `TailStrategy`/],
  ['f.vectorize(x, natural_vector_size<float>());', /vectorize\(x, 4\)/],
  ['f.trace_stores();', /--emit ir/],
  ['import halide as hl\nx = hl.Var("x")', /looks like Python/],
  ['Func g; g[x, y] = x + y;', /round brackets/],
  ['Func g; g[x] = x;', /round brackets/],
  ['Func g(x) = x > 1 and x < 3;', /`&&`/],
])('answers %s with our spelling', (habit, pattern) =>
  expectRefusal(() => readProgram(`Func f(x, y) = x + y; Output f(8, 8);\n${habit}`), pattern),
);

it('reads on after the body of a C++ function', () => {
  const found = diagnosticsOf(() => readProgram('void show(Func f) { f.realize(8); }\nint main() { }\nnope(x) = 1;'));
  expect(found.map(({ span }) => span?.line)).toEqual([1, 2, 3]);
});
