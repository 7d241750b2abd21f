import { INTERPRETER_BASE64 } from './interpreter.generated.js';
import type { Fault, Status } from './protocol.js';

/** The functions of assembly/index.ts. A pointer comes back signed, and a boolean as 0 or 1. */
export interface InterpreterExports {
  readonly memory: WebAssembly.Memory;
  configure(...shape: number[]): void;
  locateGroups(): void;
  allocate(bytes: number): number;
  reserveBanks(vault: number, bytes: number): void;
  transfer(toBanks: boolean, words: number, pes: number, addresses: number, count: number): void;
  broadcast(words: number, addresses: number, count: number): void;
  selectVault(vault: number): void;
  identify(vault: number): void;
  reserveCode(codeBytes: number): void;
  storeVsmWord(address: number, value: number): void;
  beginPhase(hasRequests: boolean): void;
  enter(vault: number, code: number, length: number, flow: number, requestCounts: number, pc: number): void;
  run(limit: number): Status;
  programCounter(): number;
  stepsInSlice(): number;
  requestsInPhase(): number;
  usedBanksInPhase(): number;
  traceStart(): number;
  traceWords(): number;
  hashTrace(hash: number): number;
}

let compiled: WebAssembly.Module | undefined;

/** A fresh interpreter, with its own memory. */
export function instantiateInterpreter(fault: (kind: Fault, pe: number, value: number) => never): InterpreterExports {
  compiled ??= new WebAssembly.Module(Buffer.from(INTERPRETER_BASE64, 'base64'));
  return new WebAssembly.Instance(compiled, { 'host.js': { fault } }).exports as unknown as InterpreterExports;
}
