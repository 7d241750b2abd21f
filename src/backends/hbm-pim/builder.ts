/** Turns stages into kernels and host programs, and the steps that run them. */
import { boxOf } from '../../ir/dimensions.js';
import type { Box, Func, Iteration, State } from '../../ir/pipeline.js';
import { calleesOf, type ScheduledPipeline } from '../../ir/scheduled.js';
import { outputArrayName } from '../../isa/arrays.js';
import type { Step } from '../../isa/hbm-pim/manifest.js';
import type { Kernel } from '../../isa/hbm-pim/program.js';
import type { Probe } from '../../isa/manifest.js';
import { partialsOf, workersOf } from '../../passes/tiling/search.js';
import { mapOrRefuseAll } from '../../support/unsupported.js';
import { BuildFiles } from '../build-files.js';
import { assembleKernel } from './code/microcode.js';
import { planStage, type StagePlan, type Target } from './plan/plan.js';
import { printTiling } from './print.js';
import { copyInto } from './stages/copies.js';
import { arraysReadBy, type DeviceStage, funcOf, type Result, type Stage, type Stages } from './stages/stages.js';
import { covers } from './stages/states.js';
import { StepList } from './transfers/step-list.js';
import { collectPartials, collectResult, finalSum, notesOn, partialDims, placements } from './transfers/transfers.js';

export interface LoopedPlan extends StagePlan {
  /** The counter of the innermost loop that it runs in. */
  readonly loop: string | undefined;
}

/** A result that lies whole in the banks. No other stage writes there. */
interface Stored {
  readonly plan: StagePlan;
  readonly result: Result;
}

export function buildStages(pipeline: ScheduledPipeline, regions: Map<string, Box>, stages: Stages, target: Target) {
  const steps = new StepList();
  const plans: LoopedPlan[] = [];
  const probes: Probe[] = [];
  const files = new BuildFiles<Kernel>();
  const readLater = new Set(stages.flatMap(arraysReadBy));
  const stored = new Map<string, Stored>();

  function addDeviceStage(stage: DeviceStage): void {
    const { machine, ordering } = target;
    const plan = planStage(stage, regions, target, plans.at(-1)?.storage.free ?? { even: 0, odd: 0 });
    plans.push({ ...plan, loop: steps.counter });
    const { tiling, generated } = plan;

    const header = { title: `${stage.name}: ${printTiling(tiling)}`, channels: workersOf(tiling) };
    const kernel = files.addKernel(stage.name, assembleKernel(generated.works, header, machine, ordering));
    const { operands, states } = placements(plan);
    if (states.length > 0) steps.addBeforeLoop(states);
    steps.add(...notesOn(plan, pipeline), ...operands, ...generated.feeds);
    steps.add({ kind: 'kernel', kernel, stage: stage.name });

    if (partialsOf(tiling) > 1) addUpOnHost(plan);
    else for (const result of stage.results) collect({ plan, result });
  }

  const into = ({ plan, result }: Stored, array: string): Step[] =>
    plan.stage.summed ? collectPartials(plan, array) : collectResult(plan, result, array);

  function collect(own: Stored): void {
    const { name, isOutput } = own.result;
    const isWhole = !isOutput || JSON.stringify(boxOf(own.plan.stage.dims)) === JSON.stringify(regions.get(name));
    if (isWhole) {
      stored.set(name, own);
      steps.noteWrite(name);
      if (readLater.has(name)) steps.add(...into(own, name));
    }
    if (isOutput) steps.add(...into(own, outputArrayName(name)));
  }

  function addUpOnHost(plan: StagePlan): void {
    const { name, results } = plan.stage;
    const array = `${name}.partials`;
    regions.set(array, boxOf(partialDims(plan)));
    const work = `add up ${partialsOf(plan.tiling)} partial sums for each element of ${name}`;
    steps.add(...collectPartials(plan, array));
    addHostStage(finalSum(plan, array), work, results[0].isOutput ? pipeline.outputs : []);
  }

  /** With `work`, it is no stage of the program's. */
  function addHostStage(func: Func, work?: string, outputs = pipeline.outputs): void {
    const step = files.addHostStage(func, { ...pipeline, outputs }, regions);
    steps.add(work === undefined ? step : { kind: 'host', program: step.program, work });
    for (const name of calleesOf(func)) steps.noteRead(name);
    steps.noteWrite(func.name);
  }

  function endLoop({ counter, states }: Iteration): void {
    const afterwards = states.flatMap((state) => {
      const { current, next } = state;
      const own = stored.get(next);
      if (own?.result.replaces?.name !== current || steps.isReadInLoop(current)) {
        assignOnHost(state, own);
        probes.push({ counter, state: current, array: current, steps: [] });
        return [];
      }
      const array = `${current}.probe`;
      probes.push({ counter, state: current, array, steps: into(own, array) });
      return into(own, current);
    });
    steps.endLoop();
    steps.add(...afterwards);
  }

  /** The host's array keeps the old value to the end of the trip, for all who read that. */
  function assignOnHost(state: State, own: Stored | undefined): void {
    const { name, current, next } = state;
    if (next === current) return;
    if (own && !readLater.has(next)) {
      const fits = covers(own.plan.stage.dims, state);
      steps.add(...into(own, fits ? current : next));
      if (fits) return;
    }
    addHostStage(copyInto(state, next), `assign ${next} to ${name}`);
  }

  function add(stage: Stage): void {
    if (stage.kind === 'device') addDeviceStage(stage);
    else if (stage.kind === 'host') addHostStage(stage.func, stage.work);
    else if (stage.kind === 'loop') steps.beginLoop(stage.iteration);
    else endLoop(stage.iteration);
  }

  mapOrRefuseAll(stages, funcOf, add);
  return { steps: steps.steps, plans, probes, files };
}
