/** What a definition's directives ask of the layout: which variables are spread over the PEs, and which over lanes. */
import {
  innerOf,
  type Loop,
  outerOf,
  rootOf,
  type Split,
  type StageSchedule,
  splitFactor,
} from '../../../ir/schedule.js';
import type { ScheduledStage } from '../../../ir/scheduled.js';
import { LANES } from '../../../isa/simb/instructions.js';
import { groupBy } from '../../../support/collections.js';
import { refuse } from '../../../support/diagnostic.js';
import type { Span } from '../../../support/span.js';

export interface Wishes {
  /** Each variable to distribute, with the size of its tiles if the schedule gives one. */
  readonly parallel: ReadonlyMap<string, number | undefined>;
  readonly vector?: string;
  readonly span?: Span;
}

const NO_WISHES: Wishes = { parallel: new Map() };

export function wishesOf(stage: StageSchedule | undefined): Wishes {
  if (!stage) return NO_WISHES;
  const parallel = new Map<string, number | undefined>();
  for (const [root, loops] of groupBy(stage.loops, (loop) => rootOf(loop.id))) {
    if (loops.some((loop) => loop.kind === 'parallel')) parallel.set(root, tileOf(stage, root, loops));
  }
  const marked = stage.loops.filter((loop) => loop.kind === 'parallel' || loop.kind === 'vector');
  if (parallel.size > 2) {
    refuse(`simb spreads at most two dimensions over its PEs, and ${parallel.size} are parallel here`, {
      span: marked.findLast((loop) => loop.kind === 'parallel')?.span,
      help: 'keep `parallel` on the two longest',
    });
  }
  const vector = vectorVariable(stage);
  if (vector !== undefined && parallel.size === 2 && !parallel.has(vector)) {
    refuse('on simb the vectorised dimension must be one of the two parallel ones', {
      span: marked.find((loop) => loop.kind === 'vector')?.span,
      help: 'vectorize the inner loop of a tiled dimension',
    });
  }
  return { parallel, vector, span: marked[0]?.span };
}

/** A PE's share is contiguous, so the parallel loops of a variable must be its outermost parts. */
function tileOf(stage: StageSchedule, root: string, loops: readonly Loop[]): number | undefined {
  const under = (id: string): Loop[] => loops.filter((loop) => `${loop.id}/`.startsWith(`${id}/`));
  const isParallel = (loop: Loop): boolean => loop.kind === 'parallel';
  let tile: number | undefined;
  for (let id = root; ; id = outerOf(id)) {
    if (under(id).every(isParallel)) return tile;
    const factor = splitFactor(stage, id);
    const inner = under(innerOf(id));
    if (factor === undefined || inner.some(isParallel)) {
      const loop = loops.find(isParallel) as Loop;
      refuse(`simb cannot make the inner loop \`${loop.name}\` parallel: each PE takes whole tiles`, {
        span: loop.span,
        help: 'make the outer loop of the split parallel, or use `ipim_tile`',
      });
    }
    tile = (tile ?? 1) * factor;
  }
}

/** A split that would cut a vector of `variable` in two. A tile may end inside one, since the rest is padding. */
export function unevenSplit(stage: StageSchedule | undefined, variable: string): Split | undefined {
  const isTile = (id: string): boolean => {
    const outer = stage?.loops.filter((loop) => loop.id.startsWith(outerOf(id)));
    return (
      id === variable &&
      outer?.every((loop) => loop.kind === 'parallel') === true &&
      stage?.loops.every((loop) => !loop.id.startsWith(innerOf(id)) || loop.kind !== 'parallel') === true
    );
  };
  return stage?.splits.find(
    ({ id, factor }) => rootOf(id) === variable && !id.includes(outerOf('')) && factor % LANES !== 0 && !isTile(id),
  );
}

function vectorVariable(stage: StageSchedule): string | undefined {
  const loops = stage.loops.filter((loop) => loop.kind === 'vector');
  if (loops.length === 0) return undefined;
  const root = rootOf(loops[0].id);
  const other = loops.find((loop) => rootOf(loop.id) !== root);
  if (other) {
    refuse(`simb can vectorise one dimension, not both \`${loops[0].name}\` and \`${other.name}\``, {
      span: other.span,
      help: 'use `unroll` for the second',
    });
  }
  const uneven = unevenSplit(stage, root);
  if (uneven) {
    refuse(`a vector has ${LANES} lanes, so a vectorised loop cannot be split by ${uneven.factor}`, {
      span: uneven.span,
      help: `use a multiple of ${LANES}`,
    });
  }
  let id = root;
  while (splitFactor(stage, id) !== undefined) id = innerOf(id);
  if (!loops.some((loop) => loop.id === id)) {
    refuse(`simb cannot vectorise the outer loop \`${loops[0].name}\``, {
      span: loops[0].span,
      help: 'vectorize the innermost part of the dimension; with no `vectorize`, the four lanes take four tiles',
    });
  }
  return root;
}

/**
 * The variables of a definition from the innermost out, if its schedule does no more than deal out tiles and order
 * whole loops. What happens within a tile is then ours to shape.
 */
export function variablesIfOnlyTiled(stage: ScheduledStage): string[] | undefined {
  const isParallel = (id: string): boolean => stage.loops.some((loop) => loop.id === id && loop.kind === 'parallel');
  const tilesOnly = stage.splits.every(
    ({ id }) => id === rootOf(id) && isParallel(outerOf(id)) && !isParallel(innerOf(id)),
  );
  const isShaped =
    stage.staging ||
    stage.nested.length > 0 ||
    stage.loops.some(({ kind }) => kind === 'unrolled' || kind === 'vector');
  return tilesOnly && !isShaped
    ? stage.loops.flatMap(({ id }) => (id === outerOf(rootOf(id)) ? [] : rootOf(id)))
    : undefined;
}
