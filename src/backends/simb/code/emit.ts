import { ALL_LANES, type Operand, operationSpec } from '../../../isa/simb/instructions.js';
import { pesPerVault } from '../../../isa/simb/machine.js';
import type { Line, Program } from '../../../isa/simb/program.js';
import { refuse } from '../../../support/diagnostic.js';
import type { Draft } from './draft.js';
import { callFetch } from './fetch.js';
import { type Instr, RESULT } from './op.js';

const FILES = ['d', 'a', 'c'] as const;

/** `numberOf` gives a register's number within its file. */
export function emitProgram(draft: Draft, numberOf: (register: number, file: number) => number): Program {
  const { code, machine } = draft;
  const allPes = 2 ** pesPerVault(machine) - 1;
  const registers = code.fileOf.map(
    (file, register): Operand => ({ kind: FILES[file], value: numberOf(register, file) }),
  );
  const lines: Line[] = [...(draft.fetchRoutine ?? [])];
  const emit = ({ op, def, uses, span }: Instr): void => {
    const { mnemonic, operation, scalarLane } = op;
    if (mnemonic === 'fetch') {
      lines.push(...callFetch(lines.length));
      return;
    }
    if (!machine.extensions && mnemonic === 'comp' && operation && operationSpec(operation).extension) {
      refuse(`this needs \`comp ${operation}\`, which Table I of the iPIM paper does not have`, {
        span,
        help: 'remove `--set extensions=false`, or give the Func `compute_on_host()`',
      });
    }
    const operands = new Array<Operand>(op.operands.length);
    for (let i = 0; i < operands.length; i++) {
      const operand = op.operands[i];
      operands[i] = typeof operand === 'number' ? registers[operand === RESULT ? def : uses[operand]] : operand;
    }
    const lanes = op.lanes === ALL_LANES ? undefined : op.lanes;
    const pes = op.pes === allPes ? undefined : op.pes;
    lines.push({ kind: 'instruction', instruction: { mnemonic, operation, operands, scalarLane, lanes, pes }, span });
  };
  for (const block of code.blocks) {
    if (block.label) lines.push({ kind: 'label', name: block.label });
    block.instrs.forEach(emit);
  }
  return { data: draft.data, lines };
}
