/** Runs vector IR in order, for the operations that the random kernels use. */
import type { Access, Compute, Node, Operand, Value } from '../../../../src/backends/amc/vector/vector-ir.js';
import type { AluOp } from '../../../../src/isa/amc/instructions.js';
import { upTo } from '../../../../src/support/integers.js';
import { present } from '../../../../src/support/invariant.js';

const RULES: Partial<Record<AluOp, (a: number, b: number, c: number) => number>> = {
  mov: (a) => a,
  cast: (a) => a,
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  and: (a, b) => a & b,
  xor: (a, b) => a ^ b,
  lt: (a, b) => Number(a < b),
  select: (a, b, c) => (a ? b : c),
};

export function interpret(nodes: readonly Node[], memory: DataView): void {
  const values = new Map<number, number[]>();
  const at = (value: Value, e: number): number =>
    present(values.get(value.id), 'value')[value.file === 'scalar' ? 0 : e];
  const read = (operand: Operand, e: number): number =>
    operand.kind === 'immediate' ? operand.value : at(operand.value, operand.element ?? e);

  function compute({ op, result, sources }: Compute): void {
    const elements = upTo(result.length).map((e) => {
      const [a, b, c] = sources.map((source) => read(source, e));
      const exact = present(RULES[op], op)(a, b, c);
      return result.type === 'i32' ? exact | 0 : exact;
    });
    values.set(result.id, elements);
  }

  function access(node: Access, trip: number): void {
    const { kind, type, length = 1, data, element, base, offset, stride, advance, index, mask } = node;
    const start = (base ? at(base, 0) : 0) + offset + trip * advance;
    const addresses = upTo(length).map((e) => start + e * stride + (index ? at(index, e) : 0));
    if (kind === 'load') {
      values.set(
        data.id,
        addresses.map((address) => memory[type === 'f64' ? 'getFloat64' : 'getInt32'](address, true)),
      );
      return;
    }
    addresses.forEach((address, e) => {
      if (!mask || at(mask, e))
        memory[type === 'f64' ? 'setFloat64' : 'setInt32'](address, at(data, element ?? e), true);
    });
  }

  function run(body: readonly Node[], trip: number): void {
    for (const node of body) {
      if (node.kind === 'compute') compute(node);
      else if (node.kind !== 'loop') access(node, trip);
      else {
        for (const { value, initial } of node.carried)
          values.set(
            value.id,
            upTo(value.length).map((e) => read(initial, e)),
          );
        for (let inner = 0; inner < node.count; inner++) {
          run(node.body, inner);
          for (const { value, next } of node.carried) values.set(value.id, present(values.get(next.id), 'next'));
        }
      }
    }
  }
  run(nodes, 0);
}
