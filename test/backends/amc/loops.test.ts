/** The steps and the cost of `iterate`. test/language has its values. */
import { expect, test } from 'vitest';
import { compile } from '../../../src/index.js';
import { runOnAmc } from './running.js';

async function manifestOf(source: string, options = {}) {
  const { files } = await compile(source, { target: 'amc', ...options });
  return JSON.parse(files['manifest.json'] as string);
}

const transfersOf = ({ steps }) =>
  steps.flatMap(({ kind, buffer }) => (kind === 'kernel' ? [] : [kind, buffer?.array].join(' ').trim()));

const SMOOTHING = `Input<i32> a(64), w(64); State<i32> s(64) = a;
  Func gain(x) = w(x) % 5; gain.compute_on_host();
  iterate (step, TRIPS) { Func next(x) = s(63 - x) * gain(x) + a(x); until (next(0) == 0); s = next; }
  Output s(64);`;

test('only the condition crosses the link within a loop, and the code does not depend on its trips', async () => {
  const [few, many] = await Promise.all(
    [2, 100_000].map((trips) => manifestOf(`const TRIPS = ${trips}; ${SMOOTHING}`)),
  );
  const transfers = transfersOf(few);
  expect(transfers.slice(transfers.indexOf('loop') + 1, transfers.indexOf('endLoop'))).toEqual([
    expect.stringMatching(/^collect until/),
  ]);
  expect(transfers.filter((step) => step.startsWith('place')).sort()).toEqual(['place a', 'place gain']);
  expect(many.steps.length).toBe(few.steps.length);
});

test('an Input that a later kernel of a loop reads does not take the place of an earlier intermediate', async () => {
  await runOnAmc(`Input<i32> a(1024), b(1024); State<i32> s(1024) = a;
    iterate (step, 3) {
      Func p(x) = s(1023 - x) + 1; Func q(x) = p(1023 - x) * 3; Func next(x) = q(1023 - x) + b(x);
      p.compute_root(); q.compute_root(); s = next;
    } Output s(1024);`);
});

test.each([
  ['there', 0],
  ['next', 2],
])('a State and a Func on different sides meet on each trip, with %s on the host', async (name, trips) => {
  await runOnAmc(`Input<i32> a(40); Param<i32> trips = ${trips}; State<i32> s(40) = a;
    iterate (outer, 2) {
      iterate (inner, trips) { Func more(x) = s(x) + 7; s = more; }
      Func there(x) = s(39 - x) * 3 + outer; Func next(x) = there(x) - s(x);
      ${name}.compute_on_host(); s = next;
    } Func out(x) = s(x) + 1; Output out(40);`);
});

test('a cache that grows in place costs its updates, whatever its size', async () => {
  const cyclesInLoop = async (rows: number): Promise<number> => {
    const { report } = await runOnAmc(`Input<i32> a(32, 8); State<i32> cache(32, ${rows}) = 0;
      iterate (step, 8) {
        Func grown(d, t) = cache(d, t); RDom past(0, step + 1); grown(d, step) += a(d, past);
        cache = grown;
      } Output cache(32, 8);`);
    return report.cycles - report.kernels[0].cycles;
  };
  expect(await cyclesInLoop(4096)).toBeLessThan(1.5 * (await cyclesInLoop(8)));
});
