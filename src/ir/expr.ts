/**
 * Typed expressions. Every conversion is an explicit `cast`, so the operands of an operation have one type.
 * Expressions are immutable and may share nodes: walk them as graphs, not as trees.
 */
import type { ScalarType } from '../support/scalar-type.js';
import type { Span } from '../support/span.js';

/** `abs` of a signed integer is unsigned. `not` is bitwise on integers and logical on bool. */
export type UnaryOp = 'neg' | 'not' | 'abs' | 'floor' | 'ceil' | 'round' | 'trunc' | 'sqrt';
const TRANSCENDENTAL_OPS = ['exp', 'log', 'pow', 'sin', 'cos', 'tanh', 'erf', 'atan2'] as const;
export type TranscendentalOp = (typeof TRANSCENDENTAL_OPS)[number];
/** `and`, `or` and `xor` serve bool too. A float `div` never has a constant divisor. */
export type BinaryOp = 'add' | 'sub' | 'mul' | 'div' | 'mod' | 'min' | 'max' | 'shl' | 'shr' | 'and' | 'or' | 'xor';
export type CompareOp = 'eq' | 'ne' | 'lt' | 'le';
/** Only passes make these. `high` and `low` give the words of an f64 as i32, and `join` the f64 of a high and a low word. */
const BIT_OPS = ['high', 'low', 'join'] as const;
export type BitOp = (typeof BIT_OPS)[number];
/**
 * `select` is (condition, then, else). `reinterpret` keeps the bits between a float and an integer of its size; those of
 * a NaN are the machine's own, so no result may depend on them.
 */
export type Op = UnaryOp | TranscendentalOp | BinaryOp | CompareOp | BitOp | 'cast' | 'reinterpret' | 'select';

export const isBitOp = (op: string): op is BitOp => BIT_OPS.some((name) => name === op);

export type ReduceOp = 'add' | 'mul' | 'min' | 'max';

/** How a coordinate outside `[0, extent)` is brought back into it. */
export type BoundaryMode = 'repeat_edge' | 'repeat_image' | 'mirror_image' | 'mirror_interior';

/** A variable of a reduction domain. Its name, such as `r.x`, is unique in the pipeline and is no Var's. */
export interface RVar {
  readonly name: string;
  readonly min: number;
  readonly extent: number;
  /** Its trips are counted at run time: see `domain.ts`. */
  readonly isDynamic?: boolean;
}

export interface RDom {
  /** Innermost first. */
  readonly vars: readonly RVar[];
  /** Conditions that must all hold. They may read Vars, RVars and data. */
  readonly where: readonly Expr[];
}

interface Node {
  readonly type: ScalarType;
  readonly args: readonly Expr[];
  readonly span: Span;
}

/** Its value is exact in its type; a bool is 0 or 1. */
export interface Const extends Node {
  readonly kind: 'const';
  readonly value: number;
}

/** A Var, an RVar or a loop counter; always i32. */
export interface Variable extends Node {
  readonly kind: 'var';
  readonly name: string;
}

/** A Param, or the counter of a loop at run time. */
export interface ParamRef extends Node {
  readonly kind: 'param';
  readonly name: string;
  /** Of a counter. */
  readonly range?: { readonly min: number; readonly max: number };
}

export interface Operation extends Node {
  readonly kind: 'op';
  readonly op: Op;
  /** On the `max` of a clamp that the bounds on Params make idle, wherever its conditions hold. */
  readonly isIdleClamp?: boolean;
}

/** A read of a Func or an Input at i32 coordinates. */
export interface Call extends Node {
  readonly kind: 'call';
  readonly name: string;
}

/** The i32 coordinate `args[0]`, brought into `[0, extent)`. */
export interface Boundary extends Node {
  readonly kind: 'boundary';
  readonly mode: BoundaryMode;
  readonly extent: number;
}

/** Combines `args[0]` over `vars`, innermost first, wherever all of `args[1…]` hold. It binds `vars`. */
export interface Reduce extends Node {
  readonly kind: 'reduce';
  readonly op: ReduceOp;
  readonly vars: readonly RVar[];
  /** It looks for where an extremum lies: some point meets its conditions, however a target rounds. */
  readonly isSearch?: boolean;
}

export type Expr = Const | Variable | ParamRef | Operation | Call | Boundary | Reduce;

export const isOp = (expr: Expr, op: Op): boolean => expr.kind === 'op' && expr.op === op;

export const isTranscendental = (expr: Expr): boolean =>
  expr.kind === 'op' && TRANSCENDENTAL_OPS.some((name) => name === expr.op);

export function constant(type: ScalarType, value: number, span: Span): Const {
  return { kind: 'const', type, value, args: [], span };
}

export function variable(name: string, span: Span): Variable {
  return { kind: 'var', type: 'i32', name, args: [], span };
}

export function operation(op: Op, type: ScalarType, args: readonly Expr[], span: Span): Operation {
  return { kind: 'op', op, type, args, span };
}

export function call(name: string, type: ScalarType, args: readonly Expr[], span: Span): Call {
  return { kind: 'call', name, type, args, span };
}
