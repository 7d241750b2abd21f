/** The assembly in the machines' pages, as it stands there. */
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { resolveSimbMachine } from '../helpers/machines.js';
import * as amc from '../runtime-sim/amc/harness.js';
import * as hbmPim from '../runtime-sim/hbm-pim/harness.js';
import * as simb from '../runtime-sim/simb/harness.js';

function fenced(page: string, language = 'asm'): string[] {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\\r?\\n([^]*?)^\`\`\``, 'gm'))].map(([, code]) => code);
}

it("SIMB's example halves 100 vectors in the first PE of each group of five vaults", () => {
  const [example, ...others] = fenced('simb-machine.md');
  expect(others).toEqual([]);
  const words = 404;
  const bitsOf = (value: number) => new Int32Array(Float32Array.of(value).buffer)[0];
  const { wordsOf } = simb.simulate(example, {
    set: { cubes: 2 },
    bank: { words, word: (_pe, word) => bitsOf(word) },
    read: { address: 0, words },
  });
  const row = (halved: number) => Array.from({ length: words }, (_, word) => bitsOf(word < halved ? word / 2 : word));
  for (const pe of [0, 4, 3 * 32, 16 * 32 + 28]) expect(wordsOf(pe)).toEqual(row(400));
  for (const pe of [1, 4 * 32]) expect(wordsOf(pe)).toEqual(row(0));
});

it("SIMB's machine file resolves", () => {
  const { name, machine } = resolveSimbMachine(JSON.parse(fenced('simb-machine.md', 'json')[0]));
  expect({ name, ...machine }).toMatchObject({ name: 'small', cubes: 1, dram: { tRP: 15 }, latency: { tDIV: 12 } });
});

it("HBM-PIM's example scales 32 addresses of the even banks by 2.5, into the odd banks", () => {
  const [example, ...others] = fenced('hbm-pim-machine.md');
  expect(others).toEqual([]);
  const copyOut = hbmPim.kernel(
    'FILL GRF_A[0], ODD_BANK | MOV EVEN_BANK, GRF_A[0] | JUMP 2, 31',
    `loop j x32 ~ RD odd [j] ~ WR even [${hbmPim.OUT} + j] ~ end`,
  );
  const length = 32 * hbmPim.WIDTH;
  const { outputs } = hbmPim.runAssembly(example + copyOut, {
    set: { channels: 64 },
    ordering: 'orderlight',
    data: { even: hbmPim.halves(length, (at) => at % 97) },
    results: 32,
  });
  expect(outputs.get('out')?.data).toEqual(hbmPim.halves(length, (at) => 2.5 * (at % 97)));
});

it("AMC's first example doubles 128 values, and its second loads with a stride and scatters under a mask", () => {
  const [double, scatter, ...others] = fenced('amc-machine.md');
  expect(others).toEqual([]);
  const values = Array.from({ length: 128 }, (_, at) => at - 0.5);
  const { out } = amc.runAssembly(double, { input: ['f64', values], output: ['f64', 128] });
  expect(out).toEqual(values.map((value) => 2 * value));
  const moved = amc.runAssembly(scatter, { input: ['f32', values], output: ['f32', 32] });
  expect(moved.out).toEqual(Array.from({ length: 32 }, (_, at) => (at >= 16 ? values[16 + 2 * (31 - at)] : 0)));
});
