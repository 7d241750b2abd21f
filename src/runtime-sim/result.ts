import type { AdditionOrders } from '../isa/addition-orders.js';
import type { LoopRecords } from '../support/loop-record.js';
import type { NdArray } from '../support/nd-array.js';
import type { Profile, Timeline } from './profile.js';

/**
 * What any target's simulator gives back. Times are those of the whole machine; counts of work are summed over its
 * units (SIMB's vaults, HBM-PIM's channels, AMC's lanes), so an instruction that 128 vaults run counts 128 times,
 * whatever the number of PEs.
 */
export interface SimulationResult {
  /** By the program's own names. */
  readonly outputs: Map<string, NdArray>;
  /** Device time from the first instruction until all work has drained. The host's is not in it. */
  readonly cycles: number;
  readonly seconds: number;
  /** In order of first appearance. The device's add up to `cycles`. */
  readonly stages: readonly {
    readonly name: string;
    readonly placement: 'device' | 'host';
    readonly cycles: number;
    /** Why it is on the host, if it has no `compute_on_host()`. */
    readonly cause?: string;
  }[];
  /** `cycles` is the link's time for the bytes, plus that of the `work` computed on the host. All are of one run. */
  readonly host: {
    readonly bytesIn: number;
    readonly bytesOut: number;
    readonly cycles: number;
    readonly work: readonly string[];
  };
  /** Placing the resident Inputs, once for many runs. It is in neither `host` nor `endToEnd`. */
  readonly resident: {
    /** Those that were placed. */
    readonly inputs: readonly string[];
    readonly bytes: number;
    /** The link's time for the bytes, and that of any transposition. */
    readonly seconds: number;
  };
  /** What a user of the machine waits for. The `parts` are in seconds too, and add up. */
  readonly endToEnd: {
    readonly seconds: number;
    readonly parts: Readonly<Record<'placing' | 'device' | 'hostWork' | 'collecting', number>>;
  };
  /** Summed over units. */
  readonly instructions: {
    readonly total: number;
    /** By mnemonic. */
    readonly byKind: Readonly<Record<string, number>>;
    readonly byCategory: Readonly<Record<string, number>>;
    /** Uses of each operation that we added to the paper's. */
    readonly extensions: Readonly<Record<string, number>>;
    /** Instructions a cycle a unit, over the units that take part in each kernel. */
    readonly ipc: number;
  };
  /** Cycles in which a unit that takes part issues nothing, by cause, summed over units. */
  readonly stalls: Readonly<Record<string, number>>;
  /** The share of the run's time that goes to each cause. A kernel counts by its length, however many units it uses. */
  readonly stallShares: Readonly<Record<string, number>>;
  /** Summed over banks. A row hit is an access that is not the first since its row was opened. */
  readonly dram: {
    readonly reads: number;
    readonly writes: number;
    readonly activates: number;
    readonly rowHitRate: number;
    readonly bytesPerSecond: number;
  };
  /** The device's; `parts` are in joules too, and add up. */
  readonly energy: { readonly joules: number; readonly parts: Readonly<Record<string, number>> };
  /** The trips of each loop, in the order of the program. An inner loop's are added up. */
  readonly iterations: readonly number[];
  /** For the check, and not part of the report. */
  readonly loopRecords?: LoopRecords;
  /** One for each step that launches a kernel, in order. In a loop, the cycles of its trips are added up. */
  readonly kernels: readonly { readonly name: string; readonly stage: string; readonly cycles: number }[];
  /** Only where the machine may reorder the additions of a sum. It is for the check, and not part of the report. */
  readonly additionOrders?: () => AdditionOrders;
  /** Only when asked for. */
  readonly profile?: Profile;
  readonly timeline?: Timeline;
  /** Real time. `load` is assembling, allocating, placing and collecting; `simulate` is all execution and timing. */
  readonly wallMs: { readonly load: number; readonly simulate: number };
}
