import type { CompileOptions } from '../../../src/index.js';
import type { Choices } from '../choices.js';
import type { Language, TargetProfile } from '../profile.js';
import { writeProgram } from '../program/index.js';
import type { LoopNest, NestLoop } from '../schedule/loop-nest.js';

const LANES = 4;

function someFactor(choices: Choices, name: string): number {
  return choices.chance(`odd ${name}`, 0.5) ? choices.int(name, 1, 19) : choices.pick(name, [4, 4, 8, 8, 16, 32]);
}

/** Makes the outermost parts of one or two variables parallel. Gives the innermost part of each. */
function distribute(choices: Choices, nest: LoopNest): NestLoop[] {
  const free = nest.loops.filter((loop) => !loop.isOrdered);
  const kind = choices.weighted('spread', { none: 3, ipim_tile: 9, tile: 1.5, split: 1.5, whole: 1.5 });
  if (kind === 'none' || free.length === 0) return [];
  const candidates = choices.chance('any dimensions', 0.3) ? choices.shuffled('dimensions', free) : free;
  const loops = candidates.slice(0, choices.pick('count', [1, 2, 2, 2]));
  const factors = loops.map((_, i) => someFactor(choices, `tile ${i}`));
  if (kind === 'ipim_tile') {
    const inner = nest.tile('ipim_tile', loops, factors);
    for (const loop of loops) loop.isMarked = true;
    return inner;
  }
  const split = (): NestLoop[] => loops.map((loop, i) => nest.split(loop, factors[i]));
  const inner =
    kind === 'whole' ? loops : kind === 'tile' && loops.length === 2 ? nest.tile('tile', loops, factors) : split();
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

function scheduleLoops(choices: Choices, nest: LoopNest, placement: 'root' | 'at'): void {
  const isRoot = placement === 'root';
  const spread = isRoot ? distribute(choices.part('parallel'), nest) : [];
  // A compute_at Func must agree with its consumer's lanes, which the compiler may be the one to choose.
  const isVector = choices.chance('vectorized', isRoot ? 0.5 : 0.04);
  const vector = isVector ? vectorize(choices.part('vector'), nest, spread) : undefined;
  const serial = (): NestLoop[] => nest.loops.filter((loop) => !loop.isMarked && loop.root !== vector);
  if (choices.chance('split', 0.3) && serial().length > 0) {
    for (const cut of choices.list('splits', 1, 2)) nest.split(cut.pick('loop', serial()), cut.int('factor', 1, 9));
  }
  if (choices.chance('reordered', 0.25)) nest.reorderSomehow(choices.part('reorder'));
  if (choices.chance('unrolled', 0.2)) nest.unrollSomehow(choices.part('unroll'), serial());
  if (isRoot && choices.chance('staged', spread.length > 0 ? 0.35 : 0.05)) {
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

const LANGUAGE: Language = {
  types: ['i32', 'i32', 'f32', 'f32', 'f32', 'f32', 'u8', 'i16', 'u16', 'i8', 'u32', 'bool'],
  features: ['gathers', 'reductions', 'scans', 'scatters', 'slices', 'transcendentals', 'where'],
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
    'lanes of the consumer': /runs in the lanes of its consumer/,
  },
};
