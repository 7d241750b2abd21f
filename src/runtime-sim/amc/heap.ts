import { refuse } from '../../support/diagnostic.js';
import type { EngineExports } from './wasm.js';

const PAGE_BYTES = 1 << 16;
const MOST_BYTES = 2 ** 31;
/** Room for the lanes and the plans of most runs. Growing again would double the memory. */
const SPARE_BYTES = 1 << 22;

/** The engine's memory. It may grow during any call of the engine, and that ends every view of it. */
export class Heap {
  private readonly cubeStart: number;

  constructor(
    private readonly engine: EngineExports,
    readonly bytesInUse: number,
  ) {
    if (bytesInUse > MOST_BYTES) refuse(`the arrays take ${bytesInUse} bytes, but the simulator holds 2 GB at most`);
    try {
      engine.memory.grow(Math.ceil((bytesInUse + SPARE_BYTES) / PAGE_BYTES));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      refuse(`there is not enough memory to simulate ${bytesInUse} bytes of arrays`, { help: 'try a smaller size' });
    }
    this.cubeStart = engine.reserveCube(bytesInUse);
  }

  get cube(): Uint8Array {
    return new Uint8Array(this.engine.memory.buffer, this.cubeStart, this.bytesInUse);
  }

  wordsAt(address: number, count: number): Int32Array {
    return new Int32Array(this.engine.memory.buffer, address, count);
  }

  doubleAt(address: number): number {
    return new Float64Array(this.engine.memory.buffer, address, 1)[0];
  }

  /** Copies a record in, and gives its address. */
  add({ buffer, byteOffset, byteLength }: Int32Array | Float64Array): number {
    const address = this.engine.allocate(byteLength) >>> 0;
    new Uint8Array(this.engine.memory.buffer, address, byteLength).set(new Uint8Array(buffer, byteOffset, byteLength));
    return address;
  }
}
