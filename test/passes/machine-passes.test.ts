import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { type MachineCode, type MachineInstr, newRegister } from '../../src/ir/machine.js';
import { snapshotOf, verifySameDataflow } from '../../src/ir/verify-machine.js';
import { allocateRegisters } from '../../src/passes/machine/allocate-registers.js';
import { chainAccesses, gatherAccesses } from '../../src/passes/machine/memory-order.js';
import { reorder } from '../../src/passes/machine/reorder.js';
import { spillToFit } from '../../src/passes/machine/spill.js';

type Op = { name: string; tied?: boolean };
const DRAM = { rowBytes: 64, column: 2, latency: 4, writeToRead: 12, rowSwitchAfterRead: 32, rowSwitchAfterWrite: 47 };

const cell = (object: number, at: number, write: boolean) => [
  { object, base: 0, first: 16 * at, last: 16 * at + 15, write, dram: 'stream' as const },
];
const instr = (name: string, def: number, uses: number[], more = {}): MachineInstr<Op> => ({
  op: { name },
  def,
  uses,
  latency: 5,
  ...more,
});

const step = fc.tuple(fc.constantFrom('load', 'load', 'add', 'add', 'update', 'store'), fc.nat(), fc.nat(), fc.nat(11));
const steps = fc.array(step, { maxLength: 40, size: 'max' });

/** Three blocks, of which the second is a loop. */
function codeOf(blocks: [string, number, number, number][][]): MachineCode<Op> {
  const code: MachineCode<Op> = { blocks: [], loops: [{ first: 1, last: 1, trips: 2 }], fileOf: [] };
  for (const block of blocks) {
    const instrs = [instr('constant', newRegister(code, 0), [], { repeatable: true })];
    const constants = code.blocks.map((earlier) => earlier.instrs[0].def).concat(instrs[0].def);
    for (const [name, a, b, at] of block) {
      const [x, y] = [a % code.fileOf.length, b % code.fileOf.length];
      if (name === 'load') instrs.push(instr(name, newRegister(code, 0), [], { memory: cell(1, at, false) }));
      else if (name === 'store') instrs.push(instr(name, -1, [x], { memory: cell(1, at, true) }));
      else if (name === 'add' || constants.includes(y)) instrs.push(instr('add', newRegister(code, 0), [x, y]));
      else instrs.push({ ...instr(name, y, [x, y]), op: { name, tied: true } });
    }
    code.blocks.push({ instrs: [...instrs, instr('end', -1, [], { barrier: true })] });
  }
  return code;
}

function compileTo(code: MachineCode<Op>, registers: number, policy: 'min' | 'max'): void {
  let slots = 0;
  const spiller = {
    newSlot: () => slots++,
    save: (slot: number, register: number) => instr('save', -1, [register], { memory: cell(0, slot, true) }),
    restore: (register: number, slot: number) => instr('restore', register, [], { memory: cell(0, slot, false) }),
  };
  gatherAccesses(code, 0, [registers], DRAM);
  expect(spillToFit(code, [registers], [[0, spiller]])).toBe(true);
  reorder(code, { dram: DRAM, alsoOrder: chainAccesses, registers: [registers] });
  allocateRegisters(code, [registers], policy);
  reorder(code, { dram: DRAM, alsoOrder: chainAccesses });
}

test('bursts, spills, reordering and allocation keep every value of random code', () => {
  const property = fc.property(
    fc.tuple(steps, steps, steps),
    fc.integer({ min: 4, max: 20 }),
    fc.constantFrom('min', 'max'),
    (blocks, registers, policy) => {
      const code = codeOf(blocks);
      const before = snapshotOf(code);
      compileTo(code, registers, policy as 'min' | 'max');
      verifySameDataflow(before, code);
      expect(Math.max(...code.blocks.flatMap((block) => block.instrs.map(({ def }) => def)))).toBeLessThan(registers);
    },
  );
  fc.assert(property, { seed: 1, numRuns: Number(process.env.RUNS ?? 400) });
});

test('reordering fills a latency with independent work', () => {
  const instrs = [instr('a', 0, []), instr('a2', 1, [0]), instr('b', 2, []), instr('b2', 3, [2])];
  const code: MachineCode<Op> = { blocks: [{ instrs }], loops: [], fileOf: [0, 0, 0, 0] };
  reorder(code, { dram: DRAM });
  expect(code.blocks[0].instrs.map(({ op }) => op.name)).toEqual(['a', 'b', 'a2', 'b2']);
});

describe('the checker catches', () => {
  const program = (): MachineCode<Op> => ({
    blocks: [
      { instrs: [instr('load', 0, [], { memory: cell(1, 0, false) })] },
      {
        instrs: [
          instr('use', 1, [0]),
          instr('next', 2, [1]),
          instr('store', -1, [2], { memory: cell(1, 1, true) }),
          instr('load', 3, [], { memory: cell(1, 1, false) }),
        ],
      },
    ],
    loops: [{ first: 1, last: 1, trips: 2 }],
    fileOf: [0, 0, 0, 0],
  });

  test.each<[string, (loop: MachineInstr<Op>[]) => void, RegExp]>([
    ['a wrong operand', (loop) => loop[2].uses.fill(1), /should see/],
    ['a use before its definition', (loop) => loop.unshift(...loop.splice(1, 1)), /reads no value/],
    ['a load that passes a store', (loop) => loop.push(...loop.splice(2, 1)), /changed places/],
    ['a register that the next iteration still needs', (loop) => Object.assign(loop[3], { def: 0 }), /should see/],
    ['a lost instruction', (loop) => loop.splice(2, 1), /should see/],
  ])('%s', (_, spoil, message) => {
    const code = program();
    const before = snapshotOf(code);
    verifySameDataflow(before, code);
    spoil(code.blocks[1].instrs);
    expect(() => verifySameDataflow(before, code)).toThrow(message);
  });
});
