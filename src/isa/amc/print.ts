import type { Span } from '../../support/span.js';
import { commentLines, type PrintedKernel } from '../assembly.js';
import { printImmediate } from './immediates.js';
import { impliedStride, impliesVector, registerName, sourceType } from './operands.js';
import type { AluInstruction, Branch, Kernel, MemoryInstruction, Register } from './program.js';

const INDENT = '  ';

export function printKernel({ title, lanes, bundles }: Kernel): PrintedKernel {
  const lines = title === undefined ? [] : commentLines(title, '');
  const spans: PrintedKernel['spans'] = [];
  const add = (text: string, span?: Span): void => {
    lines.push(INDENT + text);
    if (span) spans.push({ line: lines.length, span });
  };
  const targets = new Set(bundles.flatMap(({ branch }) => (branch && 'to' in branch ? [branch.to] : [])));
  lines.push(`.lanes ${lanes}`, '');
  for (const [at, { repeat, alu, memory, branch, comment }] of bundles.entries()) {
    if (comment !== undefined) lines.push(...commentLines(comment, ''));
    if (targets.has(at)) lines.push(`${labelOf(at)}:`);
    lines.push(
      typeof repeat === 'number' ? `bundle${repeat === 1 ? '' : ` x${repeat}`}` : `bundle ${registerName(repeat)}`,
    );
    for (const [slice, part] of alu.entries()) if (part) add(`alu${slice} ${printAlu(part)}`, part.span);
    for (const [slice, part] of memory.entries()) if (part) add(`mem${slice} ${printMemory(part)}`, part.span);
    if (branch) add(printBranch(branch));
  }
  if (targets.has(bundles.length)) lines.push(`${labelOf(bundles.length)}:`);
  return { text: `${lines.join('\n')}\n`, spans };
}

export function printAlu(instruction: AluInstruction): string {
  const { op, type, from, to, sources, first } = instruction;
  const operands = sources.map((source, at) =>
    source.kind === 'register'
      ? printRead(source.register, source.element)
      : printImmediate(source.value, sourceType(instruction, at)),
  );
  const mnemonic = `${op}.${type}${from ? `.${from}` : ''}`;
  return `${mnemonic} ${[registerName(to), ...operands].join(', ')}${printFirst(first, impliesVector(to))}`;
}

export function printMemory(instruction: MemoryInstruction): string {
  const { op, type, data, element, base, offset, stride, index, mask, advance, first } = instruction;
  const displacement = offset === 0 ? '' : ` ${offset < 0 ? '-' : '+'} ${Math.abs(offset)}`;
  const address = `[${base ? registerName(base) + displacement : offset}]`;
  const value = printRead(data, element);
  return [
    `${op}.${type} ${op === 'load' ? `${value}, ${address}` : `${address}, ${value}`}`,
    stride === impliedStride(instruction) ? '' : ` stride ${stride}`,
    index ? ` index ${registerName(index)}` : '',
    mask ? ` mask ${registerName(mask)}` : '',
    advance === undefined ? '' : ` advance ${advance}`,
    printFirst(first, impliesVector(data, element)),
  ].join('');
}

function printBranch(branch: Branch): string {
  switch (branch.op) {
    case 'count':
      return `count c${branch.counter}, ${branch.value}`;
    case 'loop':
      return `loop c${branch.counter}, ${labelOf(branch.to)}`;
    case 'jump':
      return `jump ${labelOf(branch.to)}${branch.condition ? ` if ${registerName(branch.condition)}` : ''}`;
    case 'halt':
      return 'halt';
  }
}

const labelOf = (bundle: number): string => `L${bundle}`;

const printRead = (register: Register, element?: number): string =>
  `${registerName(register)}${element === undefined ? '' : `[${element}]`}`;

const printFirst = (first: number | undefined, isImplied: boolean): string =>
  first === undefined || (first === 0 && isImplied) ? '' : ` @${first}`;
