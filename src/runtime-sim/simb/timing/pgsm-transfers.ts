/** Finds the ld_pgsm and st_pgsm in flight that a PGSM access overlaps. Each transfer claims the words it moves. */
import { LANES, WORD_BYTES } from '../../../isa/simb/instructions.js';
import type { SimbMachine } from '../../../isa/simb/machine.js';
import { applyChanges, lowestBit } from '../phase-traces.js';
import type { Retiree } from './issued-queue.js';

/** A claim is its transfer's serial times this, plus its PE times LANES, plus its lane. */
enum Claim {
  Shift = 7,
  ATransfer = 128,
}

export interface Transfer extends Retiree {
  pc: number;
  /** In the issued queue, while `retireCycle` is Infinity. */
  slot: number;
  /** For each claim of an st_pgsm, the reader's claim that it replaced. */
  readonly replaced: Float64Array;
  /** The last access that listed it as its own PE's, and as another's. */
  ownMark: number;
  otherMark: number;
}

export interface Overlap {
  readonly transfer: Transfer;
  readonly pe: number;
  readonly otherPe: number;
  readonly address: number;
}

export class PgsmTransfers {
  /** What the last `examine` found: transfers of the accessing PE itself, and of others. */
  own: Transfer[] = [];
  others: Overlap[] = [];

  /** In order of issue. Some may have retired, but the first has not. */
  private readonly live: Transfer[] = [];
  private readonly spare: Transfer[] = [];
  /** Claims below this are of retired transfers. */
  private firstLiveClaim: number = Claim.ATransfer;
  /** For each word of each group's PGSM, the latest claim to write it, and to read it. */
  private readonly writers: Float64Array;
  private readonly readers: Float64Array;
  private readonly groupStarts: Int32Array;
  private readonly distances = new Int32Array(32);
  private firstAddress = 0;
  private accesses = 0;

  constructor({ groups, pes, pgsmBytes }: SimbMachine) {
    const words = pgsmBytes / WORD_BYTES;
    this.writers = new Float64Array(groups * words);
    this.readers = new Float64Array(groups * words);
    this.groupStarts = Int32Array.from({ length: groups * pes }, (_, pe) => Math.floor(pe / pes) * words);
  }

  reset(): void {
    this.dropRetired(Infinity);
    this.distances.fill(0);
  }

  /** Reads an access's addresses from the trace, and returns where they end. Reading them again does no harm. */
  readAddresses(trace: Int32Array, at: number): number {
    this.firstAddress = trace[at];
    return applyChanges(trace, at + 1, this.distances);
  }

  /** Lists the transfers that the access conflicts with, and that may be in flight at `cycle`. */
  examine(pes: number, lanes: number, isWrite: boolean, cycle: number): void {
    if (this.own.length > 0) this.own = [];
    if (this.others.length > 0) this.others = [];
    this.accesses++;
    this.dropRetired(cycle);
    if (this.live.length === 0) return;
    const { writers, readers, firstLiveClaim } = this;
    for (let left = pes; left !== 0; left &= left - 1) {
      const pe = lowestBit(left);
      const first = this.firstWord(pe);
      for (let lane = 0; lane < LANES; lane++) {
        if (((lanes >> lane) & 1) === 0) continue;
        // An earlier writer of the word had retired when this one issued, so only readers form a chain.
        if (writers[first + lane] >= firstLiveClaim) this.meet(writers[first + lane], pe, lane);
        if (isWrite)
          for (let claim = readers[first + lane]; claim >= firstLiveClaim; ) claim = this.meet(claim, pe, lane);
      }
    }
  }

  /** Claims the words of the access whose addresses were read last. If two PEs load one word, `others` says so. */
  begin(pc: number, pes: number, lanes: number, isWrite: boolean): Transfer {
    const transfer = this.spare.pop() ?? newTransfer();
    const firstClaim = this.firstLiveClaim + this.live.length * Claim.ATransfer;
    const claims = isWrite ? this.writers : this.readers;
    transfer.pc = pc;
    transfer.retireCycle = Infinity;
    this.live.push(transfer);
    if (this.others.length > 0) this.others = [];
    for (let left = pes; left !== 0; left &= left - 1) {
      const pe = lowestBit(left);
      const first = this.firstWord(pe);
      for (let lane = 0; lane < LANES; lane++) {
        if (((lanes >> lane) & 1) === 0) continue;
        const replaced = claims[first + lane];
        if (!isWrite) transfer.replaced[pe * LANES + lane] = replaced;
        else if (replaced >= firstClaim) this.meet(replaced, pe, lane);
        claims[first + lane] = firstClaim + pe * LANES + lane;
      }
    }
    return transfer;
  }

  private firstWord(pe: number): number {
    return this.groupStarts[pe] + ((this.firstAddress + this.distances[pe]) >> 2);
  }

  /** Lists a live claim's transfer, and returns the claim that it replaced. */
  private meet(claim: number, pe: number, lane: number): number {
    const offset = (claim - this.firstLiveClaim) | 0;
    const transfer = this.live[offset >> Claim.Shift];
    const part = offset & (Claim.ATransfer - 1);
    const otherPe = part >> 2;
    if (otherPe === pe && transfer.ownMark !== this.accesses) {
      transfer.ownMark = this.accesses;
      this.own.push(transfer);
    } else if (otherPe !== pe && transfer.otherMark !== this.accesses) {
      transfer.otherMark = this.accesses;
      this.others.push({ transfer, pe, otherPe, address: this.firstAddress + this.distances[pe] + lane * WORD_BYTES });
    }
    return transfer.replaced[part];
  }

  private dropRetired(cycle: number): void {
    const { live } = this;
    while (live.length > 0 && live[0].retireCycle <= cycle) {
      this.spare.push(live[0]);
      live.shift();
      this.firstLiveClaim += Claim.ATransfer;
    }
  }
}

const newTransfer = (): Transfer => ({
  pc: 0,
  slot: 0,
  retireCycle: Infinity,
  replaced: new Float64Array(Claim.ATransfer),
  ownMark: -1,
  otherMark: -1,
});
