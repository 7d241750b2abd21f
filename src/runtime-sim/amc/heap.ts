import { refuse } from '../../support/diagnostic.js';
import { Limit } from './protocol.js';
import type { EngineExports } from './wasm.js';

const PAGE_BYTES = 1 << 16;
const MOST_BYTES = 2 ** 31;
/** What the engine may still allocate for itself: lanes, and the queues of vaults. */
const ENGINE_BYTES = 1 << 26;

/** The engine's memory. It grows once, at the start, and costs nothing until it is touched. */
export class Heap {
  readonly cube: Uint8Array;
  readonly words: Int32Array;
  readonly doubles: Float64Array;

  constructor(
    private readonly engine: EngineExports,
    bytesInUse: number,
  ) {
    const { memory } = engine;
    if (bytesInUse > MOST_BYTES) refuse(`the arrays take ${bytesInUse} bytes, but the simulator holds 2 GB at most`);
    try {
      memory.grow(Math.ceil((Limit.CubeStart + bytesInUse - memory.buffer.byteLength) / PAGE_BYTES));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      refuse(`there is not enough memory to simulate ${bytesInUse} bytes of arrays`, { help: 'try a smaller size' });
    }
    this.cube = new Uint8Array(memory.buffer, Limit.CubeStart, bytesInUse);
    this.words = new Int32Array(memory.buffer, 0, Limit.CubeStart / Int32Array.BYTES_PER_ELEMENT);
    this.doubles = new Float64Array(memory.buffer, 0, Limit.CubeStart / Float64Array.BYTES_PER_ELEMENT);
  }

  /** Copies a record in, and gives its address. */
  add(record: Int32Array | Float64Array): number {
    const address = this.engine.allocate(record.byteLength);
    if (address + record.byteLength + ENGINE_BYTES > Limit.CubeStart) refuse('the kernels are too large to simulate');
    const view = record instanceof Int32Array ? this.words : this.doubles;
    view.set(record, address / record.BYTES_PER_ELEMENT);
    return address;
  }
}
