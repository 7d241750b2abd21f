import { ENGINE_BASE64 } from './engine.generated.js';

type MoveTile = (tile: number, pitch: number, rows: number, columns: number, list: number, position: number) => void;

/** The exports of assembly/index.ts. */
export interface Engine {
  readonly memory: WebAssembly.Memory;
  add(to: number, a: number, b: number, bytes: number): void;
  multiply(to: number, a: number, b: number, bytes: number): void;
  multiplyAdd(to: number, a: number, b: number, addend: number, bytes: number): void;
  relu(to: number, from: number, bytes: number): void;
  spread(to: number, from: number, lane: number, channels: number, units: number): void;
  scatter: MoveTile;
  gather: MoveTile;
  copyColumns(inward: boolean, tile: number, rows: number, columns: number, list: number, position: number): void;
  reserveSettings(length: number): number;
  stream(bankGroups: number, columns: number, reads: number, writes: number): number;
}

let compiled: WebAssembly.Module | undefined;

/** A fresh engine, with its own memory. */
export function instantiateEngine(): Engine {
  compiled ??= new WebAssembly.Module(Buffer.from(ENGINE_BASE64, 'base64'));
  return new WebAssembly.Instance(compiled).exports as unknown as Engine;
}
