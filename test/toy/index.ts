/** A whole target that lies outside `src`. docs/architecture.md teaches from it. */
import { percent } from '../../src/report/format.js';
import { scale, withoutFlag } from '../../src/report/verdict/guide.js';
import { defineTarget } from '../../src/targets/define.js';
import { onOff } from '../../src/targets/options.js';
import { checkFunc, compileToy } from './backend.js';
import { encodeKernel, FAMILY, parseManifest, printKernel } from './isa.js';
import { footprint, simulateToy } from './simulator.js';

export const toy = defineTarget({
  family: FAMILY,
  description: 'A scalar core beside one bank.',
  types: ['i32'],
  options: { fuse: onOff('fusing a product into the addition that takes it') },
  steps: 'instructions (no limit)',
  metrics: { columns: ['fusedShare'], rows: ({ fusedShare }) => [['fused', `${percent(fusedShare)} of instructions`]] },
  laidOutOver: [],
  printKernel,
  encodeKernel,
  parseManifest,
  footprint,
  compile: async (...args) => compileToy(...args),
  funcCheck: async (program) => checkFunc(program),
  simulator: async () => simulateToy,
  guide: async () => ({
    units: () => 1,
    busy: 'issuing an instruction',
    floors: { issue: 'for each compulsory access and operation, one after another' },
    stalls: { bank: 'The core waits for its bank.' },
    overheads: 'setting constants',
    unmapped: 'nothing',
    findings: [],
    advice: [
      withoutFlag('--no-fuse', 'A multiply-add takes one cycle for two operations.'),
      (facts) => scale(facts, 'accessCycles', 0.5, 1, facts.stalled('bank'), 'Each access holds up the core.'),
    ],
  }),
});
