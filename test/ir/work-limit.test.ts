import { expect, test } from 'vitest';
import { spend, unmetered, withinSteps, workOn } from '../../src/ir/work-limit.js';

const TASK = { doing: 'polishing', help: 'polish less' };

function polish(steps: readonly number[]) {
  steps.forEach((count, at) => {
    workOn(TASK, { name: `f${at}` });
    spend(count);
  });
}

test('the limit is exact, and the refusal blames the Func that took the most', () => {
  withinSteps(1e6, () => polish([1e5, 8e5, 1e5]));
  expect(() => withinSteps(1e6, () => polish([1e5, 8e5, 1e5 + 1]))).toThrow(
    /gave up polishing `f1` after 1 million steps of work\nhelp: polish less/,
  );
});

test('no Func is blamed when many took alike', () => {
  expect(() => withinSteps(1e6, () => polish(new Array(1001).fill(1000)))).toThrow(/gave up on this program/);
});

test('one task cannot take the steps of a long program', () => {
  withinSteps(300e6, () => polish([50e6, 50e6]));
  expect(() => withinSteps(300e6, () => polish([51e6]))).toThrow(/after 50 million/);
});

test('printing is free, and nothing is counted after a refusal', () => {
  withinSteps(1, () => unmetered(() => spend(2)));
  expect(() => withinSteps(1, () => spend(2))).toThrow();
  expect(() => spend(1e12)).not.toThrow();
});
