import { expect, it } from 'vitest';
import { sameExpr } from '../../src/ir/equal.js';
import { call, constant, type Expr, operation, variable } from '../../src/ir/expr.js';
import { verifyPipeline } from '../../src/ir/verify.js';
import { pipelineOf } from '../frontend/reading.js';

const pipeline = pipelineOf('Func f(x) = x; Func g(x) = f(x); Output g(4);');
const [f, g] = pipeline.funcs;
const { span } = f;
const x = variable('x', span);

it.each<[string, Expr, RegExp]>([
  ['a variable out of scope', variable('y', span), /out of scope/],
  ['mixed operands', operation('add', 'i32', [x, constant('u8', 1, span)], span), /ill-formed x \+ u8\(1\)/],
  ['a constant that its type cannot hold', constant('i32', 0.5, span), /ill-formed/],
  ['a call of the wrong rank', call('f', 'i32', [x, x], span), /ill-formed f\(x, x\)/],
  ['a value of the wrong type', constant('f32', 0, span), /its value is f32/],
  ['a Func that feeds nothing', x, /f feeds no Output/],
])('finds %s', (_, value, pattern) => {
  expect(() => verifyPipeline({ ...pipeline, funcs: [f, { ...g, value }] })).toThrow(pattern);
});

it('finds a consumer before its producer', () => {
  expect(() => verifyPipeline({ ...pipeline, funcs: [g, f] })).toThrow(/ill-formed f\(x\)/);
});

it('compares shared expressions without unfolding them', () => {
  const squared = (leaf: Expr, times: number): Expr =>
    times === 0 ? leaf : squared(operation('mul', 'f32', [leaf, leaf], span), times - 1);
  const power = (value: number) => squared(constant('f32', value, span), 60);
  expect(sameExpr(power(NaN), power(NaN))).toBe(true);
  expect(sameExpr(power(0), power(-0))).toBe(false);
});
