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
import { kernelSource, Session, type SessionOptions } from '../session.js';
import { type BankCommand, Device } from './device.js';
import { loadProgram } from './loaded-program.js';
import { HostLink } from './placement.js';
import { Stall, Total } from './protocol.js';
import { DEFAULT_MAX_STEPS, type LoadedKernel, runKernel } from './run-kernel.js';
import { InstructionTally } from './tally.js';

export interface SimbOptions extends SessionOptions {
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
  private readonly session: Session;
  private readonly device: Device;
  private readonly link: HostLink;
  private readonly params: readonly VsmData[];
  private readonly loaded = new Map<string, LoadedKernel>();

  constructor(
    private readonly manifest: SimbManifest,
    private readonly options: SimbOptions,
  ) {
    this.session = new Session(manifest, options);
    const { shareTiming = true, onDramCommand } = options;
    this.device = new Device(manifest.machine, shareTiming, onDramCommand);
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
        session.addLaunch(step, this.launch(present(this.loaded.get(step.kernel), 'loaded kernel'), onProgress));
        return;
      case 'host':
        session.runHost(step);
        return;
    }
  }

  /** A program crosses the host's link once, however many vaults run it. */
  private launch(kernel: LoadedKernel, onProgress?: (fraction: number) => void): number {
    this.session.host.bytesIn += this.params.length * VECTOR_BYTES;
    for (const program of kernel.programs) {
      this.device.install(program, this.params);
      const dataWords = program.data.reduce((sum, { words }) => sum + words.length, 0);
      this.session.host.bytesIn += program.lines.length * INSTRUCTION_BYTES + dataWords * WORD_BYTES;
    }
    const start = this.device.wasm.now();
    runKernel(this.device, kernel, this.options.maxSteps ?? DEFAULT_MAX_STEPS, onProgress);
    return this.device.wasm.now() - start;
  }

  private result(): SimulationResult {
    const { machine } = this.manifest;
    const { finish, now, total } = this.device.wasm;
    const started = performance.now();
    finish();
    const tally = new InstructionTally(machine);
    for (const program of [...this.loaded.values()].flatMap(({ programs }) => programs)) {
      tally.addProgram(program.lines, this.device.profile(program));
    }
    this.session.simulateMs += performance.now() - started;

    const summary = this.session.summary(now());
    const [reads, writes, activates] = [total(Total.Reads), total(Total.Writes), total(Total.Activates)];
    const accesses = reads + writes;
    return {
      ...summary,
      instructions: tally.instructions(total(Total.VaultCycles)),
      stalls: Object.fromEntries(
        Array.from({ length: Stall.Count }, (_, cause) => [Stall[cause], total(Total.Stalls + cause)]),
      ),
      dram: {
        reads,
        writes,
        activates,
        rowHitRate: accesses === 0 ? 0 : 1 - total(Total.RowMisses) / accesses,
        bytesPerSecond: accesses === 0 ? 0 : (accesses * VECTOR_BYTES) / summary.seconds,
      },
      energy: tally.energy(total),
    };
  }
}

function paramData({ type, vsmAddress }: ParamSlot, value: number): VsmData {
  const word = isFloat(type) ? new Int32Array(Float32Array.of(value).buffer)[0] : value | 0;
  return { address: vsmAddress, words: Array(LANES).fill(word) };
}
