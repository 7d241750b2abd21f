/** In which loop each value changes. What a loop does not change, a compiler may hoist out of it. */
import type { Expr } from '../../ir/expr.js';
import { iterationsOf, loopOfEachFunc, loopsAround } from '../../ir/iterations.js';
import type { Pipeline } from '../../ir/pipeline.js';

/** A loop's counter, or nothing for what is outside all loops. */
export type LoopName = string | undefined;

/** At any depth. */
export const loopsWithin = (pipeline: Pipeline, loop: LoopName): string[] =>
  iterationsOf(pipeline)
    .filter(({ parent }) => !loop || loopsAround(pipeline, parent).some(({ counter }) => counter === loop))
    .map(({ counter }) => counter);

export class Variance {
  private readonly arrays: ReadonlyMap<string, string>;
  private readonly depths: ReadonlyMap<LoopName, number>;
  private readonly exprs = new Map<Expr, LoopName>();

  constructor(pipeline: Pipeline) {
    this.arrays = loopOfEachFunc(pipeline);
    this.depths = new Map(
      iterationsOf(pipeline).map(({ counter }) => [counter, loopsAround(pipeline, counter).length]),
    );
  }

  ofArray(name: string): LoopName {
    return this.arrays.get(name);
  }

  /** The innermost loop that changes an expression. */
  of(expr: Expr): LoopName {
    if (this.depths.size === 0 || this.exprs.has(expr)) return this.exprs.get(expr);
    let loop = expr.kind === 'call' || expr.kind === 'param' ? this.ofArray(expr.name) : undefined;
    for (const other of expr.args.map((arg) => this.of(arg)))
      if (this.depthOf(other) > this.depthOf(loop)) loop = other;
    this.exprs.set(expr, loop);
    return loop;
  }

  private depthOf(loop: LoopName): number {
    return this.depths.get(loop) ?? 0;
  }
}
