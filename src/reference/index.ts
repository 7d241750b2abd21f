/**
 * The oracle: evaluates an algorithm with no schedule and no target, and judges a target's outputs by it. `generate/`
 * writes each definition as JavaScript; `error-bounds/` lets the same code carry intervals in place of values.
 */
export { checkOutputs, statesToRecord, type Verdict } from './check.js';
export type { Mismatch } from './compare.js';
export { evaluatePipeline, type Problem, runPipeline } from './evaluate.js';
export { checkMemory } from './limits.js';
export { checkDrawable, type InputSignature, randomInput } from './random-data.js';
