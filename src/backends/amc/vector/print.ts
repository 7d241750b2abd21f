/** Tilings and vector operations as `--emit ir` and a kernel's title show them. */

import { writtenName } from '../../../ir/directives.js';
import type { Tiling } from '../nest/tiling.js';
import type { Node, Operand, Value } from './vector-ir.js';

export function printTiling(tiling: Tiling): string {
  const cuts = tiling.map(({ dim, length, copies, trips, lanes }) => {
    const factors = Object.entries({ elements: length, copies, trips, lanes }).filter(([, count]) => count > 1);
    return `${writtenName(dim.name)} in ${factors.map(([what, count]) => `${count} ${what}`).join(' x ') || '1 point'}`;
  });
  return cuts.join('; ') || 'in one lane';
}

const printValue = ({ file, id }: Value): string => `${file[0]}${id}`;

const printOperand = (operand: Operand): string =>
  operand.kind === 'immediate'
    ? String(operand.value)
    : printValue(operand.value) + (operand.element === undefined ? '' : `[${operand.element}]`);

export function printNodes(nodes: readonly Node[], indent = '  '): string {
  const lines = nodes.map((node) => {
    if (node.kind === 'compute')
      return `${printValue(node.result)} = ${node.op}.${node.type} ${node.sources.map(printOperand).join(', ')}`;
    if (node.kind === 'loop') {
      const carried = node.carried.map(
        ({ value, initial, next }) => `, ${printValue(value)} = ${printOperand(initial)} then ${printValue(next)}`,
      );
      const trips = node.test ? `while ${printValue(node.test)}` : `x${node.count}`;
      const head = node.skip ? `unless ${printValue(node.skip)}` : `loop ${node.name} ${trips}`;
      return `${head}${carried.join('')}\n${printNodes(node.body, `${indent}  `)}`;
    }
    const { kind, type, data, element, base, offset, stride, advance, index, mask } = node;
    const parts = [
      base && printValue(base),
      offset,
      stride && `${stride} * element`,
      advance && `${advance} * trip`,
      index && printValue(index),
    ];
    const address = parts.filter(Boolean).join(' + ') || '0';
    return `${kind}.${type} ${printOperand({ kind: 'value', value: data, element })}, [${address}]${mask ? ` if ${printValue(mask)}` : ''}`;
  });
  return lines.map((line) => indent + line).join('\n');
}
