/** Builds that people have edited, well or badly. soak.mjs runs the random cases for as long as one likes. */
import { describe, expect, it, vi } from 'vitest';
import { simulate } from '../../../src/index.js';
import { FROZEN_TARGETS, frozen, withJson } from '../../fixtures/frozen.js';
import { damaged, KINDS, outcomeOf } from './cases.js';

const SEEDS = 8;
const MANIFEST = 'manifest.json';

describe.each(FROZEN_TARGETS)('%s', (target) => {
  const { files, options, expected } = frozen(target);
  const hostFile = Object.keys(files).find((name) => name.endsWith('.host.json'));
  const edited = (ending: string, edit: (text: string) => string) => ({
    files: Object.fromEntries(
      Object.entries(files).map(([name, text]) => [name, name.endsWith(ending) ? edit(text) : text]),
    ),
  });

  it('runs a damaged build or an extreme machine, or gives a diagnostic', async () => {
    const outcomes = new Set<string>();
    for (const kind of KINDS)
      for (let seed = 0; seed < SEEDS; seed++) outcomes.add(await outcomeOf(damaged(files, kind, seed)));
    expect([...outcomes]).toEqual(expect.arrayContaining(['ran', 'input']));
  });

  it('reads assembly as editors and word processors save it', async () => {
    const name = /((?:feed|param) \S+)/;
    const upper = (text: string) =>
      text
        .split(name)
        .map((part, at) => (at % 2 === 1 ? part : part.toUpperCase()))
        .join('');
    const saved = (text: string) =>
      `\ufeff${upper(text).trimEnd()}`
        .replaceAll('\n  ', '\r\n\t')
        .replaceAll(', ', ',\u200b')
        .replaceAll(' ', '\u00a0')
        .replaceAll('-', '\u2212')
        .replaceAll('*', '\u00d7');
    const [plain, odd] = [await simulate({ files }, options), await simulate(edited('.asm', saved), options)];
    expect(odd.outputs.out).toEqual(expected);
    expect(odd.report.cycles).toBe(plain.report.cycles);
  });

  it.each(['../out', '/tmp/out', 'a/../../out', '..', 'C:\\out', 'out\n'])('lets no step name %j', async (name) => {
    for (const key of ['kernel', 'program']) {
      const build = withJson(files, MANIFEST, ({ steps }) =>
        Object.assign(
          steps.find((step) => key in step),
          { [key]: name },
        ),
      );
      await expect(simulate(build, options)).rejects.toThrow('expected a plain file name');
    }
  });

  it.each(['__proto__', 'constructor'])('takes %s for any name, and makes no code of its text', async (odd) => {
    const [input] = Object.keys(options.inputs);
    // Arrays on the host share one space of names; Params, outputs, stages and files each have their own.
    const rename = (text: string) =>
      text
        .replace(new RegExp(`("(?:name|array|stage|kernel)": "(?:output:)?)(?:out|gain|${input})"`, 'g'), `$1${odd}"`)
        .replaceAll('param gain', `param ${odd}`);
    const renamed = Object.entries(files).map(([name, text]) => [
      name.replace(/^out\./, `${odd}.`),
      typeof text === 'string' ? rename(text) : text,
    ]);
    const inputs = Object.fromEntries(
      Object.entries(options.inputs).map(([name, array]) => [name === input ? odd : name, array]),
    );
    const makers = [vi.spyOn(globalThis, 'Function'), vi.spyOn(globalThis, 'eval')];
    try {
      const { outputs, report } = await simulate(
        { files: Object.fromEntries(renamed) },
        { inputs, params: { [odd]: 3 } },
      );
      expect(Object.entries(outputs)).toEqual([[odd, expected]]);
      expect(report.kernels.at(-1)).toMatchObject({ name: odd, stage: odd });
      for (const maker of makers) expect(maker).not.toHaveBeenCalled();
    } finally {
      vi.restoreAllMocks();
    }
  });

  it('refuses JSON that is nested without end', async () => {
    const nested = (open: string, close: string, core = '') => open.repeat(20_000) + core + close.repeat(20_000);
    const version = edited(MANIFEST, (text) =>
      text.replace('"formatVersion": 1', `"formatVersion": ${nested('[', ']')}`),
    );
    await expect(simulate(version)).rejects.toThrow('is nested deeper');
    const ifs = nested('{"kind":"if","condition":0,"body":[', ']}');
    const body = edited(hostFile, (text) => text.replace('"body": [', `"body": [${ifs},`));
    await expect(simulate(body)).rejects.toThrow('is nested deeper');
    const machine = JSON.parse(nested('{"dram":', '}', '1'));
    await expect(simulate({ files }, { machine })).rejects.toThrow('has no parameter');
  });

  it('refuses an output that the steps do not give', async () => {
    const build = withJson(files, MANIFEST, ({ outputs }) => outputs[0].extents[0]++);
    await expect(simulate(build, options)).rejects.toThrow('but its steps give');
  });

  it('refuses a refresh that leaves no time', async () => {
    const set = { 'dram.tRFC': 5000, 'dram.tREFI': 4000 };
    await expect(simulate({ files }, { set })).rejects.toThrow('make `dram.tREFI` at least');
  });
});
