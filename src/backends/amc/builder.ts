/** Turns Funcs into kernels and host programs, and the steps that run them. */

import { boxOf } from '../../ir/dimensions.js';
import { iterationsOf, loopsAround } from '../../ir/iterations.js';
import { isResident } from '../../ir/pipeline.js';
import { calleesOf, isOnHost, type ScheduledFunc, type ScheduledPipeline } from '../../ir/scheduled.js';
import { callsIn } from '../../ir/traverse.js';
import { type Task, workOn } from '../../ir/work-limit.js';
import type { AmcMachine } from '../../isa/amc/machine.js';
import type { LoopSchedule, Transfer } from '../../isa/amc/manifest.js';
import type { Kernel } from '../../isa/amc/program.js';
import { outputArrayName } from '../../isa/arrays.js';
import { isLoopStep, type LoopStep, type Probe } from '../../isa/manifest.js';
import { show } from '../../passes/pass-list.js';
import { type Diagnostic, refuse } from '../../support/diagnostic.js';
import { productOf } from '../../support/integers.js';
import { BuildFiles } from '../build-files.js';
import { warning } from '../idle-directives.js';
import { withLoopSteps } from '../loop-steps.js';
import { TooManyBundles } from './bundles/fill-buffer.js';
import { type AmcOptions, scheduleKernel } from './bundles/index.js';
import { MAX_COPIES } from './funcs/unroll-terms.js';
import { nodesIn, splitNest } from './nest/fission.js';
import { nestsOf } from './nest/lower-definitions.js';
import { isDynamicNest, type Nest, rootsOf } from './nest/nests.js';
import { withSafeIndices } from './nest/safe-indices.js';
import { lanesOf, type Tiling, tileNest } from './nest/tiling.js';
import { Steps } from './steps.js';
import type { Surroundings } from './vector/emitter.js';
import { generateNest } from './vector/generate.js';
import { printNodes, printTiling } from './vector/print.js';
import { verifyBundles } from './verify/verify-bundles.js';

/** A nest with more nodes than this for each bundle of the buffer is split without being scheduled. */
const MAX_NODES_A_BUNDLE = 2;

const WRITING: Task = {
  doing: 'writing the kernels of',
  help: 'unroll less, or move a part of it to a Func with `compute_root()`',
};

export function buildFuncs(
  pipeline: ScheduledPipeline,
  machine: AmcMachine,
  around: Surroundings,
  options: AmcOptions,
) {
  const { arrays, exprs } = around;
  const steps = new Steps(
    arrays,
    pipeline.inputs.map(({ name }) => name),
  );
  const loops: LoopSchedule[] = [];
  const probes: Probe<Transfer>[] = [];
  const files = new BuildFiles<Kernel>();
  const warnings: Diagnostic[] = [];
  // The Funcs that write a State share its name, and the last of them gives the Output.
  const lastWriters = new Map(pipeline.funcs.map((func) => [func.name, func]));
  const outputsOf = (func: ScheduledFunc) =>
    pipeline.outputs.filter(({ name }) => name === func.name && lastWriters.get(name) === func);
  const conditions = new Set(iterationsOf(pipeline).map(({ until }) => until));
  let parts = 0;

  function addHostStage(func: ScheduledFunc): void {
    for (const name of calleesOf(func)) if (!steps.isOnHost(name)) steps.copy(name);
    steps.add(files.addHostStage(func, { ...pipeline, outputs: outputsOf(func) }, arrays.regions));
    steps.noteWrite(func.name, true);
  }

  function addDeviceStage(func: ScheduledFunc): void {
    workOn(WRITING, func);
    for (const nest of nestsOf(func, machine.lanes, exprs)) addNest(safe(nest), func.origin);
    if (!arrays.find(func.name)) arrays.allocate({ ...func, args: [] }, []);
    steps.noteWrite(func.name, false);
    if (conditions.has(func.name)) steps.copy(func.name);
    for (const { name, extents } of outputsOf(func))
      steps.add({ kind: 'collect', buffer: arrays.bufferOf(name, outputArrayName(name), extents) });
  }

  function beginLoop(step: LoopStep & { kind: 'loop' }): void {
    const { counter } = step;
    const inside = pipeline.funcs.filter(({ loop }) =>
      loopsAround(pipeline, loop).some((around) => around.counter === counter),
    );
    steps.beginLoop(step, new Set(inside.map(({ name }) => name)));
    for (const { current: state, array = state } of loopsAround(pipeline, counter)[0].states) {
      const buffer = !steps.isOnHost(array) && arrays.bufferOf(array, `${array}.probe`);
      probes.push(
        buffer
          ? { counter, state, array: buffer.array, steps: [{ kind: 'collect', buffer }] }
          : { counter, state, array, steps: [] },
      );
    }
  }

  /** A nest with dynamic loops gets its clamps once it is tiled. */
  const safe = (nest: Nest): Nest => (isDynamicNest(nest) ? nest : withSafeIndices(nest, arrays.regions, exprs));

  /** Unrolls less, and then splits the loop, until the code fits the buffer. */
  function addNest(nest: Nest, stage: string): void {
    const innermostOf = (array: string): number | undefined => arrays.find(array)?.innermost;
    const isFarTooLarge = nodesIn(rootsOf(nest)) > MAX_NODES_A_BUNDLE * machine.bufferBundles;
    for (let maxCopies = isFarTooLarge ? 0 : MAX_COPIES; maxCopies > 0; ) {
      const tiling = tileNest(nest, { machine, exprs, innermostOf, maxCopies });
      try {
        addKernel(nest, tiling, stage);
        return;
      } catch (error) {
        if (!(error instanceof TooManyBundles)) throw error;
        maxCopies = productOf(tiling.map(({ copies }) => copies)) >> 1;
        const unrolled = nest.schedule?.loops.find(({ kind }) => kind === 'unrolled')?.span;
        if (unrolled && maxCopies > 0 && warnings.every(({ span }) => span !== unrolled)) {
          const message = `the unrolled loop outgrows the buffer of ${machine.bufferBundles} bundles, so it is unrolled less`;
          warnings.push(warning(unrolled, message, 'use a smaller factor'));
        }
      }
    }

    const part = `${nest.array}.part${++parts}`;
    const halves = splitNest(nest, part, exprs);
    if (!halves) {
      refuse(
        `a loop of \`${stage}\` needs more than the buffer's ${machine.bufferBundles} bundles, and cannot be split`,
        {
          span: nest.span,
          help: 'move a part of it to a Func with `compute_root()`, or raise `bufferBundles` with `--set`',
        },
      );
    }
    arrays.regions.set(part, boxOf(halves[0].parallel));
    for (const half of halves) addNest(isDynamicNest(nest) ? safe(half) : half, stage);
    arrays.release(part);
  }

  function addKernel(nest: Nest, tiling: Tiling, stage: string): void {
    const written = { name: nest.array, type: nest.value.type, args: nest.index, span: nest.span };
    for (const use of [...callsIn(rootsOf(nest)), written]) {
      const mayReuse = !steps.isPlacedEarlier(use.name) && !isResident(pipeline, use.name);
      if (!arrays.find(use.name)) arrays.allocate(use, tiling, mayReuse);
      if (steps.isOnHost(use.name)) steps.copy(use.name);
    }

    const title = `${nest.array}: ${printTiling(tiling)}`;
    const nodes = generateNest(nest, tiling, around);
    show(options, 'vectorise', () => `${title}\n${printNodes(nodes)}`);
    const spillAddress = arrays.bytesInUse;
    const scheduled = scheduleKernel(nodes, machine, { ...options, spillAddress });
    const { bundles, spillBytes } = scheduled;
    if (options.verify) verifyBundles(nodes, { bundles, spillAddress, spillBytes }, machine);
    arrays.reserve(spillBytes * lanesOf(tiling));
    const kernel = files.addKernel(nest.array, { title, lanes: lanesOf(tiling), bundles });
    loops.push(...scheduled.loops.map((loop) => ({ kernel, ...loop })));
    steps.add({ kind: 'kernel', kernel, stage });
  }

  const arraysOf = (func: ScheduledFunc): string[] => [func.name, ...calleesOf(func)];
  const lastUsers = new Map(pipeline.funcs.flatMap((func) => arraysOf(func).map((name) => [name, func] as const)));
  for (const item of withLoopSteps(pipeline.funcs, pipeline)) {
    if (isLoopStep(item)) {
      if (item.kind === 'loop') beginLoop(item);
      else steps.endLoop(item);
      continue;
    }
    if (isOnHost(item)) addHostStage(item);
    else addDeviceStage(item);
    for (const name of arraysOf(item))
      if (lastUsers.get(name) === item && !isResident(pipeline, name)) steps.release(name);
  }
  return { steps: steps.list, loops, probes, files, warnings };
}
