import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Setting } from '../../../src/isa/parameters.js';
import { assembleKernel } from '../../../src/isa/simb/assemble.js';
import { linkedInstructions } from '../../../src/isa/simb/operands.js';
import { printKernel } from '../../../src/isa/simb/print.js';
import type { Kernel } from '../../../src/isa/simb/program.js';
import { resolveSimbMachine } from '../../helpers/machines.js';
import { failureOf } from '../../runtime-sim/simb/harness.js';
import { kernels, machine, withoutSpans } from './kernels.js';

const assemble = (text: string, set?: Record<string, Setting>) =>
  assembleKernel(text, 'k.asm', resolveSimbMachine(undefined, set).machine);

describe('printing', () => {
  it('is read back by the assembler', () => {
    const property = fc.property(kernels, (kernel) => {
      expect(withoutSpans(assembleKernel(printKernel(kernel).text, 'k.asm', machine))).toEqual(kernel);
    });
    fc.assert(property, { seed: 7, numRuns: 150 });
  });

  it('keeps the documented syntax', () => {
    const text = `.vaults 0-3, 16
.word 0x10, 0x1, 0xffffffff
top:
  comp add.i32 d3, d1, d2.0
  comp sqrt.f32 d3, d1
  calc_arf add.i32 a5, a4, a6
  st_rf [0x400], d1
  rd_pgsm d2, [-0x4] lanes=0b0110 pes=0x91111111
  mov_arf a4, d1.2
  mov_drf d1.2, a4
  seti_vsm [c6], -7
  req c4, c5, 3, 0, [c6], [0x100]
  cjump c2, c3
`;
    expect(printKernel(assemble(text)).text).toBe(text);
  });

  it('gives the line of each span, past titles, comments and long data', () => {
    const span = { file: 'p.pim', line: 9, column: 2, length: 1, lineText: '' };
    const operands = [
      { kind: 'c', value: 2 },
      { kind: 'label', name: 'end' },
    ] as const;
    const lines = [
      { kind: 'comment', text: 'two\nlines' },
      { kind: 'instruction', instruction: { mnemonic: 'seti_crf', operands }, span },
      { kind: 'label', name: 'end' },
    ] as const;
    const kernel: Kernel = {
      title: 'a title',
      programs: [{ data: [{ address: 0, words: Array(9).fill(1), comment: 'ones' }], lines }],
    };
    const { text, spans } = printKernel(kernel);
    expect(spans).toEqual([{ line: 8, span }]);
    expect(text.split('\n').slice(4, 8)).toEqual(['.word 0x20, 0x1', '  ; two', '  ; lines', '  seti_crf c2, end']);
  });
});

describe('assembling', () => {
  it("resolves each program's own labels, and gives spans", () => {
    const { programs } = assemble(
      '.vaults 0\nseti_crf c2, x\nx:\n.vaults 1\r\nx: sync 0\n  seti_crf c2, x ; again\nseti_crf c2, x',
    );
    const [first, second] = programs.map(linkedInstructions);
    expect([first[0], second[1], second[2]].map(({ instruction }) => instruction.operands[1])).toEqual(
      [1, 0, 0].map((value) => ({ kind: 'immediate', value })),
    );
    expect(second[1].span).toMatchObject({ file: 'k.asm', line: 6, column: 3, length: 14 });
  });

  it('reads floats and signed numbers as words', () => {
    const { words } = assemble('.word 0, 1.0, -.5, 1e3, -1, 0b11, 0x1e3').programs[0].data[0];
    expect(words).toEqual([0x3f800000, 0xbf000000, 0x447a0000, 0xffffffff, 3, 0x1e3]);
  });

  it.each<[string, string, Record<string, Setting>?]>([
    ['ld_fr d0, [0]', 'did you mean `ld_rf`?'],
    ['mul.f32 d0, d0, d0', 'write `comp mul.f32`'],
    ['comp mul d0, d0, d0', 'mul.f32 or mul.i32'],
    ['comp mull.f32 d0, d0, d0', 'did you mean `mul.f32`?'],
    ['comp', 'lacks its operation'],
    ['calc_arf add.f32 a4, a4, a4', 'has no operation `add.f32`'],
    ['comp add.f32 d0, d1', 'lacks its `src2` operand'],
    ['comp sqrt.f32 d0, d1, d2', 'too many operands'],
    ['comp add.f32 d0, a1, d2', 'must be a data register'],
    ['comp add.f32 d0, d1, d2.4', 'a lane must be from 0 to 3'],
    ['comp add.f32 d64, d1, d2', 'the last is d63'],
    ['comp min.f32 d0, d1, d2', 'is an extension', { extensions: false }],
    ['mov_arf a4, d0', 'needs a lane'],
    ['mov_arf a3, d0.0', '`a3` holds the cube number, and is read-only'],
    ['seti_crf c0, 1', '`c0` holds the vault number'],
    ['seti_crf c2, 0x100000000', 'a 32-bit word must be from'],
    ['ld_rf d0, a4', 'goes in brackets'],
    ['ld_rf d0, [a4 + 16]', 'no offset'],
    ['ld_rf d0, [-16]', 'must be from 0 to'],
    ['ld_rf d0, [c4]', 'must be an address register'],
    ['st_rf [0], d0 lanes=1', 'takes no `lanes=` mask'],
    ['sync 0 pes=1', 'takes no `pes=` mask'],
    ['ld_rf d0, [0] lane=1', 'did you mean `lanes`?'],
    ['ld_rf d0, [0] lanes=16', 'beyond the 4 lanes'],
    ['ld_rf d0, [0] pes=0x10', 'beyond the 4 PEs', { groups: 1 }],
    ['ld_rf d0, [0] pes=0', 'selects nothing'],
    ['ld_rf d0, [0] pes=1 pes=1', 'given twice'],
    ['loop:\nseti_crf c2, lop', 'did you mean `loop`?'],
    ['x:\nx:', 'defined twice'],
    ['c2:', 'cannot be a label'],
    ['.vault 0', 'did you mean `.vaults`?'],
    ['.vaults', 'names no vault'],
    ['.vaults 128', 'from 0 to 127'],
    ['.vaults 0-3\n.vaults 5, 2', 'vault 2 is named twice'],
    ['sync 0\n.vaults 7', 'vault 7 is named twice'],
    ['.word 2, 0', 'a multiple of 4'],
    ['.word 0', 'needs an address and a value'],
    ['.word 0, 1e39', 'too large for an f32'],
    ['.word 8176, 1\nsync 0', '16 bytes of code and 8180 of data do not fit', { vsmBytes: 8192 }],
  ])('refuses %j', (text, message, set) => {
    expect(failureOf(() => assemble(text, set)).message).toContain(message);
  });

  it('reports several mistakes in order, each under its token', () => {
    const { diagnostics } = failureOf(() => assemble('seti_crf c2, nowhere\n  ld_rf d0, [ a99 ]\nsink 1'));
    expect(diagnostics.map(({ span }) => [span?.line, span?.column, span?.length])).toEqual([
      [1, 1, 20],
      [2, 15, 3],
      [3, 1, 4],
    ]);
    expect(failureOf(() => assemble('what\n'.repeat(25))).diagnostics.at(-1)?.message).toBe('and 5 more in k.asm');
  });
});
