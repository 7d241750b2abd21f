import { expect, test } from 'vitest';
import { assembleKernel } from '../../../src/isa/amc/assemble.js';
import { type Diagnostic, PimcError } from '../../../src/support/diagnostic.js';
import { resolveAmcMachine } from '../../helpers/machines.js';

const { machine } = resolveAmcMachine(undefined, { lanes: 8, bufferBundles: 16 });

function diagnose(text: string): readonly Diagnostic[] {
  try {
    assembleKernel(text, 'k.asm', machine);
    return [];
  } catch (error) {
    if (error instanceof PimcError) return error.diagnostics;
    throw error;
  }
}

test.for([
  ['.lanes 9', '9', 'from 1 to 8'],
  ['bundle x33', '33', 'from 1 to 32'],
  ['bundle 4', '4', 'expected a repeat count'],
  ['alu4 lane.i32 s0.0', 'alu4', 'expected `bundle`, a unit or a branch'],
  ['alu0 ad.f32 v0.0, v0.1, v0.2', 'ad', 'expected an operation'],
  ['alu0 add v0.0, v0.1, v0.2', 'add', 'takes one type'],
  ['alu0 add.f16 v0.0, v0.1, v0.2', 'f16', 'expected a type'],
  ['alu0 cast.f32 v0.0, v0.1', 'cast.f32', 'then of its source'],
  ['alu0 sqrt.i32 v0.0, v0.1', 'i32', 'no `sqrt` on i32'],
  ['alu0 add.f32 v0.0, v0.1', 'alu0 add.f32 v0.0, v0.1', 'source 2 of `add`'],
  ['alu0 neg.f32 v0.0, v0.1, v0.2', 'v0.2', 'unexpected'],
  ['alu0 mov.f32 v1.0, v0.1', 'v1.0', 'cannot write a register of slice 1'],
  ['alu0 mov.f32 v0.0, s1.1', 's1.1', 'cannot read a scalar of slice 1'],
  ['alu0 mov.f32 v0.0, v4.1', 'v4.1', 'no slice 4'],
  ['alu0 mov.f32 v0.16, 0', 'v0.16', 'only 16 vector registers'],
  ['alu0 mov.bool m0.4, 0', 'm0.4', 'only 4 mask registers'],
  ['alu0 mov.f32 s0.0, v0.1', 'v0.1', 'cannot read a whole vector'],
  ['alu0 mov.f32 s0.0, v0.1[32]', '32', 'from 0 to 31'],
  ['alu0 mov.f32 s0.0, s0.1[3]', '[3]', 'only a vector'],
  ['alu0 mov.f32 s0.0, 1 @0', '@0', 'runs once'],
  ['alu0 mov.f32 v0.0, 1 @25', '@25', '8 repeats from element 25'],
  ['alu0 add.i32 s0.0, 1, 2', '2', 'at most one immediate'],
  ['alu0 mov.u8 s0.0, 256', '256', 'from 0 to 255'],
  ['alu0 mov.f32 s0.0, 1e39', '1e39', 'too large'],
  ['mem0 load.f32 m0.0, [0]', 'm0.0', 'vector or scalar register'],
  ['mem0 load.f32 v1.0, [0]', 'v1.0', 'cannot write'],
  ['mem0 load.f32 v0.0, [s1.0]', 's1.0', 'cannot read'],
  ['mem0 load.f32 v0.0, [s0.0 4]', '[s0.0 4]', 'not an address'],
  ['mem0 load.f32 v0.0, []', '[]', 'not an address'],
  ['mem0 load.f32 v0.0, [0] mask m0.0', 'm0.0', 'a load has no mask'],
  ['mem0 load.f32 s0.0, [0] index v0.0', 'v0.0', 'no `index`'],
  ['mem0 load.f32 v0.0, [0] advance 4', 'mem0 load.f32 v0.0, [0] advance 4', 'no base'],
  ['mem0 load.f32 v0.0, [0] stride 4 stride 8', 'stride', 'given twice'],
  ['mem0 store.f32 [0], v1.0 mask s0.0', 's0.0', 'masked by a mask'],
  ['mem0 store.f32 [0], v1.0 mask m1.0', 'm1.0', 'cannot read a mask'],
  ['count c16, 2', 'c16', 'expected a counter'],
  ['count c0, 0', '0', 'from 1 to'],
  ['jump nowhere', 'nowhere', 'unknown label'],
  ['top:', 'top', 'defined twice'],
])('`%s` is refused', ([line, blamed, cause]) => {
  const diagnostics = diagnose(`top:\nbundle x8\n${line}`);
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining(cause), span: { line: 3 } }]);
  const { column = 1, length = 0 } = diagnostics[0].span ?? {};
  expect(line.slice(column - 1, column - 1 + length)).toBe(blamed);
});

test('a bundle has one instruction for each unit, and a label ends it', () => {
  const lines = ['bundle', 'alu0 lane.i32 s0.0', 'alu0 lane.i32 s0.1', 'halt', 'halt', 'end:', 'halt'];
  expect(diagnose(lines.join('\n')).map(({ span, message }) => `${span?.line}: ${message}`)).toEqual([
    '3: this bundle already has an instruction for `alu0`',
    '5: this bundle already has a branch',
    '7: this line is in no bundle',
  ]);
});

test('the first bundle beyond the buffer is blamed, once', () => {
  expect(diagnose('bundle\n'.repeat(16))).toEqual([]);
  expect(diagnose('bundle\n'.repeat(20))).toMatchObject([{ span: { line: 17 }, help: expect.stringMatching(/split/) }]);
});
