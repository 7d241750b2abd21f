/**
 * Simulates an HBM-PIM build. A kernel is unrolled, checked in program order, sent through the pipe and timed by the
 * controller for one channel; then the units of all its channels take the requests in the order in which they issued.
 */

import { assembleKernel } from '../../isa/hbm-pim/assemble.js';
import { LANES, VECTOR_BYTES } from '../../isa/hbm-pim/instructions.js';
import { isTransposed, spanOf } from '../../isa/hbm-pim/layouts.js';
import { BURST, dataAddresses } from '../../isa/hbm-pim/machine.js';
import type { HbmPimManifest, Layout, Transfer } from '../../isa/hbm-pim/manifest.js';
import type { Kernel } from '../../isa/hbm-pim/program.js';
import { getOrInsert } from '../../support/collections.js';
import { refuse } from '../../support/diagnostic.js';
import { sumOf } from '../../support/integers.js';
import { allocateArray } from '../../support/nd-array.js';
import { bytesOf } from '../../support/scalar-type.js';
import type { StallTotals } from '../figures.js';
import { Stats } from '../recording/stats.js';
import type { SimulationResult } from '../result.js';
import { type Launch, type OnProgress, Session, type SessionOptions, type Simulator } from '../session.js';
import { checkLength, DEFAULT_MAX_COMMANDS, EVEN, ODD, type Request, unroll } from './commands/requests.js';
import { Sequencer } from './commands/sequencer.js';
import { StepCheck } from './commands/step-check.js';
import { transfer } from './layouts/transfer.js';
import type { HbmPimMetrics } from './metrics.js';
import { AdditionLog } from './recording/addition-log.js';
import { Profiler } from './recording/profiler.js';
import { Tracer } from './recording/tracer.js';
import { type HbmPimStats, LaunchCounter, orderingFigures, statsModel } from './stats.js';
import { Controller, type DramCommand } from './timing/controller.js';
import { reorder, seededRandom } from './timing/pipe.js';
import { plainHbmCycles } from './timing/plain-hbm.js';
import { Banks } from './values/banks.js';
import { Memory } from './values/memory.js';
import { Units } from './values/units.js';

const MAX_FEED_ELEMENTS = 2 ** 30;
const PARITY = { even: EVEN, odd: ODD };

export interface HbmPimOptions extends SessionOptions {
  /** The most commands that a kernel may send to a channel. */
  readonly maxSteps?: number;
  /** The size of JavaScript's heap, where a kernel's commands are held while it runs. */
  readonly heapBytes?: () => number;
  /** Hears every DRAM command of the channel that is timed. */
  readonly onDramCommand?: (command: DramCommand) => void;
}

export function simulateHbmPim(
  manifest: HbmPimManifest,
  kernels: ReadonlyMap<string, string>,
  options: HbmPimOptions,
): SimulationResult & HbmPimMetrics {
  const session = new Session(manifest, kernels, options);
  return session.run(new HbmPimSimulator(manifest, session, options));
}

class HbmPimSimulator implements Simulator<Transfer, Kernel> {
  readonly profiler?: Profiler;
  readonly tracer?: Tracer;
  readonly kernels: ReadonlyMap<string, Kernel>;
  private readonly maxCommands: number;
  private readonly feeds = new Map<string, Uint16Array>();
  private readonly memory: Memory;
  private readonly banks: Banks;
  private readonly units: Units;
  private readonly controller: Controller;
  private readonly stats: HbmPimStats;
  private readonly random: () => number;
  private readonly outOfStep = { count: 0, first: null as string | null };
  private readonly additionLogs = new Map<string, AdditionLog>();
  /** By stage. */
  private readonly launches = new Map<string, number>();

  constructor(
    private readonly manifest: HbmPimManifest,
    private readonly session: Session<Transfer>,
    options: HbmPimOptions,
  ) {
    const { machine, steps, ordering } = manifest;
    this.maxCommands = options.maxSteps ?? DEFAULT_MAX_COMMANDS;
    if (options.profile) this.profiler = new Profiler(machine);
    if (options.trace) this.tracer = new Tracer(machine, options.trace);
    this.kernels = session.loadKernels(({ file, text }) => assembleKernel(text, file, machine));
    for (const kernel of this.kernels.values()) checkLength(kernel, this.maxCommands, options.heapBytes);
    let channels = 1;
    for (const kernel of this.kernels.values()) channels = Math.max(channels, kernel.channels);
    for (const step of steps) if ('layout' in step) channels = Math.max(channels, spanOf(step.layout, 'channels'));
    const params = new Map(manifest.params.map((param) => [param.name, this.session.paramValue(param)]));
    this.memory = new Memory(Math.min(channels, machine.channels), machine.units);
    this.banks = new Banks(this.memory, dataAddresses(machine));
    this.units = new Units(this.memory, this.banks, machine, { feeds: this.feeds, params });
    const listener = options.onDramCommand && { command: options.onDramCommand };
    const observers = [listener, this.profiler, this.tracer].filter((observer) => observer !== undefined);
    this.controller = new Controller(machine, ordering === 'in-order', observers);
    this.stats = new Stats(statsModel(machine));
    this.random = seededRandom(options.seed ?? 0);
  }

  get engine(): Memory['engine'] {
    return this.memory.engine;
  }

  get now(): number {
    return this.controller.end;
  }

  get linkLimit(): number {
    return (this.manifest.machine.channels * VECTOR_BYTES) / BURST;
  }

  transfer(step: Transfer): void {
    this.move(step);
    if ((step.kind === 'place' || step.kind === 'collect') && isTransposed(step.layout))
      this.session.noteTransposition(step.layout.array, step.kind);
  }

  private move(step: Transfer): void {
    const { host, arrays } = this.session;
    switch (step.kind) {
      case 'place': {
        const elements = this.banks.place(step.layout, this.dataOf(step.layout), PARITY[step.parity]);
        this.session.notePlacing(step.layout.array, elements * bytesOf('f16'));
        return;
      }
      case 'collect':
        if (!arrays.has(step.layout.array))
          arrays.set(step.layout.array, allocateArray('f16', step.extents.toReversed()));
        host.bytesOut +=
          this.banks.collect(step.layout, this.dataOf(step.layout), PARITY[step.parity]) * bytesOf('f16');
        return;
      case 'feed':
        this.buildFeed(step);
        return;
      case 'note':
        this.session.noteWork(step.work);
        return;
    }
  }

  launch(step: Launch, kernel: Kernel, onProgress?: OnProgress): void {
    const { machine, ordering } = this.manifest;
    const { outOfStep, profiler, tracer } = this;
    const counter = new LaunchCounter(machine, kernel.channels);
    profiler?.begin(kernel);
    tracer?.timeline.beginLaunch(step, this.now);
    tracer?.begin(kernel);
    const sent = unroll(kernel, machine, (primitive) => {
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
    const additions = getOrInsert(this.additionLogs, step.stage, () => new AdditionLog(machine));
    additions.beginLaunch();
    this.launches.set(step.stage, (this.launches.get(step.stage) ?? 0) + 1);
    for (let issued = 0; issued < timing.order.length; issued++) {
      const request = timing.order[issued];
      const outcome = sequencer.take(request);
      const deviation = check.deviation(request, outcome);
      if (deviation && outOfStep.count++ === 0) outOfStep.first = `${placeOf(request)}: ${deviation}`;
      this.units.apply(request, outcome, kernel.channels);
      additions.took(request, outcome);
      counter.addRequest(request, outcome);
      if (outcome.word) profiler?.ran(outcome.word);
      tracer?.took(request, outcome);
      onProgress?.(issued / timing.order.length);
    }
    const stats = counter.finish(timing, sequencer.jumps);
    this.stats.addLaunch(stats);
    profiler?.end(timing, counter.accesses);
    profiler?.addLaunch(step, stats);
    tracer?.timeline.endLaunch(this.now);
  }

  stallTotals(): StallTotals {
    return this.stats.stallTotals();
  }

  results({ cycles, seconds }: { cycles: number; seconds: number }) {
    const { stats, outOfStep } = this;
    const { machine, streamed, streamedInLoops = [], ordering } = this.manifest;
    this.session.bytesInKernels = stats.events.sent * VECTOR_BYTES;
    this.session.host.bytesIn += this.session.bytesInKernels;
    const total = (key: keyof typeof streamed): number =>
      streamed[key] + sumOf(streamedInLoops.map((own) => own[key] * (this.launches.get(own.stage) ?? 0)));
    const traffic = { readBytes: total('readBytes'), writeBytes: total('writeBytes') };
    const plain = plainHbmCycles(machine, traffic, this.maxCommands * Math.max(1, sumOf([...this.launches.values()])));
    return {
      ...stats.figures(seconds),
      ordering: orderingFigures(stats, ordering),
      outOfStep,
      additionOrders: () => new Map([...this.additionLogs].map(([stage, log]) => [stage, log.orders()])),
      plainHbm: { cycles: plain, speedUp: cycles === 0 ? 1 : plain / cycles },
    };
  }

  private buildFeed({ name, layout, vectors }: Extract<Transfer, { kind: 'feed' }>): void {
    const { channels } = this.memory;
    if (vectors * channels * LANES > MAX_FEED_ELEMENTS) refuse(`feed \`${name}\` is too large for the simulator`);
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

const placeOf = ({ command: { span } }: Request): string => `${span?.file}:${span?.line}`;
