/**
 * Simulates an HBM-PIM build. A kernel is unrolled, checked in program order, sent through the pipe and timed by the
 * controller for one channel; then the units of all its channels take the requests in the order in which they issued.
 */
import { assembleKernel } from '../../isa/hbm-pim/assemble.js';
import { LANES, VECTOR_BYTES } from '../../isa/hbm-pim/instructions.js';
import { dataAddresses } from '../../isa/hbm-pim/machine.js';
import type { HbmPimManifest, Layout, Step } from '../../isa/hbm-pim/manifest.js';
import type { Kernel } from '../../isa/hbm-pim/program.js';
import { refuse } from '../../support/diagnostic.js';
import { present } from '../../support/invariant.js';
import { allocateArray } from '../../support/nd-array.js';
import { bytesOf } from '../../support/scalar-type.js';
import type { SimulationResult } from '../result.js';
import { kernelSource, type Launch, Session, type SessionOptions } from '../session.js';
import { Banks } from './banks.js';
import { Controller, type DramCommand } from './controller.js';
import { Memory } from './memory.js';
import { reorder, seededRandom } from './pipe.js';
import { plainHbmCycles } from './plain-hbm.js';
import { Profiler } from './profiler.js';
import { DEFAULT_MAX_COMMANDS, EVEN, ODD, type Request, unroll } from './requests.js';
import { Sequencer } from './sequencer.js';
import { StepCheck } from './step-check.js';
import { Tally } from './tally.js';
import { Tracer } from './tracer.js';
import { transfer } from './transfer.js';
import { Units } from './units.js';

const LARGEST_FEED = 2 ** 30;
const PARITY = { even: EVEN, odd: ODD };

export interface HbmPimOptions extends SessionOptions {
  /** For the pipe's reordering; 0 by default. */
  readonly seed?: number;
  /** The most commands that a kernel may send to a channel. */
  readonly maxSteps?: number;
  /** Hears every DRAM command of the channel that is timed. */
  readonly onDramCommand?: (command: DramCommand) => void;
}

/** `kernels` gives each kernel's assembly by its name. Inputs and params must fit the manifest. */
export function simulateHbmPim(
  manifest: HbmPimManifest,
  kernels: ReadonlyMap<string, string>,
  options: HbmPimOptions,
): SimulationResult {
  return new Simulation(manifest, kernels, options).run();
}

class Simulation {
  private readonly session: Session;
  private readonly kernels = new Map<string, Kernel>();
  private readonly feeds = new Map<string, Uint16Array>();
  private readonly memory: Memory;
  private readonly banks: Banks;
  private readonly units: Units;
  private readonly profiler?: Profiler;
  private readonly tracer?: Tracer;
  private readonly controller: Controller;
  private readonly tally: Tally;
  private readonly random: () => number;
  private readonly outOfStep = { count: 0, first: null as string | null };

  constructor(
    private readonly manifest: HbmPimManifest,
    sources: ReadonlyMap<string, string>,
    private readonly options: HbmPimOptions,
  ) {
    const { machine, steps, ordering } = manifest;
    this.session = new Session(manifest, options);
    if (options.profile) this.profiler = new Profiler(machine);
    if (options.trace) this.tracer = new Tracer(machine, options.trace);
    let channels = 1;
    for (const step of steps) {
      if ('layout' in step) channels = Math.max(channels, channelsOf(step.layout));
      if (step.kind !== 'kernel' || this.kernels.has(step.kernel)) continue;
      const kernel = assembleKernel(kernelSource(sources, step.kernel), `${step.kernel}.asm`, machine);
      this.kernels.set(step.kernel, kernel);
      channels = Math.max(channels, kernel.channels);
    }
    const params = new Map(manifest.params.map((param) => [param.name, this.session.paramValue(param)]));
    this.memory = new Memory(Math.min(channels, machine.channels), machine.units);
    this.banks = new Banks(this.memory, dataAddresses(machine));
    this.units = new Units(this.memory, this.banks, machine.grfEntries, { feeds: this.feeds, params });
    const observers = [this.profiler, this.tracer].filter((observer) => observer !== undefined);
    this.controller = new Controller(machine, ordering === 'in-order', options.onDramCommand, observers);
    this.tally = new Tally(machine);
    this.random = seededRandom(options.seed ?? 0);
  }

  run(): SimulationResult {
    const { session, tally, outOfStep } = this;
    const { machine, steps, streamed, ordering } = this.manifest;
    session.takeSteps(steps, (step, onProgress) => this.take(step, onProgress));
    session.host.bytesIn += tally.sent * VECTOR_BYTES;
    const started = performance.now();
    const plain = plainHbmCycles(machine, streamed);
    session.simulateMs += performance.now() - started;
    const summary = session.summary(this.controller.end);
    return {
      ...summary,
      ...tally.results(summary.seconds),
      ordering: tally.ordering(ordering),
      outOfStep,
      plainHbm: { cycles: plain, speedUp: summary.cycles === 0 ? 1 : plain / summary.cycles },
      ...(this.profiler && { profile: this.profiler.finish(summary.cycles) }),
      ...(this.tracer && { timeline: this.tracer.timeline.finish(summary.cycles) }),
    };
  }

  private take(step: Step, onProgress?: (fraction: number) => void): void {
    const { session } = this;
    const { host, arrays } = session;
    switch (step.kind) {
      case 'place':
        host.bytesIn += this.banks.place(step.layout, this.dataOf(step.layout), PARITY[step.parity]) * bytesOf('f16');
        return;
      case 'collect':
        if (!arrays.has(step.layout.array))
          arrays.set(step.layout.array, allocateArray('f16', step.extents.toReversed()));
        host.bytesOut +=
          this.banks.collect(step.layout, this.dataOf(step.layout), PARITY[step.parity]) * bytesOf('f16');
        return;
      case 'feed':
        this.lineUp(step);
        return;
      case 'kernel':
        session.addLaunch(step, this.launch(step, onProgress));
        return;
      case 'host':
        session.runHost(step);
        return;
      case 'note':
        host.work.push(step.work);
        return;
    }
  }

  private launch(step: Launch, onProgress?: (fraction: number) => void): number {
    const { machine, ordering } = this.manifest;
    const { tally, outOfStep, profiler, tracer } = this;
    const kernel = present(this.kernels.get(step.kernel), 'kernel');
    const start = this.controller.end;
    profiler?.begin(kernel);
    tracer?.begin(step, kernel);
    const sent = unroll(kernel, machine, this.options.maxSteps ?? DEFAULT_MAX_COMMANDS, (primitive) => {
      profiler?.ran(primitive);
      tracer?.expect(primitive);
    });
    const check = new StepCheck(
      sent.filter((item) => typeof item !== 'string'),
      kernel,
      machine.crfWords,
    );
    const timing = this.controller.run(
      ordering === 'in-order' ? { items: sent, stragglers: new Set() } : reorder(sent, machine.pipe, this.random),
    );
    const sequencer = new Sequencer(kernel, machine.crfWords, (jump) => profiler?.ran(jump));
    for (let issued = 0; issued < timing.order.length; issued++) {
      const request = timing.order[issued];
      const outcome = sequencer.take(request);
      const deviation = check.deviation(request, outcome);
      if (deviation && outOfStep.count++ === 0) outOfStep.first = `${placeOf(request)}: ${deviation}`;
      this.units.apply(request, outcome, kernel.channels);
      tally.addRequest(request, outcome, kernel.channels);
      profiler?.took(request, outcome);
      tracer?.took(request, outcome);
      onProgress?.(issued / timing.order.length);
    }
    tally.addKernel(timing, sequencer.jumps, kernel.channels);
    profiler?.end(step, timing, sequencer.jumps);
    tracer?.timeline.addLaunch(step, start, timing.cycles);
    return timing.cycles;
  }

  private lineUp({ name, layout, vectors }: Extract<Step, { kind: 'feed' }>): void {
    const { channels } = this.memory;
    if (vectors * channels * LANES > LARGEST_FEED) refuse(`feed \`${name}\` is too large for the simulator`);
    const feed = new Uint16Array(vectors * channels * LANES);
    const start = (vector: number): number => vector * channels * LANES;
    transfer(
      layout,
      this.dataOf(layout),
      { lanes: LANES, channels, addresses: vectors, start, halves: () => feed },
      'in',
    );
    this.feeds.set(name, feed);
  }

  private dataOf({ array }: Layout): Uint16Array {
    const { dtype, data } = this.session.arrayNamed(array);
    return dtype === 'f16' && data instanceof Uint16Array
      ? data
      : refuse(`the banks hold only f16, but \`${array}\` is ${dtype}`);
  }
}

const channelsOf = ({ digits }: Layout): number =>
  digits.reduce((sum, { count, channels }) => sum + (count - 1) * channels, 1);

const placeOf = ({ command: { span } }: Request): string => `${span?.file}:${span?.line}`;
