/** Simulates a SIMB build: this loads it and takes its steps, and the WebAssembly engine in wasm/ runs it. */

import { assembleKernel } from '../../isa/simb/assemble.js';
import { INSTRUCTION_BYTES, LANES, VECTOR_BYTES, WORD_BYTES } from '../../isa/simb/instructions.js';
import type { ParamSlot, SimbManifest, Transfer } from '../../isa/simb/manifest.js';
import type { VsmData } from '../../isa/simb/program.js';
import { refuse } from '../../support/diagnostic.js';
import { sumOf } from '../../support/integers.js';
import { elementCount } from '../../support/nd-array.js';
import { isFloat } from '../../support/scalar-type.js';
import { growTo } from '../engine.js';
import type { Figures, StallTotals } from '../figures.js';
import { outOfMemory } from '../limits.js';
import { Stats } from '../recording/stats.js';
import type { SimulationResult } from '../result.js';
import {
  type KernelSource,
  type Launch,
  type OnProgress,
  Session,
  type SessionOptions,
  type Simulator,
} from '../session.js';
import { takeTotals } from '../timing/bindings.js';
import { Device, type DeviceOptions } from './device.js';
import { simbFootprint } from './footprint.js';
import { type LoadedKernel, loadProgram } from './loading/loaded-program.js';
import { HostLink } from './placement.js';
import { Stall, Total } from './protocol.js';
import { Profiler } from './recording/profiler.js';
import { Tracer } from './recording/tracer.js';
import { DEFAULT_MAX_STEPS, runKernel } from './run-kernel.js';
import { countProgram, countTotals, type SimbStats, statsModel } from './stats.js';

export interface SimbOptions extends SessionOptions, DeviceOptions {
  /** The most instructions that a vault may run between two barriers before it counts as a runaway. */
  readonly maxSteps?: number;
}

export function simulateSimb(
  manifest: SimbManifest,
  kernels: ReadonlyMap<string, string>,
  options: SimbOptions,
): SimulationResult {
  const session = new Session(manifest, kernels, options);
  return session.run(new SimbSimulator(manifest, session, options));
}

class SimbSimulator implements Simulator<Transfer, LoadedKernel> {
  readonly profiler?: Profiler;
  readonly tracer?: Tracer;
  readonly kernels: ReadonlyMap<string, LoadedKernel>;
  private readonly device: Device;
  private readonly stats: SimbStats;
  private readonly link: HostLink;
  private params: readonly VsmData[];

  constructor(
    private readonly manifest: SimbManifest,
    private readonly session: Session<Transfer>,
    private readonly options: SimbOptions,
  ) {
    if (options.profile) this.profiler = new Profiler(manifest.machine);
    if (options.trace) this.tracer = new Tracer(manifest.machine, options.trace);
    this.device = new Device(manifest.machine, options, this.profiler, this.tracer);
    this.stats = new Stats(statsModel(manifest.machine));
    this.link = new HostLink(this.device);
    this.params = this.currentParams();
    this.kernels = session.loadKernels((source) => this.load(source));
    // If the system will refuse the banks, it does so before any is touched.
    if (!growTo(this.engine, simbFootprint(manifest).deviceBytes)) throw outOfMemory();
    for (const [vault, bytes] of manifest.bankBytesInUse.entries()) this.engine.reserveBanks(vault, bytes);
  }

  get engine(): Device['wasm'] {
    return this.device.wasm;
  }

  get now(): number {
    return this.engine.now();
  }

  transfer({ kind, buffer, transposed }: Transfer): void {
    const { session, link } = this;
    if (kind === 'place') link.place(buffer, session.arrayNamed(buffer.name));
    else session.arrays.set(buffer.name, link.collect(buffer));
    const bytes = elementCount(buffer.extents) * WORD_BYTES;
    if (kind === 'place') session.notePlacing(buffer.name, bytes);
    else session.host.bytesOut += bytes;
    if (transposed) session.noteTransposition(buffer.name, kind);
  }

  onCount(): void {
    this.params = this.currentParams();
  }

  /** A program crosses the host's link once, however many vaults run it. */
  launch(step: Launch, kernel: LoadedKernel, onProgress?: OnProgress): void {
    this.session.host.bytesIn += this.params.length * VECTOR_BYTES;
    for (const program of kernel.programs) {
      this.device.install(program, this.params);
      const dataWords = program.data.reduce((sum, { words }) => sum + words.length, 0);
      this.session.host.bytesIn += program.lines.length * INSTRUCTION_BYTES + dataWords * WORD_BYTES;
    }
    const start = this.now;
    this.profiler?.begin(kernel);
    this.tracer?.timeline.beginLaunch(step, start);
    this.tracer?.begin(kernel);
    runKernel(this.device, kernel, this.options.maxSteps ?? DEFAULT_MAX_STEPS, onProgress);
    this.tracer?.timeline.endLaunch(this.now);
    this.count(step, kernel, this.now - start);
  }

  stallTotals(): StallTotals {
    return this.stats.stallTotals();
  }

  results({ seconds }: { seconds: number }): Figures {
    return this.stats.figures(seconds);
  }

  private currentParams(): VsmData[] {
    return this.manifest.params.map((slot) => paramData(slot, this.session.paramValue(slot)));
  }

  private count(step: Launch, { programs }: LoadedKernel, cycles: number): void {
    const { device, profiler } = this;
    const stats = new Stats(statsModel(device.machine));
    stats.addTime(cycles, sumOf(programs.map(({ vaults }) => vaults.length)));
    countTotals(stats, takeTotals(this.engine, Total.Stalls + Stall.Count, stats.dram));
    for (const program of programs) {
      const runs = device.takeRuns(program);
      countProgram(stats, program.lines, runs, device.machine);
      profiler?.chargeLines(program, runs);
    }
    this.stats.addLaunch(stats);
    profiler?.issuing.cells.set(device.issued);
    profiler?.addLaunch(step, stats);
  }

  private load({ file, text }: KernelSource): LoadedKernel {
    const { machine, params } = this.manifest;
    const programs = assembleKernel(text, file, machine).programs.map((program) =>
      loadProgram(program, machine, this.device),
    );
    const codeBytes = programs.reduce((most, { lines }) => Math.max(most, lines.length * INSTRUCTION_BYTES), 0);
    const covered = params.find((slot) => slot.vsmAddress + VECTOR_BYTES + codeBytes > machine.vsmBytes);
    if (covered) refuse(`the code of ${file} covers param \`${covered.name}\`, at VSM address ${covered.vsmAddress}`);
    const hasRequests = programs.some(({ lines }) => lines.some(({ instruction }) => instruction.mnemonic === 'req'));
    return { programs, hasRequests };
  }
}

function paramData({ type, vsmAddress }: ParamSlot, value: number): VsmData {
  const word = isFloat(type) ? new Int32Array(Float32Array.of(value).buffer)[0] : value | 0;
  return { address: vsmAddress, words: Array(LANES).fill(word) };
}
