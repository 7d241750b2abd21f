import fc from 'fast-check';
import { expect, test } from 'vitest';
import { insertBarriers } from '../../src/passes/machine/insert-barriers.js';

const item = fc.record({ kind: fc.constant('item'), item: fc.record({ colour: fc.nat(3) }) });
const loopOf = (node) =>
  fc.record({
    kind: fc.constant('loop'),
    counter: fc.constant('t'),
    count: fc.constant(3),
    body: fc.array(node, { minLength: 1, maxLength: 4 }),
  });
const inner = fc.oneof(item, item, loopOf(item));
const program = fc.array(fc.oneof(item, loopOf(inner)), { maxLength: 6 });
const conflicts = (a, b) => Math.abs(a.colour - b.colour) > 1;

const unrolled = (nodes) =>
  nodes.flatMap((node) =>
    node.kind === 'loop' ? Array.from({ length: node.count }, () => unrolled(node.body)).flat() : [node],
  );

function isSafe(nodes): boolean {
  let group = [];
  return unrolled(nodes).every((node) => {
    group = node.kind === 'barrier' ? [] : [...group, node.item];
    return node.kind === 'barrier' || group.every((earlier) => !conflicts(earlier, node.item));
  });
}

const withOneBarrierLess = (nodes) =>
  nodes.flatMap((node, at) => {
    if (node.kind === 'loop') return withOneBarrierLess(node.body).map((body) => nodes.with(at, { ...node, body }));
    return node.kind === 'barrier' ? [nodes.toSpliced(at, 1)] : [];
  });

test('no group holds a conflict, and every barrier is needed', () => {
  fc.assert(
    fc.property(program, (nodes) => {
      const ordered = insertBarriers(nodes, conflicts);
      expect(unrolled(ordered).filter(({ kind }) => kind === 'item')).toEqual(unrolled(nodes));
      expect(isSafe(ordered)).toBe(true);
      expect(withOneBarrierLess(ordered).filter(isSafe)).toEqual([]);
    }),
    { seed: 4, numRuns: 2000 },
  );
});
