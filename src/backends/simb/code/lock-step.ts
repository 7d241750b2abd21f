/**
 * Loops whose counts differ from lane to lane. Only the control core can jump, so the PEs vote in the VSM on whether to
 * go on. A loop that holds a `sync` must take as many trips in every vault, so those first agree on the largest count.
 */
import type { MemoryAccess } from '../../../ir/machine.js';
import { LANES, VECTOR_BYTES, WORD_BYTES } from '../../../isa/simb/instructions.js';
import { pesPerVault } from '../../../isa/simb/machine.js';
import { upTo } from '../../../support/integers.js';
import { guessedTrips } from '../plan/trips.js';
import type { Builder, Value } from './builder.js';
import type { Indexing } from './indexing.js';
import { type Memory, SPILL_SLOTS, VSM_ARRIVALS, VSM_MAILBOX } from './memory.js';
import { CONTROL, calculation, DATA, immediate, makeOp, resultOp, type SimbOp } from './op.js';
import { addScaled, constantSum, plus, type Sum, sumOfValue } from './sum.js';

/** What the vaults of a kernel need in order to agree on a number. */
export interface Meeting {
  readonly vaults: readonly number[];
  /** The bank address of a vector that no array uses. */
  readonly address: number;
}

const MAX_WITH_LANE = upTo(LANES).map((scalarLane) => makeOp({ ...calculation(DATA, 'max.i32'), scalarLane }));

const inVsm = (object: { id: number }, write: boolean): { memory: MemoryAccess[] } => ({
  memory: [{ object: object.id, base: 0, first: -Infinity, last: Infinity, write, dram: undefined }],
});

export class LockStep {
  private vote: number | undefined;
  private areas: { pes: number; vaults: number } | undefined;

  constructor(
    private readonly builder: Builder,
    private readonly indexing: Indexing,
    private readonly memory: Memory,
    private readonly meeting: Meeting,
  ) {}

  /** Runs `body` until no lane of the vault has a `count` above the counter. None is above `limit`. */
  loop(count: Value, limit: number, body: (counter: Sum) => void): void {
    const longest = this.largestInPe(count);
    this.builder.loopUntil(limit, guessedTrips(limit), (counter, leaveIf) => {
      const trip = sumOfValue(counter);
      leaveIf(this.holdsInAllPes(this.builder.compute('le.i32', [longest, this.indexing.vector(trip)])));
      body(trip);
    });
  }

  /** Runs `body` if `condition` is 1 in any lane of the vault. */
  ifAny(condition: Value, body: () => void): void {
    this.loop(condition, 1, body);
  }

  /** The largest value in any lane of the kernel. The first vault finds it, and the others ask that one. */
  largestInKernel(value: Value): Value {
    const { builder, indexing, memory } = this;
    const { vaults, address } = this.meeting;
    const { machine, draft } = builder;
    this.areas ??= {
      pes: draft.reserve(pesPerVault(machine) * VECTOR_BYTES),
      vaults: draft.reserve(vaults.length * VECTOR_BYTES),
    };
    const { pes: mailbox, vaults: arrivals } = this.areas;
    const own = this.largestInVault(value, mailbox);
    if (vaults.length === 1) return own;

    draft.bankBytes = VECTOR_BYTES;
    const publish = (vector: Value): void => {
      memory.store({ object: SPILL_SLOTS, address: constantSum(address) }, vector, { pes: 1 });
      builder.sync();
    };
    const request = (vault: number, slot: number): void => {
      const where = [Math.floor(vault / machine.vaults), vault % machine.vaults, 0, 0, address];
      const operands = [...where, arrivals + slot * VECTOR_BYTES].map(immediate);
      builder.perform(makeOp({ mnemonic: 'req', operands }), []);
    };
    const arrived = (slot: Sum): Value =>
      memory.load(
        { object: VSM_ARRIVALS, address: addScaled(constantSum(arrivals), slot, VECTOR_BYTES) },
        { uniform: true },
      );

    publish(own);
    const number = indexing.vector(addScaled(indexing.id('vault'), indexing.id('cube'), machine.vaults));
    this.ifAny(builder.compute('eq.i32', [number, builder.constant(vaults[0])]), () => vaults.forEach(request));
    builder.sync();
    const shares = upTo(Math.ceil(vaults.length / pesPerVault(machine))).map((n) =>
      arrived(indexing.remainder(plus(indexing.peInVault(), n * pesPerVault(machine)), vaults.length)),
    );
    publish(this.largestInVault(this.largestOf(shares), mailbox));
    request(vaults[0], 0);
    builder.sync();
    return arrived(constantSum(0));
  }

  private largestOf(values: readonly Value[]): Value {
    if (values.length === 1) return values[0];
    const halves = [values.slice(0, values.length >> 1), values.slice(values.length >> 1)];
    return this.builder.compute(
      'max.i32',
      halves.map((half) => this.largestOf(half)),
    );
  }

  largestInPe(value: Value): Value {
    if (value.uniform) return value;
    const { builder } = this;
    const withLane = (largest: Value, op: SimbOp, lane: number): Value =>
      builder.define(op, DATA, [largest, value], { uniform: lane === LANES - 1 }, value.level);
    return builder.once(`largest ${value.id}`, value.level, () => MAX_WITH_LANE.reduce(withLane, value));
  }

  private largestInVault(value: Value, mailbox: number): Value {
    const { indexing, memory } = this;
    const pes = pesPerVault(this.builder.machine);
    const inVector = pes % LANES === 0 ? LANES : 1;
    const own = addScaled(constantSum(mailbox), indexing.peInVault(), inVector > 1 ? WORD_BYTES : VECTOR_BYTES);
    memory.store({ object: VSM_MAILBOX, address: own }, this.largestInPe(value), inVector > 1 ? { lanes: 1 } : {});
    const vectors = upTo(pes / inVector).map((n) =>
      memory.load({ object: VSM_MAILBOX, address: constantSum(mailbox + n * VECTOR_BYTES) }),
    );
    return this.largestInPe(this.largestOf(vectors));
  }

  /** The core sets a word, which each PE clears unless `condition` sends its store to the next vector. */
  private holdsInAllPes(condition: Value): Value {
    const { builder, memory } = this;
    this.vote ??= builder.draft.reserve(2 * VECTOR_BYTES);
    const word = immediate(this.vote);
    builder.perform(makeOp({ mnemonic: 'seti_vsm', operands: [word, immediate(1)] }), [], inVsm(VSM_MAILBOX, true));
    const address = addScaled(constantSum(this.vote), sumOfValue(condition), VECTOR_BYTES);
    memory.store({ object: VSM_MAILBOX, address }, builder.constant(0), { transfers: 2 });
    return builder.define(resultOp('ld_crf', word), CONTROL, [], inVsm(VSM_MAILBOX, false));
  }
}
