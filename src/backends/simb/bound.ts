import type { CheckedProgram } from '../../ir/scheduled.js';
import type { Amounts } from '../../isa/floor.js';
import type { Bound } from '../../isa/manifest.js';
import { LANES, OPERATIONS, type OperationName } from '../../isa/simb/instructions.js';
import { baseLatency } from '../../isa/simb/latency.js';
import { peCount, type SimbMachine, tsvSlotCycles } from '../../isa/simb/machine.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { type CompulsoryWork, compulsoryWork } from '../../passes/work/compulsory-work.js';
import type { RunData } from '../../passes/work/known-data.js';
import { sumOf } from '../../support/integers.js';
import { boundOfWork } from '../floor.js';

export function lowerBound(program: CheckedProgram, machine: SimbMachine, exprs: Simplifier, data?: RunData): Bound {
  return boundOfWork(program.pipeline, compulsoryWork(program, ['add'], exprs, data), (work) =>
    floorsOf(work, machine),
  );
}

function floorsOf({ operations, serialOperations, traffic, gathers }: CompulsoryWork, machine: SimbMachine): Amounts {
  const lanes = peCount(machine) * LANES;
  const accesses = sumOf(traffic.map(({ elements }) => elements)) / lanes;
  // A PE has one address for all its lanes, so a gather takes an instruction, even from a scratchpad.
  const gathered = sumOf(traffic.map(({ elements, isGathered }) => (isGathered ? elements : 0))) / lanes;
  const instructions = accesses + Math.max(0, gathers / peCount(machine) - gathered);
  return {
    dram: accesses * machine.dram.tCCD,
    issue: instructions + operations / lanes,
    recurrence: serialOperations * quickestOperation(machine),
    tsv: machine.processOnBaseDie ? accesses * machine.groups * machine.pes * tsvSlotCycles(machine) : 0,
  };
}

const quickestOperation = (machine: SimbMachine): number =>
  Math.min(...(Object.keys(OPERATIONS) as OperationName[]).map((name) => baseLatency(machine, 'comp', name)));
