import type { CompileOptions } from '../../../src/index.js';
import type { Choices } from '../choices.js';
import { FEATURES, type Language, type TargetProfile } from '../profile.js';
import { writeProgram } from '../program/index.js';
import type { LoopNest, NestLoop } from '../schedule/loop-nest.js';

function someFactor(choices: Choices, name: string): number {
  return choices.chance(`odd ${name}`, 0.5) ? choices.int(name, 1, 19) : choices.pick(name, [4, 8, 16, 32, 32]);
}

function scheduleLoops(choices: Choices, nest: LoopNest, placement: 'root' | 'at'): void {
  const free = (): NestLoop[] => nest.loops.filter((loop) => !loop.isOrdered && !loop.isMarked);
  const unmarked = (): NestLoop[] => nest.loops.filter((loop) => !loop.isMarked);
  if (choices.chance('tiled', 0.2) && free().length >= 2) {
    const loops = choices.shuffled('dimensions', free()).slice(0, 2);
    nest.tile('tile', loops, [someFactor(choices, 'width'), someFactor(choices, 'height')]);
  }
  if (choices.chance('split', 0.3)) {
    for (const cut of choices.list('splits', 1, 2)) nest.split(cut.pick('loop', nest.loops), someFactor(cut, 'factor'));
  }
  if (choices.chance('reordered', 0.25)) nest.reorderSomehow(choices.part('reorder'));
  if (choices.chance('vectorized', 0.5) && free().length > 0) {
    const loop = choices.chance('any dimension', 0.4) ? choices.pick('vector', free()) : free()[0];
    if (choices.chance('whole vector', 0.3)) nest.mark('vectorize', loop);
    else nest.markInnerPart('vectorize', loop, someFactor(choices, 'elements'));
  }
  if (placement === 'root' && choices.chance('parallel', 0.5)) {
    const loops = choices.chance('any loops', 0.4) ? choices.shuffled('spread', free()) : free().toReversed();
    for (const loop of loops.slice(0, choices.pick('count', [1, 1, 2]))) nest.mark('parallel', loop);
  }
  if (choices.chance('unrolled', 0.2)) nest.unrollSomehow(choices.part('unroll'), unmarked());
}

function machine(choices: Choices): Pick<CompileOptions, 'machine' | 'set'> {
  const set: Record<string, number | string | boolean> = {
    lanes: choices.chance('full', 0.1) ? 32 : choices.int('lanes', 1, choices.pick('most lanes', [4, 4, 32])),
  };
  if (choices.chance('across the cube', 0.3)) set.affinity = 'cube';
  if (choices.chance('few vectors', 0.2)) set.vectorRegisters = choices.pick('vectors', [8, 6, 4]);
  if (choices.chance('few scalars', 0.15)) set.scalarRegisters = choices.pick('scalars', [16, 12, 8]);
  if (choices.chance('few masks', 0.1)) set.maskRegisters = choices.pick('masks', [2, 1]);
  if (choices.chance('few ports', 0.1)) set.vectorPorts = 3;
  if (choices.chance('small buffer', 0.15)) set.bufferBundles = choices.pick('bundles', [256, 128, 64]);
  if (choices.chance('other latencies', 0.1)) {
    set.integerLatency = choices.int('integer latency', 1, 6);
    set.floatLatency = choices.int('float latency', 1, 12);
  }
  if (choices.chance('other port', 0.25)) set.portBytes = choices.pick('port bytes', [32, 16, 12, 4, 1]);
  if (choices.chance('other queue', 0.15)) {
    set.queueEntries = choices.pick('entries', [48, 7, 4]);
    set.queueEntryBytes = choices.pick('entry bytes', [32, 16, 8]);
  }
  if (choices.chance('slow division', 0.1)) set.divideCycles = choices.int('divide cycles', 2, 20);
  if (choices.chance('slow launch', 0.1)) {
    set.launchCycles = choices.int('launch cycles', 0, 300);
    set.loadsCode = choices.chance('code is loaded', 0.5);
  }
  if (choices.chance('other interconnect', 0.15)) {
    set['interconnect.sharedPaths'] = choices.chance('shared paths', 0.7);
    set['interconnect.packetBytes'] = choices.pick('packet bytes', [8, 16, 32]);
    set['interconnect.quadrantLatency'] = choices.pick('switch latency', [30, 61, 1]);
    set['interconnect.linkLatency'] = choices.pick('link latency', [16, 0]);
  }
  if (choices.chance('staggered refresh', 0.1)) set['dram.staggeredRefresh'] = true;
  return { ...(choices.chance('strict', 0.1) && { machine: 'amc-strict' }), set };
}

export const LANGUAGE: Language = {
  types: ['i32', 'i32', 'f32', 'f32', 'f64', 'f64', 'f64', 'u8', 'i16', 'u16', 'i8', 'u32', 'bool'],
  features: FEATURES,
  dynamic: 0.5,
  real: 'f32',
};

export const amc: TargetProfile = {
  target: 'amc',
  writeProgram: (choices) => writeProgram(choices, LANGUAGE),
  hasComputeAt: true,
  scheduleLoops,
  machine,
  switches: (choices) => ({
    ...(choices.chance('not pipelined', 0.25) && { pipeline: false }),
    ...(choices.chance('memory-unaware', 0.25) && { memoryAware: false }),
  }),
  refusals: { 'buffer capacity': /needs more than the buffer's/ },
};
