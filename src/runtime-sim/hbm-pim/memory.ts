/**
 * The engine's memory. A slab holds one vector of every unit of every channel in use, so an instruction is one sweep
 * over slabs. Each address of the banks gets its slab when it is first touched.
 */
import { VECTOR_BYTES } from '../../isa/hbm-pim/instructions.js';
import { refuse } from '../../support/diagnostic.js';
import { ENGINE_BASE64 } from './engine.generated.js';

const PAGE_BYTES = 1 << 16;
const MOST_PAGES = (1 << 16) - 1;
/** Between slabs, so that the same lane of many does not fall in one set of the cache. */
const STAGGER_BYTES = 64;

/** The exports of assembly/index.ts. */
interface Engine {
  readonly memory: WebAssembly.Memory;
  add(to: number, a: number, b: number, bytes: number): void;
  multiply(to: number, a: number, b: number, bytes: number): void;
  multiplyAdd(to: number, a: number, b: number, addend: number, bytes: number): void;
  relu(to: number, from: number, bytes: number): void;
  spread(to: number, from: number, lane: number, channels: number, units: number): void;
}

let compiled: WebAssembly.Module | undefined;

export class Memory {
  readonly engine: Engine;
  /** All of it, as f16 bits. Allocating may replace this view. */
  halves: Uint16Array;
  private readonly banks = new Map<number, number>();
  private top = PAGE_BYTES;

  constructor(
    readonly channels: number,
    readonly units: number,
  ) {
    compiled ??= new WebAssembly.Module(Buffer.from(ENGINE_BASE64, 'base64'));
    this.engine = new WebAssembly.Instance(compiled).exports as unknown as Engine;
    this.halves = new Uint16Array(this.engine.memory.buffer);
  }

  /** The byte offset of the slab for this address. */
  bank(parity: number, address: number): number {
    const key = address * 2 + parity;
    const slab = this.banks.get(key) ?? this.allocateSlab();
    this.banks.set(key, slab);
    return slab;
  }

  allocateSlab(): number {
    const slab = this.top;
    this.top += this.channels * this.units * VECTOR_BYTES + STAGGER_BYTES;
    if (this.top > this.halves.byteLength) this.grow();
    return slab;
  }

  /** By doubling: pages cost nothing until they are touched. */
  private grow(): void {
    const { memory } = this.engine;
    const needed = Math.ceil(this.top / PAGE_BYTES);
    if (needed > MOST_PAGES) refuse('the build uses more than the 4 GB of banks that the simulator can hold');
    memory.grow(Math.min(2 * needed, MOST_PAGES) - memory.buffer.byteLength / PAGE_BYTES);
    this.halves = new Uint16Array(memory.buffer);
  }
}
