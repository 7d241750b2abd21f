/** Starts from the most compact form of every block, and spends the rest of the buffer on the busiest first. */
import { COUNTERS, REQUEST_BYTES } from '../../../isa/amc/instructions.js';
import type { LoopSchedule } from '../../../isa/amc/manifest.js';
import type { Bundle, Register } from '../../../isa/amc/program.js';
import { getOrInsert } from '../../../support/collections.js';
import { refuse } from '../../../support/diagnostic.js';
import { roundUp, sumOf, upTo } from '../../../support/integers.js';
import { present } from '../../../support/invariant.js';
import { type Block, compute, type Operation, type Region, type Repeat, read, type Virtual } from './code.js';
import { appendLoop, appendUnless, appendWhile, emitBlock, resolveBranches } from './emit.js';
import { liveGlobalsOf } from './global-registers.js';
import { listSchedule } from './list-schedule.js';
import { summariseLoop } from './loop-summary.js';
import { pipelineLoop, pitchesOf } from './pipeline.js';
import { bankOf, type FreeRegisters, type Schedule } from './schedule.js';
import type { SpillArea } from './spills.js';
import type { Model } from './timing.js';

/** Even the most compact form of a kernel exceeds the instruction buffer. */
export class TooManyBundles extends Error {
  constructor(needed: number, available: number) {
    super(`the kernel needs ${needed} bundles, and the buffer holds ${available}`);
  }
}

export interface ScheduledKernel {
  readonly bundles: Bundle[];
  readonly loops: Omit<LoopSchedule, 'kernel'>[];
  readonly spillBytes: number;
}

/** One way to run a block. A pipelined one includes its loop. */
interface Form {
  readonly schedule: Schedule;
  readonly bundles: Bundle[];
  readonly isPipelined: boolean;
  readonly spillBytes: number;
}

interface BufferPlan {
  readonly block: Block;
  /** The loop whose whole body it is. */
  readonly loop: Repeat | undefined;
  readonly depth: number;
  readonly free: FreeRegisters;
  form: Form;
}

const registerOf = ({ file, slice, assigned }: Virtual): Register => ({
  file,
  slice,
  index: present(assigned, 'register'),
});

const cyclesOf = ({ bundles }: Form): number => sumOf(bundles.map(({ repeat }) => Number(repeat)));

export function fillBuffer(whole: Region, model: Model, area: SpillArea, pipelines: boolean): ScheduledKernel {
  const { machine } = model;
  const liveGlobals = liveGlobalsOf(whole);
  const plans = new Map<Block, BufferPlan>();

  function freeIn(block: Block): FreeRegisters {
    const held = [...present(liveGlobals.get(block), 'block'), ...area.pointers];
    const pools = new Map<number, number[]>();
    return (file, slice) =>
      getOrInsert(pools, bankOf({ file, slice }), () => {
        const taken = new Set(held.filter((v) => v.file === file && v.slice === slice).map(({ assigned }) => assigned));
        return upTo(machine[`${file}Registers`]).filter((index) => !taken.has(index));
      });
  }

  function listed(operations: readonly Operation[], free: FreeRegisters, pitch: number): Form {
    const own = area.extension();
    const schedule = listSchedule(operations, model, free, own, pitch);
    return { schedule, bundles: emitBlock(schedule, machine), isPipelined: false, spillBytes: own.bytes };
  }

  function plan(region: Region, depth: number, around?: Repeat): void {
    if (depth > COUNTERS) {
      refuse(`the loop over \`${around?.name}\` is nested deeper than a lane's ${COUNTERS} counters allow`, {
        help: 'use fewer dimensions in one definition',
      });
    }
    for (const part of region) {
      if (part.kind === 'loop') plan(part.body, depth + 1, part);
      else {
        const free = freeIn(part);
        const form = listed(part.operations, free, pitchesOf(part.operations, model)[0]);
        plans.set(part, { block: part, loop: region.length === 1 ? around : undefined, depth, free, form });
      }
    }
  }

  const spillBytes = (): number =>
    roundUp(Math.max(...[...plans.values()].map(({ form }) => form.spillBytes)), REQUEST_BYTES);

  function pointToSpills(): Bundle[] {
    const bytes = spillBytes();
    if (bytes === 0) return [];
    const operations = area.pointers.flatMap((pointer) => [
      compute('lane', pointer, []),
      compute('mul', pointer, [read('source', pointer)], bytes),
    ]);
    return listed(operations, () => [], 1).bundles;
  }

  function link(region: Region, depth: number, bundles: Bundle[]): Bundle[] {
    for (const part of region) {
      if (part.kind === 'block') {
        bundles.push(...present(plans.get(part), 'plan').form.bundles);
        continue;
      }
      const [first] = part.body;
      const body = link(part.body, depth + 1, []);
      if (body.length > 0) body[0] = { ...body[0], comment: body[0].comment ?? `loop ${part.name}` };
      if (part.test) appendWhile(bundles, body, registerOf(part.test));
      else if (part.skip) appendUnless(bundles, body, registerOf(part.skip));
      else if (first.kind === 'block' && plans.get(first)?.form.isPipelined) bundles.push(...body);
      else appendLoop(bundles, body, part.count, depth);
    }
    return bundles;
  }
  const linked = (): Bundle[] => link(whole, 0, pointToSpills());

  plan(whole, 0);
  let size = linked().length;
  const isOver = (): boolean => size > machine.bufferBundles;

  /** Takes `form` if the kernel then fits, or at least shrinks. */
  function adopt(target: BufferPlan, form: Form): void {
    const previous = target.form;
    target.form = form;
    const next = linked().length;
    if (next <= Math.max(size, machine.bufferBundles)) size = next;
    else target.form = previous;
  }

  const busiest = [...plans.values()].filter(({ block }) => block.operations.length > 0);
  busiest.sort((a, b) => b.block.frequency * cyclesOf(b.form) - a.block.frequency * cyclesOf(a.form));
  for (const target of isOver() ? busiest : []) adopt(target, listed(target.block.operations, target.free, 1));
  if (isOver()) throw new TooManyBundles(size, machine.bufferBundles);

  for (const target of busiest) {
    const { block, loop, depth, free } = target;
    const compact = target.form;
    const room = machine.bufferBundles - size + compact.bundles.length;
    if (pipelines && loop && !loop.test) {
      const body = { operations: block.operations, trips: loop.count, counter: depth - 1, free };
      const found = pipelineLoop(body, model, compact.schedule.length, room);
      if (found) adopt(target, { ...found, isPipelined: true, spillBytes: area.bytes });
    }
    if (target.form.isPipelined) continue;
    for (const pitch of [...pitchesOf(block.operations, model).slice(1), 1]) {
      const form = listed(block.operations, free, pitch);
      if (form.schedule.length < target.form.schedule.length) adopt(target, form);
    }
  }

  const loops = [...plans.values()].flatMap(({ block, loop, form }) =>
    loop ? [summariseLoop(loop, block, form.schedule, form.isPipelined, model)] : [],
  );
  return { bundles: resolveBranches(linked()), loops, spillBytes: spillBytes() };
}
