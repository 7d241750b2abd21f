import { describe, expect, test } from 'vitest';
import { compileHostStage } from '../../../src/backends/host/index.js';
import { outputArrayName } from '../../../src/isa/arrays.js';
import { parseHostProgram } from '../../../src/isa/host/parse-program.js';
import { evaluatePipeline, type Problem } from '../../../src/reference/index.js';
import { runHostProgram } from '../../../src/runtime-sim/host/index.js';
import { present } from '../../../src/support/invariant.js';
import { isFloat, limitsOf, roundTo, SCALAR_TYPES, type ScalarType } from '../../../src/support/scalar-type.js';
import { arrayOf, valuesOf } from '../../helpers/arrays.js';
import { corpusCases, expectCorpusOutputs } from '../../helpers/corpus.js';
import { problemOf } from '../../helpers/problem.js';

const asText = ({ pipeline, regions }: Problem): string[] =>
  pipeline.funcs.map((func) => JSON.stringify(compileHostStage(func, pipeline, regions)));

function onHost(problem: Problem, programs = asText(problem)) {
  const arrays = new Map(problem.inputs);
  const work = programs.map((text) =>
    runHostProgram(parseHostProgram(JSON.parse(text), 'f.host.json'), arrays, problem.params, {
      operationsPerCycle: 8,
    }),
  );
  const outputs = problem.pipeline.outputs.map(
    ({ name }) => [name, present(arrays.get(outputArrayName(name)), name)] as const,
  );
  return { outputs: Object.fromEntries(outputs), work };
}

test.each(corpusCases())('$name, all on the host, gives what Halide gives', (entry) => {
  expectCorpusOutputs(entry, onHost(problemOf(entry.source, entry.options)).outputs);
});

function edgeValues(type: ScalarType): number[] {
  if (isFloat(type)) {
    const sizes = [0, 0.3, 0.5, 1, 1.5, 2.5, 3, 255.9, 65504, 2 ** 31, 2 ** 32, 1e-7, 1e-45, 3e38, Infinity];
    return [NaN, ...sizes, ...sizes.map((size) => -size)].map((value) => roundTo(type, value));
  }
  const { min, max } = limitsOf(type);
  const near = [0, 1, 2, 3, 7, 8, 16, 31, 32, 33, 100, 2 ** 24 + 1].flatMap((size) => [size, 0 - size]);
  return [...new Set([min, min + 1, max - 1, max, ...near])].filter((value) => value >= min && value <= max);
}

function expressionsOn(type: ScalarType): string[] {
  const infix = (operators: string) => operators.split(' ').map((operator) => `a(x) ${operator} a(y)`);
  const calls = (names: string, args = 'a(x)') => names.split(' ').map((name) => `${name}(${args})`);
  const anyType = [...infix('== != < <= > >='), ...calls(SCALAR_TYPES.join(' '))];
  if (type === 'bool') return [...anyType.slice(0, 2), ...anyType.slice(6), ...infix('&& || ^'), '!a(x)'];
  const numeric = [...anyType, ...infix('+ - * / %'), '-a(x)', 'abs(a(x))', ...calls('min max absd', 'a(x), a(y)')];
  if (isFloat(type))
    return [
      ...numeric,
      ...calls('floor ceil round trunc sqrt exp log sin cos tanh'),
      ...calls('pow atan2', 'a(x), a(y)'),
    ];
  const byConstants = ['/', '%', '<<', '>>', '*', '&'].flatMap((operator) =>
    [1, 3, 4, 31].map((n) => `a(x) ${operator} ${n}`),
  );
  return [...numeric, ...infix('<< >> & | ^'), '~a(x)', ...byConstants];
}

test.each(SCALAR_TYPES)('the host and the reference agree on every operation at the edges of %s', (type) => {
  const expressions = expressionsOn(type);
  const funcs = expressions.map((expression, i) => `Func f${i}(x, y) = ${expression}; Output f${i}(N, N);`);
  const problem = problemOf(`Input<${type}> a(N);\n${funcs.join('\n')}`, {
    inputs: { a: arrayOf(type, edgeValues(type)) },
  });
  const { outputs } = onHost(problem);
  for (const [i, expected] of [...evaluatePipeline(problem).values()].entries()) {
    expect(valuesOf(outputs[`f${i}`]), expressions[i]).toEqual(valuesOf(expected));
  }
});

test('what does not change in a loop is computed, and costed, once', () => {
  const problem = problemOf('Input<f32> a(100); RDom r(0, 100); Func f(x) = a(x) - maximum(a(r)); Output f(100);');
  // A load and a max for each r; a load, a subtraction and a store for each x.
  expect(onHost(problem).work).toEqual([{ cycles: 63, result: 'f', operations: 500 }]);
});

describe('an edited host program', () => {
  const problem = problemOf('Input<i32> a(4); Func f(x) = a(x) * 3; Output f(4);', {
    inputs: { a: arrayOf('i32', [1, 2, 3, 4]) },
  });
  const edited = (from: string, to: string) => onHost(problem, [asText(problem)[0].replace(from, to)]);

  test('runs as edited', () => expect(valuesOf(edited('"mul"', '"add"').outputs.f)).toEqual([4, 5, 6, 7]));
  test.each([
    ['"mul"', '"fma"', /not a host program/],
    ['"to":1', '"to":99', /not a host program/],
    ['"extent":4,"body"', '"extent":5,"body"', /coordinate 4 in dimension 0 of `a` is outside \[0, 3\]/],
    ['"array":"a"', '"array":"b"', /not among its reads/],
  ])('is stopped when %s becomes %s', (from, to, message) => expect(() => edited(from, to)).toThrow(message));
});
