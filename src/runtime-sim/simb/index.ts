/** Simulates a SIMB build: this loads it and takes its steps, and the WebAssembly engine in assembly/ runs it. */
import { assembleKernel } from '../../isa/simb/assemble.js';
import { INSTRUCTION_BYTES, LANES, VECTOR_BYTES, WORD_BYTES } from '../../isa/simb/instructions.js';
import type { ParamSlot, SimbManifest, Step } from '../../isa/simb/manifest.js';
import type { VsmData } from '../../isa/simb/program.js';
import { refuse } from '../../support/diagnostic.js';
import { present } from '../../support/invariant.js';
import { elementCount } from '../../support/nd-array.js';
import { isFloat } from '../../support/scalar-type.js';
import type { SimulationResult } from '../result.js';
import { kernelSource, type Launch, Session, type SessionOptions } from '../session.js';
import { Device, type DeviceOptions } from './device.js';
import { loadProgram } from './loaded-program.js';
import { HostLink } from './placement.js';
import { Profiler } from './profiler.js';
import { DEFAULT_MAX_STEPS, type LoadedKernel, runKernel } from './run-kernel.js';
import { Tally } from './tally.js';
import { Tracer } from './tracer.js';

export interface SimbOptions extends SessionOptions, DeviceOptions {
  /** The most instructions that a vault may run between two barriers before it counts as a runaway. */
  readonly maxSteps?: number;
}

/** `kernels` gives each kernel's assembly by its name. Inputs and params must fit the manifest. */
export function simulateSimb(
  manifest: SimbManifest,
  kernels: ReadonlyMap<string, string>,
  options: SimbOptions,
): SimulationResult {
  return new Simulation(manifest, options).run(kernels);
}

class Simulation {
  private readonly session: Session;
  private readonly profiler?: Profiler;
  private readonly tracer?: Tracer;
  private readonly device: Device;
  private readonly link: HostLink;
  private readonly params: readonly VsmData[];
  private readonly loaded = new Map<string, LoadedKernel>();

  constructor(
    private readonly manifest: SimbManifest,
    private readonly options: SimbOptions,
  ) {
    this.session = new Session(manifest, options);
    if (options.profile) this.profiler = new Profiler(manifest.machine);
    if (options.trace) this.tracer = new Tracer(manifest.machine, options.trace);
    this.device = new Device(manifest.machine, options, this.profiler, this.tracer);
    this.link = new HostLink(this.device);
    this.params = manifest.params.map((slot) => paramData(slot, this.session.paramValue(slot)));
  }

  run(sources: ReadonlyMap<string, string>): SimulationResult {
    const { steps, bankBytesInUse } = this.manifest;
    for (const step of steps) if (step.kind === 'kernel') this.load(step.kernel, sources);
    for (const [vault, bytes] of bankBytesInUse.entries()) this.device.wasm.reserveBanks(vault, bytes);
    this.session.takeSteps(steps, (step, onProgress) => this.take(step, onProgress));
    return this.result();
  }

  private load(name: string, sources: ReadonlyMap<string, string>): void {
    if (this.loaded.has(name)) return;
    const { machine } = this.manifest;
    const kernel = assembleKernel(kernelSource(sources, name), `${name}.asm`, machine);
    const programs = kernel.programs.map((program) => loadProgram(program, machine, this.device));
    const codeBytes = Math.max(0, ...programs.map(({ lines }) => lines.length * INSTRUCTION_BYTES));
    const covered = this.manifest.params.find((slot) => slot.vsmAddress + VECTOR_BYTES + codeBytes > machine.vsmBytes);
    if (covered)
      refuse(`the code of ${name}.asm covers param \`${covered.name}\`, at VSM address ${covered.vsmAddress}`);
    const hasRequests = programs.some(({ lines }) => lines.some(({ instruction }) => instruction.mnemonic === 'req'));
    this.loaded.set(name, { programs, hasRequests });
  }

  private take(step: Step, onProgress?: (fraction: number) => void): void {
    const { session } = this;
    const { arrays, host } = session;
    switch (step.kind) {
      case 'place':
        this.link.place(step.buffer, session.arrayNamed(step.buffer.name));
        host.bytesIn += elementCount(step.buffer.extents) * WORD_BYTES;
        return;
      case 'collect':
        arrays.set(step.buffer.name, this.link.collect(step.buffer));
        host.bytesOut += elementCount(step.buffer.extents) * WORD_BYTES;
        return;
      case 'kernel':
        session.addLaunch(step, this.launch(step, onProgress));
        return;
      case 'host':
        session.runHost(step);
        return;
    }
  }

  /** A program crosses the host's link once, however many vaults run it. */
  private launch(step: Launch, onProgress?: (fraction: number) => void): number {
    const kernel = present(this.loaded.get(step.kernel), 'loaded kernel');
    this.session.host.bytesIn += this.params.length * VECTOR_BYTES;
    for (const program of kernel.programs) {
      this.device.install(program, this.params);
      const dataWords = program.data.reduce((sum, { words }) => sum + words.length, 0);
      this.session.host.bytesIn += program.lines.length * INSTRUCTION_BYTES + dataWords * WORD_BYTES;
    }
    const start = this.device.wasm.now();
    this.profiler?.begin(kernel);
    this.tracer?.begin(step, kernel);
    runKernel(this.device, kernel, this.options.maxSteps ?? DEFAULT_MAX_STEPS, onProgress);
    const cycles = this.device.wasm.now() - start;
    this.profiler?.end(step, cycles, this.device);
    this.tracer?.timeline.addLaunch(step, start, cycles);
    return cycles;
  }

  private result(): SimulationResult {
    const { machine } = this.manifest;
    const { device } = this;
    const started = performance.now();
    const totals = device.totals();
    const tally = new Tally(machine);
    for (const program of [...this.loaded.values()].flatMap(({ programs }) => programs)) {
      tally.addProgram(program.lines, device.runCounts(program));
    }
    this.session.simulateMs += performance.now() - started;

    const summary = this.session.summary(device.wasm.now());
    return {
      ...summary,
      ...tally.results(totals, summary.seconds),
      ...(this.profiler && { profile: this.profiler.finish(device) }),
      ...(this.tracer && { timeline: this.tracer.timeline.finish(summary.cycles) }),
    };
  }
}

function paramData({ type, vsmAddress }: ParamSlot, value: number): VsmData {
  const word = isFloat(type) ? new Int32Array(Float32Array.of(value).buffer)[0] : value | 0;
  return { address: vsmAddress, words: Array(LANES).fill(word) };
}
