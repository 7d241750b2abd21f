import { INDENT, Listing, type PrintedKernel } from '../printing.js';
import { printImmediate } from './immediates.js';
import { impliedStride, impliesVector, registerName, sourceType } from './operands.js';
import type { AluInstruction, Branch, Kernel, MemoryInstruction, Register } from './program.js';

export function printKernel({ title, lanes, bundles }: Kernel): PrintedKernel {
  const listing = new Listing(title);
  const targets = new Set(bundles.flatMap(({ branch }) => (branch && 'to' in branch ? [branch.to] : [])));
  listing.add(`.lanes ${lanes}`);
  listing.add('');
  for (const [at, { repeat, alu, memory, branch, comment }] of bundles.entries()) {
    if (comment !== undefined) listing.comment(comment);
    if (targets.has(at)) listing.add(`${labelOf(at)}:`);
    listing.add(
      typeof repeat === 'number' ? `bundle${repeat === 1 ? '' : ` x${repeat}`}` : `bundle ${registerName(repeat)}`,
    );
    for (const [slice, part] of alu.entries())
      if (part) listing.add(`${INDENT}alu${slice} ${printAlu(part)}`, part.span);
    for (const [slice, part] of memory.entries())
      if (part) listing.add(`${INDENT}mem${slice} ${printMemory(part)}`, part.span);
    if (branch) listing.add(INDENT + printBranch(branch));
  }
  if (targets.has(bundles.length)) listing.add(`${labelOf(bundles.length)}:`);
  return listing.finish();
}

function printAlu(instruction: AluInstruction): string {
  const { op, type, from, to, sources, first } = instruction;
  const operands = sources.map((source, at) =>
    source.kind === 'register'
      ? printRead(source.register, source.element)
      : printImmediate(source.value, sourceType(instruction, at)),
  );
  const mnemonic = `${op}.${type}${from ? `.${from}` : ''}`;
  return `${mnemonic} ${[registerName(to), ...operands].join(', ')}${printFirst(first, impliesVector(to))}`;
}

function printMemory(instruction: MemoryInstruction): string {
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
