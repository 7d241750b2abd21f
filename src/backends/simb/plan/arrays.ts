import type { BoundaryMode } from '../../../ir/expr.js';
import type { Box, Interval } from '../../../ir/pipeline.js';
import type { ScheduledPipeline } from '../../../ir/scheduled.js';
import { IntervalAnalysis } from '../../../passes/analysis/intervals.js';
import { present } from '../../../support/invariant.js';

/** Brings a coordinate into `[min, max]`. */
export interface Fold extends Interval {
  readonly mode: BoundaryMode;
}

export interface View {
  readonly source: string;
  readonly folds: readonly (Fold | undefined)[];
  /** The coordinates whose values matter. A tile that overhangs its Func reads others, and may get anything. */
  readonly needed: Box;
}

/** What is known of the arrays that definitions read. */
export class Arrays {
  readonly regions = new Map<string, Box>();
  readonly views = new Map<string, View>();

  constructor(private readonly values: ReadonlyMap<string, Interval>) {}

  /** Passes add Funcs, so one that asks for their regions calls this first. */
  noteRegions({ funcs }: ScheduledPipeline): void {
    for (const { name, region } of funcs) this.regions.set(name, region);
  }

  regionOf(name: string): Box {
    return present(this.regions.get(name), `the region of ${name}`);
  }

  /** An array is a view of itself. */
  viewOf(name: string): View {
    const needed = this.regions.get(name);
    return needed ? { source: name, folds: [], needed } : present(this.views.get(name), `view ${name}`);
  }

  intervals(ranges: ReadonlyMap<string, Interval>): IntervalAnalysis {
    return new IntervalAnalysis(ranges, ({ name }) => this.values.get(this.views.get(name)?.source ?? name));
  }
}
