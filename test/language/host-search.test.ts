import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { draws, ints } from './case.js';

test('the host finds an extremum under a condition in linear time', async () => {
  const [side, a] = [20, draws(400, 50)];
  const source = `Input<i32> a(${side}, ${side}); RDom r(a); r.where(r.x != r.y);
    Func best() = argmax(a(r.x, r.y)); Output best(); best.compute_on_host();`;
  const { outputs, report } = await run(source, {
    target: 'amc',
    set: { lanes: 1 },
    inputs: { a: ints(a, [side, side]) },
  });
  const terms = a.map((value, at) => (at % (side + 1) === 0 ? -1 : value));
  const [x, y] = [0, 1].map((part) => outputs[`best.${part}`].data[0]);
  expect(x + side * y).toBe(terms.indexOf(Math.max(...terms)));
  expect(Number(/(\d+) operations/.exec(report.host.work[0])?.[1])).toBeLessThan(40 * a.length);
});
