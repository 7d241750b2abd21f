/** Profiles in which most programs have loops, bounds from data or tuples, and some leave Funcs to `--host auto`. */
import type { ScalarType } from '../../../src/index.js';
import { writeElementwise, writeSum } from '../affine-program/stages.js';
import type { Choices } from '../choices.js';
import { FEATURES, type Language, type TargetProfile } from '../profile.js';
import { addStage, type Program, writeProgram } from '../program/index.js';
import type { WriteStep } from '../program/loops.js';
import { LANGUAGE as AMC, amc } from './amc.js';
import { hbmPim } from './hbm-pim.js';
import { LANGUAGE as SIMB, simb } from './simb.js';

const DYNAMIC = 4;

function withHost(program: Program): Program {
  Object.assign(program.draft.options, { host: 'auto' });
  return program;
}

/** `lacking` are the types that only the host has. */
const writerOf = (usual: Language, lacking: readonly ScalarType[]) => (choices: Choices) => {
  const language = { ...usual, dynamic: DYNAMIC };
  if (!choices.chance('host auto', 0.15)) return writeProgram(choices, language);
  return withHost(writeProgram(choices, { ...language, types: [...usual.types, ...lacking, ...lacking] }));
};

export const simbDynamic: TargetProfile = {
  ...simb,
  name: 'simb-dynamic',
  writeProgram: writerOf(SIMB, ['f64', 'f16', 'bf16']),
};
export const amcDynamic: TargetProfile = { ...amc, name: 'amc-dynamic', writeProgram: writerOf(AMC, ['f16', 'bf16']) };

const HALVES: Language = {
  types: ['f16', 'f16', 'f16', 'f16', 'f16', 'i32', 'f32', 'bool'],
  features: FEATURES,
  dynamic: DYNAMIC,
  real: 'f16',
};

/** Mostly a stage that HBM-PIM can run, over any f16 array that is in scope. */
const addAffineStage: WriteStep = (choices, draft) => {
  if (choices.chance('any stage', 0.25)) return addStage(choices, draft);
  const sources = draft.sources.filter(
    ({ type, part, extents }) => type === 'f16' && part === undefined && extents.length <= 4,
  );
  for (const source of sources) if (source.input) draft.declareInput(source);
  const arrays = sources.map(({ name, extents }) => ({ name, extents, bound: 1, vars: [], reach: new Map() }));
  const hasSums = choices.chance('sum', 0.35);
  (hasSums ? writeSum : writeElementwise)(choices, { draft, arrays, hasSums, flavour: 'mild' }, arrays.at(-1));
  draft.sources.push(draft.funcs[draft.funcs.length - 1]);
};

export const hbmPimDynamic: TargetProfile = {
  ...hbmPim,
  name: 'hbm-pim-dynamic',
  isInexact: true,
  writeProgram: (choices) => withHost(writeProgram(choices, HALVES, addAffineStage)),
};
