/** How the parts of a tuple share one array: in a type that holds each exactly, in one slot or two. */
import type { Expr, Op } from '../../ir/expr.js';
import { sumOf } from '../../support/integers.js';
import { bitsOf, isFloat, type ScalarType } from '../../support/scalar-type.js';
import type { Span } from '../../support/span.js';
import type { Program } from './program.js';

/** An f32 holds half of a 32-bit integer. */
const HALF_BITS = 16;

function typeToHold(types: readonly ScalarType[]): ScalarType {
  if (types.every((type) => type === types[0])) return types[0];
  if (types.includes('f64')) return 'f64';
  return types.some(isFloat) ? 'f32' : 'i32';
}

export class Packing {
  readonly type: ScalarType;
  readonly slots: number;
  private readonly types: readonly ScalarType[];
  /** The slots that each part takes. */
  private readonly widths: readonly number[];

  constructor(
    private readonly program: Program,
    parts: readonly Expr[],
    private readonly span: Span,
  ) {
    this.types = parts.map(({ type }) => type);
    this.type = typeToHold(this.types);
    this.widths = this.types.map((type) => (this.type === 'f32' && !isFloat(type) && bitsOf(type) > HALF_BITS ? 2 : 1));
    this.slots = sumOf(this.widths);
  }

  /** The value of each slot. */
  pack(parts: readonly Expr[]): Expr[] {
    const halves = (part: Expr): Expr[] => [
      this.apply('shr', part, HALF_BITS),
      this.apply('and', part, 2 ** HALF_BITS - 1),
    ];
    return parts
      .flatMap((part, at) => (this.widths[at] === 1 ? part : halves(part)))
      .map((value) => this.program.math.cast(value, this.type, this.span));
  }

  unpack(part: number, read: (slot: number) => Expr): Expr {
    const first = sumOf(this.widths.slice(0, part));
    const slot = (offset: number): Expr => this.program.math.cast(read(first + offset), this.types[part], this.span);
    return this.widths[part] === 1 ? slot(0) : this.apply('add', this.apply('mul', slot(0), 2 ** HALF_BITS), slot(1));
  }

  private apply(op: Op, a: Expr, b: Expr | number): Expr {
    const { nodes } = this.program;
    return nodes.operation(
      op,
      a.type,
      [a, typeof b === 'number' ? nodes.constant(a.type, b, this.span) : b],
      this.span,
    );
  }
}
