import { refusedExtension } from '../../../isa/simb/extensions.js';
import { ALL_LANES, type Operand } from '../../../isa/simb/instructions.js';
import { pesPerVault } from '../../../isa/simb/machine.js';
import type { Line, Program } from '../../../isa/simb/program.js';
import { refuseUnsupported } from '../../../support/unsupported.js';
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
      lines.push(...callFetch(lines.length, op));
      return;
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

/** Refuses a program that uses an extension which the machine does not have. */
export function checkExtensions({ lines }: Program, { code, machine }: Draft): void {
  if (machine.extensions) return;
  // The routine that fetches has no source of its own.
  const fetch = code.blocks.flatMap(({ instrs }) => instrs).find(({ op }) => op.mnemonic === 'fetch');
  const uses = lines.flatMap((line) => {
    const extension = line.kind === 'instruction' && refusedExtension(line.instruction, machine);
    return extension ? [{ ...extension, span: line.span ?? fetch?.span }] : [];
  });
  // An operation of comp comes first, since no narrower scope would let it pass.
  const use = uses.find(({ isCompOperation }) => isCompOperation) ?? uses[0];
  if (!use) return;
  const narrower = use.isCompOperation ? '' : 'refuse only operations of `comp` with `--set extensionScope=comp`, ';
  refuseUnsupported(`this needs ${use.description}, which Table I of the iPIM paper does not have`, {
    span: use.span,
    fix: `${narrower}remove \`--set extensions=false\``,
  });
}
