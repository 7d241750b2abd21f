import { expect, test } from 'vitest';
import { count, quantity } from '../../src/report/format.js';

test.each([
  [0, '0 s'],
  [1.62e-5, '16.2 µs'],
  [0.001, '1 ms'],
  [0.9996, '1 s'],
  [4.2e12, '4.2 Ts'],
  [1e-15, '0.001 ps'],
])('%d seconds are %s', (value, text) => expect(quantity(value, 's')).toBe(text));

test('counts are grouped', () => expect([999, 1234567].map(count)).toEqual(['999', '1,234,567']));
