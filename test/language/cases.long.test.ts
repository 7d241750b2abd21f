import { describe, test } from 'vitest';
import { expectCase, MACHINES } from './case.js';
import { DOMAIN_CASES } from './domain-cases.js';
import { LOOP_CASES } from './loop-cases.js';
import { TUPLE_CASES } from './tuple-cases.js';

describe.each(Object.entries(MACHINES).filter(([name]) => name !== 'reference'))('on %s', (_, optionsFor) => {
  test.each([...DOMAIN_CASES, ...LOOP_CASES, ...TUPLE_CASES])('$name', async (own) => {
    await expectCase(own, optionsFor(own.source, own.inputs));
  });
});
