/** Calls of Inputs and Funcs that stay within what can be read. */
import type { Choices } from '../choices.js';
import type { Draft, Source } from './draft.js';
import {
  constant,
  divided,
  flipped,
  guarded,
  type Index,
  listOf,
  plus,
  roundedDown,
  scaled,
  shifted,
  VARS,
  wrapped,
} from './indices.js';

/** What an expression in one definition may refer to. */
export interface Scope {
  readonly draft: Draft;
  /** The array that the stage mostly reads, and where. */
  readonly primary: Source;
  readonly aligned: readonly Index[];
  readonly coordinates: readonly Index[];
  /** Its Func may be read beyond its extents. */
  readonly isTotal: boolean;
  readonly reads: Map<string, number>;
  /** How often each point evaluates the expression. */
  readonly repeats: number;
  /** In an ordered update: the element that it writes, as it is so far. */
  readonly own?: string;
}

/** How far beyond its extents a Func may be read, by dimension: regions grow by this much with each stage. */
const REACH = [14, 14, 2, 1, 1, 1];
const BOUNDARIES = ['repeat_edge', 'constant_exterior', 'repeat_image', 'mirror_image', 'mirror_interior'];

export function readAt(choices: Choices, scope: Scope, source: Source, indices: readonly Index[]): string {
  const { draft, reads } = scope;
  reads.set(source.name, (reads.get(source.name) ?? 0) + scope.repeats);
  const hasEdges = source.input !== undefined || source.version !== undefined;
  const isSafe = ({ min, max, isOpen, hasParams }: Index, dim: number): boolean => {
    const extent = source.extents[dim];
    // Nothing need bound a Func's region, and it must have one to be stored. Until its first loop, a State is its Func.
    if (hasParams && (!hasEdges || source.version === source.name)) return false;
    if (source.isTotal) return min >= -REACH[dim] && max < extent + REACH[dim];
    return min >= 0 && max < extent && !(isOpen && scope.isTotal);
  };
  if (source.input) draft.declareInput(source);
  const part = source.part === undefined ? '' : `[${source.part}]`;
  if (!indices.every(isSafe)) {
    if (draft.draws(choices, 'boxed', 0.15)) return `${withBox(choices, draft, source)}(${listOf(indices)})${part}`;
    if (hasEdges && !choices.chance('by hand', 0.3))
      return `${withBoundary(choices, draft, source)}(${listOf(indices)})`;
  }
  const inside = indices.map((index, dim) =>
    isSafe(index, dim) ? index : guarded(choices.part(`dim ${dim}`), index, source.extents[dim], scope.isTotal),
  );
  return `${source.name}(${listOf(inside)})${part}`;
}

function withBoundary(choices: Choices, draft: Draft, { name, version, type, extents }: Source): string {
  const boundary = choices.pick('boundary', BOUNDARIES);
  const exterior = boundary === 'constant_exterior' ? `, ${type}(${name.slice(1)} * 3 % 100)` : '';
  const extended = `${version ?? name}_${boundary}`;
  draft.declareOnce(`Func ${extended} = ${boundary}(${name}${exterior});`);
  if (!choices.chance('through a Func', 0.15)) return extended;
  // It has no edge of its own, so where data give its index, only inlining bounds the read.
  const vars = VARS.slice(0, extents.length);
  const at = (first: string): string => `${extended}(${vars.with(0, first).join(', ')})`;
  draft.declareOnce(`Func ${extended}_pair(${vars.join(', ')}) = max(${at('x')}, ${at('x + 1')});`);
  return `${extended}_pair`;
}

/** A boundary condition on a box that lies anywhere within the array. */
function withBox(choices: Choices, draft: Draft, { name, version, type, extents }: Source): string {
  const boundary = choices.pick('boundary', BOUNDARIES);
  const box = extents.map((extent, dim) => {
    const min = choices.int(`inset ${dim}`, 0, Math.min(3, extent - 1));
    return [min, extent - min - choices.int(`cut ${dim}`, 0, Math.min(3, extent - min - 1))];
  });
  const parts = draft.funcs.find((func) => func.name === name)?.types?.map((each) => `${each}(5)`);
  const exterior = boundary === 'constant_exterior' ? [parts ? `{${parts.join(', ')}}` : `${type}(5)`] : [];
  const sides = box.map((side) => `{${side.join(', ')}}`).join(', ');
  const extended = [version ?? name, boundary, ...box.flat()].join('_');
  draft.declareOnce(`Func ${extended} = ${boundary}(${[name, ...exterior, `{${sides}}`].join(', ')});`);
  return extended;
}

/** Counts back from the newest. */
export function someSource(choices: Choices, { sources }: Draft): Source {
  return choices.pick('source', sources.toReversed());
}

export function someCoordinate(choices: Choices, { coordinates, draft }: Scope): Index {
  const all = [...coordinates, ...draft.counters];
  return all.length > 0 ? choices.pick('coordinate', all) : constant(0);
}

/** Where a point would naturally look in an array. One of lower rank is broadcast. */
export function alignedWith(choices: Choices, scope: Scope, source: Source): readonly Index[] {
  if (source === scope.primary) return scope.aligned;
  const { coordinates } = scope;
  const skipped = choices.int('skipped', 0, Math.max(0, coordinates.length - source.extents.length));
  return source.extents.map(
    (extent, dim) => coordinates[skipped + dim] ?? constant(choices.int(`at ${dim}`, 0, extent - 1)),
  );
}

export function distorted(choices: Choices, scope: Scope, index: Index, extent: number): Index {
  const kind = choices.weighted('index', {
    plain: 24,
    near: 8,
    far: 1.5,
    constant: 1,
    flip: 1,
    stride: 1,
    divide: 1,
    ratio: 0.3,
    periodic: 0.5,
    rounded: 0.7,
    other: 1,
    skew: 0.5,
    param: scope.draft.dynamic(0.6),
    counter: scope.draft.counters.length > 0 && 4,
  });
  switch (kind) {
    case 'plain':
      return index;
    case 'near':
      return shifted(index, choices.signed('by', 2));
    case 'far':
      return shifted(index, choices.signed('by', 40));
    case 'constant':
      return constant(choices.int('at', 0, extent - 1));
    case 'flip':
      return flipped(index, extent - 1);
    case 'stride':
      return shifted(scaled(index, choices.int('factor', 2, 4)), choices.signed('by', 2));
    case 'divide':
      return divided(shifted(index, choices.signed('by', 2)), choices.int('factor', 2, 8));
    case 'ratio':
      return divided(scaled(index, choices.int('numerator', 2, 3)), choices.int('factor', 2, 5));
    case 'periodic':
      return wrapped(index, choices.int('period', 2, 9));
    case 'rounded':
      return roundedDown(choices, index, choices.pick('step', [2, 4, 8]));
    case 'other':
      return someCoordinate(choices, scope);
    case 'skew':
      return plus(index, someCoordinate(choices, scope));
    case 'param': {
      if (choices.chance('alone', 0.4)) return scope.draft.newIndexParam(choices, choices.int('at', 0, extent - 1));
      // Often as far as the array allows.
      const room = choices.pick('room', [0, extent - 1 - index.max, 0 - index.min, 1]);
      return plus(index, scope.draft.newIndexParam(choices, Number.isFinite(room) ? room : 0));
    }
    case 'counter': {
      const counter = choices.pick('counter', scope.draft.counters);
      return choices.chance('alone', 0.5) ? counter : plus(index, counter);
    }
  }
}
