/**
 * From the vector IR to blocks. A carried value shares a register with its next and its initial value where it can.
 *
 *   loop, s = 0 then t: t = s + a   →   %s = 0; loop: %s = %s + a
 */
import { getOrInsert } from '../../../support/collections.js';
import type { Access, Carried, Compute, Loop, Node, Operand, Value } from '../vector/vector-ir.js';
import {
  type Block,
  compute,
  type Operation,
  operation,
  type Read,
  type Region,
  read,
  type Virtual,
  type Virtuals,
} from './code.js';

const valuesIn = (operands: readonly Operand[]): Value[] =>
  operands.flatMap((operand) => (operand.kind === 'value' ? [operand.value] : []));

function usesOf(node: Node): Value[] {
  if (node.kind === 'compute') return valuesIn(node.sources);
  if (node.kind === 'loop') {
    const { carried, body } = node;
    return [...valuesIn(carried.map((c) => c.initial)), ...body.flatMap(usesOf), ...carried.map((c) => c.next)];
  }
  const used = [node.kind === 'store' ? node.data : undefined, node.base, node.index, node.mask];
  return used.filter((value) => value !== undefined);
}

function resultsOf(node: Node): Value[] {
  if (node.kind === 'loop') return node.carried.map((carried) => carried.value);
  if (node.kind === 'compute') return [node.result];
  return node.kind === 'load' ? [node.data] : [];
}

const isAlike = (a: Value, b: Value): boolean => a.file === b.file && a.length === b.length;

/** The carried values whose `next` can overwrite them, since nothing reads them after it is made. */
function updatedInPlace({ carried, body }: Loop): Carried[] {
  const madeAt = new Map<number, number>();
  const lastUse = new Map<number, number>();
  body.forEach((node, position) => {
    for (const { id } of resultsOf(node)) madeAt.set(id, position);
    for (const { id } of usesOf(node)) lastUse.set(id, position);
  });
  return carried.filter(({ value, next }) => {
    const position = madeAt.get(next.id);
    if (position === undefined || !isAlike(value, next)) return false;
    const last = lastUse.get(value.id) ?? -1;
    const maker = body[position];
    if (last !== position || maker.kind !== 'loop') return last <= position;
    // An inner loop overwrites it from its start, so may read it only to start from it.
    const isStart = maker.carried.some((c) => c.value.id === next.id && valuesIn([c.initial])[0]?.id === value.id);
    return isStart && usesOf(maker).filter(({ id }) => id === value.id).length === 1;
  });
}

export function leaveSsa(nodes: readonly Node[], virtuals: Virtuals): Region {
  const registers = new Map<number, Virtual>();
  const registerOf = (value: Value): Virtual => getOrInsert(registers, value.id, () => virtuals.like(value));
  const useCounts = new Map<number, number>();
  for (const { id } of nodes.flatMap(usesOf)) useCounts.set(id, (useCounts.get(id) ?? 0) + 1);

  function lowerCompute({ op, type, from, result, sources, span }: Compute): Operation {
    const reads: Read[] = [];
    let immediate: Operation['immediate'];
    sources.forEach((source, position) => {
      if (source.kind === 'immediate') immediate = { position, value: source.value };
      else reads.push(read('source', registerOf(source.value), source.element));
    });
    const shape = { isVector: result.file !== 'scalar', length: result.length };
    return operation({ op, type, from, ...shape, result: registerOf(result), reads, immediate, slice: 0, span });
  }

  function lowerAccess(access: Access): Operation {
    const { kind, type, length, data, offset, stride, advance, span } = access;
    const reads = kind === 'store' ? [read('data', registerOf(data), access.element)] : [];
    for (const role of ['base', 'index', 'mask'] as const) {
      const value = access[role];
      if (value) reads.push(read(role, registerOf(value)));
    }
    const order = access.isOrdered ? { space: 'data' as const, origin: access.base?.id ?? -1, advance } : undefined;
    const result = kind === 'load' ? registerOf(data) : undefined;
    const shape = { isVector: length !== undefined, length: length ?? 1 };
    const address = { offset, stride, advance, order };
    return operation({ op: kind, type, ...shape, result, reads, address, slice: 0, span });
  }

  function assign(to: Value, from: Operand, { span }: Loop): Operation[] {
    if (from.kind === 'immediate') return [compute('mov', registerOf(to), [], from.value, span)];
    if (registerOf(from.value) === registerOf(to) && from.element === undefined) return [];
    return [compute('mov', registerOf(to), [read('source', registerOf(from.value), from.element)], undefined, span)];
  }

  /** A value that is made only to start a carried one is made in its register. */
  function shareInitials(body: readonly Node[]): void {
    const made = new Set(body.flatMap((node) => (node.kind === 'loop' ? [] : resultsOf(node).map(({ id }) => id))));
    for (const { value, initial } of body.flatMap((node) => (node.kind === 'loop' ? node.carried : []))) {
      if (initial.kind !== 'value' || initial.element !== undefined || registers.has(value.id)) continue;
      const { id } = initial.value;
      if (made.has(id) && useCounts.get(id) === 1 && isAlike(value, initial.value))
        registers.set(id, registerOf(value));
    }
  }

  function lowerBody(body: readonly Node[], frequency: number, loop?: Loop): Region {
    if (loop) for (const { value, next } of updatedInPlace(loop)) registers.set(next.id, registerOf(value));
    shareInitials(body);
    let block: Block = { kind: 'block', operations: [], frequency };
    const region: Region = [block];
    for (const node of body) {
      if (node.kind !== 'loop') {
        block.operations.push(node.kind === 'compute' ? lowerCompute(node) : lowerAccess(node));
        continue;
      }
      block.operations.push(...node.carried.flatMap(({ value, initial }) => assign(value, initial, node)));
      block = { kind: 'block', operations: [], frequency };
      const { name, count } = node;
      const [test, skip] = [node.test, node.skip].map((value) => value && registerOf(value));
      region.push(
        { kind: 'loop', name, count, test, skip, body: lowerBody(node.body, frequency * count, node) },
        block,
      );
    }
    if (loop)
      block.operations.push(...loop.carried.flatMap((c) => assign(c.value, { kind: 'value', value: c.next }, loop)));
    return region;
  }

  return lowerBody(nodes, 1);
}
