/** The leaves of one stage's expressions. It never reads an array at two patterns, even once Funcs are inlined. */
import type { Choices } from '../choices.js';
import type { Flavour } from '../data.js';
import type { Draft } from '../program/draft.js';
import {
  compose,
  constantIndex,
  fitPattern,
  type Pattern,
  printPattern,
  type Reach,
  someIndex,
  someStride,
  spanOf,
  type Variable,
} from './patterns.js';

export interface Value {
  readonly text: string;
  /** In a program with sums every value is whole, and no greater than this in magnitude. Otherwise it is 0. */
  readonly bound: number;
}

/** An Input or a Func. */
export interface Readable {
  readonly name: string;
  readonly extents: readonly number[];
  readonly bound: number;
  readonly vars: readonly string[];
  readonly reach: Reach;
}

export interface Workspace {
  readonly draft: Draft;
  readonly arrays: Readable[];
  readonly hasSums: boolean;
  /** Of the inputs, in a program with no sum. */
  readonly flavour: Flavour;
}

const WHOLE_BOUND = 5;
const FRACTIONS = [2, 0.5, -1, 1.5, 0.1, -0.75, 0, 1, 3, 1.001, -0.333, 0.00001];

export class Operands {
  readonly reach = new Map<string, Pattern>();
  readonly reads = new Map<string, number>();

  constructor(readonly workspace: Workspace) {}

  /** Any leaf over some of `variables`, within `limit`. */
  some(choices: Choices, variables: readonly Variable[], limit: number): Value {
    const kind = choices.weighted('leaf', { input: 4, broadcast: 3, earlier: 3, literal: 1.5, param: 1.5 });
    if (kind === 'literal' || kind === 'param') return this.scalar(choices, kind, limit);
    if (kind === 'earlier') {
      const array = choices.pick('array', this.workspace.arrays.toReversed());
      const pattern = array && (this.reach.get(array.name) ?? fitPattern(choices, array.extents, variables));
      const isInScope = pattern?.every(({ variable }) => !variable || variables.some(({ name }) => name === variable));
      if (isInScope && array.bound <= limit && this.canRead(array, pattern)) return this.read(array, pattern);
    }
    const kept = kind === 'input' ? variables : variables.filter((_, i) => choices.chance(`over ${i}`, 0.5));
    return this.newInput(choices, kept, limit);
  }

  /** Its value depends on each of `variables`. */
  newInput(choices: Choices, variables: readonly Variable[], limit: number): Value {
    const { draft, arrays, hasSums } = this.workspace;
    const ordered = choices.chance('permuted', 0.3) ? choices.shuffled('order', variables) : variables;
    const dims = ordered.map((variable, dim) => {
      const own = choices.part(`index ${dim}`);
      const stride = someStride(own);
      const extent = spanOf(variable, stride) + (own.chance('margin', 0.2) ? own.int('spare', 1, 5) : 0);
      return { extent, index: someIndex(own, variable, stride, extent) };
    });
    if (dims.length === 0 || (dims.length < 4 && choices.chance('slice', 0.1))) {
      const slice = {
        extent: choices.int('slices', 1, 3),
        index: constantIndex(choices.int('at', 0, choices.int('slices', 1, 3) - 1)),
      };
      dims.splice(choices.int('sliced', 0, dims.length), 0, slice);
    }
    const isWhole = limit >= WHOLE_BOUND && choices.chance('larger', 0.3);
    const [summedFlavour, summedBound] = isWhole ? ['whole', WHOLE_BOUND] : ['unit', 1];
    const flavour = hasSums ? summedFlavour : this.workspace.flavour;
    const [name, extents] = [draft.newName('a'), dims.map(({ extent }) => extent)];
    const sample = ['f16', extents.toReversed(), flavour, 1000 * arrays.length + choices.int('seed', 0, 7)] as const;
    draft.declareInput({ name, type: 'f16', extents, isTotal: false, input: { sample } });
    const array = { name, extents, bound: hasSums ? summedBound : 0, vars: [], reach: new Map() };
    arrays.push(array);
    return this.read(
      array,
      dims.map(({ index }) => index),
    );
  }

  read(array: Readable, pattern: Pattern): Value {
    for (const [name, reached] of reachOf(array, pattern)) this.reach.set(name, reached);
    this.reads.set(array.name, 1);
    return { text: `${array.name}(${printPattern(pattern)})`, bound: array.bound };
  }

  private canRead(array: Readable, pattern: Pattern): boolean {
    return reachOf(array, pattern).every(
      ([name, reached]) => printPattern(this.reach.get(name) ?? reached) === printPattern(reached),
    );
  }

  private scalar(choices: Choices, kind: 'literal' | 'param', limit: number): Value {
    const { draft, hasSums } = this.workspace;
    const value = choices.pick('value', hasSums ? [1, -1, 2, 0, -2, 3].filter((n) => Math.abs(n) <= limit) : FRACTIONS);
    const bound = hasSums ? Math.abs(value) : 0;
    if (kind === 'literal') return { text: `f16(${value})`, bound };
    const name = draft.newName('p');
    const isGiven = choices.chance('given', 0.4);
    draft.declareGlobal(`Param<f16> ${name} = ${isGiven ? 7 : value};`);
    if (isGiven) draft.params[name] = value;
    return { text: name, bound };
  }
}

const reachOf = ({ name, vars, reach }: Readable, pattern: Pattern): (readonly [string, Pattern])[] => [
  [name, pattern],
  ...[...reach].map(([inner, at]) => [inner, compose(at, vars, pattern)] as const),
];
