/** Index patterns: for each dimension of an array, a constant or an affine function of one variable. */
import type { Choices } from '../choices.js';

export interface Variable {
  readonly name: string;
  readonly min: number;
  readonly extent: number;
}

export interface Index {
  readonly variable?: string;
  readonly scale: number;
  readonly offset: number;
}

export type Pattern = readonly Index[];

/** By array, the pattern at which something reads it, directly or through Funcs that may be inlined. */
export type Reach = ReadonlyMap<string, Pattern>;

export const constantIndex = (offset: number): Index => ({ scale: 0, offset });

export function printPattern(pattern: Pattern): string {
  const print = ({ variable, scale, offset }: Index): string => {
    if (!variable) return `${offset}`;
    const term = Math.abs(scale) === 1 ? variable : `${Math.abs(scale)} * ${variable}`;
    if (scale < 0) return `${offset} - ${term}`;
    return offset === 0 ? term : `${term} ${offset < 0 ? '-' : '+'} ${Math.abs(offset)}`;
  };
  return pattern.map(print).join(', ');
}

/** What `inner`, written in a Func's `vars`, becomes where that Func is read at `outer`. */
export function compose(inner: Pattern, vars: readonly string[], outer: Pattern): Pattern {
  return inner.map((index) => {
    if (!index.variable) return index;
    const { variable, scale, offset } = outer[vars.indexOf(index.variable)];
    return { variable, scale: index.scale * scale, offset: index.scale * offset + index.offset };
  });
}

/** The least extent that a variable's values span at this stride. */
export const spanOf = ({ extent }: Variable, stride: number): number => (extent - 1) * stride + 1;

export const someStride = (choices: Choices): number =>
  choices.chance('strided', 0.12) ? choices.int('stride', 2, 3) : 1;

/** An index that stays inside `extent`, which must hold the variable's span. */
export function someIndex(choices: Choices, variable: Variable, stride: number, extent: number): Index {
  const span = spanOf(variable, stride);
  const start = choices.int('start', 0, extent - span);
  return choices.chance('flipped', 0.1)
    ? { variable: variable.name, scale: -stride, offset: start + span - 1 + stride * variable.min }
    : { variable: variable.name, scale: stride, offset: start - stride * variable.min };
}

/** Gives each dimension a variable of its own that fits, or else a constant. */
export function fitPattern(choices: Choices, extents: readonly number[], variables: readonly Variable[]): Pattern {
  let unused = choices.chance('permuted', 0.25) ? choices.shuffled('order', variables) : variables;
  return extents.map((extent, dim) => {
    const own = choices.part(`index ${dim}`);
    const variable = unused.find((each) => each.extent === extent) ?? unused.find((each) => each.extent < extent);
    if (!variable) return constantIndex(own.int('at', 0, extent - 1));
    unused = unused.filter((each) => each !== variable);
    return someIndex(own, variable, spanOf(variable, someStride(own)) <= extent ? someStride(own) : 1, extent);
  });
}
