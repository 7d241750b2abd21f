/** Finds an order in which a bundle's parts can each run all their repeats at once, and give what lock step gives. */
import { isSame, type Part, type Use } from './parts.js';

/** `undefined` if there is none. Accesses to memory are taken not to meet. */
export function wholeOrder(parts: readonly Part[]): Part[] | undefined {
  if (parts.some((part) => feeds(part, part))) return undefined;
  const waiting = new Map(
    parts.map((part) => [part, parts.filter((other) => other !== part && precedes(other, part))]),
  );
  const order: Part[] = [];
  while (waiting.size > 0) {
    const next = [...waiting].find(([, before]) => before.every((part) => !waiting.has(part)));
    if (!next) return undefined;
    order.push(next[0]);
    waiting.delete(next[0]);
  }
  return order;
}

/** `writer` writes an element that `reader` reads in a later cycle. */
function feeds(writer: Part, reader: Part): boolean {
  return reader.reads.some((use) => leads(writer, writer.write, reader, use) > 0);
}

const precedes = (a: Part, b: Part): boolean =>
  feeds(a, b) || leads(a, a.write, b, b.write) > 0 || a.reads.some((use) => leads(a, use, b, b.write) >= 0);

/** The most cycles by which `a` touches an element before `b` does; -Infinity if they share none. */
function leads(a: Part, aUse: Use | undefined, b: Part, bUse: Use | undefined): number {
  if (!aUse || !bUse || !isSame(aUse.register, bUse.register)) return -Infinity;
  const element = Math.max(aUse.first, bUse.first);
  if (element > aUse.first + (a.count - 1) * aUse.step || element > bUse.first + (b.count - 1) * bUse.step) {
    return -Infinity;
  }
  const earliest = a.start + element - aUse.first;
  const latest = b.start + (bUse.step === 0 ? b.count - 1 : element - bUse.first);
  return latest - earliest;
}
