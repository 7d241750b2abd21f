/** Random Funcs: tuples, updates and boundary conditions, with what each means. */
import type { Choices } from '../../differential/choices.js';
import { type Domain, reduced, someCondition, someIndex, someNest, someTerm } from './expressions.js';
import {
  apply,
  CASTS,
  type Env,
  listOf,
  mentions,
  modulo,
  named,
  offsetOf,
  pointsOf,
  type Readable,
  readPart,
  type Scope,
  SIDE,
  Table,
  type Term,
  type Type,
} from './terms.js';

/** Does what a statement says. */
export type Action = (env: Env) => void;

const VARS = ['x', 'y'].map(named);
const TYPES: Type[] = ['i32', 'i32', 'i32', 'f32', 'u8', 'i16', 'u32', 'bool'];

export const someType = (choices: Choices): Type => choices.pick('type', TYPES);

const withVars = (env: Env, vars: readonly Term[], point: readonly number[]): Env => ({
  ...env,
  ...Object.fromEntries(vars.map(({ text }, dim) => [text, point[dim]])),
});

const stored = ({ types }: Table, values: readonly Term[], env: Env): number[] =>
  values.map((value, part) => CASTS[types[part]](value.at(env)));

function written({ types, isTuple }: Table, values: readonly Term[]): string {
  const parts = values.map(({ text }, part) => `${types[part]}(${text})`).join(', ');
  return isTuple ? `{${parts}}` : parts;
}

/** One that is to be the next value of a `state` has its rank, and may start as a copy of it. */
export function writeFunc(choices: Choices, outer: Scope, state?: Table): { func: Table; run: Action } {
  const rank = state?.rank ?? choices.pick('rank', [1, 1, 0, 2]);
  const scope = { ...outer, vars: VARS.slice(0, rank) };
  const parts = choices.list('parts', 1, state ? 1 : 3);
  const types = state && !choices.chance('retyped', 0.2) ? state.types : parts.map(someType);
  const func = new Table(outer.listing.newName('g'), rank, types, parts.length > 1);
  const values = parts.map((part) => {
    const kind = part.weighted('value', { any: 5, nest: 1, copy: state ? 3 : 0, changed: state ? 3 : 0 });
    if (kind === 'nest') return part.pick('part', reduced(part, someNest(part.part('nest'), scope), 1));
    if (kind === 'any' || !state) return someTerm(part.part('value'), scope, 2);
    const old = readPart(state, 0, scope.vars);
    return kind === 'copy' ? old : apply('+', old, someTerm(part.part('value'), scope, 1));
  });
  outer.listing.lines.push(`Func ${func.name}(${listOf(scope.vars)}) = ${written(func, values)};`);
  const updates = choices.list('updates', 0, 2).map((update) => writeUpdate(update, scope, func));
  const run: Action = (env) => {
    func.cells = pointsOf(rank).map((point) => stored(func, values, withVars(env, scope.vars, point)));
    for (const update of updates) update(env);
  };
  return { func, run };
}

function writeUpdate(choices: Choices, whole: Scope, func: Table): Action {
  const { listing } = whole;
  const vars = whole.vars.filter((_, dim) => choices.chance(`pure ${dim}`, 0.4));
  const domain: Domain | undefined = choices.chance('over an RDom', 0.75)
    ? someNest(choices.part('domain'), { ...whole, vars })
    : undefined;
  const plain = domain?.scope ?? { ...whole, vars };
  // An index that is no pure Var must not be a Var alone.
  const somePoint = (own: Choices): Term[] =>
    whole.vars.map((each, dim) =>
      vars.includes(each) ? each : someIndex(own.part(`index ${dim}`), { ...plain, vars: [] }, 0),
    );
  const indices = somePoint(choices.part('at'));
  const readOwn = (own: Choices): Term =>
    readPart(func, own.int('part', 0, func.types.length - 1), own.chance('elsewhere', 0.4) ? somePoint(own) : indices);
  const scope = { ...plain, readOwn };
  const guard =
    domain && choices.chance('guarded by itself', 0.2) ? someCondition(choices.part('guard'), scope) : undefined;
  if (guard) listing.lines.push(`${domain?.name}.where(${guard.text});`);

  const values = func.types.map((_, part) => {
    const own = choices.part(`part ${part}`);
    if (own.chance('any', 0.6)) return someTerm(own, scope, 1);
    return apply(
      own.pick('operator', ['+', 'min', '^'] as const),
      readPart(func, part, indices),
      someTerm(own, plain, 0),
    );
  });
  // An update runs over an RDom only if it names it.
  if (domain && !mentions([...indices, ...values], domain.name)) values[0] = apply('+', values[0], domain.rvars[0]);
  listing.lines.push(`${func.name}(${listOf(indices)}) = ${written(func, values)};`);

  return (outer) => {
    for (const point of pointsOf(vars.length)) {
      const start = withVars(outer, vars, point);
      for (const env of domain?.points(start) ?? [start]) {
        if (guard && !guard.at(env)) continue;
        func.cells[offsetOf(indices.map((index) => index.at(env)))] = stored(func, values, env);
      }
    }
  };
}

/** Each brings a coordinate into `[0, extent)`, or gives nothing for one outside. */
const BOUNDARIES = {
  repeat_edge: (at: number, extent: number) => Math.max(0, Math.min(at, extent - 1)),
  constant_exterior: (at: number, extent: number) => (at >= 0 && at < extent ? at : undefined),
  repeat_image: modulo,
  mirror_image: (at: number, extent: number) => Math.min(modulo(at, 2 * extent), modulo(-1 - at, 2 * extent)),
  mirror_interior: (at: number, extent: number) =>
    extent === 1 ? 0 : Math.min(modulo(at, 2 * extent - 2), modulo(-at, 2 * extent - 2)),
};

export function writeBoundary(choices: Choices, { listing, arrays }: Scope): { func: Readable; run: Action } {
  const array = choices.pick('array', arrays.filter(({ rank, isTotal }) => rank > 0 && !isTotal).toReversed());
  const kind = choices.pick('boundary', Object.keys(BOUNDARIES) as (keyof typeof BOUNDARIES)[]);
  const box = Array.from({ length: array.rank }, (_, dim) => {
    const min = choices.int(`min ${dim}`, 0, SIDE - 1);
    return [min, SIDE - min - choices.int(`cut ${dim}`, 0, SIDE - min - 1)];
  });
  const exterior = array.types.map((type, part) => CASTS[type](part + 9));
  const parts = exterior.map((value, part) => `${array.types[part]}(${value})`).join(', ');
  const value = kind === 'constant_exterior' ? [array.isTuple ? `{${parts}}` : parts] : [];
  const name = listing.newName('e');
  const sides = box.map((side) => `{${side.join(', ')}}`).join(', ');
  listing.lines.push(`Func ${name} = ${kind}(${[array.name, ...value, `{${sides}}`].join(', ')});`);

  // It keeps the values that a State has where it is defined.
  const kept = new Table(name, array.rank, array.types);
  const read = (point: readonly number[]): readonly number[] => {
    const inside = box.map(([min, extent], dim) => min + (BOUNDARIES[kind](point[dim] - min, extent) ?? NaN));
    return inside.some(Number.isNaN) ? exterior : kept.read(inside);
  };
  const run = (): void => {
    kept.cells = pointsOf(array.rank).map((point) => array.read(point));
  };
  return { func: { name, rank: array.rank, types: array.types, isTuple: array.isTuple, isTotal: true, read }, run };
}
