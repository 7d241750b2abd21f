/** Simulates a SIMB build: this loads it and takes its steps, and the WebAssembly engine in assembly/ runs it. */
import { assembleKernel } from '../../isa/simb/assemble.js';
import { INSTRUCTION_BYTES, LANES, VECTOR_BYTES, WORD_BYTES } from '../../isa/simb/instructions.js';
import { outputArrayName, type ParamSlot, type SimbManifest, type Step } from '../../isa/simb/manifest.js';
import type { VsmData } from '../../isa/simb/program.js';
import { refuse } from '../../support/diagnostic.js';
import { present } from '../../support/invariant.js';
import { elementCount, type NdArray } from '../../support/nd-array.js';
import { isFloat } from '../../support/scalar-type.js';
import type { SimulationResult } from '../result.js';
import { type BankCommand, Device } from './device.js';
import { loadProgram } from './loaded-program.js';
import { HostLink } from './placement.js';
import { Stall, Total } from './protocol.js';
import { DEFAULT_MAX_STEPS, type LoadedKernel, runKernel } from './run-kernel.js';
import { InstructionTally } from './tally.js';

const SECONDS_A_NANOSECOND = 1e-9;
/** The least step of progress that is worth telling. */
const PROGRESS_STEP = 0.002;

export interface SimbOptions {
  readonly inputs: ReadonlyMap<string, NdArray>;
  readonly params: ReadonlyMap<string, number>;
  /** Runs a `host` step, and adds its results to `arrays`. */
  readonly runHost?: (program: string, arrays: Map<string, NdArray>) => { cycles: number; work: string };
  /** Hears a rising fraction that ends at 1. */
  readonly onProgress?: (fraction: number) => void;
  /** False times every vault and group on its own, which is slower and changes no cycle. */
  readonly shareTiming?: boolean;
  /** The most instructions that a vault may run between two barriers before it counts as a runaway. */
  readonly maxSteps?: number;
  /** Hears every DRAM command. It turns sharing off. */
  readonly onDramCommand?: (command: BankCommand) => void;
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
  private readonly started = performance.now();
  private readonly device: Device;
  private readonly link: HostLink;
  private readonly params: readonly VsmData[];
  private readonly arrays: Map<string, NdArray>;
  private readonly loaded = new Map<string, LoadedKernel>();

  private readonly stages: { name: string; placement: 'device' | 'host'; cycles: number }[] = [];
  private readonly launches: SimulationResult['kernels'][number][] = [];
  private readonly host = { bytesIn: 0, bytesOut: 0, cycles: 0, work: [] as string[] };
  private simulateMs = 0;
  private progress = 0;

  constructor(
    private readonly manifest: SimbManifest,
    private readonly options: SimbOptions,
  ) {
    const { shareTiming = true, onDramCommand } = options;
    this.device = new Device(manifest.machine, shareTiming, onDramCommand);
    this.link = new HostLink(this.device);
    this.params = manifest.params.map((slot) => paramData(slot, options.params.get(slot.name)));
    this.arrays = new Map(options.inputs);
  }

  run(sources: ReadonlyMap<string, string>): SimulationResult {
    const { steps, bankBytesInUse } = this.manifest;
    for (const step of steps) if (step.kind === 'kernel') this.load(step.kernel, sources);
    for (const [vault, bytes] of bankBytesInUse.entries()) this.device.wasm.reserveBanks(vault, bytes);
    for (const [index, step] of steps.entries()) {
      const tell = (fraction: number) => this.tellProgress((index + fraction) / steps.length);
      const started = performance.now();
      this.take(step, this.options.onProgress && tell);
      if (step.kind === 'kernel' || step.kind === 'host') this.simulateMs += performance.now() - started;
      tell(1);
    }
    return this.result();
  }

  private load(name: string, sources: ReadonlyMap<string, string>): void {
    if (this.loaded.has(name)) return;
    const { machine } = this.manifest;
    const source = sources.get(name) ?? refuse(`the manifest runs kernel \`${name}\`, but there is no ${name}.asm`);
    const kernel = assembleKernel(source, `${name}.asm`, machine);
    const programs = kernel.programs.map((program) => loadProgram(program, machine, this.device));
    const codeBytes = Math.max(0, ...programs.map(({ lines }) => lines.length * INSTRUCTION_BYTES));
    const covered = this.manifest.params.find((slot) => slot.vsmAddress + VECTOR_BYTES + codeBytes > machine.vsmBytes);
    if (covered)
      refuse(`the code of ${name}.asm covers param \`${covered.name}\`, at VSM address ${covered.vsmAddress}`);
    const hasRequests = programs.some(({ lines }) => lines.some(({ instruction }) => instruction.mnemonic === 'req'));
    this.loaded.set(name, { programs, hasRequests });
  }

  private take(step: Step, onProgress?: (fraction: number) => void): void {
    const { arrays, host } = this;
    switch (step.kind) {
      case 'place':
        this.link.place(step.buffer, this.arrayNamed(step.buffer.name));
        host.bytesIn += elementCount(step.buffer.extents) * WORD_BYTES;
        return;
      case 'collect':
        arrays.set(step.buffer.name, this.link.collect(step.buffer));
        host.bytesOut += elementCount(step.buffer.extents) * WORD_BYTES;
        return;
      case 'kernel': {
        const cycles = this.launch(present(this.loaded.get(step.kernel), 'loaded kernel'), onProgress);
        this.launches.push({ name: step.kernel, stage: step.stage, cycles });
        this.addToStage(step.stage, 'device', cycles);
        return;
      }
      case 'host': {
        const { cycles, work } = present(this.options.runHost, 'executor of host steps')(step.program, arrays);
        host.cycles += cycles;
        host.work.push(work);
        this.addToStage(step.stage, 'host', cycles);
        return;
      }
    }
  }

  /** A program crosses the host's link once, however many vaults run it. */
  private launch(kernel: LoadedKernel, onProgress?: (fraction: number) => void): number {
    this.host.bytesIn += this.params.length * VECTOR_BYTES;
    for (const program of kernel.programs) {
      this.device.install(program, this.params);
      const dataWords = program.data.reduce((sum, { words }) => sum + words.length, 0);
      this.host.bytesIn += program.lines.length * INSTRUCTION_BYTES + dataWords * WORD_BYTES;
    }
    const start = this.device.wasm.now();
    runKernel(this.device, kernel, this.options.maxSteps ?? DEFAULT_MAX_STEPS, onProgress);
    return this.device.wasm.now() - start;
  }

  private addToStage(name: string, placement: 'device' | 'host', cycles: number): void {
    const stage = this.stages.find((known) => known.name === name && known.placement === placement);
    if (stage) stage.cycles += cycles;
    else this.stages.push({ name, placement, cycles });
  }

  private arrayNamed(name: string): NdArray {
    return this.arrays.get(name) ?? refuse(`the manifest needs the array \`${name}\`, but no input or step gives it`);
  }

  private tellProgress(fraction: number): void {
    if (fraction < 1 && fraction < this.progress + PROGRESS_STEP) return;
    this.progress = fraction;
    this.options.onProgress?.(fraction);
  }

  private result(): SimulationResult {
    const { machine, outputs } = this.manifest;
    const { host } = this;
    const { finish, now, total } = this.device.wasm;
    const started = performance.now();
    finish();
    const tally = new InstructionTally(machine);
    for (const program of [...this.loaded.values()].flatMap(({ programs }) => programs)) {
      tally.addProgram(program.lines, this.device.profile(program));
    }
    const simulate = this.simulateMs + performance.now() - started;

    const seconds = now() * machine.tCK * SECONDS_A_NANOSECOND;
    const [reads, writes, activates] = [total(Total.Reads), total(Total.Writes), total(Total.Activates)];
    const accesses = reads + writes;
    return {
      outputs: new Map(outputs.map(({ name }) => [name, this.arrayNamed(outputArrayName(name))])),
      cycles: now(),
      seconds,
      stages: this.stages,
      host: { ...host, cycles: host.cycles + Math.ceil((host.bytesIn + host.bytesOut) / machine.host.bytesPerCycle) },
      instructions: tally.instructions(total(Total.VaultCycles)),
      stalls: Object.fromEntries(
        Array.from({ length: Stall.Count }, (_, cause) => [Stall[cause], total(Total.Stalls + cause)]),
      ),
      dram: {
        reads,
        writes,
        activates,
        rowHitRate: accesses === 0 ? 0 : 1 - total(Total.RowMisses) / accesses,
        bytesPerSecond: accesses === 0 ? 0 : (accesses * VECTOR_BYTES) / seconds,
      },
      energy: tally.energy(total),
      kernels: this.launches,
      wallMs: { load: performance.now() - this.started - simulate, simulate },
    };
  }
}

function paramData({ name, type, default: fallback, vsmAddress }: ParamSlot, given: number | undefined): VsmData {
  const value = given ?? fallback ?? refuse(`param \`${name}\` has no value`, { help: `pass \`-p ${name}=…\`` });
  const word = isFloat(type) ? new Int32Array(Float32Array.of(value).buffer)[0] : value | 0;
  return { address: vsmAddress, words: Array(LANES).fill(word) };
}
