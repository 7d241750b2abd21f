import type { CompileOptions } from '../../../src/index.js';
import type { Choices } from '../choices.js';
import { FEATURES, type Language, type TargetProfile } from '../profile.js';
import { writeProgram } from '../program/index.js';
import type { LoopNest, NestLoop } from '../schedule/loop-nest.js';

const LANES = 4;

/** How often a definition's loops get each kind of directive. */
export interface Rates {
  readonly spread: Readonly<Record<'none' | 'ipim_tile' | 'tile' | 'split' | 'whole', number>>;
  readonly tile: number;
  readonly vectorize: number;
  /** A `compute_at` Func must agree with its consumer's lanes, which the compiler may be the one to choose. */
  readonly vectorizeNested: number;
  readonly split: number;
  readonly reorder: number;
  readonly unroll: number;
  /** `load_pgsm`, with parallel loops and without. */
  readonly stageSpread: number;
  readonly stageSerial: number;
  readonly tileSize: (choices: Choices, name: string) => number;
}

function someFactor(choices: Choices, name: string): number {
  return choices.chance(`odd ${name}`, 0.5) ? choices.int(name, 1, 19) : choices.pick(name, [4, 4, 8, 8, 16, 32]);
}

const USUAL_RATES: Rates = {
  spread: { none: 3, ipim_tile: 9, tile: 1.5, split: 1.5, whole: 1.5 },
  tile: 0.05,
  vectorize: 0.5,
  vectorizeNested: 0.04,
  split: 0.3,
  reorder: 0.25,
  unroll: 0.2,
  stageSpread: 0.35,
  stageSerial: 0.05,
  tileSize: someFactor,
};

/** Makes the outermost parts of one or two variables parallel. Gives the innermost part of each. */
function distribute(choices: Choices, nest: LoopNest, rates: Rates): NestLoop[] {
  const free = nest.loops.filter((loop) => !loop.isOrdered);
  const kind = choices.weighted('spread', rates.spread);
  if (kind === 'none' || free.length === 0) return [];
  const candidates = choices.chance('any dimensions', 0.3) ? choices.shuffled('dimensions', free) : free;
  const loops = candidates.slice(0, choices.pick('count', [1, 2, 2, 2]));
  const factors = loops.map((_, i) => rates.tileSize(choices, `tile ${i}`));
  if (kind === 'ipim_tile') {
    const inner = nest.tile('ipim_tile', loops, factors);
    for (const loop of loops) loop.isMarked = true;
    return inner;
  }
  const split = (): NestLoop[] => loops.map((loop, i) => nest.split(loop, factors[i]));
  const cut = () => (kind === 'tile' && loops.length === 2 ? nest.tile('tile', loops, factors) : split());
  const inner = kind === 'whole' ? loops : cut();
  for (const loop of loops) nest.mark('parallel', loop);
  return inner;
}

/** Gives the variable that is now in the lanes, if there is one. */
function vectorize(choices: Choices, nest: LoopNest, spread: readonly NestLoop[]): string | undefined {
  const unspread = nest.loops.filter((loop) => !loop.isOrdered && !spread.some(({ root }) => root === loop.root));
  const candidates = spread.length === 2 ? spread : [...spread, ...unspread];
  if (candidates.length === 0) return undefined;
  const loop = choices.chance('any dimension', 0.4) ? choices.pick('loop', candidates) : candidates[0];
  const width = LANES * choices.pick('vectors', [1, 1, 1, 2, 3]);
  const form = choices.weighted('form', { factor: 4, whole: !loop.isMarked && 1, split: !loop.isMarked && 1 });
  if (form === 'factor') nest.markInnerPart('vectorize', loop, width);
  else nest.mark('vectorize', form === 'split' ? nest.split(loop, width) : loop);
  return loop.root;
}

export function scheduleLoops(choices: Choices, nest: LoopNest, placement: 'root' | 'at', rates = USUAL_RATES): void {
  const isRoot = placement === 'root';
  const spread = isRoot ? distribute(choices.part('parallel'), nest, rates) : [];
  const isVector = choices.chance('vectorized', isRoot ? rates.vectorize : rates.vectorizeNested);
  const vector = isVector ? vectorize(choices.part('vector'), nest, spread) : undefined;
  const serial = (): NestLoop[] => nest.loops.filter((loop) => !loop.isMarked && loop.root !== vector);
  const tileable = serial().filter((loop) => !loop.isOrdered);
  if (choices.chance('tiled', rates.tile) && tileable.length >= 2) {
    nest.tile('tile', tileable.slice(0, 2), [choices.int('width', 1, 5), choices.int('height', 1, 5)]);
  }
  if (choices.chance('split', rates.split) && serial().length > 0) {
    for (const cut of choices.list('splits', 1, 2)) nest.split(cut.pick('loop', serial()), cut.int('factor', 1, 9));
  }
  if (choices.chance('reordered', rates.reorder)) nest.reorderSomehow(choices.part('reorder'));
  if (choices.chance('unrolled', rates.unroll)) nest.unrollSomehow(choices.part('unroll'), serial());
  if (choices.chance('staged', spread.length > 0 ? rates.stageSpread : rates.stageSerial)) {
    const innermost = nest.loops.slice(0, choices.int('staged loops', 1, nest.loops.length));
    nest.write('load_pgsm', ...(spread.length > 0 && !choices.chance('other loops', 0.25) ? spread : innermost));
  }
}

function machine(choices: Choices): Pick<CompileOptions, 'machine' | 'set'> {
  const set: Record<string, number | string> = {};
  if (!choices.chance('full', 0.01)) {
    for (const [key, most] of Object.entries({ cubes: 3, vaults: 4, groups: 3, pes: 4 }))
      set[key] = choices.int(key, 1, most);
  }
  if (choices.chance('few data registers', 0.2)) set.dataRegisters = 16 - choices.int('fewer', 0, 8);
  if (choices.chance('few address registers', 0.15)) set.addressRegisters = 16;
  if (choices.chance('small PGSM', 0.12)) set.pgsmBytes = choices.pick('PGSM', [2048, 1024, 512, 256]);
  if (choices.chance('small VSM', 0.08)) set.vsmBytes = choices.pick('VSM', [65536, 32768, 16384, 8192]);
  if (choices.chance('closed page', 0.1)) set['dram.pagePolicy'] = 'closed';
  if (choices.chance('in order', 0.1)) set['dram.scheduler'] = 'fcfs';
  return { ...(choices.chance('base die', 0.08) && { machine: 'ipim-ponb' }), set };
}

export const LANGUAGE: Language = {
  types: ['i32', 'i32', 'f32', 'f32', 'f32', 'f32', 'u8', 'i16', 'u16', 'i8', 'u32', 'bool'],
  features: FEATURES,
  dynamic: 0.5,
  real: 'f32',
};

export const simb: TargetProfile = {
  target: 'simb',
  writeProgram: (choices) => writeProgram(choices, LANGUAGE),
  hasComputeAt: true,
  scheduleLoops,
  machine,
  switches: (choices) => ({
    ...(choices.chance('min registers', 0.25) && { regalloc: 'min' }),
    ...(choices.chance('no reordering', 0.25) && { reorder: false }),
    ...(choices.chance('no memory order', 0.25) && { memoryOrder: false }),
  }),
  refusals: {
    'PGSM capacity': /needs .* bytes of the PGSM/,
    'VSM capacity': /needs .* bytes of the VSM/,
    'bank capacity': /needs .* bytes of the bank/,
    'staged loops with bounds from data': /cannot stage the loops/,
    'lanes of the consumer': /runs in the lanes of its consumer/,
  },
};
