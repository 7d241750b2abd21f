/** Puts the work in order: placing, exchanging, computing and collecting. Then gives each storage its address. */
import type { Call } from '../../../ir/expr.js';
import { iterationsOf, statesOf } from '../../../ir/iterations.js';
import { calleesOf, definitionsOf, isOnHost } from '../../../ir/scheduled.js';
import { type Task, workOn } from '../../../ir/work-limit.js';
import { isLoopStep } from '../../../isa/manifest.js';
import { keepsArray } from '../../../passes/funcs/assign-states.js';
import { getOrInsert, groupBy } from '../../../support/collections.js';
import { withLoopSteps } from '../../loop-steps.js';
import type { Exchange } from '../exchange/transfers.js';
import { buildNest } from '../nest/build-nest.js';
import type { Planning } from '../nest/context.js';
import { readsIn } from '../nest/reads.js';
import { assignAddresses } from './bank-space.js';
import { axisOf } from './grid.js';
import type { KernelPlan } from './kernel-plan.js';
import { overlay } from './overlay.js';
import { StepList } from './step-list.js';
import type { Storage } from './storage.js';
import { TileStorage } from './tile-storage.js';
import type { DeviceFunc, DevicePipeline } from './versions.js';
import { planWindows } from './windows.js';

const PLANNING_READS: Task = {
  doing: 'planning the reads of',
  help: 'give some of the Funcs that are inlined into it `compute_root()`, or use larger tiles',
};

export function planSteps(pipeline: DevicePipeline, planning: Planning): KernelPlan {
  const { arrays, layouts } = planning;
  const roots = pipeline.funcs.filter((func) => func.placement?.kind !== 'at');

  const kernels = roots
    .filter((func) => !isOnHost(func))
    .flatMap((func) =>
      definitionsOf(func).flatMap((_, stage) =>
        stage === 0 && (keepsArray(func) || func.needsNoStart) ? [] : buildNest(planning, func, stage),
      ),
    )
    .map((nest) => {
      workOn(PLANNING_READS, nest.func);
      const windows = planWindows(nest);
      const reads = readsIn(nest.stmts).filter(({ call }) => !nest.scratch.has(call.name));
      return { nest, windows, sources: new Set(reads.map(({ call }) => arrays.viewOf(call.name).source)) };
    });

  const allWindows = kernels.flatMap(({ windows }) => windows);
  const windowsOn = groupBy(allWindows, (window) => window.view.source);
  const kernelsOf = groupBy(kernels, ({ nest }) => nest.func);
  const readersOf = new Map<string, typeof kernels>();
  for (const kernel of kernels) for (const name of kernel.sources) getOrInsert(readersOf, name, () => []).push(kernel);
  const tileStorages = new Map<string, TileStorage>();
  const spans = new Map([...pipeline.inputs, ...pipeline.funcs].map(({ name, span }) => [name, span]));
  const tileStorageOf = (name: string): TileStorage =>
    getOrInsert(tileStorages, name, () => new TileStorage(planning, name, spans.get(name), windowsOn.get(name) ?? []));
  const outputs = new Set(pipeline.outputs.map(({ name }) => name));
  const hostReads = roots.filter(isOnHost).flatMap((func) => [...calleesOf(func)]);
  const readOnHost = new Set([...hostReads, ...iterationsOf(pipeline).flatMap(({ until }) => until ?? [])]);
  const states = new Set(statesOf(pipeline).map(({ array }) => array));
  const onDevice = new Map(roots.filter((func) => !isOnHost(func)).map((func) => [func.name, func]));

  const list = new StepList(pipeline);
  const moving = (kind: 'place' | 'collect' | 'output', name: string) => ({ kind, tileStorage: tileStorageOf(name) });
  const addExchanges = (source: string, exchanges: readonly Exchange[], stage: string): void =>
    list.addCopying(
      source,
      exchanges.map((exchange) => ({ kind: 'exchange', exchange, stage })),
    );
  const fill = (name: string): void => {
    const stage = readersOf.get(name)?.find(({ nest }) => nest.func.name !== name)?.nest.func.origin;
    if (stage !== undefined) addExchanges(name, tileStorageOf(name).fills(), stage);
  };
  const inputs = pipeline.inputs.filter(({ name }) => layouts.arrays.has(name));
  for (const { name } of inputs) list.add(moving('place', name));
  for (const { name } of inputs) fill(name);

  /** A State keeps its place, and a Func of another loop is read again, or written only once. */
  const mayOverwrite = (func: DeviceFunc, name: string): boolean =>
    !outputs.has(name) && !states.has(name) && !states.has(func.name) && onDevice.get(name)?.loop === func.loop;

  for (const func of withLoopSteps(roots, pipeline)) {
    if (isLoopStep(func)) {
      const ending = iterationsOf(pipeline).filter(({ counter }) => func.kind === 'endLoop' && counter === list.loop);
      const carried = ending.flatMap(({ states }) => states).filter(({ array = '' }) => onDevice.has(array));
      list.add({ kind: 'control', step: func, states: carried.map(({ array = '' }) => tileStorageOf(array).storage) });
      continue;
    }
    const isWritten = !keepsArray(func) || func.updates.length > 0;
    if (isOnHost(func)) {
      for (const name of calleesOf(func))
        if (states.has(name) && onDevice.has(name)) list.addCopying(name, [moving('collect', name)]);
      list.add({ kind: 'host', func });
      if (isWritten && layouts.arrays.has(func.name)) list.add(moving('place', func.name));
    }
    for (const kernel of kernelsOf.get(func) ?? []) {
      const { nest } = kernel;
      const tileStorage = tileStorageOf(func.name);
      const windows = new Map<Call, Storage>();
      kernel.windows.forEach((window, n) => {
        const source = tileStorageOf(window.view.source);
        const copy = source.windows.has(window) ? undefined : source.copyFor(window, `${source.name}.window${n + 1}`);
        addExchanges(source.name, copy?.exchanges ?? [], func.origin);
        for (const call of window.calls) windows.set(call, copy?.storage ?? source.storage);
      });
      const fetched = [...nest.fetched].map(({ name }) => tileStorageOf(arrays.viewOf(name).source).storage);

      for (const name of nest.stage === 0 ? kernel.sources : []) {
        const source = tileStorageOf(name);
        const isLastUse =
          readersOf.get(name)?.at(-1) === kernel && mayOverwrite(func, name) && !fetched.includes(source.storage);
        const calls = new Set([...windows].flatMap(([call, storage]) => (storage === source.storage ? call : [])));
        const foldsOnlyInPadding = ({ name: view }: Call): boolean =>
          arrays.viewOf(view).folds.every((fold, dim) => !fold || axisOf(source.tiling, dim) >= 0);
        const shared = isLastUse && [...calls].every(foldsOnlyInPadding) && overlay(nest, tileStorage, source, calls);
        if (!shared) continue;
        tileStorage.storage = shared;
        break;
      }
      const scratch = [...nest.scratch.values()].filter(({ space }) => space === 'bank');
      const touches = [tileStorage.storage, ...windows.values(), ...fetched, ...scratch];
      list.add({ kind: 'compute', nest, windows, touches });
    }
    if (!isOnHost(func) && readOnHost.has(func.name) && !states.has(func.name)) list.add(moving('collect', func.name));
    if (isWritten) fill(func.name);
  }
  for (const name of onDevice.keys()) if (outputs.has(name)) list.add(moving('output', name));
  const { steps } = list;
  return { steps, tileStorageOf, top: assignAddresses(steps, planning) };
}
