import type { CheckedProgram } from '../../ir/scheduled.js';
import type { Amounts } from '../../isa/floor.js';
import type { Bound } from '../../isa/manifest.js';
import { LANES, OPERATIONS, type OperationName } from '../../isa/simb/instructions.js';
import { baseLatency } from '../../isa/simb/latency.js';
import { peCount, type SimbMachine, tsvSlotCycles } from '../../isa/simb/machine.js';
import type { Simplifier } from '../../passes/exprs/simplify.js';
import { type CompulsoryWork, compulsoryWork } from '../../passes/work/compulsory-work.js';
import { sumOf } from '../../support/integers.js';
import { boundOfWork } from '../floor.js';

export function lowerBound(program: CheckedProgram, machine: SimbMachine, exprs: Simplifier): Bound {
  return boundOfWork(program.pipeline, compulsoryWork(program, ['add'], exprs), (work) => floorsOf(work, machine));
}

function floorsOf({ operations, serialOperations, traffic }: CompulsoryWork, machine: SimbMachine): Amounts {
  const lanes = peCount(machine) * LANES;
  const accesses = sumOf(traffic.map(({ elements }) => elements)) / lanes;
  return {
    dram: accesses * machine.dram.tCCD,
    issue: accesses + operations / lanes,
    recurrence: serialOperations * quickestOperation(machine),
    tsv: machine.processOnBaseDie ? accesses * machine.groups * machine.pes * tsvSlotCycles(machine) : 0,
  };
}

const quickestOperation = (machine: SimbMachine): number =>
  Math.min(...(Object.keys(OPERATIONS) as OperationName[]).map((name) => baseLatency(machine, 'comp', name)));
