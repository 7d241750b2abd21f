/** Random expressions and RDoms, with what each means. */
import type { Choices } from '../../differential/choices.js';
import {
  apply,
  choose,
  type Env,
  listOf,
  literal,
  mentions,
  named,
  readPart,
  type Scope,
  SIDE,
  type Term,
} from './terms.js';

const [LOWEST, HIGHEST] = [-(2 ** 31), 2 ** 31 - 1];

export function someTerm(choices: Choices, scope: Scope, depth: number): Term {
  const operand = (name: string): Term => someTerm(choices.part(name), scope, depth - 1);
  const kind = choices.weighted('term', {
    leaf: 2,
    binary: depth > 0 && 5,
    select: depth > 0 && 1,
    reduction: depth > 0 && scope.rvars.length < 3 && 1.5,
  });
  if (kind === 'leaf') return someLeaf(choices, scope, depth);
  if (kind === 'select') return choose(someCondition(choices.part('if'), scope), operand('a'), operand('b'));
  if (kind === 'reduction') return choices.pick('part', someReduction(choices.part('reduction'), scope, depth - 1));
  return apply(choices.pick('operator', ['+', '+', '-', '*', '^', 'min', 'max'] as const), operand('a'), operand('b'));
}

function someLeaf(choices: Choices, scope: Scope, depth: number): Term {
  const names = [...scope.rvars, ...scope.vars, ...scope.scalars];
  const kind = choices.weighted('leaf', { name: 3, read: 5, own: scope.readOwn ? 8 : 0, constant: depth >= 0 && 0.7 });
  if (kind === 'name' || depth < -1) return choices.pick('name', names);
  if (kind === 'own' && scope.readOwn) return scope.readOwn(choices.part('own'));
  // A bare literal would be folded exactly, with no wrapping.
  if (kind === 'constant') return apply('+', names[0], choices.pick('number', [1, -2, 7, 100003, LOWEST + 1]));
  const array = choices.pick('array', choices.chance('newest', 0.5) ? scope.arrays.slice(-2) : scope.arrays);
  const indices = Array.from({ length: array.rank }, (_, dim) =>
    someIndex(choices.part(`index ${dim}`), scope, depth - 1, array.isTotal),
  );
  return readPart(array, choices.int('part', 0, array.types.length - 1), indices);
}

export function someIndex(choices: Choices, scope: Scope, depth: number, isFree = false): Term {
  const { vars, rvars } = scope;
  const kind = choices.weighted('index', { var: vars.length > 0 && 4, rvar: rvars.length > 0 && 6, any: 2 });
  const index = {
    var: () => choices.pick('var', vars),
    rvar: () => choices.pick('rvar', rvars),
    any: () => someLeaf(choices.part('a'), scope, Math.min(depth, 0)),
  }[kind]();
  if (isFree) return apply('+', apply('%', index, 3 * SIDE), -choices.int('back', 0, 2 * SIDE));
  if (kind === 'var') return index;
  return choices.chance('clamped', 0.3) ? apply('max', apply('min', index, SIDE - 1), 0) : apply('%', index, SIDE);
}

export const someCondition = (choices: Choices, scope: Scope): Term =>
  apply(
    choices.pick('comparison', ['<', '>=', '!=', '!=', '=='] as const),
    apply('%', someTerm(choices.part('a'), scope, 0), 5),
    apply('%', someTerm(choices.part('b'), scope, 0), 3),
  );

export interface Domain {
  readonly name: string;
  readonly rvars: readonly Term[];
  /** The scope inside its loops. */
  readonly scope: Scope;
  /** Each point that passes the conditions. They are tested as the point comes up. */
  points(env: Env): Iterable<Env>;
}

/** Its bounds use the innermost RVar of the scope if it `isNested`. */
export function someDomain(choices: Choices, outer: Scope, isNested: boolean): Domain {
  const nest = isNested ? outer.nest : [];
  const around = { ...outer, rvars: nest, nest, readOwn: undefined };
  const bounds = choices.list('dimensions', 1, choices.pick('most', [1, 1, 2])).map((own, dim) => {
    const data = (name: string): Term => someTerm(own.part(name), around, own.chance(`deep ${name}`, 0.1) ? 1 : 0);
    const extent = !own.chance('extent from data', 0.65)
      ? literal(own.pick('extent', [SIDE, 3, 1, 0]))
      : apply('-', apply('%', data('extent'), 6), 1);
    const min = !own.chance('start from data', 0.4) ? literal(own.signed('min', 2)) : apply('%', data('min'), 3);
    if (!isNested || dim > 0 || mentions([min, extent], nest[0].text)) return [min, extent];
    return own.chance('moves', 0.5) ? [apply('+', min, nest[0]), extent] : [min, apply('-', extent, nest[0])];
  });
  const name = outer.listing.newName('r');
  outer.listing.lines.push(`RDom ${name}(${listOf(bounds.flat())});`);
  const rvars = bounds.map((_, dim) => named(`${name}.${'xy'[dim]}`));
  const inside = { ...outer, rvars: [...rvars, ...outer.rvars], nest: [...rvars, ...nest] };
  const where = choices
    .list('conditions', 0, choices.pick('most conditions', [0, 1, 2]))
    .map((own) => someCondition(own, { ...inside, rvars: inside.nest, readOwn: undefined }));
  for (const { text } of where) outer.listing.lines.push(`${name}.where(${text});`);

  function* points(env: Env, dim = bounds.length - 1): Iterable<Env> {
    if (dim < 0) {
      if (where.every((condition) => condition.at(env))) yield env;
      return;
    }
    const [min, extent] = bounds[dim].map((bound) => bound.at(env));
    for (let at = min; at < min + extent; at++) yield* points({ ...env, [rvars[dim].text]: at }, dim - 1);
  }
  return { name, rvars, scope: inside, points };
}

/** Now and then with a second RDom nested in it. The two are then one domain, which goes by the inner one's name. */
export function someNest(choices: Choices, scope: Scope): Domain {
  const outer = someDomain(choices.part('outer'), scope, false);
  if (!choices.chance('nested', 0.35)) return outer;
  const inner = someDomain(choices.part('inner'), outer.scope, true);
  function* points(env: Env): Iterable<Env> {
    for (const point of outer.points(env)) yield* inner.points(point);
  }
  return { ...inner, rvars: [...inner.rvars, ...outer.rvars], points };
}

/** One value, or the parts of an `argmin` or an `argmax`. */
function someReduction(choices: Choices, scope: Scope, depth: number): Term[] {
  const domain = someDomain(choices.part('domain'), scope, scope.nest.length > 0 && choices.chance('nested', 0.6));
  return reduced(choices, domain, depth);
}

export function reduced(choices: Choices, domain: Domain, depth: number): Term[] {
  const body = someTerm(choices.part('body'), { ...domain.scope, readOwn: undefined }, depth);
  const name = choices.pick('reduction', ['sum', 'argmin', 'argmax', 'minimum', 'maximum']);
  const isLeast = name.includes('min');
  const start = name === 'sum' ? 0 : [LOWEST, HIGHEST][Number(isLeast)];
  if (!name.startsWith('arg')) {
    const step = name === 'sum' ? (a: number, b: number) => (a + b) | 0 : Math[isLeast ? 'min' : 'max'];
    const at = (env: Env): number => [...domain.points(env)].reduce((all, point) => step(all, body.at(point)), start);
    return [{ text: `${name}(${domain.name}, ${body.text})`, at }];
  }

  // Few values make many ties. A float sum in the term makes the front end store the terms.
  const small = apply('%', body, 3);
  const form = choices.weighted('form', { small: 3, any: 1, float: 1, summed: 1 });
  const term = form === 'any' ? body : small;
  const twice = domain.scope.listing.newName('r');
  if (form === 'summed') domain.scope.listing.lines.push(`RDom ${twice}(0, 2);`);
  const text = {
    small: term.text,
    any: term.text,
    float: `f32(${term.text})`,
    summed: `sum(${twice}, f32(${term.text}) / 2)`,
  }[form];
  const search = (env: Env): number[] => {
    let best: number[] | undefined;
    for (const point of domain.points(env)) {
      const value = term.at(point);
      if (!best || (isLeast ? value < best[0] : value > best[0]))
        best = [value, ...domain.rvars.map((rvar) => rvar.at(point))];
    }
    const [value, ...place] = best ?? [start, ...domain.rvars.map(() => 0)];
    return [...place, value];
  };
  return [...domain.rvars, term].map((_, part) => ({
    text: `i32(${name}(${domain.name}, ${text})[${part}])`,
    at: (env) => search(env)[part],
  }));
}
