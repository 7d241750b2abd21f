import { test } from 'vitest';
import { expectCase, MACHINES } from './case.js';
import { DOMAIN_CASES } from './domain-cases.js';
import { LOOP_CASES } from './loop-cases.js';
import { TUPLE_CASES } from './tuple-cases.js';

test.each([...DOMAIN_CASES, ...LOOP_CASES, ...TUPLE_CASES])('on the reference, $name', async (own) => {
  await expectCase(own, MACHINES.reference());
});
