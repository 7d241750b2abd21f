/** Writes the loop directives of one definition, and follows what they do to its loops. */
import type { Choices } from '../choices.js';
import type { Loop } from '../program/draft.js';

export interface NestLoop extends Loop {
  /** The variable that it is a part of. */
  readonly root: string;
  extent: number;
  /** It is marked parallel, vector or unrolled. */
  isMarked: boolean;
}

/** Unrolling more than this makes code that is slow to compile. */
const MAX_UNROLLED = 8;

export class LoopNest {
  readonly directives: string[] = [];
  /** Innermost first. */
  readonly loops: NestLoop[];
  private names = 0;

  constructor(loops: readonly Loop[]) {
    this.loops = loops.map((loop) => ({ ...loop, root: loop.name, isMarked: false }));
  }

  write(directive: string, ...args: readonly (NestLoop | number)[]): void {
    this.directives.push(`${directive}(${args.map((arg) => (typeof arg === 'number' ? arg : arg.name)).join(', ')})`);
  }

  /** Gives the inner part. The outer one keeps the name, and is still `loop`. */
  split(loop: NestLoop, factor: number): NestLoop {
    const inner = this.cut(loop, factor);
    this.write('split', loop, loop, inner, factor);
    return inner;
  }

  /** `tile`, or a directive of the same form. Gives the inner parts. */
  tile(directive: string, loops: readonly NestLoop[], factors: readonly number[]): NestLoop[] {
    const inner = loops.map((loop, i) => this.cut(loop, factors[i]));
    this.arrange([...inner, ...loops]);
    this.write(directive, ...loops, ...inner, ...factors);
    return inner;
  }

  mark(directive: 'parallel' | 'vectorize' | 'unroll', loop: NestLoop): void {
    loop.isMarked = true;
    this.write(directive, loop);
  }

  /** As `vectorize(x, 4)`: the inner part has no name that later directives could use. */
  markInnerPart(directive: 'vectorize' | 'unroll', loop: NestLoop, factor: number): void {
    loop.extent = Math.ceil(loop.extent / factor);
    this.write(directive, loop, factor);
  }

  /** Any order that keeps the ordered loops in theirs. */
  reorderSomehow(choices: Choices): void {
    if (this.loops.length < 2) return;
    const ordered = this.loops.filter((loop) => loop.isOrdered);
    const order = choices.shuffled('order', this.loops).map((loop) => (loop.isOrdered && ordered.shift()) || loop);
    this.arrange(order);
    this.write('reorder', ...order);
  }

  unrollSomehow(choices: Choices, candidates: readonly NestLoop[]): void {
    if (candidates.length === 0) return;
    const loop = choices.pick('loop', candidates);
    if (loop.extent <= MAX_UNROLLED) this.mark('unroll', loop);
    else this.markInnerPart('unroll', loop, choices.int('factor', 2, 5));
  }

  private cut(loop: NestLoop, factor: number): NestLoop {
    const inner = { ...loop, name: `${loop.root.replace(/\d*[.[]|]/g, '')}i${this.names++}`, extent: factor };
    loop.extent = Math.ceil(loop.extent / factor);
    this.loops.splice(this.loops.indexOf(loop), 0, inner);
    return inner;
  }

  private arrange(order: readonly NestLoop[]): void {
    const positions = order.map((loop) => this.loops.indexOf(loop)).sort((a, b) => a - b);
    for (const [i, position] of positions.entries()) this.loops[position] = order[i];
  }
}
