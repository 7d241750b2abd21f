/**
 * Simulates an AMC build. Each lane's values run ahead of its timing, a whole repeat at a time, and leave a trace of
 * requests and waits; the traces of all lanes are then timed together against the interconnect and the vaults.
 */

import type { AmcManifest, Transfer } from '../../isa/amc/manifest.js';
import { totalOver } from '../../support/floor.js';
import type { Trips } from '../../support/loop-record.js';
import { allocateArray } from '../../support/nd-array.js';
import { setElement } from '../../support/scalar-type.js';
import type { StallTotals } from '../figures.js';
import { Stats } from '../recording/stats.js';
import type { SimulationResult } from '../result.js';
import { type Launch, type OnProgress, Session, type SessionOptions, type Simulator } from '../session.js';
import { takeTotals } from '../timing/bindings.js';
import { Device, type DeviceOptions } from './device.js';
import type { AmcMetrics } from './metrics.js';
import type { LoadedKernel } from './planning/loaded-kernel.js';
import { Stall, Total } from './protocol.js';
import { Profiler } from './recording/profiler.js';
import { Tracer } from './recording/tracer.js';
import { type AmcStats, countRuns, countTotals, flopFigures, statsModel } from './stats.js';
import { isTransposed, transfer } from './transfer.js';

export interface AmcOptions extends SessionOptions, DeviceOptions {}

export function simulateAmc(
  manifest: AmcManifest,
  kernels: ReadonlyMap<string, string>,
  options: AmcOptions,
): SimulationResult & AmcMetrics {
  const session = new Session(manifest, kernels, options);
  return session.run(new AmcSimulator(manifest, session, options));
}

class AmcSimulator implements Simulator<Transfer, LoadedKernel> {
  readonly profiler?: Profiler;
  readonly tracer?: Tracer;
  readonly kernels: ReadonlyMap<string, LoadedKernel>;
  private readonly device: Device;
  private readonly stats: AmcStats;

  constructor(
    private readonly manifest: AmcManifest,
    private readonly session: Session<Transfer>,
    options: AmcOptions,
  ) {
    if (options.profile) this.profiler = new Profiler(manifest.machine);
    if (options.trace) this.tracer = new Tracer(manifest.machine, options.trace);
    this.device = new Device(manifest, options, this.profiler, this.tracer);
    this.stats = new Stats(statsModel(manifest.machine));
    this.kernels = session.loadKernels((source) => this.device.load(source));
    for (const param of manifest.params) this.placeParam(param);
  }

  get engine(): Device['engine'] {
    return this.device.engine;
  }

  get now(): number {
    return this.device.now;
  }

  transfer({ kind, buffer }: Transfer): void {
    const { session, device } = this;
    if (kind === 'place') {
      session.notePlacing(buffer.array, transfer(buffer, session.arrayNamed(buffer.array), device.bytes, 'in'));
    } else {
      const array = allocateArray(buffer.type, buffer.extents.toReversed());
      session.host.bytesOut += transfer(buffer, array, device.bytes, 'out');
      session.arrays.set(buffer.array, array);
    }
    if (isTransposed(buffer)) session.noteTransposition(buffer.array, kind);
  }

  onCount(counter: string): void {
    for (const param of this.manifest.params) if (param.name === counter) this.placeParam(param);
  }

  launch(step: Launch, kernel: LoadedKernel, onProgress?: OnProgress): void {
    this.profiler?.begin(kernel);
    this.tracer?.timeline.beginLaunch(step, this.now);
    this.tracer?.begin(kernel);
    // How long a kernel takes is unknown, so its progress only nears 1, at a pace that the bound sets.
    const pace = Math.max(this.manifest.bound.cycles / this.kernels.size, 1);
    const cycles = this.device.run(kernel, onProgress && ((done) => onProgress(done / (done + pace))));
    this.tracer?.end(this.now);
    this.count(step, kernel, cycles);
  }

  stallTotals(): StallTotals {
    return this.stats.stallTotals();
  }

  results(time: { cycles: number; seconds: number }, trips: Trips) {
    const { stats } = this;
    const { machine, usefulFlops, loops } = this.manifest;
    const stated = typeof usefulFlops === 'object' ? totalOver(usefulFlops, trips).flops : usefulFlops;
    return { ...stats.figures(time.seconds), ...flopFigures(stats, machine, stated), loops };
  }

  private count(step: Launch, kernel: LoadedKernel, cycles: number): void {
    const { profiler } = this;
    const stats = new Stats(statsModel(this.manifest.machine));
    stats.addTime(cycles, kernel.assembled.lanes);
    countTotals(stats, takeTotals(this.engine, Total.Stalls + Stall.Count, stats.dram));
    for (const { variant, runs } of kernel.takeRuns()) {
      countRuns(stats, variant, runs);
      profiler?.chargeRuns(kernel, variant, runs);
    }
    this.stats.addLaunch(stats);
    profiler?.chargeStalls(kernel, this.now);
    profiler?.addLaunch(step, stats);
  }

  private placeParam(param: AmcManifest['params'][number]): void {
    const { name: array, type, address } = param;
    const value = allocateArray(type, []);
    setElement(type, value.data, 0, this.session.paramValue(param));
    const buffer = { array, type, address, extents: [], strides: [] };
    this.session.host.bytesIn += transfer(buffer, value, this.device.bytes, 'in');
  }
}
