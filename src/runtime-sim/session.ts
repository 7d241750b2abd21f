/** The host's side of a run on any target: its arrays, its walk through a manifest's steps, and its accounts. */

import { type ArraySignature, outputArrayName } from '../isa/arrays.js';
import {
  type AnyMachine,
  type AnyTransfer,
  type HostStep,
  isHostStep,
  isKernelStep,
  isLoopStep,
  type KernelStep,
  type Manifest,
  type ParamSignature,
  type Probe,
} from '../isa/manifest.js';
import { getOrInsert } from '../support/collections.js';
import { refuse } from '../support/diagnostic.js';
import { present } from '../support/invariant.js';
import { type Trips, tripsIn } from '../support/loop-record.js';
import type { NdArray } from '../support/nd-array.js';
import { type Engine, guardMemory } from './engine.js';
import { addTo, type Figures, ratio, type StallTotals } from './figures.js';
import type { HostWork } from './host/index.js';
import { type LoopHost, Loops } from './loops.js';
import type { Profile, Recording } from './profile.js';
import { withLoops } from './recording/loop-profiles.js';
import type { TimelineCollector } from './recording/timeline-collector.js';
import type { SimulationResult } from './result.js';

const SECONDS_A_NANOSECOND = 1e-9;
/** The least step of progress that is worth telling. */
const PROGRESS_STEP = 0.002;

export type OnProgress = (fraction: number) => void;

/** How a run is watched, and when it is stopped. */
export interface Supervision extends Recording {
  /** Hears a rising fraction that ends at 1. */
  readonly onProgress?: OnProgress;
  /** What makes a runaway; each target counts in its own way. */
  readonly maxSteps?: number;
}

export interface SessionOptions extends Supervision {
  readonly inputs: ReadonlyMap<string, NdArray>;
  readonly params: ReadonlyMap<string, number>;
  /** For whatever a target does at random; 0 by default. */
  readonly seed?: number;
  /** The States to record. */
  readonly probes?: readonly Probe[];
  /** Runs a `host` step, and adds its results to `arrays`. */
  readonly runHost?: (program: string, arrays: Map<string, NdArray>, params: ReadonlyMap<string, number>) => HostWork;
}

export type Launch = Pick<KernelStep, 'kernel' | 'stage'>;

export interface KernelSource {
  readonly file: string;
  readonly text: string;
}

/** A target's side of a run. `Kernel` is its own form of one that is ready to launch, and `Own` what it adds to the result. */
export interface Simulator<Transfer, Kernel, Own = unknown> {
  /** Its WebAssembly engine, if it has one. */
  readonly engine?: Engine;
  readonly kernels: ReadonlyMap<string, Kernel>;
  /** The device's clock, in cycles. */
  readonly now: number;
  /** The most bytes a cycle that this machine can take from its host, if the link may be faster than that. */
  readonly linkLimit?: number;
  readonly profiler?: { finish(cycles: number): Omit<Profile, 'loops'> };
  readonly tracer?: { readonly timeline: TimelineCollector };
  transfer(step: Transfer): void;
  /** A loop's counter has a new `paramValue`. */
  onCount?(counter: string): void;
  launch(step: Launch, kernel: Kernel, onProgress?: OnProgress): void;
  stallTotals(): StallTotals;
  /** After the last step: the figures that every target has, and any of its own. */
  results(time: Pick<SimulationResult, 'cycles' | 'seconds'>, trips: Trips): Figures & Own;
}

type Stage = { name: string; placement: 'device' | 'host'; cycles: number; cause?: string };

export class Session<Transfer extends AnyTransfer> {
  readonly arrays: Map<string, NdArray>;
  readonly host = { bytesIn: 0, bytesOut: 0, cycles: 0, work: [] as string[] };
  /** Those of `bytesIn` that a kernel's own commands carry, and so are in the device's time already. */
  bytesInKernels = 0;

  private readonly started = performance.now();
  private simulateMs = 0;
  private readonly stages = new Map<string, Stage>();
  /** A step in a loop has one entry in each, for all its trips. */
  private readonly launches = new Map<KernelStep, { name: string; stage: string; cycles: number }>();
  private readonly hostWork = new Map<HostStep, { line: number; operations: number }>();
  private readonly resident = { inputs: new Set<string>(), bytes: 0, cycles: 0 };
  /** Those that have been priced since a loop last began or ended a trip. An array may take several steps to move. */
  private readonly transpositions = new Set<string>();
  private loops?: Loops;
  /** By cause, in cycles of the run: each launch adds the mean over its units. */
  private readonly stallCycles: Record<string, number> = {};
  private progress = 0;

  /** `sources` gives each kernel's assembly by its name. Inputs and params must fit the manifest. */
  constructor(
    private readonly manifest: Manifest<AnyMachine, Transfer>,
    private readonly sources: ReadonlyMap<string, string>,
    private readonly options: SessionOptions,
  ) {
    this.arrays = new Map(options.inputs);
  }

  /** Each kernel that a step names, once. */
  loadKernels<Kernel>(load: (source: KernelSource) => Kernel): Map<string, Kernel> {
    const kernels = new Map<string, Kernel>();
    for (const { kernel: name } of this.manifest.steps.filter(isKernelStep)) {
      const file = `${name}.asm`;
      const text = this.sources.get(name) ?? refuse(`the manifest runs kernel \`${name}\`, but there is no ${file}`);
      getOrInsert(kernels, name, () => load({ file, text }));
    }
    return kernels;
  }

  arrayNamed(name: string): NdArray {
    return this.arrays.get(name) ?? refuse(`the manifest needs the array \`${name}\`, but no input or step gives it`);
  }

  paramValue({ name, default: fallback, isCounter }: ParamSignature): number {
    return (
      this.loops?.counts.get(name) ??
      (isCounter ? 0 : this.options.params.get(name)) ??
      fallback ??
      refuse(`param \`${name}\` has no value`, { help: `pass \`-p ${name}=…\`` })
    );
  }

  /** Counts bytes of an array that cross the link to the device. */
  notePlacing(array: string, bytes: number): void {
    if (!this.isResident(array)) {
      this.host.bytesIn += bytes;
      return;
    }
    this.resident.inputs.add(array);
    this.resident.bytes += bytes;
  }

  /** Lists some of the host's work, once however often it is done. */
  noteWork(work: string): void {
    if (!this.host.work.includes(work)) this.host.work.push(work);
  }

  /** What a loop places on every trip does not stay in place. */
  private isResident(array: string): boolean {
    return !this.loops?.isInLoop && this.manifest.inputs.some(({ name, isResident }) => isResident && name === array);
  }

  /** Lists and prices a transposition that the host makes as it moves an array, at one operation an element. */
  noteTransposition(array: string, kind: 'place' | 'collect'): void {
    const output = this.manifest.outputs.find(({ name }) => outputArrayName(name) === array);
    // The host can take its own operands, such as partial sums, in any order.
    if (kind === 'collect' && !output) return;
    const work = `transpose ${output?.name ?? array} while ${kind === 'place' ? 'placing' : 'collecting'} it`;
    if (this.transpositions.has(work)) return;
    this.transpositions.add(work);
    const isResident = kind === 'place' && this.isResident(array);
    if (!isResident) this.noteWork(work);
    const account = isResident ? this.resident : this.host;
    account.cycles += Math.ceil(this.arrayNamed(array).data.length / this.manifest.machine.host.operationsPerCycle);
  }

  run<Kernel, Own>(simulator: Simulator<Transfer, Kernel, Own>): SimulationResult & Own {
    return guardMemory(simulator.engine, () => {
      const { steps } = this.manifest;
      const loops = new Loops(steps, this.loopHost(simulator), this.options.probes, this.options.maxSteps);
      this.loops = loops;
      for (let index = 0; index < steps.length; ) {
        const step = steps[index];
        const tell = (fraction: number) => this.tellProgress(loops.progressAt(index + fraction) / steps.length);
        if (isKernelStep(step)) this.timed(() => this.launch(simulator, step, this.options.onProgress && tell));
        else if (isHostStep(step)) this.timed(() => this.runHost(step));
        else if (isLoopStep(step)) this.transpositions.clear();
        else simulator.transfer(step);
        index = isLoopStep(step) ? loops.take(step, index) : index + 1;
        tell(0);
      }
      return this.result(simulator);
    });
  }

  private loopHost<Kernel>(simulator: Simulator<Transfer, Kernel>): LoopHost {
    return {
      arrayNamed: (name) => this.arrayNamed(name),
      paramNamed: (name) =>
        this.paramValue(
          present(
            this.manifest.params.find((param) => param.name === name),
            name,
          ),
        ),
      onCount: (counter) => simulator.onCount?.(counter),
      peek: ({ steps, array }) => {
        const { host } = this;
        const accounts = { ...host, work: [...host.work] };
        for (const step of steps) simulator.transfer(step as Transfer);
        Object.assign(host, accounts);
        this.transpositions.clear();
        // The next trip may write the same array.
        const value = this.arrayNamed(array);
        return { ...value, data: value.data.slice() };
      },
    };
  }

  private launch<Kernel>(simulator: Simulator<Transfer, Kernel>, step: KernelStep, onProgress?: OnProgress): void {
    const { kernel, stage } = step;
    const start = simulator.now;
    const before = simulator.stallTotals();
    if (simulator.tracer) simulator.tracer.timeline.trip = this.loops?.describeTrip() ?? '';
    simulator.launch(step, present(simulator.kernels.get(kernel), 'loaded kernel'), onProgress);
    const cycles = simulator.now - start;
    const after = simulator.stallTotals();
    for (const [cause, total] of Object.entries(after.stalls))
      addTo(
        this.stallCycles,
        cause,
        cycles * ratio(total - (before.stalls[cause] ?? 0), after.unitCycles - before.unitCycles),
      );
    getOrInsert(this.launches, step, () => ({ name: kernel, stage, cycles: 0 })).cycles += cycles;
    this.addToStage(stage, 'device', cycles);
  }

  private runHost(step: HostStep): void {
    const { stage, cause, inlined = [] } = step;
    const run = present(this.options.runHost, 'executor of host steps');
    const params = new Map([...this.options.params, ...(this.loops?.counts ?? [])]);
    const { cycles, result, operations } = run(step.program, this.arrays, params);
    this.host.cycles += cycles;
    const total = getOrInsert(this.hostWork, step, () => ({ line: this.host.work.length, operations: 0 }));
    total.operations += operations;
    const parts = [`${stage ?? result}: ${total.operations} operations`];
    if (inlined.length > 0) parts.push(`with ${inlined.join(', ')} inlined`);
    if (cause !== undefined) parts.push(`because ${cause}`);
    const work = parts.join(', ');
    this.host.work[total.line] = step.work === undefined ? work : `${step.work} (${work})`;
    if (stage === undefined) return;
    for (const name of inlined) this.addToStage(name, 'host', 0, `it is inlined into \`${stage}\``);
    this.addToStage(stage, 'host', cycles, cause);
  }

  private result<Kernel, Own>(simulator: Simulator<Transfer, Kernel, Own>): SimulationResult & Own {
    const { machine, outputs } = this.manifest;
    const { now: cycles, profiler, tracer } = simulator;
    const secondsOf = (amount: number): number => amount * machine.tCK * SECONDS_A_NANOSECOND;
    const time = { cycles, seconds: secondsOf(cycles) };
    const figures = this.timed(() => simulator.results(time, tripsIn(this.loops?.records)));
    const { host, resident, simulateMs: simulate } = this;
    const link = Math.min(machine.host.bytesPerCycle, simulator.linkLimit ?? Infinity);
    const placing = Math.ceil((host.bytesIn - this.bytesInKernels) / link);
    const collecting = Math.ceil(host.bytesOut / link);
    const hostCycles = placing + host.cycles + collecting;
    const parts = {
      placing: secondsOf(placing),
      device: time.seconds,
      hostWork: secondsOf(host.cycles),
      collecting: secondsOf(collecting),
    };
    return {
      outputs: new Map(outputs.map((output) => [output.name, this.outputOf(output)])),
      ...time,
      stages: [...this.stages.values()],
      host: { ...host, cycles: hostCycles },
      resident: {
        inputs: [...resident.inputs],
        bytes: resident.bytes,
        seconds: secondsOf(Math.ceil(resident.bytes / link) + resident.cycles),
      },
      endToEnd: { seconds: secondsOf(cycles + hostCycles), parts },
      stallShares: Object.fromEntries(
        Object.entries(this.stallCycles).map(([cause, own]) => [cause, ratio(own, cycles)]),
      ),
      kernels: [...this.launches.values()],
      iterations: this.loops?.trips ?? [],
      loopRecords: this.loops?.records,
      wallMs: { load: performance.now() - this.started - simulate, simulate },
      ...figures,
      ...(profiler && {
        profile: withLoops(
          profiler.finish(cycles),
          this.manifest.steps,
          [...this.launches.keys()],
          this.loops?.records,
        ),
      }),
      ...(tracer && { timeline: tracer.timeline.finish(cycles) }),
    };
  }

  private outputOf({ name, type, extents }: ArraySignature): NdArray {
    const array = this.arrayNamed(outputArrayName(name));
    const [found, declared] = [`${array.dtype}[${array.shape}]`, `${type}[${extents.toReversed()}]`];
    if (found !== declared) refuse(`the manifest's output \`${name}\` is ${declared}, but its steps give ${found}`);
    return array;
  }

  /** Counts the real time as simulating, where all other time is loading. */
  private timed<Result>(action: () => Result): Result {
    const started = performance.now();
    const result = action();
    this.simulateMs += performance.now() - started;
    return result;
  }

  private addToStage(name: string, placement: Stage['placement'], cycles: number, cause?: string): void {
    const first = (): Stage => ({ name, placement, cycles: 0, ...(cause !== undefined && { cause }) });
    getOrInsert(this.stages, `${placement} ${name}`, first).cycles += cycles;
  }

  private tellProgress(fraction: number): void {
    if (fraction < 1 && fraction < this.progress + PROGRESS_STEP) return;
    this.progress = fraction;
    this.options.onProgress?.(fraction);
  }
}
