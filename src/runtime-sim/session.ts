/** The host's side of a run on any target: its arrays, its walk through a manifest's steps, and its accounts. */
import { type ArraySignature, outputArrayName } from '../isa/arrays.js';
import { refuse } from '../support/diagnostic.js';
import { present } from '../support/invariant.js';
import type { NdArray } from '../support/nd-array.js';
import type { Recording } from './profile.js';
import type { SimulationResult } from './result.js';

const SECONDS_A_NANOSECOND = 1e-9;
/** The least step of progress that is worth telling. */
const PROGRESS_STEP = 0.002;

/** How a run is watched, and when it is stopped. */
export interface Supervision extends Recording {
  /** Hears a rising fraction that ends at 1. */
  readonly onProgress?: (fraction: number) => void;
  /** What makes a runaway; each target counts in its own way. */
  readonly maxSteps?: number;
}

export interface SessionOptions extends Supervision {
  readonly inputs: ReadonlyMap<string, NdArray>;
  readonly params: ReadonlyMap<string, number>;
  /** Runs a `host` step, and adds its results to `arrays`. */
  readonly runHost?: (program: string, arrays: Map<string, NdArray>) => { cycles: number; work: string };
}

/** A manifest's step that runs a kernel. */
export interface Launch {
  readonly kernel: string;
  readonly stage: string;
}

interface Manifest {
  readonly outputs: readonly ArraySignature[];
  readonly machine: { readonly tCK: number; readonly host: { readonly bytesPerCycle: number } };
}

type Summary = Pick<SimulationResult, 'outputs' | 'cycles' | 'seconds' | 'stages' | 'host' | 'kernels' | 'wallMs'>;

export const kernelSource = (sources: ReadonlyMap<string, string>, name: string): string =>
  sources.get(name) ?? refuse(`the manifest runs kernel \`${name}\`, but there is no ${name}.asm`);

export class Session {
  readonly arrays: Map<string, NdArray>;
  readonly host = { bytesIn: 0, bytesOut: 0, cycles: 0, work: [] as string[] };
  simulateMs = 0;

  private readonly started = performance.now();
  private readonly stages: { name: string; placement: 'device' | 'host'; cycles: number }[] = [];
  private readonly launches: SimulationResult['kernels'][number][] = [];
  private progress = 0;

  constructor(
    private readonly manifest: Manifest,
    private readonly options: SessionOptions,
  ) {
    this.arrays = new Map(options.inputs);
  }

  takeSteps<Step extends { readonly kind: string }>(
    steps: readonly Step[],
    take: (step: Step, onProgress?: (fraction: number) => void) => void,
  ): void {
    for (const [index, step] of steps.entries()) {
      const tell = (fraction: number) => this.tellProgress((index + fraction) / steps.length);
      const started = performance.now();
      take(step, this.options.onProgress && tell);
      if (step.kind === 'kernel' || step.kind === 'host') this.simulateMs += performance.now() - started;
      tell(1);
    }
  }

  addLaunch({ kernel, stage }: Launch, cycles: number): void {
    this.launches.push({ name: kernel, stage, cycles });
    this.addToStage(stage, 'device', cycles);
  }

  runHost(step: { readonly program: string; readonly stage?: string; readonly work?: string }): void {
    const { cycles, work } = present(this.options.runHost, 'executor of host steps')(step.program, this.arrays);
    this.host.cycles += cycles;
    this.host.work.push(step.work === undefined ? work : `${step.work} (${work})`);
    if (step.stage !== undefined) this.addToStage(step.stage, 'host', cycles);
  }

  arrayNamed(name: string): NdArray {
    return this.arrays.get(name) ?? refuse(`the manifest needs the array \`${name}\`, but no input or step gives it`);
  }

  paramValue({ name, default: fallback }: { readonly name: string; readonly default?: number }): number {
    return (
      this.options.params.get(name) ??
      fallback ??
      refuse(`param \`${name}\` has no value`, { help: `pass \`-p ${name}=…\`` })
    );
  }

  summary(cycles: number): Summary {
    const { machine, outputs } = this.manifest;
    const { host, simulateMs: simulate } = this;
    return {
      outputs: new Map(outputs.map(({ name }) => [name, this.arrayNamed(outputArrayName(name))])),
      cycles,
      seconds: cycles * machine.tCK * SECONDS_A_NANOSECOND,
      stages: this.stages,
      host: { ...host, cycles: host.cycles + Math.ceil((host.bytesIn + host.bytesOut) / machine.host.bytesPerCycle) },
      kernels: this.launches,
      wallMs: { load: performance.now() - this.started - simulate, simulate },
    };
  }

  private addToStage(name: string, placement: 'device' | 'host', cycles: number): void {
    const stage = this.stages.find((known) => known.name === name && known.placement === placement);
    if (stage) stage.cycles += cycles;
    else this.stages.push({ name, placement, cycles });
  }

  private tellProgress(fraction: number): void {
    if (fraction < 1 && fraction < this.progress + PROGRESS_STEP) return;
    this.progress = fraction;
    this.options.onProgress?.(fraction);
  }
}
