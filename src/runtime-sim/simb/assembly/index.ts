/** The interpreter's exports; `InterpreterExports` in ../wasm.ts gives their types. */
export { reserveBanks } from './banks.js';
export { allocate } from './heap.js';
export { broadcast, transfer } from './host-link.js';
export { enter, programCounter, requestsInPhase, run, stepsInSlice, usedBanksInPhase } from './interpreter.js';
export { beginPhase } from './phase.js';
export { locateGroups, reserveCode, storeVsmWord } from './scratchpads.js';
export { hashTrace, traceStart, traceWords } from './trace.js';
export { configure, identify, selectVault } from './vault.js';
