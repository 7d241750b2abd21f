/** From the vector IR to bundles: slices, copies, registers and cycles. */

import { COST, spend } from '../../../ir/work-limit.js';
import { SLICES } from '../../../isa/amc/instructions.js';
import type { AmcMachine } from '../../../isa/amc/machine.js';
import { type PassHooks, show } from '../../../passes/pass-list.js';
import { refuse } from '../../../support/diagnostic.js';
import { upTo } from '../../../support/integers.js';
import type { Node } from '../vector/vector-ir.js';
import { assignSlices } from './assign-slices.js';
import { operationsOf, printRegion, testsOf, Virtuals } from './code.js';
import { insertCopies } from './copies.js';
import { fillBuffer, type ScheduledKernel, TooManyBundles } from './fill-buffer.js';
import { assignGlobalRegisters } from './global-registers.js';
import { leaveSsa } from './leave-ssa.js';
import { fitMasks } from './masks.js';
import { introducePointers } from './pointers.js';
import { SpillArea, spillAcrossBlocks } from './spills.js';
import { modelOf } from './timing.js';

export interface AmcOptions extends PassHooks {
  readonly pipeline?: boolean;
  readonly memoryAware?: boolean;
}

export interface ScheduleOptions extends AmcOptions {
  /** A lane spills to `spillAddress + lane × spillBytes`. */
  readonly spillAddress: number;
}

/** What one operation can need at once, and so what each block must have to itself. */
const OPERAND_REGISTERS = { vector: 4, scalar: 3 };

export function scheduleKernel(nodes: readonly Node[], machine: AmcMachine, options: ScheduleOptions): ScheduledKernel {
  const { pipeline = true, memoryAware = true, spillAddress } = options;
  const virtuals = new Virtuals();
  const region = leaveSsa(nodes, virtuals);
  // A bundle starts at most two operations in each slice, so scheduling more than that would be wasted.
  const operations = operationsOf(region).length;
  const fewest = Math.ceil(operations / (2 * SLICES));
  if (fewest > machine.bufferBundles) throw new TooManyBundles(fewest, machine.bufferBundles);
  spend(COST.keptInstruction * operations);
  const report = (pass: string): void => show(options, pass, () => printRegion(region));

  assignSlices(region);
  report('assign-slices');

  introducePointers(region, virtuals);
  insertCopies(region, virtuals);
  fitMasks(region, virtuals, machine.maskRegisters);
  report('insert-copies');

  const spillPointer = machine.scalarRegisters - 1;
  const pointers = upTo(SLICES).map((slice) => ({ ...virtuals.scalar('i32', slice), assigned: spillPointer }));
  const area = new SpillArea(pointers, spillAddress);
  const spilled = new Set([
    ...assignGlobalRegisters(region, 'vector', machine.vectorRegisters - OPERAND_REGISTERS.vector),
    ...assignGlobalRegisters(region, 'scalar', spillPointer - OPERAND_REGISTERS.scalar),
  ]);
  if (testsOf(region).some((test) => spilled.has(test))) {
    refuse(`loops with bounds from data are nested too deeply for ${machine.scalarRegisters} scalar registers`, {
      help: 'move an inner reduction to a Func with `compute_root()`, or raise `scalarRegisters` with `--set`',
    });
  }
  spillAcrossBlocks(region, spilled, area, virtuals);
  report('assign-homes');

  return fillBuffer(region, modelOf(machine, memoryAware), area, pipeline);
}
