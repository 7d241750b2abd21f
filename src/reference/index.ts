/** The oracle: evaluates an algorithm with no schedule and no target, and judges a target's outputs by it. */
export { checkOutputs, type Mismatch, type Verdict } from './check.js';
export { evaluatePipeline, type Problem } from './evaluate.js';
export { type InputSignature, randomInput } from './random-data.js';
