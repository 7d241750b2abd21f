/** What a stage's schedule asks of its tiling. */
import type { RVar } from '../../../ir/expr.js';
import { type LoopKind, markedFactor, rootOf, type StageSchedule } from '../../../ir/schedule.js';

export class Steering {
  constructor(
    private readonly schedule: StageSchedule | undefined,
    private readonly dims: readonly RVar[],
  ) {}

  /** Dimensions with different roles never share an axis. */
  roleOf(dim: RVar): string {
    const kinds = (['vector', 'parallel', 'unrolled'] as const).filter((kind) => this.loopOf([dim], kind));
    return kinds.length > 0 ? `${dim.name}:${kinds.join()}` : '';
  }

  /** `vectorize` names the axis that lies across the lanes. */
  mayTakeLanes(dims: readonly RVar[]): boolean {
    return this.allows(dims, 'vector');
  }

  /** `parallel` names the axes that lie across the channels. */
  maySpread(dims: readonly RVar[]): boolean {
    return this.allows(dims, 'parallel');
  }

  /** `unroll` names the axis that lies across the registers. */
  mayBatch(dims: readonly RVar[]): boolean {
    return this.allows(dims, 'unrolled');
  }

  /** The factor of `unroll`: the most registers that the axis takes. */
  groupOf(dims: readonly RVar[]): number {
    const loop = this.loopOf(dims, 'unrolled');
    return (loop && markedFactor(this.schedule, rootOf(loop.id), 'unrolled')) ?? Infinity;
  }

  /** After `reorder`, the place of the axis's outermost loop. */
  depthOf(dims: readonly RVar[]): number | undefined {
    if (!this.schedule?.reordered) return undefined;
    return this.schedule.loops.findLastIndex(({ id }) => dims.some(({ name }) => name === rootOf(id)));
  }

  private allows(dims: readonly RVar[], kind: LoopKind): boolean {
    return !this.loopOf(this.dims, kind) || !!this.loopOf(dims, kind);
  }

  private loopOf(dims: readonly RVar[], kind: LoopKind) {
    return this.schedule?.loops.find(
      (loop) => loop.kind === kind && dims.some(({ name, extent }) => extent > 1 && name === rootOf(loop.id)),
    );
  }
}
