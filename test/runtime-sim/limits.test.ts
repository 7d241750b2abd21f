import { afterEach, describe, expect, it, vi } from 'vitest';
import { openBuild } from '../../src/api/simulate.js';
import { simulate } from '../../src/index.js';
import { growTo, guardMemory, PAGE_BYTES } from '../../src/runtime-sim/engine.js';
import { frozen, withJson } from '../fixtures/frozen.js';
import { runAssembly } from './hbm-pim/harness.js';

const GB = 2 ** 30;
const manifestWith = (target: string, edit) => withJson(frozen(target).files, 'manifest.json', edit);
/** Opening makes no array and no engine. */
const opening = (build) => () => openBuild(build, {});

afterEach(() => vi.restoreAllMocks());

describe('memory', () => {
  it('is refused on opening when the device is too large', () => {
    const simb = manifestWith('simb', (manifest) => {
      Object.assign(manifest.machine, { vaults: 64, groups: 8 });
      manifest.bankBytesInUse = Array(64).fill(16 << 20);
    });
    expect(opening(simb)).toThrow('needs 16.8 GB, but the simulator holds 3.88 GB at most');
    const amc = manifestWith('amc', (manifest) => Object.assign(manifest, { bytesInUse: 3 * GB }));
    expect(opening(amc)).toThrow('needs 3 GB, but the simulator holds 2 GB at most');
    const copies = { count: 2 ** 22, index: -1, weight: 0, lanes: 0, channels: 0, addresses: 64 };
    const hbmPim = manifestWith('hbm-pim', ({ steps }) => steps[0].layout.digits.push(copies));
    expect(opening(hbmPim)).toThrow('but the simulator holds 4 GB at most');
  });

  it("is refused on opening when the host's arrays are too large", () => {
    const input = { name: 'more', type: 'f64', extents: [2 ** 31], feedsFloatSum: false };
    expect(opening(manifestWith('amc', ({ inputs }) => inputs.push(input)))).toThrow("the host's arrays take 16 GB");
    const result = withJson(frozen('simb').files, 'total.host.json', ({ result }) => {
      result.box[1].extent = 2 ** 30;
    });
    expect(opening(result)).toThrow('the array is too large');
  });

  it('is not spent on an input that its layout contradicts', () => {
    for (const target of ['simb', 'amc'])
      expect(opening(manifestWith(target, ({ inputs }) => inputs[0].extents.push(2 ** 22)))).toThrow(
        'but the input `in` is',
      );
  });

  it("is held to a container's cap", () => {
    const build = manifestWith('amc', (manifest) => Object.assign(manifest, { bytesInUse: 1.5 * GB }));
    const cap = vi.spyOn(process, 'constrainedMemory').mockReturnValue(2 * GB);
    expect(opening(build)).not.toThrow();
    cap.mockReturnValue(GB);
    expect(opening(build)).toThrow('needs at least 1.5 GB of memory, but this process may use 1 GB');
  });

  it('names the fix when the address space is limited', async () => {
    vi.spyOn(WebAssembly, 'Instance').mockImplementation(
      class {
        constructor() {
          throw new RangeError('WebAssembly.Instance(): Out of memory: Cannot allocate Wasm memory for new instance');
        }
      },
    );
    await expect(simulate(frozen('simb'))).rejects.toThrow('--disable-wasm-trap-handler');
  });

  it("reaches the system's limit in few steps", () => {
    const engine = { memory: new WebAssembly.Memory({ initial: 1, maximum: 1000 }) };
    const pages = () => engine.memory.buffer.byteLength / PAGE_BYTES;
    let steps = 0;
    while (growTo(engine, (pages() + 1) * PAGE_BYTES, 2 * pages() * PAGE_BYTES)) steps++;
    expect(pages()).toBe(1000);
    expect(steps).toBeLessThan(25);
  });

  it('is blamed for a trap only when it has run out', () => {
    const trap = () => {
      throw new WebAssembly.RuntimeError('unreachable');
    };
    const engine = (maximum: number) => ({ memory: new WebAssembly.Memory({ initial: 1, maximum }) });
    expect(() => guardMemory(engine(1), trap)).toThrow('there is not enough memory');
    expect(() => guardMemory(engine(2048), trap)).toThrow(WebAssembly.RuntimeError);
  });
});

describe("a host program's steps", () => {
  const { files, options, expected } = frozen('simb');
  const loop = (extent: number, body = []) => ({ kind: 'loop', counter: 0, min: 0, extent, body });
  const guarded = (value: number, body) => [
    { kind: 'const', to: 0, value },
    { kind: 'if', condition: 0, body },
  ];
  const endless = loop(2 ** 31 - 1, [loop(2 ** 31 - 1)]);
  const starting = (statements) => withJson(files, 'total.host.json', ({ body }) => body.unshift(...statements));

  it('are limited by default, before they run', async () => {
    await expect(simulate(starting([endless]), options)).rejects.toMatchObject({
      kind: 'fault',
      message: expect.stringContaining('it takes more than 4000000000 steps'),
    });
  });

  it('count within an `if` only when it is taken', async () => {
    expect((await simulate(starting(guarded(0, [endless])), options)).outputs.out).toEqual(expected);
    const often = starting([loop(2000, guarded(1, [loop(1000)]))]);
    await expect(simulate(often, { ...options, maxSteps: 2000 })).rejects.toThrow('more than 2000000 steps');
    expect((await simulate(often, { ...options, maxSteps: 2100 })).outputs.out).toEqual(expected);
  });
});

describe('HBM-PIM', () => {
  it('refuses a layout that goes over the same places again and again', () => {
    const again = { count: 2 ** 20, index: -1, weight: 0, lanes: 0, channels: 0, addresses: 0 };
    expect(opening(manifestWith('hbm-pim', ({ steps }) => steps[0].layout.digits.push(again)))).toThrow(
      'more than one element',
    );
  });

  it('does not stream more than its kernels could reach', async () => {
    const build = manifestWith('hbm-pim', ({ streamed }) => Object.assign(streamed, { readBytes: 2 ** 35 }));
    await expect(simulate(build)).rejects.toThrow('`streamed` is more than');
  });

  it('holds no more commands than fit in the heap, whatever `maxSteps` says', async () => {
    const { files } = frozen('hbm-pim');
    const long = { ...files, 'out.asm': `${files['out.asm']}loop i x2000000000\nfence\nend` };
    await expect(simulate({ files: long }, { maxSteps: 2 ** 40 })).rejects.toThrow("that fit in Node's heap");
  });

  it('stops JUMPs that land on each other', () => {
    // Each is sound by itself, but only their second parts are loaded.
    const words = (count: number) => 'NOP 1\n'.repeat(8) + `JUMP 8, ${count}\n`.repeat(8);
    const text = `.microkernel idle\n${words(0)}.microkernel busy\n${words(2047)}
      .commands
      mode AB
      set odd CRF[0] = microkernel idle 1
      set odd CRF[1] = microkernel busy 1
      set odd PIM_OP_MODE = 1
      RD even [0]`;
    expect(() => runAssembly(text)).toThrow('JUMPs in a row');
  });
});
