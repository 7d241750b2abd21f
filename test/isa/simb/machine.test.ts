import { describe, expect, it } from 'vitest';
import type { Setting } from '../../../src/isa/parameters.js';
import { listParameters } from '../../../src/isa/resolve-machine.js';
import { SIMB_PARAMETERS } from '../../../src/isa/simb/machine.js';
import { parseSimbManifest } from '../../../src/isa/simb/parse-manifest.js';
import { resolveSimbMachine } from '../../helpers/machines.js';
import { failureOf, manifestOf, perPeLayout } from '../../runtime-sim/simb/harness.js';

describe('machines', () => {
  it('lays a file over its preset, and --set over both', () => {
    const file = { formatVersion: 1, name: 'mine', preset: 'ipim-ponb', cubes: 2, dram: { tRP: 20 }, 'dram.tRAS': 40 };
    const set = { cubes: '0x4', 'dram.refresh': 'false', 'dram.scheduler': 'fcfs', tCK: 0.5 };
    expect(resolveSimbMachine(file, set)).toMatchObject({
      name: 'mine',
      machine: {
        cubes: 4,
        processOnBaseDie: true,
        tCK: 0.5,
        dram: { tRP: 20, tRAS: 40, tRCD: 14, refresh: false, scheduler: 'fcfs' },
      },
    });
    expect(resolveSimbMachine()).toMatchObject({ name: 'ipim', machine: { cubes: 8, dram: { tRP: 14 } } });
  });

  it.each<[string | object | undefined, Record<string, Setting>, string]>([
    ['ipim-pnob', {}, 'did you mean `ipim-ponb`?'],
    [undefined, { cubs: 1 }, 'did you mean `cubes`?'],
    [undefined, { tRP: 1 }, 'did you mean `dram.tRP`?'],
    [undefined, { 'darm.tRP': 1 }, 'did you mean `dram.tRP`?'],
    [undefined, { 'dram.tRSA': 1 }, 'did you mean `dram.tRAS`?'],
    [undefined, { 'dram.cubes': 1 }, 'did you mean `cubes`?'],
    [undefined, { 'dram.banks': 1 }, 'set one of dram.'],
    [undefined, { host: 1 }, 'set one of host.bytesPerCycle'],
    [undefined, { 'constructor.name': 1 }, 'has no parameter'],
    [undefined, { cubes: 65 }, '`cubes` must be a whole number from 1 to 64, but is 65'],
    [undefined, { cubes: '1.5' }, 'a whole number'],
    [undefined, { 'latency.tJUMP': '' }, 'but is ""'],
    [undefined, { extensions: 'yes' }, '`true` or `false`'],
    [undefined, { 'dram.pagePolicy': 'shut' }, '`open` or `closed`'],
    [undefined, { pes: 5 }, '8 groups of 5 PEs'],
    [undefined, { 'dram.rowBytes': 1000 }, 'try 1024'],
    [undefined, { bankBytes: 1500 }, 'not a whole number of rows'],
    [undefined, { pgsmBytes: 1000 }, 'a multiple of 16'],
    [undefined, { 'dram.tRFC': 3880 }, 'make `dram.tREFI` at least 3942'],
    [{ formatVersion: 2 }, {}, 'a newer pimc'],
    [{ target: 'amc' }, {}, 'is for target "amc"'],
    [{ dram: { tRP: null } }, {}, '`dram.tRP` must be'],
    [[], {}, 'must hold a JSON object'],
  ])('refuses %j with %j', (machine, set, message) => {
    expect(failureOf(() => resolveSimbMachine(machine, set)).message).toContain(message);
  });

  it('lists each parameter with its value and an origin of a known kind', () => {
    const listing = listParameters(SIMB_PARAMETERS, resolveSimbMachine(undefined, { 'dram.tRP': 15 }).machine);
    expect(listing).toContainEqual({ key: 'dram.tRP', value: 15, unit: 'cycles', origin: 'paper: Table III' });
    expect(listing.filter(({ origin }) => !/^(paper|borrowed|assumed|fitted)/.test(origin))).toEqual([]);
  });
});

describe('manifests', () => {
  const { machine } = resolveSimbMachine();
  const buffer = perPeLayout('in', machine, 0, 4);
  const manifest = manifestOf(machine, {
    steps: [
      { kind: 'place', buffer },
      { kind: 'kernel', kernel: '00-out.update', stage: 'out' },
    ],
    params: [{ name: 'gain', type: 'f32', vsmAddress: 0, default: 1.5 }],
  });

  it('reads one back', () => expect(parseSimbManifest(JSON.parse(JSON.stringify(manifest)))).toEqual(manifest));

  it.each<[object, string]>([
    [{ formatVersion: 3 }, 'formatVersion 3, but this pimc reads only up to 2'],
    [{ formatVersion: undefined }, 'needs `"formatVersion": 1`'],
    [{ outputs: undefined }, '`outputs`: it is missing'],
    [{ steps: [{ kind: 'kernel', kernel: '../k', stage: '' }] }, '`steps[0].kernel`: expected a plain file name'],
    [{ steps: [{ kind: 'host', program: 'a/b', stage: '' }] }, 'a plain file name'],
    [{ steps: [{ kind: 'run' }] }, 'one of place, collect'],
    [{ steps: [{ kind: 'place', buffer: { ...buffer, extents: [4] } }] }, 'one for each extent'],
    [{ machine: { ...machine, cubes: 0 } }, '`machine.cubes`: expected a whole number from 1 to 64'],
    [{ machine: { ...machine, pes: 8 } }, '8 groups of 8 PEs'],
    [{ params: [{ name: 'p', type: 'f32', vsmAddress: 2 }] }, '`params[0].vsmAddress`'],
    [{ bankBytesInUse: [1 << 30] }, 'a bank has only'],
  ])('refuses %j', (change, message) => {
    expect(failureOf(() => parseSimbManifest({ ...manifest, ...change })).message).toContain(message);
  });
});
