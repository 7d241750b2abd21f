import { expect, it } from 'vitest';
import { printExpr } from '../../src/ir/print.js';
import { independentRVars, reductionOf } from '../../src/ir/reduction.js';
import { pipelineOf } from '../frontend/reading.js';

function updated(type: string, statements: string) {
  const source = `Param<${type}> p; Input<u8> a(99); RDom r(0, 4, 0, 4); Func f(x, y) = p; ${statements}; Output f(4, 4);`;
  const [func] = pipelineOf(source).funcs;
  return [func, func.updates[0]] as const;
}

it.each([
  ['f32', 'f(a(r.x), y) += p', 'add p'],
  ['f32', 'f(x, y) -= p', 'add -p'],
  ['f32', 'f(x, y) = max(p, f(x, y))', 'max p'],
  ['i32', 'f(x, y) = r.x + f(x, y) - p', 'add r.x + -p'],
  ['i32', 'f(x, y) *= p', 'mul p'],
  ['u8', 'f(x, y) += r.x', 'add u8(r.x)'],
  ['bool', 'f(x, y) = f(x, y) || p', 'or p'],
  ['f32', 'f(x, y) = f(x, y) + p + p', undefined],
  ['f32', 'f(x, y) *= p', undefined],
  ['f16', 'f(x, y) += f32(p)', undefined],
  ['i32', 'f(x, y) += 0.5', undefined],
  ['u8', 'f(x, y) = max(f(x, y), r.x)', undefined],
  ['i32', 'f(x, y) = p - f(x, y)', undefined],
  ['i32', 'f(x, y) += f(x, y)', undefined],
  ['i32', 'f(x, y) = p + p', undefined],
  ['i32', 'f(r.x, y) = f(r.y, y) + p', undefined],
  ['i32', 'f(f(0, y) & 3, y) += p', undefined],
  ['i32', 'r.where(f(x, y) < 9); f(x, y) += r.x', undefined],
])('the reduction in %s %s is %s', (type, statements, expected) => {
  const reduction = reductionOf(...updated(type, statements));
  expect(reduction && `${reduction.op} ${printExpr(reduction.term)}`).toBe(expected);
});

it.each([
  ['f(r.x, r.y) = -f(r.x, r.y)', ['r.x', 'r.y']],
  ['f(r.x + 4 * r.y, y) = 1', ['r.x', 'r.y']],
  ['f(r.x + r.y, r.y) = 1', ['r.x', 'r.y']],
  ['f(r.x + 3 * r.y, y) = 1', []],
  ['f(r.x, r.y) = f(r.x - 1, r.y)', ['r.y']],
  ['f(r.x, r.y) = f(r.y, r.x)', []],
  ['f(r.x / 2, a(r.y)) = 1', []],
  ['f(3 - r.x, y) = r.y', ['r.x']],
])('the independent RVars of %s are %j', (statements, expected) => {
  expect([...independentRVars(...updated('i32', statements))]).toEqual(expected);
});
