/** A schedule is an immutable value: each directive in `directives.ts` gives a new one. */
import type { Span } from '../support/span.js';

export type LoopKind = 'serial' | 'unrolled' | 'vector' | 'parallel';

export interface Loop {
  /** A Var's or RVar's name; splitting loop `id` gives `id/o` and `id/i`. */
  readonly id: string;
  /** What the user calls it. Halide lets the outer half of a split keep the name of the whole. */
  readonly name: string;
  readonly kind: LoopKind;
  /** The directive that gave it its kind. */
  readonly span?: Span;
}

/** Loop `id` becomes `id/o * factor + id/i`. */
export interface Split {
  readonly id: string;
  readonly factor: number;
  readonly span: Span;
}

/** The loops of one definition: the pure one, or an update. */
export interface StageSchedule {
  /** Innermost first. With no directive: the RVars, then the pure Vars. */
  readonly loops: readonly Loop[];
  readonly splits: readonly Split[];
  /** The last `reorder`, `tile` or `ipim_tile`. */
  readonly reordered?: Span;
  /** `load_pgsm`: the ids of the loops whose reads are staged. */
  readonly staging?: { readonly loops: readonly string[]; readonly span: Span };
}

/** A loop of a Func. `stage` is 0 for the pure definition and n + 1 for `update(n)`; `loop` is an id in it. */
export interface LoopLevel {
  readonly stage: number;
  readonly loop: string;
}

export type Placement =
  /** `cause` tells why a Func is on the host, if no directive put it there. */
  | { readonly kind: 'root' | 'inline' | 'host'; readonly span: Span; readonly cause?: string }
  /** It has a level in each definition of `func` that needs the placed Func and has a loop of the written `name`. */
  | {
      readonly kind: 'at';
      readonly func: string;
      readonly name: string;
      readonly levels: readonly LoopLevel[];
      readonly span: Span;
    };

export interface FuncSchedule {
  readonly func: string;
  /** Without one the target chooses, but a Func whose loops are scheduled is never inlined. */
  readonly placement?: Placement;
  /** The pure definition, then each update. */
  readonly stages: readonly StageSchedule[];
}

/** One entry for each Func that a statement names. */
export type Schedule = readonly FuncSchedule[];

export const outerOf = (id: string): string => `${id}/o`;
export const innerOf = (id: string): string => `${id}/i`;

/** The Var or RVar that a loop was split from. */
export const rootOf = (id: string): string => id.split('/')[0];

/** What loop `id` is split by, if it is. */
export const splitFactor = ({ splits }: StageSchedule, id: string): number | undefined =>
  splits.find((split) => split.id === id)?.factor;

/** The first directive that shaped any loop of a definition. */
export const firstDirective = ({ splits, reordered, staging, loops }: StageSchedule): Span | undefined =>
  splits[0]?.span ?? reordered ?? staging?.span ?? loops.find((loop) => loop.span)?.span;
