import { INDENT, Listing, type PrintedKernel } from '../printing.js';
import { encodeInstruction } from './encode.js';
import type { Instruction } from './instructions.js';
import { indexField, isRegister } from './operands.js';
import type { Affine, Command, Data, Kernel } from './program.js';

const COMMENT_COLUMN = 50;

export function printKernel(kernel: Kernel): PrintedKernel {
  const listing = new Listing(kernel.title);
  const addCommands = (commands: readonly Command[], indent: string): void => {
    for (const command of commands) {
      listing.add(indent + printCommand(command), command.span);
      if (command.kind !== 'loop') continue;
      addCommands(command.body, indent + INDENT);
      listing.add(`${indent}end`);
    }
  };
  listing.add(`.channels ${kernel.channels}`);
  for (const { name, words } of kernel.microkernels) {
    listing.add('');
    listing.add(`.microkernel ${printName(name)}`);
    for (const { instruction, span } of words) {
      const hex = encodeInstruction(instruction).toString(16).padStart(8, '0');
      listing.add(`${(INDENT + printInstruction(instruction)).padEnd(COMMENT_COLUMN)} ; 0x${hex}`, span);
    }
  }
  listing.add('');
  listing.add('.commands');
  addCommands(kernel.commands, INDENT);
  return listing.finish();
}

export function printInstruction(instruction: Instruction): string {
  switch (instruction.mnemonic) {
    case 'EXIT':
      return 'EXIT';
    case 'NOP':
      return `NOP ${instruction.count}`;
    case 'JUMP':
      return `JUMP ${instruction.back}, ${instruction.count}`;
    default: {
      const { mnemonic, operands, aligned, relu } = instruction;
      const printed = operands.map(({ place }, at) =>
        aligned || !isRegister(place) ? place : `${place}[${indexField(instruction, at)}]`,
      );
      return `${mnemonic}${relu ? '.relu' : ''}${aligned ? '.aligned' : ''} ${printed.join(', ')}`;
    }
  }
}

/** Of a loop, only its first line. */
function printCommand(command: Command): string {
  switch (command.kind) {
    case 'fence':
    case 'orderlight':
      return command.kind;
    case 'mode':
      return `mode ${command.mode}`;
    case 'loop':
      return `loop ${command.counter} x${command.count}`;
    case 'set':
      return `set ${command.parity} ${command.register}[${command.index}]${printBurst(command)}`;
    default:
      return `${command.kind} ${command.parity}${command.both ? ' both' : ''} ${printAffine(command.address)}${printBurst(command)}`;
  }
}

const printBurst = ({ count, data }: { count: number; data?: Data }): string =>
  `${count === 1 ? '' : ` x${count}`}${data ? ` = ${printData(data)}` : ''}`;

function printData(data: Data): string {
  switch (data.kind) {
    case 'constant':
      return Object.is(data.value, -0) ? '-0' : String(data.value);
    case 'param':
      return `param ${printName(data.name)}`;
    case 'feed':
      return `feed ${printName(data.name)} ${printAffine(data.index)}`;
    case 'microkernel':
      return `microkernel ${printName(data.name)} ${data.part}`;
  }
}

function printAffine({ constant, steps }: Affine): string {
  const terms = Object.entries(steps).map(([counter, step]) => ` ${step < 0 ? '-' : '+'} ${Math.abs(step)}*${counter}`);
  return `[${constant}${terms.join('')}]`;
}

const printName = (name: string): string => (/^[\w.$:#@-]+$/.test(name) ? name : JSON.stringify(name));
