/**
 * The code of one batch of an exchange. First the control core requests all that lies in other vaults; after a
 * `sync`, the PEs pass the rest through the PGSM and the VSM, and store every vector where it is wanted.
 */
import { ID_REGISTERS, type OperationName, VECTOR_BYTES, WORD_BYTES } from '../../../isa/simb/instructions.js';
import { pesPerVault } from '../../../isa/simb/machine.js';
import { groupBy } from '../../../support/collections.js';
import { isPowerOfTwo, sumOf, upTo } from '../../../support/integers.js';
import { Builder, type Value } from '../code/builder.js';
import type { Draft } from '../code/draft.js';
import { Indexing } from '../code/indexing.js';
import { pgsmMailbox } from '../code/lanes.js';
import {
  FIRST_ARRAY_OBJECT,
  Memory,
  type MemoryObject,
  operandFor,
  PGSM_MAILBOX,
  VSM_ARRIVALS,
  VSM_MAILBOX,
  VSM_TABLES,
} from '../code/memory.js';
import { binaryOp, CONTROL, DATA, immediate, RESULT, type SimbOp } from '../code/op.js';
import { addScaled, constantSum, plus, type Sum, sumOfValue } from '../code/sum.js';
import type { Axis } from '../plan/grid.js';
import { type Job, type Move, pointsOf, type Route } from './jobs.js';
import { maskOf, type Pickup, type Remote, type Wiring } from './routes.js';

/** The lanes that a move reads are never those that another writes, so the two count as different memory. */
const SOURCE: MemoryObject = { id: FIRST_ARRAY_OBJECT, space: 'bank', readOnly: true };
const DESTINATION: MemoryObject = { id: FIRST_ARRAY_OBJECT + 1, space: 'bank' };
/** Vaults that one loop requests from; each takes two control registers. */
const PARTNERS_AT_ONCE = 4;

export interface MoverSetup {
  readonly axis: Axis;
  readonly absolute: boolean;
  readonly wiringOf: (route: Route) => Wiring;
  /** How many moves an unrolled block may have. */
  readonly blockMoves: number;
}

/** Byte offsets of one point of a job's repeats. */
interface Point {
  readonly to: Sum;
  readonly from: Sum;
  readonly arrival: Sum;
}

export class Mover {
  private readonly builder: Builder;
  private readonly indexing: Indexing;
  private readonly memory: Memory;
  private mailbox: number | undefined;

  constructor(
    private readonly draft: Draft,
    private readonly setup: MoverSetup,
  ) {
    this.builder = new Builder(draft);
    this.indexing = new Indexing(this.builder);
    this.memory = new Memory(this.builder, this.indexing);
  }

  /** `waits` if any vault of the kernel makes requests, since all must then meet at the `sync`. */
  emit(jobs: readonly Job[], waits: boolean): void {
    // A vector of slack comes first, for shifted reads.
    this.draft.reserve(VECTOR_BYTES);
    const areas = jobs.map((job) => this.draft.reserve(this.arrivalBytes(job.moves) * pointsOf(job.repeats)));
    jobs.forEach((job, i) => {
      this.request(job, areas[i]);
    });
    if (waits) this.builder.perform({ mnemonic: 'sync', operands: [immediate(0)] }, [], { barrier: true });
    jobs.forEach((job, i) => {
      this.sweep(job, areas[i], this.setup.blockMoves / job.moves.length, (move, point) => this.move(move, point));
    });
  }

  private arrivalBytes(moves: readonly Move[]): number {
    return sumOf(moves.map(({ route }) => this.setup.wiringOf(route).remotes.length)) * VECTOR_BYTES;
  }

  /** Runs `action` for each move at each point, with up to `unroll` points in straight code. */
  private sweep(job: Job, area: number, unroll: number, action: (move: Move, point: Point) => void): void {
    const { moves, repeats } = job;
    const before = moves.map((_, i) => this.arrivalBytes(moves.slice(0, i)));
    const visit = (depth: number, at: Point): void => {
      if (depth === repeats.length) {
        moves.forEach((move, i) => {
          action(move, {
            to: plus(at.to, move.to),
            from: plus(at.from, move.from),
            arrival: plus(at.arrival, before[i]),
          });
        });
        return;
      }
      const { count, to, from } = repeats[depth];
      const inner = pointsOf(repeats.slice(depth + 1));
      const arrival = inner * this.arrivalBytes(moves);
      const advanced = (steps: Sum): Point => ({
        to: addScaled(at.to, steps, to),
        from: addScaled(at.from, steps, from),
        arrival: addScaled(at.arrival, steps, arrival),
      });
      const most = Math.max(1, Math.floor(unroll / inner));
      const step = Math.ceil(count / Math.ceil(count / most));
      const trips = Math.floor(count / step) > 1 ? Math.floor(count / step) : 0;
      if (trips > 0) {
        this.builder.loop(trips, (counter) => {
          for (const n of upTo(step)) visit(depth + 1, advanced(addScaled(constantSum(n), sumOfValue(counter), step)));
        });
      }
      for (let n = trips * step; n < count; n++) visit(depth + 1, advanced(constantSum(n)));
    };
    visit(0, { to: constantSum(0), from: constantSum(0), arrival: constantSum(area) });
  }

  private request(job: Job, area: number): void {
    const { wiringOf, blockMoves } = this.setup;
    const remotes = job.moves.flatMap(({ route }) => wiringOf(route).remotes);
    const vaults = [...groupBy(remotes, (remote) => remote.vault).keys()];
    for (let first = 0; first < vaults.length; first += PARTNERS_AT_ONCE) {
      const partners = new Map(
        vaults.slice(first, first + PARTNERS_AT_ONCE).map((vault) => [vault, this.partner(vault)]),
      );
      const each = remotes.filter(({ vault }) => partners.has(vault)).length;
      this.sweep(job, area, (16 * blockMoves) / each, ({ route }, { from, arrival }) => {
        wiringOf(route).remotes.forEach((remote, slot) => {
          const partner = partners.get(remote.vault);
          if (partner) this.requestOne(partner, remote, from, plus(arrival, slot * VECTOR_BYTES));
        });
      });
    }
  }

  private requestOne(partner: readonly Value[], { pe }: Remote, from: Sum, arrival: Sum): void {
    const { pes } = this.draft.machine;
    const bank = operandFor(this.indexing.address(from, 0, CONTROL), partner.length);
    const vsm = operandFor(this.indexing.address(arrival, 0, CONTROL), partner.length + bank.sources.length);
    const operands = [0, 1, immediate(Math.floor(pe / pes)), immediate(pe % pes), bank.operand, vsm.operand];
    const offsets = upTo(4).map((use) => bank.offsets?.[use] ?? vsm.offsets?.[use]);
    this.builder.perform({ mnemonic: 'req', operands, offsets }, [...partner, ...bank.sources, ...vsm.sources]);
  }

  /** The cube and the vault that lie `along` the axis: that far from this vault, or from the axis's start. */
  private partner(along: number): Value[] {
    const { builder } = this;
    const { counts, steps } = this.setup.axis;
    const constant = (word: number): Value =>
      builder.define({ mnemonic: 'seti_crf', operands: [RESULT, immediate(word)] }, CONTROL, []);
    const apply = (operation: OperationName, a: Value, b: Value | number): Value =>
      builder.define(binaryOp(CONTROL, operation), CONTROL, [a, typeof b === 'number' ? constant(b) : b]);
    const divide = (a: Value, by: number): Value =>
      by === 1 ? a : isPowerOfTwo(by) ? apply('shr.i32', a, Math.log2(by)) : apply('div.i32', a, by);
    const remainder = (a: Value, by: number): Value =>
      isPowerOfTwo(by) ? apply('and', a, by - 1) : apply('mod.i32', a, by);
    const times = (a: Value, by: number): Value => (by === 1 ? a : apply('mul.i32', a, by));
    const [vault, cube] = ID_REGISTERS.c.map((_, value) => {
      const id = { kind: 'c', value } as const;
      return builder.define({ ...binaryOp(CONTROL, 'or'), operands: [RESULT, id, id] }, CONTROL, []);
    });

    const vaultDigit = remainder(divide(vault, steps.vaults), counts.vaults);
    const target = this.setup.absolute ? constant(along) : apply('add.i32', vaultDigit, along);
    const carry = divide(target, counts.vaults);
    const cubes = this.setup.absolute
      ? apply('sub.i32', carry, remainder(divide(cube, steps.cubes), counts.cubes))
      : carry;
    const vaults = apply('sub.i32', remainder(target, counts.vaults), vaultDigit);
    return [apply('add.i32', cube, times(cubes, steps.cubes)), apply('add.i32', vault, times(vaults, steps.vaults))];
  }

  private move({ route }: Move, point: Point): void {
    const { memory, indexing, builder } = this;
    const { senders, receivers, pickups } = this.setup.wiringOf(route);
    const loading = (senders.own | senders.pgsm | senders.vsm) >>> 0;
    const sent = loading === 0 ? undefined : memory.load({ object: SOURCE, address: point.from }, { pes: loading });
    if (sent && senders.pgsm)
      memory.store({ object: PGSM_MAILBOX, address: pgsmMailbox(indexing) }, sent, { pes: senders.pgsm });
    if (sent && senders.vsm) {
      const address = addScaled(constantSum(this.vsmMailbox()), indexing.peInVault(), VECTOR_BYTES);
      memory.store({ object: VSM_MAILBOX, address }, sent, { pes: senders.vsm });
    }

    const destination = { object: DESTINATION, address: point.to };
    let vector = route.merges ? memory.load(destination, { pes: receivers }) : undefined;
    for (const pickup of pickups.toSorted((a, b) => Number(b.way === 'own') - Number(a.way === 'own'))) {
      const masks = { lanes: pickup.lanes, pes: maskOf(pickup.offsets.keys()) };
      if (pickup.way !== 'own') {
        const transfers = new Set(pickup.offsets.values()).size;
        vector = memory.load(this.placeOf(pickup, point), { ...masks, into: vector, transfers });
      } else if (vector && sent) {
        const merge: SimbOp = { ...binaryOp(DATA, 'or'), ...masks, operands: [RESULT, 0, 0], tied: true };
        vector = builder.define(merge, DATA, [sent, vector]);
      } else {
        vector = sent;
      }
    }
    memory.store(destination, vector as Value, { pes: receivers });
  }

  private vsmMailbox(): number {
    this.mailbox ??= this.draft.reserve((pesPerVault(this.draft.machine) + 2) * VECTOR_BYTES) + VECTOR_BYTES;
    return this.mailbox;
  }

  private placeOf({ way, offsets }: Pickup, { arrival }: Point): { object: MemoryObject; address: Sum } {
    const { indexing, draft } = this;
    const start = way === 'req' ? arrival : constantSum(way === 'pgsm' ? VECTOR_BYTES : this.vsmMailbox());
    const object = way === 'req' ? VSM_ARRIVALS : way === 'pgsm' ? PGSM_MAILBOX : VSM_MAILBOX;
    const { pes } = draft.machine;
    // Most patterns are a fixed place, or a fixed distance from the PE's own; the rest take a table.
    const patterns: [(bit: number) => number, () => Sum][] = [
      [() => 0, () => constantSum(0)],
      [(bit) => bit % pes, () => indexing.id('pe')],
      [(bit) => bit, () => indexing.peInVault()],
      [(bit) => Math.floor(bit / pes), () => indexing.id('group')],
    ];
    for (const [numberOf, symbolic] of patterns) {
      const distances = new Set([...offsets].map(([bit, offset]) => offset - numberOf(bit) * VECTOR_BYTES));
      if (distances.size === 1)
        return { object, address: addScaled(plus(start, [...distances][0]), symbolic(), VECTOR_BYTES) };
    }
    const table = draft.table(
      upTo(pesPerVault(draft.machine)).map((bit) => offsets.get(bit) ?? 0),
      'where each PE reads',
    );
    const entry = { object: VSM_TABLES, address: addScaled(constantSum(table), indexing.peInVault(), WORD_BYTES) };
    return { object, address: addScaled(start, sumOfValue(this.memory.load(entry, { lanes: 1, uniform: true })), 1) };
  }
}
