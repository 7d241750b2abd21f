import { expect, test } from 'vitest';
import { upTo } from '../../../src/support/integers.js';
import { faultOf, runAssembly } from './harness.js';

const FILLED = `${upTo(5)
  .map((at) => `bundle x32 | alu0 mov.f64 v0.${at}, 1`)
  .join('|')} | bundle x3 | alu0 mov.i32 s0.0, 33`;

/** `>` marks the line at fault. */
const FAULTS: [string, string][] = [
  ['reads `s0.1` 1 cycle before', 'bundle x2 | alu0 mov.i32 s0.1, 1 | bundle |> alu0 neg.i32 s0.2, s0.1'],
  ['reads `v1.0[0]` 1 cycle before', 'bundle x6 | alu1 neg.f64 v1.0, v0.0 | bundle |> mem0 store.f64 [0], v1.0'],
  ['reads `v0.0[2]` 1 cycle before', 'bundle x8 | alu0 mov.f64 v0.0, 2 @2 |> mem0 store.f64 [0], v0.0'],
  ['reads `m0.0[0]` 2 cycles before', 'bundle | alu0 mov.i32 m0.0, 1 | bundle |> mem0 store.f64 [0], v0.0 mask m0.0'],
  ['reads `s0.1` 2 cycles before', 'a: bundle | alu0 mov.i32 s0.1, 1 |> jump a if s0.1'],
  ['reads `s0.0` 2 cycles before', 'bundle | count c0, 2 | a: bundle |> alu0 neg.i32 s0.0, s0.0 | loop c0, a'],
  ['would not land after', 'bundle | alu0 neg.f64 s0.1, 1 | bundle |> alu0 mov.f64 s0.1, 1'],
  ['would not land after', 'bundle | alu0 mov.f64 s0.1, 1 |> mem0 load.f64 s0.1, [0]'],
  ['two results on the result bus of slice 2', 'bundle x4 | alu2 neg.f64 s2.0, 1 | bundle |> alu2 mov.i32 s2.1, 1'],
  ['`v0.0` at elements 0 and 1', 'bundle | alu1 mov.f64 v1.0, v0.0 |> alu2 mov.f64 v2.0, v0.0 @1'],
  ['`v0.0` at elements 1 and 0', 'bundle x2 |> alu1 add.f64 v1.0, v0.0, v0.0[0]'],
  ['than its 4 ports', 'bundle | alu1 madd.f64 v1.0, v0.0, v0.1, v0.2 |> alu2 add.f64 v2.0, v0.3, v0.4'],
  ['`s1.0`, which holds nothing', 'bundle |> alu1 neg.i32 s1.1, s1.0'],
  ['`v1.0[8]`, which holds nothing', 'bundle x8 | alu1 mov.i32 v1.0, 1 | bundle x9 |> mem0 store.i32 [0], v1.0'],
  ['`s1.0`, which holds nothing', '> bundle s1.0'],
  ['address 1048576, beyond', 'bundle x3 |> mem0 load.f64 v0.0, [1048560]'],
  ['address 4294967288, beyond', 'bundle x2 |> mem0 store.f64 [0], v0.0 stride -8'],
  ['repeats a bundle 33 times', '> bundle s0.0'],
  ['past the end of a vector', 'bundle x3 | alu0 mov.i32 s0.0, 9 | bundle s0.0 |> alu1 mov.i32 v1.0, 1 @24'],
  ['`c3`, which holds no count', 'a: bundle |> loop c3, a'],
  ['runaway loop', 'a: bundle |> jump a'],
];

test.each(FAULTS)('%s', (message, marked) => {
  const lines = `${FILLED} | ${marked}`.split('|');
  const fault = faultOf(lines.join('|').replace('>', ''), { maxSteps: 1000 });
  expect(fault.message).toContain(message);
  expect(fault.span).toMatchObject({ file: 'k.asm', line: lines.findIndex((line) => line.includes('>')) + 1 });
});

test.each([
  'bundle x3 | alu0 mov.i32 s0.1, 1 | bundle | alu0 neg.i32 s0.2, s0.1',
  'bundle x7 | alu1 neg.f64 v1.0, v0.0 | bundle | mem0 store.f64 [0], v1.0',
  'bundle x5 | alu2 neg.f64 s2.0, 1 | bundle | alu2 mov.i32 s2.0, 1',
  'bundle x32 | alu1 madd.f64 v1.0, v0.0, v0.1, v0.2 | alu2 madd.f64 v2.0, v0.0, v0.1, v0.3',
  'bundle x3 | alu0 mov.bool m0.0, 0 | bundle x3 | mem0 store.f64 [1048576], v0.0 mask m0.0',
])('no fault: %s', (assembly) => {
  expect(() => runAssembly(`${FILLED} | ${assembly}`)).not.toThrow();
});

test('a stall does not hide a hazard', () => {
  const assembly = `bundle | mem1 load.f64 s1.0, [0] | alu0 mov.i32 s0.0, 1
    bundle | alu1 neg.f64 s1.1, s1.0 | bundle | alu0 neg.i32 s0.1, s0.0`;
  expect(faultOf(assembly).notes?.[0].span?.line).toBe(3);
});
