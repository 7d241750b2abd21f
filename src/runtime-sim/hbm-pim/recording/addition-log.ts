/** Notes the order in which one kernel's additions reach each accumulator, since the pipe may change it. */

import { isBank } from '../../../isa/hbm-pim/instructions.js';
import type { HbmPimMachine } from '../../../isa/hbm-pim/machine.js';
import type { Request } from '../commands/requests.js';
import type { Outcome } from '../commands/sequencer.js';
import { registerIndex } from '../values/units.js';

/** Past this many additions, a kernel that is launched again is not recorded, and its log is dropped. */
const MAX_ADDITIONS = 2 ** 24;

export class AdditionLog {
  /** For each entry of GRF_B, and each time that the host has set it: the numbers of the requests that added to it. */
  private readonly sums: number[][][];
  private additions = 0;
  private isDropped = false;

  constructor(private readonly machine: HbmPimMachine) {
    this.sums = Array.from({ length: machine.grfEntries }, () => []);
  }

  beginLaunch(): void {
    this.isDropped = this.additions > MAX_ADDITIONS;
    if (this.isDropped) this.sums.length = 0;
  }

  took({ command, address, number }: Request, { word }: Outcome): void {
    if (this.isDropped) return;
    if (command.kind === 'set' && command.register === 'GRF_B') this.sums[address].push([]);
    const instruction = word?.instruction;
    if (instruction?.mnemonic !== 'MAC' && instruction?.mnemonic !== 'ADD') return;
    if (instruction.operands[0].place !== 'GRF_B') return;
    const sum = this.sums[registerIndex(instruction, 0, address, this.machine)].at(-1);
    this.additions++;
    // A term that is already in a register is the same whichever command triggers its addition.
    sum?.push(instruction.operands.some(({ place }) => isBank(place)) ? number : sum.length);
  }

  /** As `AdditionOrders` has them for one stage. */
  orders(): Int32Array[][] {
    return this.sums.map((sums) => sums.map(ranksOf));
  }
}

function ranksOf(numbers: readonly number[]): Int32Array {
  const ranks = new Int32Array(numbers.length);
  const ascending = numbers.map((_, at) => at).sort((a, b) => numbers[a] - numbers[b]);
  for (const [rank, at] of ascending.entries()) ranks[at] = rank;
  return ranks;
}
