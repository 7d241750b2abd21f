/** Loading a simulator's WebAssembly engine, and what happens when it cannot have memory. */
import { refuse } from '../support/diagnostic.js';
import { isOutOfMemory } from '../support/out-of-memory.js';
import { outOfMemory } from './limits.js';

export const PAGE_BYTES = 1 << 16;
/** An engine that cannot grow by this much has run out. */
const PROBE_PAGES = 1024;

export interface Engine {
  readonly memory: WebAssembly.Memory;
}

/** Gives a function that makes fresh engines, each with its own memory. `Imports` are those of assembly/host.ts. */
export function engineMaker<Exports extends Engine, Imports extends WebAssembly.ModuleImports>(
  base64: string,
): (imports: Imports) => Exports {
  let compiled: WebAssembly.Module | undefined;
  return (imports) => {
    compiled ??= new WebAssembly.Module(Buffer.from(base64, 'base64'));
    try {
      return new WebAssembly.Instance(compiled, { 'host.js': imports }).exports as unknown as Exports;
    } catch (error) {
      if (!isOutOfMemory(error)) throw error;
      return refuse('the simulator cannot start: WebAssembly reserves 10 GB of address space, and the system refused', {
        help: 'little of it is used: lift `ulimit -v`, or set NODE_OPTIONS=--disable-wasm-trap-handler to reserve less',
      });
    }
  };
}

/** False if the system refuses. Growing ends every view of the memory. */
export function growTo({ memory }: Engine, bytes: number): boolean {
  try {
    memory.grow(Math.max(0, Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES)));
    return true;
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}

/** AssemblyScript's allocator traps when it cannot grow. Any other trap is a bug of ours, and stays one. */
export function guardMemory<Result>(engine: Engine, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    const hasTrapped = error instanceof WebAssembly.RuntimeError;
    const probe = engine.memory.buffer.byteLength + PROBE_PAGES * PAGE_BYTES;
    throw isOutOfMemory(error) || (hasTrapped && !growTo(engine, probe)) ? outOfMemory() : error;
  }
}
