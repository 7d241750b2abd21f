import { describe, expect, test } from 'vitest';
import { productOf, sumOf, upTo } from '../../src/support/integers.js';
import { sampleArray } from '../differential/data.js';
import { valuesOf } from '../helpers/arrays.js';
import { EXECUTORS, outputsOn } from './executors.js';

const VARS = ['x', 'y', 'z', 'w', 'u', 'v'];

/** Every point of a box, innermost coordinate first and fastest. */
const pointsOf = (extents: readonly number[]): number[][] =>
  upTo(productOf(extents)).map((n) =>
    extents.map((extent, dim) => Math.floor(n / productOf(extents.slice(0, dim))) % extent),
  );

describe.for([...EXECUTORS, 'hbm-pim'] as const)('on %s', (executor) => {
  describe.for([{ extents: [17, 3, 2, 4, 3] }, { extents: [5, 3, 2, 4, 2, 3] }])('over $extents', ({ extents }) => {
    const type = executor === 'hbm-pim' ? 'f16' : 'f32';
    const a = sampleArray(type, extents.toReversed(), 'whole', 1);
    const values = valuesOf(a);
    const at = (point: readonly number[]): number =>
      values[sumOf(point.map((coordinate, dim) => coordinate * productOf(extents.slice(0, dim))))];
    const vars = VARS.slice(0, extents.length);
    const [inner, last] = [vars.slice(0, -1), extents[extents.length - 1]];
    const points = pointsOf(extents);

    async function expectValues(funcs: string, shape: readonly number[], valueAt: (point: number[]) => number) {
      const source = `Input<${type}> a(${extents}); ${funcs} Output f(${shape});`;
      const { f } = await outputsOn(executor, source, { inputs: { a } });
      expect(f.shape).toEqual(shape.toReversed());
      expect(valuesOf(f).map((value) => value + 0)).toEqual(pointsOf(shape).map((point) => valueAt(point) + 0));
    }

    test('a Func with an update', () =>
      expectValues(
        `Func f(${vars}) = a(${vars}) * 2; f(${vars}) += relu(a(${vars}));`,
        extents,
        (point) => at(point) * 2 + Math.max(0, at(point)),
      ));

    test('a transposition', () =>
      expectValues(
        `Func f(${vars}) = a(${vars.toReversed()}) + 1;`,
        extents.toReversed(),
        (point) => at(point.toReversed()) + 1,
      ));

    test('a sum along the last dimension', () =>
      expectValues(`RDom r(0, ${last}); Func f(${inner}) = sum(a(${inner}, r));`, extents.slice(0, -1), (point) =>
        sumOf(upTo(last).map((r) => at([...point, r]))),
      ));

    const rvars = vars.map((_, dim) => `r[${dim}]`);
    const domain = `RDom r(${extents.flatMap((extent) => [0, extent])});`;

    test('a sum over an RDom of every dimension', () =>
      expectValues(`${domain} Func f() = sum(a(${rvars}));`, [], () => sumOf(values)));

    // A unit of HBM-PIM has no boundaries, and no update at a computed place.
    describe.skipIf(executor === 'hbm-pim')('with computed indices', () => {
      test('a stencil of a stored Func, across a boundary', () =>
        expectValues(
          `Func edge = repeat_edge(a); Func g(${vars}) = edge(${vars}) * 3; ${executor === 'host' ? '' : 'g.compute_root();'}
           Func f(${vars}) = g(${vars.map((name) => `${name} - 1`)}) + g(${inner}, ${vars.at(-1)} + 1);`,
          extents,
          (point) =>
            3 * at(point.map((c) => Math.max(0, c - 1))) +
            3 * at(point.with(-1, Math.min(last - 1, point[point.length - 1] + 1))),
        ));

      test('a scan along the last dimension', () =>
        expectValues(
          `RDom r(1, ${last - 1}); Func f(${vars}) = a(${vars}); f(${inner}, r) += f(${inner}, r - 1);`,
          extents,
          (point) => sumOf(upTo(point[point.length - 1] + 1).map((r) => at(point.with(-1, r)))),
        ));

      test('a scatter over an RDom of every dimension', () =>
        expectValues(
          `${domain} Func f(${vars}) = 0.0; f(${rvars.map((rvar) => `${rvar} / 2`)}) += a(${rvars});`,
          extents,
          (point) => sumOf(points.filter((from) => from.every((c, dim) => c >> 1 === point[dim])).map(at)),
        ));
    });
  });
});
