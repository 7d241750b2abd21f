/** `resident()`, on each target. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compile, run, simulate } from '../../src/index.js';
import { printReport } from '../../src/report/text.js';
import { SMALL_SIMB } from '../language/case.js';

const MATVEC = readFileSync(new URL('../../examples/apps/matvec.pim', import.meta.url), 'utf8');

describe.each([
  [{ target: 'simb', set: SMALL_SIMB }, 4],
  [{ target: 'hbm-pim', set: { channels: 2 } }, 2],
  [{ target: 'amc' }, 4],
])('on %j', (machine, elementBytes) => {
  test('placing a resident Input is reported apart from the run', async () => {
    const options = { ...machine, defines: { M: 128, K: 32 } };
    const { report } = await run(MATVEC, options);
    const { report: plain } = await run(MATVEC.replace('w.resident();', ''), options);
    const { resident, host, endToEnd } = report;
    expect(resident).toMatchObject({ inputs: ['w'], bytes: 128 * 32 * elementBytes });
    expect(plain.resident).toEqual({ inputs: [], bytes: 0, seconds: 0 });
    expect(host.bytesIn + resident.bytes).toBe(plain.host.bytesIn);
    const hostSeconds = (own) => own.endToEnd.seconds - own.seconds;
    expect((hostSeconds(report) + resident.seconds) / hostSeconds(plain)).toBeCloseTo(1, 1);
    expect((endToEnd.seconds / report.seconds) * report.cycles).toBeCloseTo(report.cycles + host.cycles);
    expect(printReport(report, new Map())).toMatch(/^resident +w: [\d.]+ kB, placed once in /m);
  });

  test('a second run finds it as it was placed', async () => {
    const source = `Input<real> a(2048), w(2048), v(2048); w.resident(); v.resident();
      Func f(x) = a(x) * 2; Func g(x) = f(x) + 1; Func h(x) = w(x) + g(x); Func k(x) = h(2047 - x) * 3;
      Func m(x) = k(x) + v(x); Func out(x) = m(2047 - x) + 1; Output out(2048);
      f.compute_root(); g.compute_root(); h.compute_root(); k.compute_root(); m.compute_root();`;
    const { files } = await compile(source, machine);
    const manifest = JSON.parse(files['manifest.json'] as string);
    const placesResident = ({ kind, buffer, layout }) =>
      kind === 'place' && ['w', 'v'].includes(layout?.array ?? buffer.array ?? buffer.name);
    const steps = [...manifest.steps, ...manifest.steps.filter((step) => !placesResident(step))];
    const twice = await simulate({ files: { ...files, 'manifest.json': JSON.stringify({ ...manifest, steps }) } });
    expect(twice.report.resident.inputs.toSorted()).toEqual(['v', 'w']);
    expect(twice.outputs).toEqual((await simulate({ files })).outputs);
  });
});
