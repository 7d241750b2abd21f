/** Sizes, and how a stage's points lie over those of the array that it is computed from. */
import type { Choices } from '../choices.js';
import { constant, divided, flipped, type Index, pureVars, scaled, shifted, VARS } from './indices.js';

/** Keeps a trial to a fraction of a second. */
export const MAX_POINTS = 6000;

export const volumeOf = (extents: readonly number[]): number => extents.reduce((a, b) => a * b, 1);

export function someExtent(choices: Choices): number {
  const longest = { tiny: 4, short: 20, medium: 70, long: 400 };
  return choices.int('extent', 1, longest[choices.weighted('scale', { tiny: 2, short: 7, medium: 10, long: 1 })]);
}

/** Cuts the extents down to a volume, sparing the longest while it can. */
export function withinVolume(extents: readonly number[], most = MAX_POINTS): number[] {
  const result = [...extents];
  while (volumeOf(result) > Math.max(1, most)) {
    const [longest, second] = [...result.keys()].sort((a, b) => result[b] - result[a]);
    const dim = result[second] > 3 ? second : longest;
    result[dim] = Math.floor(result[dim] * 0.7);
  }
  return result;
}

export function someExtents(choices: Choices): number[] {
  const rank = choices.pick('rank', [1, 1, 2, 2, 2, 2, 2, 2, 2, 3, 3, 4, choices.pick('high rank', [2, 5, 6])]);
  const extents = Array.from({ length: rank }, (_, dim) =>
    dim < 2 ? someExtent(choices.part(`side ${dim}`)) : choices.int(`depth ${dim}`, 1, rank > 4 ? 3 : 5),
  );
  return withinVolume(choices.chance('channels first', 0.15) ? extents.toReversed() : extents);
}

export interface Shape {
  readonly extents: readonly number[];
  /** For each dimension of the source, the index that a point of the stage looks at. */
  readonly aligned: readonly Index[];
}

export function shapeOver(choices: Choices, source: readonly number[]): Shape {
  const rank = source.length;
  const shape = (wanted: readonly number[], align: (vars: Index[]) => Index[]): Shape => {
    const extents = withinVolume(wanted);
    return { extents, aligned: align(pureVars(extents)) };
  };
  const factor = (dim: number): number => (dim < 2 ? choices.pick(`factor ${dim}`, [1, 2, 2, 2, 2, 3, 4, 5]) : 1);
  const margin = (side: string, dim: number): number =>
    choices.int(`${side} ${dim}`, 0, Math.min(9, (source[dim] - 1) >> 1));
  const kind = choices.weighted('shape', {
    same: rank === 0 ? 2 : 14,
    crop: rank > 0 && 2,
    flip: rank > 0 && 1,
    transpose: rank > 1 && 2,
    down: rank > 0 && 2,
    up: rank > 0 && 2,
    slice: rank > 0 && 0.7,
    broadcast: rank < VARS.length && (rank < 2 ? 5 : 0.7),
    unrelated: rank > 0 && 1,
  });
  switch (kind) {
    case 'same':
      return shape(source, (vars) => vars);
    case 'crop':
      return shape(
        source.map((extent, dim) => extent - margin('before', dim) - margin('after', dim)),
        (vars) => vars.map((index, dim) => shifted(index, margin('before', dim))),
      );
    case 'flip': {
      const dim = choices.int('dim', 0, rank - 1);
      return shape(source, (vars) => vars.with(dim, flipped(vars[dim], source[dim] - 1)));
    }
    case 'transpose': {
      const order = choices.shuffled('order', [...source.keys()].reverse());
      return shape(
        order.map((dim) => source[dim]),
        (vars) => source.map((_, dim) => vars[order.indexOf(dim)]),
      );
    }
    case 'down':
      return shape(
        source.map((extent, dim) => Math.ceil(extent / factor(dim))),
        (vars) => vars.map((index, dim) => scaled(index, factor(dim))),
      );
    case 'up':
      return shape(
        source.map((extent, dim) => extent * factor(dim)),
        (vars) => vars.map((index, dim) => divided(index, factor(dim))),
      );
    case 'slice': {
      const dim = choices.int('dim', 0, rank - 1);
      const at = constant(choices.int('at', 0, source[dim] - 1));
      return shape(source.toSpliced(dim, 1), (vars) => vars.toSpliced(dim, 0, at));
    }
    case 'broadcast': {
      const dim = choices.int('dim', 0, rank);
      const extent = rank < 2 ? someExtent(choices) : choices.int('depth', 1, 4);
      return shape(source.toSpliced(dim, 0, extent), (vars) => vars.toSpliced(dim, 1));
    }
    case 'unrelated':
      return shape(someExtents(choices), (vars) => source.map((_, dim) => vars[dim] ?? constant(0)));
  }
}
