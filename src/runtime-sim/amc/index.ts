/**
 * Simulates an AMC build. Each lane's values run ahead of its timing, a whole repeat at a time, and leave a trace of
 * requests and waits; the traces of all lanes are then timed together against the interconnect and the vaults.
 */
import { assembleKernel } from '../../isa/amc/assemble.js';
import type { AmcManifest, Step } from '../../isa/amc/manifest.js';
import { present } from '../../support/invariant.js';
import { allocateArray } from '../../support/nd-array.js';
import type { SimulationResult } from '../result.js';
import { kernelSource, type Launch, Session, type SessionOptions } from '../session.js';
import { Device, type DeviceOptions } from './device.js';
import type { LoadedKernel } from './loaded-kernel.js';
import { Profiler } from './profiler.js';
import { Tally } from './tally.js';
import { Tracer } from './tracer.js';
import { transfer } from './transfer.js';

export interface AmcOptions extends SessionOptions, DeviceOptions {}

/** `kernels` gives each kernel's assembly by its name. Inputs and params must fit the manifest. */
export function simulateAmc(
  manifest: AmcManifest,
  kernels: ReadonlyMap<string, string>,
  options: AmcOptions,
): SimulationResult {
  return new Simulation(manifest, kernels, options).run();
}

class Simulation {
  private readonly session: Session;
  private readonly profiler?: Profiler;
  private readonly tracer?: Tracer;
  private readonly device: Device;
  private readonly tally: Tally;
  private readonly kernels = new Map<string, LoadedKernel>();

  constructor(
    private readonly manifest: AmcManifest,
    sources: ReadonlyMap<string, string>,
    options: AmcOptions,
  ) {
    this.session = new Session(manifest, options);
    if (options.profile) this.profiler = new Profiler(manifest.machine);
    if (options.trace) this.tracer = new Tracer(manifest.machine, options.trace);
    this.device = new Device(manifest, options, this.profiler, this.tracer);
    this.tally = new Tally(manifest.machine);
    for (const step of manifest.steps) {
      if (step.kind !== 'kernel' || this.kernels.has(step.kernel)) continue;
      const file = `${step.kernel}.asm`;
      const text = kernelSource(sources, step.kernel);
      this.kernels.set(
        step.kernel,
        this.device.load({ file, text, kernel: assembleKernel(text, file, manifest.machine) }),
      );
    }
  }

  run(): SimulationResult {
    const { session, device, tally, manifest } = this;
    for (const param of manifest.params) this.placeParam(param);
    session.takeSteps(manifest.steps, (step, onProgress) => this.take(step, onProgress));
    for (const kernel of this.kernels.values()) {
      for (const { variant, runs } of kernel.runs()) tally.addRuns(variant, runs);
    }
    const summary = session.summary(device.now);
    return {
      ...summary,
      ...tally.results(device.totals(), summary),
      loops: manifest.loops,
      ...(this.profiler && { profile: this.profiler.finish(summary.cycles) }),
      ...(this.tracer && { timeline: this.tracer.timeline.finish(summary.cycles) }),
    };
  }

  private placeParam(param: AmcManifest['params'][number]): void {
    const { name: array, type, address } = param;
    const value = allocateArray(type, []);
    value.data[0] = this.session.paramValue(param);
    const buffer = { array, type, address, extents: [], strides: [] };
    this.session.host.bytesIn += transfer(buffer, value, this.device.bytes, 'in');
  }

  private take(step: Step, onProgress?: (fraction: number) => void): void {
    const { session, device } = this;
    switch (step.kind) {
      case 'place':
        session.host.bytesIn += transfer(step.buffer, session.arrayNamed(step.buffer.array), device.bytes, 'in');
        return;
      case 'collect': {
        const array = allocateArray(step.buffer.type, step.buffer.extents.toReversed());
        session.host.bytesOut += transfer(step.buffer, array, device.bytes, 'out');
        session.arrays.set(step.buffer.array, array);
        return;
      }
      case 'kernel':
        session.addLaunch(step, this.launch(step, onProgress));
        return;
      case 'host':
        session.runHost(step);
        return;
    }
  }

  private launch(step: Launch, onProgress?: (fraction: number) => void): number {
    const kernel = present(this.kernels.get(step.kernel), 'kernel');
    const start = this.device.now;
    this.profiler?.begin(kernel);
    this.tracer?.begin(step, kernel);
    // How long a kernel takes is unknown, so its progress only nears 1, at a pace that the bound sets.
    const pace = Math.max(this.manifest.bound.cycles / this.kernels.size, 1);
    const cycles = this.device.run(kernel, onProgress && ((done) => onProgress(done / (done + pace))));
    this.tally.addLaunch(kernel.assembly.kernel.lanes, cycles);
    this.profiler?.end(step, kernel, cycles, this.device);
    this.tracer?.end(step, start, cycles);
    return cycles;
  }
}
