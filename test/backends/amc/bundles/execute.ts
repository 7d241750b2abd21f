/** Schedules vector IR and runs it on the simulator, which faults on any hazard. */
import { type ScheduleOptions, scheduleKernel } from '../../../../src/backends/amc/bundles/index.js';
import type { Node } from '../../../../src/backends/amc/vector/vector-ir.js';
import { assembleKernel } from '../../../../src/isa/amc/assemble.js';
import type { AmcManifest } from '../../../../src/isa/amc/manifest.js';
import { printKernel } from '../../../../src/isa/amc/print.js';
import type { Setting } from '../../../../src/isa/parameters.js';
import { Device } from '../../../../src/runtime-sim/amc/device.js';
import { roundUp } from '../../../../src/support/integers.js';
import { resolveAmcMachine } from '../../../helpers/machines.js';
import { interpret } from './interpret.js';

export interface Setup extends Partial<ScheduleOptions> {
  readonly set?: Record<string, Setting>;
}

export function schedule(nodes: readonly Node[], { set, ...options }: Setup = {}) {
  const { machine } = resolveAmcMachine(undefined, set);
  return {
    machine,
    ...scheduleKernel(nodes, machine, { pipeline: true, memoryAware: true, spillAddress: 0, ...options }),
  };
}

/** The first of `bytes` bytes of memory at which the bundles and the IR disagree, or -1. */
export function firstDifference(nodes: readonly Node[], bytes: number, setup: Setup = {}): number {
  const spillAddress = roundUp(bytes, 4096);
  const { machine, bundles, spillBytes } = schedule(nodes, { ...setup, spillAddress });
  const expected = new Uint8Array(bytes);
  const words = new Int32Array(expected.buffer, 0, Math.min(bytes >> 2, 4096));
  for (let n = 0; n < words.length; n++) words[n] = Math.imul(n + 1, 0x9e3779b1) >> 12;

  const manifest: AmcManifest = {
    formatVersion: 1,
    target: 'amc',
    machineName: 'amc',
    machine,
    inputs: [],
    outputs: [],
    params: [],
    bytesInUse: spillAddress + spillBytes,
    homes: [],
    steps: [],
    loops: [],
    bound: { cycles: 1, limitedBy: 'dram' },
  };
  const device = new Device(manifest, {});
  device.bytes.set(expected);
  const { text } = printKernel({ lanes: 1, bundles });
  device.run(device.load({ file: 'k.asm', text, kernel: assembleKernel(text, 'k.asm', machine) }));
  interpret(nodes, new DataView(expected.buffer));
  const actual = device.bytes.subarray(0, bytes);
  return Buffer.compare(expected, actual) === 0 ? -1 : expected.findIndex((byte, at) => byte !== actual[at]);
}
