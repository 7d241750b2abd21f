import { expect, test } from 'vitest';
import { assembleKernel } from '../../../src/isa/hbm-pim/assemble.js';
import { decodeInstruction, encodeInstruction, encodeKernel } from '../../../src/isa/hbm-pim/encode.js';
import { INSTRUCTIONS, PLACES, type Place } from '../../../src/isa/hbm-pim/instructions.js';
import { isRegister, type Operation, operandProblem } from '../../../src/isa/hbm-pim/operands.js';
import { printInstruction, printKernel } from '../../../src/isa/hbm-pim/print.js';
import { resolveHbmPimMachine } from '../../helpers/machines.js';

const plain = resolveHbmPimMachine().machine;
const rich = resolveHbmPimMachine('hbm-pim-2x', { twoBanks: true, srw: true }).machine;

function formsOf(mnemonic: Operation['mnemonic'], machine = plain): Operation[] {
  let lists: Place[][] = [[]];
  for (const _ of INSTRUCTIONS[mnemonic].operands)
    lists = lists.flatMap((list) => PLACES.map((place) => [...list, place]));
  const operandsOf = (list: Place[]) =>
    list.map((place, at) => (isRegister(place) ? { place, index: [15, 9, 6, 6][at] } : { place }));
  return lists
    .map((list) => ({ mnemonic, operands: operandsOf(list), aligned: false }))
    .filter((form) => !operandProblem(form, machine));
}

test("the operand rules give the counts of the paper's Table II", () => {
  expect((['MUL', 'ADD', 'MAC', 'MAD'] as const).map((mnemonic) => formsOf(mnemonic).length)).toEqual([32, 40, 14, 28]);
});

test.each(['MOV', 'FILL', 'ADD', 'MUL', 'MAC', 'MAD'] as const)('every %s survives text and bits', (mnemonic) => {
  for (const form of formsOf(mnemonic, rich)) {
    const aligned = { ...form, aligned: true, operands: form.operands.map(({ place }) => ({ place })) };
    for (const instruction of [form, aligned]) {
      expect(decodeInstruction(encodeInstruction(instruction))).toEqual(instruction);
      const { microkernels } = assembleKernel(`.microkernel m\n${printInstruction(instruction)}`, 'k.asm', rich);
      expect(microkernels[0].words[0].instruction).toEqual(instruction);
    }
  }
});

const TEXT = `.channels 3

.microkernel m
  MAC GRF_B[1], GRF_A[2], SRF_M[3]                 ; 0xa2200123
  MOV.relu.aligned ODD_BANK, GRF_B                 ; 0x46409000
  NOP 5                                            ; 0x00000005
  JUMP 3, 2047                                     ; 0x10001fff
  EXIT                                             ; 0x20000000

.commands
  mode AB
  set odd CRF[0] x2 = microkernel m 0
  set even SRF_M[0] = param "a b;c"
  set even GRF_B[1] x3 = -0
  fence
  loop i x4
    loop x x2
      RD even both [64 + 8*i - 1*x] x8
      WR odd [0] = feed output:y [3 + 2*x]
    end
    orderlight
  end
`;

test('a kernel prints as it was read, and encodes little-endian', () => {
  const kernel = assembleKernel(TEXT, 'k.asm', rich);
  const { text, spans } = printKernel(kernel);
  expect(text).toBe(TEXT);
  expect(spans.map(({ line }) => line)).toEqual(spans.map(({ span }) => span.line));
  expect([...encodeKernel(kernel).subarray(0, 4)]).toEqual([0x23, 0x01, 0x20, 0xa2]);
});

test.each([
  ['.microkernel m\nMAC GRF_A[0], GRF_B[0], ODD_BANK', /destination of MAC cannot be GRF_A.*k.asm:2:5/s],
  ['.microkernel m\nADD GRF_A[0], EVEN_BANK, ODD_BANK', /bank twice.*hbm-pim-2ba/s],
  ['.microkernel m\nMUL GRF_A[0], EVEN_BANK, HOST', /hbm-pim-srw/],
  ['.microkernel m\nMAD GRF_A[0], EVEN_BANK, SRF_M[1], SRF_A[2]', /share one index/],
  ['.microkernel m\nFILL GRF_A[8], EVEN_BANK\nMULL\nEXIT 1', /from 0 to 7.*did you mean `MUL`.*unexpected `1`/s],
  ['.microkernel m\nFILL.aligned GRF_A[0], EVEN_BANK', /from the command's address/],
  ['.microkernel m\nNOP 1\nJUMP 2, 1', /past the first word/],
  [`.microkernel m${'\nNOP 1'.repeat(33)}`, /holds only 32 words/],
  ['.commands\nloop i x2\nRD even [j]', /no `end`.*counts `j`/s],
  ['.commands\nset odd CRF = microkernel m 0', /no microkernel `m`/],
  ['.commands\nset odd GRF_A[6] x3 = 0', /from 1 to 2/],
  ['.commands\nset odd PIM_OP_MODE = 2', /0 or 1/],
  ['.commands\nRD odd both [0]', /one parity at a time/],
  ['.channels 65', /from 1 to 64/],
  ['RD odd [0]', /in no section/],
])('refuses %j', (text, message) => {
  expect(() => assembleKernel(text, 'k.asm', plain)).toThrow(message);
});

test.each([
  [{ grfEntries: 6 }, /power of two/],
  [{ crfWords: 20 }, /multiple of 8/],
  [{ 'dram.tREFI': 360 }, /too little time/],
])('refuses the machine %o', (set, message) => {
  expect(() => resolveHbmPimMachine(undefined, set)).toThrow(message);
});
