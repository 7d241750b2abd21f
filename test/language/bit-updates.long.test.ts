import { describe, expect, test } from 'vitest';
import { NON_FLOAT_TYPES } from '../../src/support/scalar-type.js';
import { sampleArray } from '../differential/data.js';
import { arrayOf, valuesOf } from '../helpers/arrays.js';
import { EXECUTORS, outputsOn } from './executors.js';

const [TERMS, ROWS, BINS] = [300, 5, 64];
const OPERATORS = {
  '|': (a: number, b: number) => a | b,
  '&': (a: number, b: number) => a & b,
  '^': (a: number, b: number) => a ^ b,
};

describe.for(EXECUTORS)('on %s', (executor) => {
  describe.for(Object.entries(OPERATORS))('%s=', ([operator, combine]) => {
    test.for(NON_FLOAT_TYPES)('updates %s', async (type) => {
      const identity = operator === '&' ? -1 : 0;
      const mask = type === 'bool' ? 1 : -1;
      // Mostly the identity, so that a long reduction does not fill or clear every bit.
      const noise = valuesOf(sampleArray(type, [ROWS * TERMS], 'varied', 3));
      const terms = noise.map((value, i) => (i >= TERMS && (i % 211 === 7 || i % 449 === 0) ? value : identity & mask));
      const a = arrayOf(type, terms, [ROWS, TERMS]);
      const start = `${type}(${identity & mask})`;
      const source = `Input<${type}> a(T, R); RDom r(0, T); RDom all(0, T, 0, R); RDom some(0, T); some.where(some % 3 != 1);
        Func each(x, y) = a(x, 0); each(x, y) ${operator}= a(x, y); Output each(T, R);
        Func rows(y) = ${start}; rows(y) ${operator}= a(r, y); Output rows(R);
        Func guarded(y) = ${start}; guarded(y) ${operator}= a(some, y); Output guarded(R);
        Func spread(y) = ${start}; spread(y) ${operator}= a(r, y); Output spread(R);
        Func whole() = ${start}; whole() ${operator}= a(all.x, all.y); Output whole();
        Func bins(i) = ${start}; bins((all.x * 7 + i32(a(all.x, 0))) % ${BINS}) ${operator}= a(all.x, all.y); Output bins(${BINS});
        Func bare; bare(y) ${operator}= a(r, y); Output bare(R);
        ${executor === 'host' ? '' : 'spread.update(0).parallel(r); whole.update(0).parallel(all.y);'}`;
      const outputs = await outputsOn(executor, source, { inputs: { a } });

      const total = (isTerm: (x: number, y: number) => boolean): number =>
        terms.filter((_, i) => isTerm(i % TERMS, Math.floor(i / TERMS))).reduce(combine, identity & mask);
      const byRow = (isTerm: (x: number) => boolean) =>
        Array.from({ length: ROWS }, (_, row) => total((x, y) => y === row && isTerm(x)));
      const rows = byRow(() => true);
      const first = valuesOf(a);
      const expected = {
        each: terms.map((term, i) => combine(terms[i % TERMS], term)),
        rows,
        guarded: byRow((x) => x % 3 !== 1),
        spread: rows,
        whole: [total(() => true)],
        bins: Array.from({ length: BINS }, (_, bin) => total((x) => ((x * 7 + first[x]) & (BINS - 1)) === bin)),
        bare: rows,
      };
      for (const [name, values] of Object.entries(expected))
        expect(valuesOf(outputs[name]), name).toEqual(valuesOf(arrayOf(type, values)));
    });
  });
});
