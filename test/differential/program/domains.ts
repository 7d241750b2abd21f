/** RDoms, whose bounds are constants or are known only at run time, and their conditions. */
import type { Choices } from '../choices.js';
import { type Flavour, LONG_ROW } from '../data.js';
import type { Draft } from './draft.js';
import { expression } from './expressions.js';
import { constant, extentOf, guarded, type Index, rvarOf, shifted } from './indices.js';
import { alignedWith, readAt, type Scope, someCoordinate, someSource } from './reads.js';
import { MAX_POINTS, volumeOf } from './shapes.js';

/** Of a reduction, over all the points of its Func. */
export const MAX_TERMS = 8 * MAX_POINTS;

export type Range = readonly [min: number, extent: number];

export interface Domain {
  readonly name: string;
  /** Each stays within its range. For a bound that is known only at run time, that may take a guard. */
  readonly vars: readonly Index[];
  /** No directive may name its loops. */
  readonly isDynamic?: boolean;
  /** The RDom that it is nested in, which has the last of `vars`. */
  readonly outer?: string;
  /** What its bounds read. */
  readonly reads: ReadonlyMap<string, number>;
}

const within = (text: string, [min, extent]: Range): Index => ({ text, min, max: min + extent - 1, isOpen: false });

export function declareDomain(draft: Draft, ranges: readonly Range[]): Domain {
  if (ranges.length === 0) return { name: '', vars: [], reads: new Map() };
  const name = draft.newName('r');
  draft.lines.push(`RDom ${name}(${ranges.flat().join(', ')});`);
  return { name, vars: ranges.map((range, dim) => within(rvarOf(name, dim), range)), reads: new Map() };
}

/** The scope's coordinates are the pure Vars, which the bounds may use. */
export function someDomain(choices: Choices, scope: Scope, ranges: readonly Range[]): Domain {
  if (ranges.length === 0 || !scope.draft.draws(choices, 'dynamic', 0.3)) return declareDomain(scope.draft, ranges);
  const cut = ranges.length > 1 && choices.chance('nested', 0.5) ? choices.int('inner', 1, ranges.length - 1) : 0;
  const points = volumeOf([...scope.coordinates.map(extentOf), ...ranges.map(([, extent]) => extent)]);
  if (cut === 0) return dynamicDomain(choices.part('bounds'), scope, ranges, points);

  const outer = choices.chance('outer is dynamic', 0.3)
    ? dynamicDomain(choices.part('outer'), scope, ranges.slice(cut), Infinity)
    : declareDomain(scope.draft, ranges.slice(cut));
  const inside = { ...scope, coordinates: [...outer.vars, ...scope.coordinates] };
  restrict(choices.part('outer where'), inside, outer, 3);
  const inner = dynamicDomain(choices.part('bounds'), inside, ranges.slice(0, cut), points, outer.vars[0]);
  return { ...inner, vars: [...inner.vars, ...outer.vars], outer: outer.name };
}

/** `points` is the work that the ranges stand for. The bounds use `around`, if that is given. */
function dynamicDomain(
  choices: Choices,
  scope: Scope,
  ranges: readonly Range[],
  points: number,
  around?: Index,
): Domain {
  const name = scope.draft.newName('r');
  const dims = ranges.map((range, dim) => {
    const own = choices.part(`dim ${dim}`);
    // Two long rows would multiply.
    const isLast = dim === ranges.length - 1;
    const { start, count, reach } = someBounds(own, scope, range, isLast ? points / range[1] : Infinity, dim > 0);
    const rvar = rvarOf(name, dim);
    const nests = around && dim === 0 && !`${start} ${count}`.includes(around.text);
    const bounds = `${start}, ${nests ? `min(${count}, (${around.text}) % 5 * ${LONG_ROW})` : count}`;
    if (reach === 'within') return { bounds, index: within(rvar, range) };
    const { text } = guarded(
      own,
      shifted({ text: rvar, min: -Infinity, max: Infinity, isOpen: false }, -range[0]),
      range[1],
      true,
    );
    return { bounds, index: within(`(${shifted(within(text, range), range[0]).text})`, range) };
  });
  scope.draft.lines.push(`RDom ${name}(${dims.map(({ bounds }) => bounds).join(', ')});`);
  return { name, vars: dims.map(({ index }) => index), isDynamic: true, reads: scope.reads };
}

interface Bounds {
  readonly start: string | number;
  readonly count: string | number;
  readonly reach: 'within' | 'anywhere';
}

/** `rows` is how often the loop begins. */
function someBounds(choices: Choices, scope: Scope, [min, extent]: Range, rows: number, mayBeFixed: boolean): Bounds {
  const { draft, coordinates } = scope;
  const data = (name: string): string => {
    const own = choices.part(name);
    const source = own.chance('other', 0.4) ? someSource(own, draft) : scope.primary;
    return `i32(${readAt(own, scope, source, alignedWith(own, scope, source))})`;
  };
  const dims = coordinates.slice(0, choices.int('table rank', 1, 2));
  const at = dims.length > 0 ? dims : [constant(0)];
  const extents = at.map(({ max }) => Math.max(1, max + 1));
  const mayBeLong = (rows * 3 * LONG_ROW) / volumeOf(at.map(extentOf)) <= MAX_TERMS && rows <= MAX_TERMS / 4;
  const table = (flavour: Flavour, sizes: readonly number[]) => ({
    ...draft.newInput(choices, sizes, 'i32'),
    input: { sample: ['i32', sizes.toReversed(), flavour, choices.int('seed', 0, 7)] as const },
  });
  const kind = choices.weighted('bounds', {
    data: 3,
    coordinate: 2,
    param: 1.5,
    moved: 1,
    both: 1.5,
    lengths: mayBeLong && 4,
    offsets: mayBeLong && (rows * 3 * LONG_ROW) / extentOf(at[0]) <= MAX_TERMS && 4,
    fixed: mayBeFixed && 3,
  });
  const slack = choices.int('slack', 0, extent - 1);
  const moved = (): string => `${min} + ${data('start')} % ${slack + 1}`;
  switch (kind) {
    case 'data':
      return { start: min, count: `${data('count')} % ${extent + 2} - 1`, reach: 'within' };
    case 'coordinate':
      return { start: min, count: `min(${someCoordinate(choices, scope).text} + 1, ${extent})`, reach: 'within' };
    case 'param':
      return { start: min, count: draft.newIndexParam(choices, extent - 2 * slack).text, reach: 'anywhere' };
    case 'moved':
      return { start: moved(), count: extent - slack, reach: 'within' };
    case 'both':
      return { start: moved(), count: `min(${data('count')}, ${extent - slack})`, reach: 'within' };
    case 'lengths': {
      const start = choices.chance('starts from data', 0.3) ? `${data('start')} % 1000` : min;
      return { start, count: readAt(choices, scope, table('lengths', extents), at), reach: 'anywhere' };
    }
    case 'offsets': {
      const offsets = table('offsets', [extents[0] + 1]);
      // One guard serves both reads, so that they stay neighbours.
      const row = guarded(choices, at[0], extents[0], true);
      const isSafe = at[0].min >= 0 && !(at[0].isOpen && scope.isTotal);
      const [start, end] = [0, 1].map((by) => readAt(choices, scope, offsets, [shifted(isSafe ? at[0] : row, by)]));
      return { start, count: `${end} - ${start}`, reach: 'anywhere' };
    }
    case 'fixed':
      return { start: min, count: extent, reach: 'within' };
  }
}

/** Now and then gives the RDom a `where`: `weight` times as often as is usual. */
export function restrict(choices: Choices, scope: Scope, { name, vars }: Domain, weight = 1): void {
  if (vars.length === 0 || !scope.draft.has('where')) return;
  const own = scope.own !== undefined && scope.draft.dynamic(0.5);
  const kind = choices.weighted('where', { none: 12 / weight, periodic: 1, diagonal: 1, disc: 1, data: 1.5, own });
  if (kind === 'none') return;
  const rvar = choices.pick('rvar', vars);
  const conditions = {
    periodic: () => `${rvar.text} % ${choices.int('period', 2, 4)} != 1`,
    diagonal: () => `${rvar.text} <= ${someCoordinate(choices, scope).text}`,
    disc: () => `${vars.map(({ text }) => `${text} * ${text}`).join(' + ')} <= ${rvar.max ** 2}`,
    data: () => expression(choices.part('condition'), scope, 'bool', 1),
    own: () => `i32(${scope.own}) % 3 != 1`,
  };
  const condition = conditions[kind]();
  scope.draft.lines.push(`${name}.where(${condition});`);
}
