import fc from 'fast-check';
import { expect, test } from 'vitest';
import { upTo } from '../../../src/support/integers.js';
import { OUT, runAssembly } from './harness.js';

/** With these, only a read at two elements or two writes in one cycle is a hazard. */
const FORGIVING = { integerLatency: 1, vectorPorts: 16 };
const REGISTERS = upTo(8).map((at) => `v${at % 4}.${at >> 2}`);
const WORDS = 64;

const part = fc.record({
  op: fc.constantFrom('sub', 'sub', 'load', 'store'),
  first: fc.nat(4),
  registers: fc.tuple(fc.nat(1), fc.nat(7), fc.nat(7)),
  word: fc.nat(WORDS - 17),
});
const bundle = fc.record({
  repeat: fc.integer({ min: 1, max: 12 }),
  parts: fc.array(part, { maxLength: 8, size: 'max' }),
});
type Bundle = typeof bundle extends fc.Arbitrary<infer Value> ? Value : never;

/** The lines of the parts that raise no hazard, from repeat `skipped` on. */
function linesOf({ parts }: Bundle, skipped: number): string[] {
  const readAt = new Map<string, number>();
  const taken = new Set<string>();
  return parts.flatMap(({ op, first, registers: [index, a, b], word }, at) => {
    const to = `v${at % 4}.${index}`;
    const unit = `${op === 'sub' ? 'alu' : 'mem'}${at % 4}`;
    const reads = { sub: [REGISTERS[a], REGISTERS[b]], store: [REGISTERS[a]], load: [] }[op];
    const needs = [unit, `${to} ${first}`];
    if (needs.some((need) => taken.has(need)) || reads.some((read) => (readAt.get(read) ?? first) !== first)) return [];
    for (const need of needs) taken.add(need);
    for (const read of reads) readAt.set(read, first);
    const address = `[${OUT + 4 * word}]`;
    const operands = { sub: [to, ...reads], store: [address, ...reads], load: [to, address] }[op];
    return [`${unit} ${op}.i32 ${operands.join(', ')} @${first + skipped}`];
  });
}

function outcome(body: string[]) {
  const fill = REGISTERS.map((to, at) => `bundle x16 | mem${at % 4} load.i32 ${to}, [${64 * at}]`);
  const dump = REGISTERS.map((from, at) => `bundle x16 | mem0 store.i32 [${OUT + 4 * WORDS + 64 * at}], ${from}`);
  const { out, dram } = runAssembly([...fill, ...body, ...dump].join('|'), {
    set: FORGIVING,
    input: ['i32', upTo(128).map((at) => at ** 3)],
    output: ['i32', WORDS + 128],
  });
  return { out, reads: dram.reads, writes: dram.writes };
}

test('a bundle gives the values and requests that its repeats give one by one', () => {
  const property = fc.property(fc.array(bundle, { minLength: 8, maxLength: 12 }), (bundles) => {
    const whole = bundles.flatMap((one) => [`bundle x${one.repeat}`, ...linesOf(one, 0)]);
    const cut = bundles.flatMap((one) => upTo(one.repeat).flatMap((done) => ['bundle', ...linesOf(one, done)]));
    expect(outcome(whole)).toEqual(outcome(cut));
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});
