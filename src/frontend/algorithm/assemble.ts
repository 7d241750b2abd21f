/** Makes the pipeline of a program whose statements have all run. */

import type { ArrayDeclaration, Pipeline } from '../../ir/pipeline.js';
import { withoutUnusedFuncs } from '../../ir/scheduled.js';
import { refuse } from '../../support/diagnostic.js';
import { plural } from '../problems.js';
import type { Program } from './program.js';
import { copyOf } from './states.js';

/** `resident` are the Inputs that are so on the chosen target. */
export function assemblePipeline(program: Program, file: string, resident: ReadonlySet<string>): Pipeline {
  const outputs = program.outputs.size > 0 ? [...program.outputs.values()] : [implicitOutput(program, file)];
  for (const { name, span } of outputs) {
    const state = program.states.get(name);
    if (state) copyOf(program, state, undefined, span);
  }
  const funcs = [...program.funcs.values()].map(({ name, type, vars, value, updates, span }) => {
    return { name, type, vars, value, updates, span };
  });
  const inputs = [...program.inputs.values()].map((input) =>
    resident.has(input.name) ? { ...input, isResident: true } : input,
  );
  const { params, iterations } = program;
  return withoutUnusedFuncs({ inputs, params, funcs, outputs, ...(iterations.length > 0 && { iterations }) });
}

/** The last Func, with the first input's extents. */
function implicitOutput(program: Program, file: string): ArrayDeclaration {
  const func = [...program.funcs.values()].at(-1);
  if (!func)
    refuse(`${file} defines no Func`, {
      help: 'a program needs one at least, such as `Func out(x, y) = 2 * in(x, y);`',
    });
  const { name, type, vars, span } = func;
  const [input] = program.inputs.values();
  const refuseAs = (cause: string, help: string): never =>
    refuse(`the program has no Output, and ${cause}`, { span, help });
  if (func.block || name.includes('.')) {
    refuseAs(
      'what it defines last is no plain Func',
      'name each result with `Output f(W, H);`, which takes a State or a Func of tuples too',
    );
  }
  if (name.includes('['))
    refuseAs(
      `its last Func, \`${name}\`, is indexed`,
      `wrap it: \`Func out(${vars.join(', ')}) = ${name}(${vars.join(', ')});\``,
    );
  if (vars.length === 0) return { name, type, extents: [], span };
  if (input?.extents.length !== vars.length) {
    refuseAs(
      `no first input of ${plural(vars.length, 'dimension')} to give \`${name}\` its extents`,
      `add \`Output ${name}(${vars.map(() => 512).join(', ')});\` with the extents you want`,
    );
  }
  return { name, type, extents: input.extents, span };
}
